//! Fitness values as Python objects.

use numpy::{PyArray1, PyArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyList, PyTuple};

use super::value::Value;
use crate::{Fitness, Pair};

pub trait Score: Fitness {
    fn to_python<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>>;
    fn from_python(object: &Bound<'_, PyAny>) -> PyResult<Self>;
    /// Many scores at once, as an array where they fit one.
    fn column<'a, 'py>(
        py: Python<'py>,
        scores: impl Iterator<Item = &'a Self>,
    ) -> PyResult<Bound<'py, PyAny>>;
}

impl Score for i64 {
    fn to_python<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.into_bound_py_any(py)
    }

    fn from_python(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        object.extract()
    }

    fn column<'a, 'py>(
        py: Python<'py>,
        scores: impl Iterator<Item = &'a Self>,
    ) -> PyResult<Bound<'py, PyAny>> {
        Ok(PyArray1::from_iter(py, scores.copied()).into_any())
    }
}

impl Score for Pair {
    fn to_python<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        (self.0, self.1).into_bound_py_any(py)
    }

    fn from_python(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        object.extract().map(|(first, second)| Self(first, second))
    }

    fn column<'a, 'py>(
        py: Python<'py>,
        scores: impl Iterator<Item = &'a Self>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let flat: Vec<i64> = scores.flat_map(|pair| [pair.0, pair.1]).collect();
        let rows = flat.len() / 2;
        Ok(PyArray1::from_vec(py, flat).reshape([rows, 2])?.into_any())
    }
}

impl Score for Value {
    fn to_python<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        match self {
            Self::Missing => Ok(py.None().into_bound(py)),
            Self::Int(value) => value.into_bound_py_any(py),
            Self::Float(value) => value.into_bound_py_any(py),
            Self::Big(value) => Ok(value.bind(py).clone()),
            Self::Tuple(parts) => Ok(PyTuple::new(py, objects(py, parts.iter())?)?.into_any()),
        }
    }

    fn from_python(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(if object.is_none() {
            Self::Missing
        } else if let Ok(float) = object.cast::<PyFloat>() {
            Self::Float(float.value())
        } else if object.is_instance_of::<PyInt>() {
            object.extract().map_or_else(|_| Self::Big(object.clone().unbind().into()), Self::Int)
        } else {
            let parts = object.cast::<PyTuple>()?.iter().map(|part| Self::from_python(&part));
            Self::Tuple(parts.collect::<PyResult<Vec<_>>>()?.into())
        })
    }

    fn column<'a, 'py>(
        py: Python<'py>,
        scores: impl Iterator<Item = &'a Self>,
    ) -> PyResult<Bound<'py, PyAny>> {
        Ok(PyList::new(py, objects(py, scores)?)?.into_any())
    }
}

fn objects<'a, 'py>(
    py: Python<'py>,
    values: impl Iterator<Item = &'a Value>,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    values.map(|value| value.to_python(py)).collect()
}

/// The scores in a Python iterable.
pub fn all_from_python<F: Score>(scores: &Bound<'_, PyAny>) -> PyResult<Vec<F>> {
    scores.try_iter()?.map(|score| F::from_python(&score?)).collect()
}
