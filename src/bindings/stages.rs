//! The stages of a run that call Python: a user's repair, and the evaluation of a batch.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::arrays::new_array;
use super::cells::Cells;
use super::foreign;
use super::scores::{PyScore, extend_from_column};
use crate::error::require;
use crate::run::{BatchEvaluator, Failure, Repair};

/// `convert` checks and converts a result that is not plain.
pub fn repair<G: Cells>((function, convert): (Py<PyAny>, Py<PyAny>)) -> Repair<G> {
    Box::new(move |x| {
        Ok(Python::attach(|py| -> PyResult<()> {
            let given = x.to_array(py);
            let returned = foreign::call_one(function.bind(py), &given)?;
            let repaired = if returned.is_none() { given } else { returned };
            let is_read = x.read_plain(&repaired)
                || x.read_plain(&foreign::call(convert.bind(py), (repaired,))?);
            Ok(require(is_read, "the result of repair is not of this space")?)
        })?)
    })
}

/// A `BatchEvaluator` of `_evaluation/batches.py`.
pub struct PyEvaluator(pub Py<PyAny>);

impl<G: Cells, F: PyScore> BatchEvaluator<G, F> for PyEvaluator {
    fn submit(&mut self, points: &[&G], evaluations: u64, elapsed: f64) -> Result<(), Failure> {
        let n = points.first().map_or(1, |x| x.size());
        Ok(Python::attach(|py| {
            let rows = new_array(py, Some(points.len()), n, &mut |cells| {
                cells.chunks_mut(n).zip(points).for_each(|(row, x)| x.write(row));
            });
            let submit = self.0.bind(py).getattr(pyo3::intern!(py, "submit"))?;
            foreign::call(&submit, (rows, evaluations, elapsed)).map(drop)
        })?)
    }

    fn collect(&mut self, fitnesses: &mut Vec<F>) -> Result<(), Failure> {
        Ok(Python::attach(|py| -> PyResult<()> {
            let scores =
                foreign::call(&self.0.bind(py).getattr(pyo3::intern!(py, "collect"))?, ())?;
            if !extend_from_column(fitnesses, &scores) {
                fitnesses.push(F::from_python(&scores)?);
            }
            Ok(())
        })?)
    }
}

/// The exception that a stage raised.
pub fn exception(failure: Failure) -> PyErr {
    failure.downcast().map_or_else(|other| PyValueError::new_err(other.to_string()), |own| *own)
}
