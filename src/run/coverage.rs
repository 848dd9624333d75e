//! How much of a known Pareto front is held, over time.

use std::cmp::Ordering;

use super::Series;
use crate::Fitness;

pub(crate) struct Coverage<F> {
    /// Sorted.
    known: Vec<F>,
    /// For each of those, the last count that met it.
    marks: Vec<u64>,
    counts: u64,
    held: Option<usize>,
    pub series: Series,
}

fn order<F: Fitness>(a: &F, b: &F) -> Ordering {
    a.partial_cmp(b).unwrap_or(Ordering::Equal)
}

impl<F: Fitness> Coverage<F> {
    /// `None` if no front is known.
    pub fn new(mut known: Vec<F>) -> Option<Self> {
        known.sort_unstable_by(order);
        let (marks, series) = (vec![0; known.len()], Series::default());
        (!known.is_empty()).then_some(Self { known, marks, counts: 0, held: None, series })
    }

    pub fn has_begun(&self) -> bool {
        self.held.is_some()
    }

    pub fn is_whole(&self) -> bool {
        self.held == Some(self.known.len())
    }

    /// Adds these to what is held, or with `anew` puts them in its place.
    pub fn hold(&mut self, evaluation: u64, members: impl Iterator<Item = F>, anew: bool) {
        let mut held = self.held.filter(|_| !anew).unwrap_or(0);
        self.counts += u64::from(anew || self.held.is_none());
        for fitness in members {
            if let Ok(place) = self.known.binary_search_by(|own| order(own, &fitness)) {
                held += usize::from(
                    std::mem::replace(&mut self.marks[place], self.counts) < self.counts,
                );
            }
        }
        if self.held.replace(held) != Some(held) {
            self.series.push(evaluation, held as f64 / self.known.len() as f64);
        }
    }
}
