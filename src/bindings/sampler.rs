//! The engine of Python's `Sampler`, which checks the arguments first.

use pyo3::prelude::*;

use super::arrays::{Object, elements, integers, new_array};
use super::packed::Content::One;
use super::packed::{Content, Packed, if_large_detached};
use crate::error::require_size;
use crate::{Crossover, Error};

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

    fn positions<'py>(&self, py: Python<'py>, n: usize, k: usize) -> PyResult<Object<'py>> {
        Ok(integers(py, &self.0.positions(n, k)?))
    }

    fn random(&self) -> f64 {
        self.0.random()
    }

    fn below(&self, bound: usize) -> PyResult<usize> {
        Ok(self.0.below(bound)?)
    }

    fn normal(&self) -> f64 {
        self.0.normal()
    }

    /// Many of `random` or `normal`.
    fn floats<'py>(&self, py: Python<'py>, are_normal: bool, count: usize) -> Object<'py> {
        new_array(py, None, count, &mut |own| {
            own.fill_with(|| if are_normal { self.0.normal() } else { self.0.random() })
        })
    }

    fn integers<'py>(&self, py: Python<'py>, bound: usize, count: usize) -> PyResult<Object<'py>> {
        Ok(integers(py, &(0..count).map(|_| self.0.below(bound)).collect::<Result<Vec<_>, _>>()?))
    }

    fn extreme(&self, values: &Object<'_>, is_greatest: bool) -> PyResult<usize> {
        let values = elements(values)?;
        Ok(if is_greatest { self.0.argmax(&values) } else { self.0.argmin(&values) }?)
    }

    fn best<'py>(&self, values: &Object<'py>, k: usize) -> PyResult<Object<'py>> {
        Ok(integers(values.py(), &self.0.best(&elements(values)?, k)?))
    }

    #[pyo3(signature = (n, count, frequencies))]
    fn bits<'py>(
        &self,
        py: Python<'py>,
        n: usize,
        count: Option<usize>,
        frequencies: Option<&Object<'_>>,
    ) -> PyResult<Object<'py>> {
        let (length, frequencies) =
            (n.div_ceil(64) * count.unwrap_or(1), frequencies.map(elements).transpose()?);
        require_size(n)?;
        if_large_detached(py, length, &|| {
            let mut words = vec![0; length];
            match &frequencies {
                Some(own) => self.0.fill_rows_with(n, &mut words, own)?,
                None => self.0.fill_rows(n, &mut words),
            }
            Ok::<_, Error>(Content::of_words(n, words, count.is_none()))
        })?
        .into_python(py)
    }

    /// `rate` is a float or, for several rows, an array of them.
    #[pyo3(signature = (x, rate, copies))]
    fn mutate<'py>(
        &self,
        x: &Packed,
        rate: &Object<'py>,
        copies: Option<usize>,
    ) -> PyResult<Object<'py>> {
        let (py, content) = (rate.py(), x.content()?);
        let (one, many);
        let rates = if let Ok(rate) = rate.cast::<pyo3::types::PyFloat>() {
            one = [rate.value()];
            &one[..]
        } else {
            many = elements(rate)?;
            &many[..]
        };
        if_large_detached(py, content.words().len() * copies.unwrap_or(1), &|| {
            let mut words = content.words().repeat(copies.unwrap_or(1));
            self.0.mutate_words(content.size(), &mut words, rates)?;
            Ok::<_, Error>(Content::of_words(
                content.size(),
                words,
                copies.is_none() && matches!(content, One(_)),
            ))
        })?
        .into_python(py)
    }

    /// Without a bias, it is one-point crossover.
    #[pyo3(signature = (a, b, bias))]
    fn crossover<'py>(
        &self,
        py: Python<'py>,
        a: &Packed,
        b: &Packed,
        bias: Option<f64>,
    ) -> PyResult<Object<'py>> {
        let (a, b, kind) = (
            a.content()?,
            b.content()?,
            bias.map_or(Crossover::OnePoint, |bias| Crossover::Uniform { bias }),
        );
        if_large_detached(py, a.words().len(), &|| {
            let mut words = a.words().to_vec();
            self.0.cross_words(a.size(), &mut words, b.words(), kind)?;
            Ok::<_, Error>(Content::of_words(a.size(), words, matches!(a, One(_))))
        })?
        .into_python(py)
    }

    /// Where its three words lie, for the C interface.
    #[getter]
    fn address(&self) -> usize {
        std::ptr::from_ref(&self.0) as usize
    }
}
