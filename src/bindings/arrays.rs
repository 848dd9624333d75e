//! Genomes as numpy arrays.

use numpy::{Element, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArrayDyn};
use pyo3::prelude::*;

use crate::error::require;
use crate::{BitString, Genome, Move, Mutator, Permutation};

/// The elements of an array of any shape, in row order.
pub fn elements<T: Element + Copy>(array: &Bound<'_, PyAny>) -> PyResult<Vec<T>> {
    let array: PyReadonlyArrayDyn<'_, T> = array.extract()?;
    let view = array.as_array();
    Ok(view.as_slice().map_or_else(|| view.iter().copied().collect(), <[T]>::to_vec))
}

/// A genome with one array element for each position.
pub trait Cells: Genome {
    type Cell: Element + Copy;

    fn cells(&self) -> Vec<Self::Cell>;
    fn from_array(array: &Bound<'_, PyAny>) -> PyResult<Self>;
    fn edit_cells(cells: &mut [Self::Cell], edit: Self::Edit);
    /// The position of a flip; a move has none.
    fn position(edit: Self::Edit) -> Option<i64>;
    /// A parent for the mutations that do not read theirs.
    fn stand_in(n: usize) -> Self;
    /// Mutates the rows of an array in place, as the individuals from `first` on.
    fn mutate_rows(
        mutator: &mut Mutator<Self>,
        parent: &mut Self,
        rows: &Bound<'_, PyAny>,
        first: u64,
    ) -> PyResult<()>;

    fn to_array<'py>(&self, py: Python<'py>) -> Bound<'py, PyAny> {
        PyArray1::from_vec(py, self.cells()).into_any()
    }
}

impl Cells for BitString {
    type Cell = bool;

    fn cells(&self) -> Vec<bool> {
        (0..self.size()).map(|i| self.get(i)).collect()
    }

    /// Reads bytes, because a numpy bool may hold a value that a Rust `bool` must not.
    fn from_array(array: &Bound<'_, PyAny>) -> PyResult<Self> {
        let bytes = array
            .call_method1(pyo3::intern!(array.py(), "view"), (numpy::dtype::<u8>(array.py()),))?;
        Ok(Self::from_bytes(&elements(&bytes)?))
    }

    #[inline(always)]
    fn edit_cells(cells: &mut [bool], position: u32) {
        cells[position as usize] ^= true;
    }

    fn position(position: u32) -> Option<i64> {
        Some(position.into())
    }

    fn stand_in(n: usize) -> Self {
        Self::zeros(n)
    }

    fn mutate_rows(
        mutator: &mut Mutator<Self>,
        parent: &mut Self,
        rows: &Bound<'_, PyAny>,
        first: u64,
    ) -> PyResult<()> {
        let mut rows = rows.cast::<PyArray2<u8>>()?.try_readwrite()?;
        require(rows.as_array().ncols() == parent.size(), "each row must have length n")?;
        for (number, mut row) in (first..).zip(rows.as_array_mut().rows_mut()) {
            if mutator.reads_parent() {
                *parent = Self::from_bytes(&row.to_vec());
            }
            mutator.for_each_flip(parent, number, |i| row[i] = u8::from(row[i] == 0));
        }
        Ok(())
    }
}

impl Cells for Permutation {
    type Cell = i64;

    fn cells(&self) -> Vec<i64> {
        self.items().iter().map(|&item| item.into()).collect()
    }

    fn from_array(array: &Bound<'_, PyAny>) -> PyResult<Self> {
        let items =
            elements::<i64>(array)?.into_iter().map(|item| item.try_into().unwrap_or(u32::MAX));
        Ok(Self::new(items.collect())?)
    }

    fn edit_cells(cells: &mut [i64], edit: Move) {
        edit.apply(cells);
    }

    fn position(_edit: Move) -> Option<i64> {
        None
    }

    fn stand_in(n: usize) -> Self {
        Self::identity(n)
    }

    fn mutate_rows(
        mutator: &mut Mutator<Self>,
        parent: &mut Self,
        rows: &Bound<'_, PyAny>,
        first: u64,
    ) -> PyResult<()> {
        let mut rows = rows.cast::<PyArray2<i64>>()?.try_readwrite()?;
        require(rows.as_array().ncols() == parent.size(), "each row must have length n")?;
        for (number, mut row) in (first..).zip(rows.as_array_mut().rows_mut()) {
            let mut items = row.to_vec();
            mutator.edits(parent, number).iter().for_each(|edit| edit.apply(&mut items));
            row.iter_mut().zip(items).for_each(|(cell, item)| *cell = item);
        }
        Ok(())
    }
}
