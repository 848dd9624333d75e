use numpy::ndarray::ArrayViewMut2;
use numpy::{PyArray2, PyArrayMethods};
use pyo3::prelude::*;

use super::arrays::Cells;
use super::settings;
use crate::error::require;
use crate::{BitString, Permutation};

/// A mutator with a stand-in parent, for the mutations that do not read theirs.
enum Kind {
    Bits(crate::Mutator<BitString>, BitString),
    Permutations(crate::Mutator<Permutation>, Permutation),
}

#[pyclass(module = "fastga_rs._native")]
pub struct Mutator {
    n: usize,
    kind: Kind,
}

#[pymethods]
impl Mutator {
    #[new]
    fn new(n: usize, is_bits: bool, mutation: &Bound<'_, PyAny>, seed: u64) -> PyResult<Self> {
        let mutation = settings::mutation(mutation)?;
        let kind = if is_bits {
            Kind::Bits(crate::Mutator::new(n, &mutation, seed)?, BitString::zeros(n))
        } else {
            Kind::Permutations(crate::Mutator::new(n, &mutation, seed)?, Permutation::identity(n))
        };
        Ok(Self { n, kind })
    }

    /// Mutates the rows in place, as the individuals from `first` on.
    fn mutate(&mut self, rows: &Bound<'_, PyAny>, first: u64) -> PyResult<()> {
        let fits = |width| require(width == self.n, "each row must have length n");
        match &mut self.kind {
            Kind::Bits(mutator, parent) => {
                let mut rows = rows.cast::<PyArray2<u8>>()?.try_readwrite()?;
                fits(rows.as_array().ncols())?;
                flip_rows(mutator, parent, rows.as_array_mut(), first);
            }
            Kind::Permutations(mutator, parent) => {
                let mut rows = rows.cast::<PyArray2<i64>>()?.try_readwrite()?;
                fits(rows.as_array().ncols())?;
                for (number, mut row) in (first..).zip(rows.as_array_mut().rows_mut()) {
                    let mut items = row.to_vec();
                    mutator
                        .edits(parent, number)
                        .iter()
                        .for_each(|&edit| Permutation::edit_cells(&mut items, edit));
                    row.iter_mut().zip(items).for_each(|(cell, item)| *cell = item);
                }
            }
        }
        Ok(())
    }
}

fn flip_rows(
    mutator: &mut crate::Mutator<BitString>,
    parent: &mut BitString,
    mut rows: ArrayViewMut2<'_, u8>,
    first: u64,
) {
    for (number, mut row) in (first..).zip(rows.rows_mut()) {
        if mutator.reads_parent() {
            *parent = BitString::from_bytes(&row.to_vec());
        }
        mutator.for_each_flip(parent, number, |i| row[i] = u8::from(row[i] == 0));
    }
}
