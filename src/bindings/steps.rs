//! What `repair` and `cache` put between an offspring and its evaluation.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::num::NonZero;

use lru::LruCache;
use pyo3::prelude::*;

use super::cells::Cells;
use super::foreign;
use crate::error::require;

pub struct Repair {
    pub function: Py<PyAny>,
    /// Checks and converts a result that is not plain.
    pub convert: Py<PyAny>,
}

impl Repair {
    pub fn apply(&self, x: &mut impl Cells) -> PyResult<()> {
        Python::attach(|py| {
            let given = x.to_array(py);
            let returned = foreign::call(self.function.bind(py), (&given,))?;
            let repaired = if returned.is_none() { given } else { returned };
            let is_read = x.read_plain(&repaired)
                || x.read_plain(&foreign::call(self.convert.bind(py), (repaired,))?);
            Ok(require(is_read, "the result of repair is not of this space")?)
        })
    }
}

/// Remembers the points used last, by a digest, so that an entry is small for any n.
pub struct Cache<F>(LruCache<u128, F>);

impl<F: Clone> Cache<F> {
    pub fn new(capacity: NonZero<usize>) -> Self {
        // Unlike `LruCache::new`, this allocates nothing for entries that may never come.
        let mut entries = LruCache::unbounded();
        entries.resize(capacity);
        Self(entries)
    }

    pub fn get_or(&mut self, x: &impl Hash, evaluate: impl FnOnce() -> PyResult<F>) -> PyResult<F> {
        let mut hasher = DefaultHasher::new();
        x.hash(&mut hasher);
        // Finishing leaves the hasher's 256 bits of state intact, so the halves are independent.
        let low = hasher.finish();
        hasher.write_u8(0);
        self.0
            .try_get_or_insert(u128::from(hasher.finish()) << 64 | u128::from(low), evaluate)
            .cloned()
    }
}
