//! Patterns that are priced as a whole. Each takes its terms out of a sum, and adds to that sum.

mod coverage;
mod minimum;
mod pairwise;

pub use coverage::{Counts, Coverage};
pub use minimum::{Minimum, Nearest};
pub use pairwise::{Gains, Pairwise};

use crate::Assignment;

/// A kernel that reads the cells themselves.
pub enum Kernel {
    Pairwise(Pairwise),
    Coverage(Coverage),
}

#[derive(Clone)]
pub enum Cache {
    Gains(Gains),
    Counts(Counts),
}

impl Kernel {
    /// Its cache and its value at a point.
    pub fn start(&self, cells: &[i64]) -> (Cache, i64) {
        match self {
            Self::Pairwise(own) => {
                let (gains, value) = own.start(cells);
                (Cache::Gains(gains), value)
            }
            Self::Coverage(own) => {
                let (counts, value) = own.start(cells);
                (Cache::Counts(counts), value)
            }
        }
    }

    /// By how much its value changes. The cache follows only with `COMMITS`.
    #[inline(always)]
    pub fn update<const COMMITS: bool>(&self, cache: &mut Cache, changes: &[Assignment]) -> i64 {
        match (self, cache) {
            (Self::Pairwise(own), Cache::Gains(gains)) if COMMITS => own.commit(gains, changes),
            (Self::Pairwise(own), Cache::Gains(gains)) => own.price(gains, changes),
            (Self::Coverage(own), Cache::Counts(counts)) if COMMITS => own.commit(counts, changes),
            (Self::Coverage(own), Cache::Counts(counts)) => own.price(counts, changes),
            _ => 0,
        }
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Pairwise(_) => "pairwise terms",
            Self::Coverage(_) => "coverage",
        }
    }
}

/// Numbers the options of the cells that a kernel reads.
pub struct Options {
    /// For each cell, what turns its value into a number.
    shifts: Vec<Option<i64>>,
    pub count: usize,
}

impl Options {
    pub fn new(cells: usize) -> Self {
        Self { shifts: vec![None; cells], count: 0 }
    }

    /// The number of the first option of a cell.
    pub fn first(&mut self, cell: u32, [low, high]: [i64; 2]) -> usize {
        let shift = self.shifts[cell as usize].get_or_insert_with(|| {
            self.count += (high - low) as usize + 1;
            self.count as i64 - 1 - high
        });
        (*shift + low) as usize
    }

    #[inline(always)]
    pub fn of(&self, cell: u32, value: i64) -> Option<usize> {
        self.shifts[cell as usize].map(|shift| (shift + value) as usize)
    }
}
