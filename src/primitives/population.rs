use std::slice::{ChunksExact, ChunksExactMut};

use crate::error::{Error, require, require_size};
use crate::genome::{clear_tail, require_same_length};
use crate::vector::Path;
use crate::{BitString, Genome};

/// Bit strings of one length, packed as the rows of one allocation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Population {
    n: usize,
    words: Vec<u64>,
}

impl Population {
    /// `count` rows of `n` zeros.
    pub fn zeros(n: usize, count: usize) -> Result<Self, Error> {
        require_size(n)?;
        let words = n.div_ceil(64).checked_mul(count).ok_or(Error("there are too many rows"))?;
        Ok(Self { n, words: vec![0; words] })
    }

    /// Packs rows of one byte for each bit; any byte but 0 is a one.
    pub fn from_bytes(n: usize, bytes: &[u8]) -> Result<Self, Error> {
        require(n > 0 && bytes.len().is_multiple_of(n), "give whole rows of n bytes")?;
        let (mut population, path) = (Self::zeros(n, bytes.len() / n)?, Path::best());
        population.rows_mut().zip(bytes.chunks(n)).for_each(|(row, bytes)| path.pack(bytes, row));
        Ok(population)
    }

    /// Takes the words of whole rows, and clears the bits past the end of each.
    pub(crate) fn from_words(n: usize, words: Vec<u64>) -> Self {
        let mut population = Self { n, words };
        population.rows_mut().for_each(|row| clear_tail(n, row));
        population
    }

    /// One byte, 0 or 1, for each bit of each row.
    pub fn to_bytes(&self) -> Vec<u8> {
        let (mut bytes, path) = (vec![0; self.n * self.len()], Path::best());
        self.rows().zip(bytes.chunks_mut(self.n)).for_each(|(row, bytes)| path.unpack(row, bytes));
        bytes
    }

    /// The length of each row.
    pub fn size(&self) -> usize {
        self.n
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.words.len() / self.stride()
    }

    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// The words of all rows. Each row starts a new word.
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    pub fn get(&self, index: usize) -> Option<BitString> {
        Some(BitString::from_words(self.n, self.rows().nth(index)?.to_vec()))
    }

    pub fn iter(&self) -> impl Iterator<Item = BitString> {
        self.rows().map(|row| BitString::from_words(self.n, row.to_vec()))
    }

    /// The rows at `indices`, which may repeat.
    pub fn select(&self, indices: impl IntoIterator<Item = usize>) -> Result<Self, Error> {
        let indices = indices.into_iter();
        let mut words = Vec::with_capacity(indices.size_hint().0 * self.stride());
        for index in indices {
            let row = self.rows().nth(index).ok_or(Error("an index must be below the length"))?;
            words.extend_from_slice(row);
        }
        Ok(Self { n: self.n, words })
    }

    pub fn push(&mut self, x: &BitString) -> Result<(), Error> {
        require_same_length(self.n, x.size())?;
        self.words.extend_from_slice(x.words());
        Ok(())
    }

    /// Appends the rows of `other`.
    pub fn append(&mut self, other: &Self) -> Result<(), Error> {
        require_same_length(self.n, other.n)?;
        self.words.extend_from_slice(&other.words);
        Ok(())
    }

    /// The number of ones in each row.
    pub fn count_ones(&self) -> Vec<usize> {
        let path = Path::best();
        self.rows().map(|row| path.count_ones(row)).collect()
    }

    /// The number of ones at each position.
    pub fn column_sums(&self) -> Vec<usize> {
        let (mut sums, mut bytes, path) = (vec![0; self.n], vec![0; self.n], Path::best());
        for row in self.rows() {
            path.unpack(row, &mut bytes);
            sums.iter_mut().zip(&bytes).for_each(|(sum, &bit)| *sum += usize::from(bit));
        }
        sums
    }

    /// Replaces a row.
    pub fn set(&mut self, index: usize, x: &BitString) -> Result<(), Error> {
        require_same_length(self.n, x.size())?;
        let row = self.rows_mut().nth(index).ok_or(Error("an index must be below the length"))?;
        row.copy_from_slice(x.words());
        Ok(())
    }

    /// The Hamming distance from each row to the same row of `other`.
    pub fn distances(&self, other: &Self) -> Result<Vec<usize>, Error> {
        self.require_same_shape(other)?;
        let path = Path::best();
        Ok(self.rows().zip(other.rows()).map(|(a, b)| path.count_differences(a, b)).collect())
    }

    /// The Hamming distance from each row to `x`.
    pub fn distances_to(&self, x: &BitString) -> Result<Vec<usize>, Error> {
        require_same_length(self.n, x.size())?;
        let path = Path::best();
        Ok(self.rows().map(|row| path.count_differences(row, x.words())).collect())
    }

    pub(super) fn require_same_shape(&self, other: &Self) -> Result<(), Error> {
        require_same_length(self.n, other.n)?;
        require(self.len() == other.len(), "the populations must have the same number of rows")
    }

    pub(crate) fn stride(&self) -> usize {
        self.n.div_ceil(64)
    }

    pub(crate) fn rows(&self) -> ChunksExact<'_, u64> {
        self.words.chunks_exact(self.stride())
    }

    /// As `rows_mut`, for all at once.
    pub(crate) fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
    }

    /// The caller leaves the bits past the end of each row zero.
    pub(crate) fn rows_mut(&mut self) -> ChunksExactMut<'_, u64> {
        let stride = self.stride();
        self.words.chunks_exact_mut(stride)
    }
}
