//! Bit slices: a block of rows turned on its side, so that one instruction works on all of them.

use std::array;

use crate::vector::{Lanes, Path};

/// Up to `ROWS` packed bit strings, for a problem to evaluate together.
pub struct Slices<'a> {
    n: usize,
    words: &'a [u64],
}

impl<'a> Slices<'a> {
    pub(crate) const ROWS: usize = 256;

    pub(crate) fn new(n: usize, words: &'a [u64]) -> Self {
        Self { n, words }
    }

    /// For each position, the bits that the rows have there. Rows past the last are zero.
    pub(super) fn columns(&self) -> Vec<Lanes> {
        let stride = self.n.div_ceil(64);
        let mut columns = vec![Lanes::default(); 64 * stride];
        for (row, words) in self.words.chunks(stride).enumerate() {
            for (square, &word) in columns.chunks_exact_mut(64).zip(words) {
                square[row % 64].0[row / 64] = word;
            }
        }
        columns.as_chunks_mut().0.iter_mut().for_each(|square| transpose(Path::best(), square));
        columns.truncate(self.n);
        columns
    }
}

/// Transposes four squares of 64 by 64 bits, by exchanging ever smaller corners.
pub(super) fn transpose(path: Path, square: &mut [Lanes; 64]) {
    #[inline(always)]
    fn exchange<const WIDTH: usize>(square: &mut [Lanes; 64]) {
        let lower_halves = u64::MAX / ((1 << WIDTH) + 1);
        for rows in square.chunks_exact_mut(2 * WIDTH) {
            let (upper, lower) = rows.split_at_mut(WIDTH);
            for (Lanes(a), Lanes(b)) in upper.iter_mut().zip(lower) {
                let moved: [u64; 4] = array::from_fn(|i| (a[i] >> WIDTH ^ b[i]) & lower_halves);
                *a = array::from_fn(|i| a[i] ^ moved[i] << WIDTH);
                *b = array::from_fn(|i| b[i] ^ moved[i]);
            }
        }
    }
    path.run(
        #[inline(always)]
        || {
            exchange::<32>(square);
            exchange::<16>(square);
            exchange::<8>(square);
            exchange::<4>(square);
            exchange::<2>(square);
            exchange::<1>(square);
        },
    );
}
