//! A point in the form in which a user's function gets it, kept up to date edit by edit.

use std::ops::Range;

use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::arrays::{Object, edited_copy, elements};
use super::cells::Cells;
use super::foreign;
use crate::{Assignment, BitString, Move, Permutation, Variables};

/// A `View` of `_evaluation/views.py`, which describes the fields.
pub struct View {
    arrays: Vec<(Range<usize>, char)>,
    conversions: Vec<(Range<usize>, Option<Vec<i64>>)>,
    assemble: Option<Py<PyAny>>,
}

/// The values of all cells. A buffer that no array reads is empty.
#[derive(Clone, Default)]
pub struct Buffers {
    pub bytes: Vec<u8>,
    /// Integers, or the bits of floats.
    pub words: Vec<i64>,
}

impl View {
    pub fn new(view: &Object<'_>) -> PyResult<Self> {
        let (arrays, assemble, tables): (Vec<_>, _, Vec<(_, _, Option<Object<'_>>)>) =
            view.extract()?;
        let mut conversions = Vec::new();
        for (start, end, table) in tables {
            conversions.push((start..end, table.as_ref().map(elements).transpose()?));
        }
        let arrays = arrays.into_iter().map(|(start, end, kind)| (start..end, kind)).collect();
        Ok(Self { arrays, conversions, assemble })
    }

    /// An edited copy, which the function may change or keep.
    #[inline(always)]
    pub fn to_python<'py, G: Viewed>(
        &self,
        py: Python<'py>,
        buffers: &Buffers,
        edits: &[G::Edit],
    ) -> PyResult<Object<'py>> {
        match &self.assemble {
            None => Ok(self.array::<G>(py, &self.arrays[0], buffers, edits)),
            Some(assemble) => {
                let arrays = self.arrays.iter().map(|own| self.array::<G>(py, own, buffers, edits));
                foreign::call(assemble.bind(py), PyTuple::new(py, arrays)?)
            }
        }
    }

    #[inline(always)]
    fn array<'py, G: Viewed>(
        &self,
        py: Python<'py>,
        (own, kind): &(Range<usize>, char),
        buffers: &Buffers,
        edits: &[G::Edit],
    ) -> Object<'py> {
        let edit_bytes = |bytes: &mut [u8]| G::edit(self, own.start, bytes, &mut [], edits);
        let edit_words = |words: &mut [i64]| G::edit(self, own.start, &mut [], words, edits);
        match kind {
            'b' => edited_copy::<bool, _>(py, &buffers.bytes[own.clone()], edit_bytes),
            'i' => edited_copy::<i64, _>(py, &buffers.words[own.clone()], edit_words),
            _ => edited_copy::<f64, _>(py, &buffers.words[own.clone()], edit_words),
        }
    }

    #[inline(always)]
    fn value(&self, position: usize, cell: i64) -> i64 {
        let next = self.conversions.partition_point(|(own, _)| own.end <= position);
        match self.conversions.get(next).filter(|(own, _)| own.start <= position) {
            None => cell,
            Some((_, None)) => (cell as f64).to_bits() as i64,
            Some((_, Some(table))) => table[cell as usize],
        }
    }
}

pub(crate) trait Viewed: Cells {
    fn buffers(&self, view: &View) -> Buffers;
    /// Edits the stretches of the buffers that begin with cell `start`.
    fn edit(view: &View, start: usize, bytes: &mut [u8], words: &mut [i64], edits: &[Self::Edit]);
}

impl Viewed for BitString {
    fn buffers(&self, _view: &View) -> Buffers {
        Buffers { bytes: self.to_cells(), words: Vec::new() }
    }

    #[inline(always)]
    fn edit(_view: &View, _start: usize, bytes: &mut [u8], _words: &mut [i64], edits: &[u32]) {
        edits.iter().for_each(|&edit| Self::edit_cells(bytes, edit));
    }
}

impl Viewed for Permutation {
    fn buffers(&self, _view: &View) -> Buffers {
        Buffers { bytes: Vec::new(), words: self.to_cells() }
    }

    #[inline(always)]
    fn edit(_view: &View, _start: usize, _bytes: &mut [u8], words: &mut [i64], edits: &[Move]) {
        edits.iter().for_each(|&edit| Self::edit_cells(words, edit));
    }
}

impl Viewed for Variables {
    fn buffers(&self, view: &View) -> Buffers {
        let has = |kinds: &str| view.arrays.iter().any(|(_, kind)| kinds.contains(*kind));
        let mut words = self.cells().to_vec();
        for position in view.conversions.iter().flat_map(|(own, _)| own.clone()) {
            words[position] = view.value(position, words[position]);
        }
        let bytes =
            if has("b") { words.iter().map(|&word| word as u8).collect() } else { Vec::new() };
        Buffers { bytes, words: if has("if") { words } else { Vec::new() } }
    }

    #[inline(always)]
    fn edit(view: &View, start: usize, bytes: &mut [u8], words: &mut [i64], edits: &[Assignment]) {
        for &Assignment { position, new, .. } in edits {
            let (place, value) =
                ((position as usize).wrapping_sub(start), view.value(position as usize, new));
            bytes.get_mut(place).into_iter().for_each(|byte| *byte = value as u8);
            words.get_mut(place).into_iter().for_each(|word| *word = value);
        }
    }
}
