use std::cmp::Ordering;
use std::sync::Arc;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyList, PyTuple};

use super::scores::{Number, Score};
use crate::Fitness;

/// What a user's function returned, compared exactly. `_evaluation/scores.py` normalises it first.
#[derive(Clone)]
pub enum Value {
    /// NaN, which is worse than everything.
    Missing,
    Int(i64),
    Float(f64),
    /// An integer beyond 64 bits, left to Python.
    Big(Arc<Py<PyAny>>),
    Tuple(Arc<Vec<Value>>),
}

impl Value {
    /// Applies a Python operator. It cannot fail on the numbers that reach it, but for overflow.
    #[cold]
    fn in_python<T>(
        &self,
        other: &Self,
        operator: impl Fn(Bound<'_, PyAny>, Bound<'_, PyAny>) -> PyResult<T>,
    ) -> Option<T> {
        Python::attach(|py| operator(self.to_python(py).ok()?, other.to_python(py).ok()?).ok())
    }

    fn order(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Missing, Self::Missing) => Some(Ordering::Equal),
            (Self::Missing, _) => Some(Ordering::Less),
            (_, Self::Missing) => Some(Ordering::Greater),
            (Self::Int(a), Self::Float(b)) => {
                Some((*a as f64).partial_cmp(b)?.then(i128::from(*a).cmp(&(*b as i128))))
            }
            (Self::Float(_), Self::Int(_)) => other.order(self).map(Ordering::reverse),
            (Self::Tuple(a), Self::Tuple(b)) => a.partial_cmp(b),
            _ => self.in_python(other, |a, b| a.compare(b)),
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Value {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => a.partial_cmp(b),
            (Self::Float(a), Self::Float(b)) => a.partial_cmp(b),
            _ => self.order(other),
        }
    }
}

impl Fitness for Value {
    fn covers(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Tuple(a), Self::Tuple(b)) => match (&a[..], &b[..]) {
                // With constraints: minus the violation, then the objectives. Only feasible
                // points trade those off.
                ([slack, own @ Self::Tuple(_)], [theirs, others]) => {
                    let are_feasible = slack == theirs && *slack == Self::Int(0);
                    if are_feasible { own.covers(others) } else { self >= other }
                }
                _ => a.iter().zip(b.iter()).all(|(a, b)| a >= b),
            },
            _ => self >= other,
        }
    }

    fn loss(&self, parent: &Self, penalty: f64) -> f64 {
        if self == parent {
            return 0.0;
        }
        let boundless = if self < parent { f64::INFINITY } else { f64::NEG_INFINITY };
        let loss = match (self, parent) {
            (Self::Missing, _) | (_, Self::Missing) => boundless,
            (Self::Int(a), Self::Int(b)) => (i128::from(*b) - i128::from(*a)) as f64,
            (Self::Float(a), Self::Float(b)) => b - a,
            (Self::Int(a), Self::Float(b)) => b - *a as f64,
            (Self::Float(a), Self::Int(b)) => *b as f64 - a,
            (Self::Tuple(a), Self::Tuple(b)) => {
                let mut losses = a.iter().zip(b.iter()).map(|(a, b)| a.loss(b, penalty));
                let last = losses.next_back().unwrap_or(0.0);
                losses.filter(|&loss| loss != 0.0).fold(last, |sum, loss| sum + penalty * loss)
            }
            _ => parent
                .in_python(self, |parent, child| parent.sub(child)?.extract())
                .unwrap_or(boundless),
        };
        // Opposite infinities leave the decision to the lexicographic order.
        if loss.is_nan() { boundless } else { loss }
    }
}

impl Score for Value {
    fn to_python<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        match self {
            Self::Missing => Ok(py.None().into_bound(py)),
            Self::Int(value) => value.into_bound_py_any(py),
            Self::Float(value) => value.into_bound_py_any(py),
            Self::Big(value) => Ok(value.bind(py).clone()),
            Self::Tuple(parts) => Ok(PyTuple::new(py, objects(py, parts)?)?.into_any()),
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

    fn of_number(number: Number) -> Option<Self> {
        Some(number.into())
    }

    fn column<'py>(py: Python<'py>, scores: &[Self]) -> PyResult<Bound<'py, PyAny>> {
        Ok(PyList::new(py, objects(py, scores)?)?.into_any())
    }
}

fn objects<'py>(py: Python<'py>, values: &[Value]) -> PyResult<Vec<Bound<'py, PyAny>>> {
    values.iter().map(|value| value.to_python(py)).collect()
}

impl From<Number> for Value {
    #[inline(always)]
    fn from(number: Number) -> Self {
        match number {
            Number::Int(value) => Self::Int(value),
            Number::Float(value) => Self::Float(value),
        }
    }
}
