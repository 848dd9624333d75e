//! Fitness values as Python objects.

use numpy::PyArrayDescrMethods;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyFloat, PyInt, PyType};

use super::arrays::{Object, array_of, new_array};
use crate::{Fitness, Pair};

#[derive(Clone, Copy)]
pub enum Number {
    Int(i64),
    Float(f64),
}

impl Number {
    /// The usual results of a function. Reading them runs no Python code.
    #[inline]
    pub fn plain(object: &Object<'_>) -> Option<Self> {
        static NUMPY_INT: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        let py = object.py();
        let numpy_int = || NUMPY_INT.get_or_init(py, || numpy::dtype::<i64>(py).typeobj().unbind());
        if object.is_exact_instance_of::<PyInt>() || object.is_exact_instance(numpy_int().bind(py))
        {
            object.extract().ok().map(Self::Int)
        } else {
            object.cast::<PyFloat>().ok().map(|float| Self::Float(float.value()))
        }
    }

    /// `None` for NaN, and for the one integer that has no negation.
    #[inline]
    pub fn signed(self, maximize: bool) -> Option<Self> {
        match self {
            Self::Float(value) if value.is_nan() => None,
            _ if maximize => Some(self),
            Self::Int(value) => value.checked_neg().map(Self::Int),
            Self::Float(value) => Some(Self::Float(-value)),
        }
    }
}

pub trait Score: Fitness {
    fn to_python<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>>;
    fn from_python(object: &Object<'_>) -> PyResult<Self>;
    /// The score of a user's function that is this number. Built-in problems have none.
    fn of_number(_number: Number) -> Option<Self> {
        None
    }
    /// Many scores at once, as an array where they fit one.
    fn column<'py>(py: Python<'py>, scores: &[Self]) -> PyResult<Object<'py>>;
}

impl Score for i64 {
    fn to_python<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.into_bound_py_any(py)
    }

    fn from_python(object: &Object<'_>) -> PyResult<Self> {
        object.extract()
    }

    fn column<'py>(py: Python<'py>, scores: &[Self]) -> PyResult<Object<'py>> {
        Ok(array_of(py, scores))
    }
}

impl Score for Pair {
    fn to_python<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        (self.0, self.1).into_bound_py_any(py)
    }

    fn from_python(object: &Object<'_>) -> PyResult<Self> {
        object.extract().map(|(first, second)| Self(first, second))
    }

    fn column<'py>(py: Python<'py>, scores: &[Self]) -> PyResult<Object<'py>> {
        Ok(new_array(py, Some(scores.len()), 2, &mut |cells| {
            let rows = cells.as_chunks_mut().0.iter_mut();
            rows.zip(scores).for_each(|(row, pair)| *row = [pair.0, pair.1]);
        }))
    }
}

/// The scores in a Python iterable.
pub fn all_from_python<F: Score>(scores: &Object<'_>) -> PyResult<Vec<F>> {
    scores.try_iter()?.map(|score| F::from_python(&score?)).collect()
}
