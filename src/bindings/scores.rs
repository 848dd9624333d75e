//! Fitness values as Python objects.

use numpy::{PyArray1, PyArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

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

/// The scores in a Python iterable.
pub fn all_from_python<F: Score>(scores: &Bound<'_, PyAny>) -> PyResult<Vec<F>> {
    scores.try_iter()?.map(|score| F::from_python(&score?)).collect()
}
