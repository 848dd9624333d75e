//! The engine of Python's `Sampler`, which checks the arguments first.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use super::arrays::{Object, elements, integers};
use super::packed::Content::{Many, One};
use super::packed::{Packed, if_large_detached};

#[pyclass(frozen, module = "fastga_rs._native")]
pub struct Sampler(crate::Sampler);

#[pymethods]
impl Sampler {
    #[new]
    fn new(seed: u64, used: u64) -> Self {
        Self(crate::Sampler::resume(seed, used))
    }

    #[getter]
    fn used(&self) -> u64 {
        self.0.streams_used()
    }

    fn power_law(&self, beta: f64, most: usize) -> PyResult<usize> {
        Ok(self.0.power_law(beta, most)?)
    }

    fn power_laws<'py>(
        &self,
        py: Python<'py>,
        beta: f64,
        most: usize,
        count: usize,
    ) -> PyResult<Object<'py>> {
        Ok(integers(py, &if_large_detached(py, count, &|| self.0.power_laws(beta, most, count))?))
    }

    fn flips<'py>(&self, py: Python<'py>, n: usize, rate: f64) -> PyResult<Object<'py>> {
        let expected = (n as f64 * rate) as usize;
        let positions = if_large_detached(py, expected, &|| {
            let flips = self.0.flips(n, rate)?;
            let mut positions = Vec::with_capacity(expected + expected / 64 + 8);
            flips.for_each(|position| positions.push(position));
            Ok::<_, crate::Error>(positions)
        })?;
        Ok(integers(py, &positions))
    }

    #[pyo3(signature = (n, count))]
    fn bits<'py>(&self, py: Python<'py>, n: usize, count: Option<usize>) -> PyResult<Object<'py>> {
        if_large_detached(py, n / 64 * count.unwrap_or(1), &|| match count {
            None => self.0.bits(n).map(One),
            Some(count) => self.0.population(n, count).map(Many),
        })?
        .into_python(py)
    }

    /// `rate` is a float or, for a population, an array of them.
    fn mutate<'py>(&self, x: &Packed, rate: &Object<'py>) -> PyResult<Object<'py>> {
        let (py, content) = (rate.py(), x.content()?);
        let (one, many);
        let rates = if let Ok(rate) = rate.cast::<pyo3::types::PyFloat>() {
            one = [rate.value()];
            &one[..]
        } else {
            many = elements(rate)?;
            &many[..]
        };
        if_large_detached(py, content.words().len(), &|| match content {
            One(x) => self.0.mutate(x, rates.first().copied().unwrap_or(f64::NAN)).map(One),
            Many(rows) => self.0.mutate_rows(rows, rates).map(Many),
        })?
        .into_python(py)
    }

    fn crossover<'py>(&self, py: Python<'py>, a: &Packed, b: &Packed) -> PyResult<Object<'py>> {
        match (a.content()?, b.content()?) {
            (One(a), One(b)) => One(self.0.crossover(a, b)?),
            (Many(a), Many(b)) => {
                if_large_detached(py, a.words().len(), &|| self.0.crossover_rows(a, b).map(Many))?
            }
            _ => return Err(PyTypeError::new_err("cross two BitStrings or two Populations")),
        }
        .into_python(py)
    }
}
