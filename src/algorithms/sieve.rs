//! Passes over the offspring of the (1+1) EA that are clones or provably worse than the parent.
//!
//! An offspring's stream does not depend on the parent, so its number of flips is drawn ahead, 64
//! at a time in independent lanes whose multiplications overlap.

use std::hint::select_unpredictable;

use super::Individual;
use crate::distributions::Counts;
use crate::{BitString, Genome, Glimpse, Problem, Streams};

const LANES: usize = 64;

pub struct Sieve {
    /// The individual in lane 0.
    start: u64,
    /// For each lane, its number of flips and the rest of its stream. Empty before the first use.
    lanes: Vec<Glimpse>,
    /// The lanes whose number of flips needs more draws; they always pass.
    undecided: u64,
    /// The lanes that their number of flips does not rule out, for a parent with `ones` ones.
    open: u64,
    ones: usize,
}

impl Sieve {
    pub fn new() -> Self {
        Self { start: 0, lanes: Vec::new(), undecided: 0, open: 0, ones: 0 }
    }

    /// Individual `number`, if it has been drawn ahead and flips anything.
    #[inline(always)]
    pub fn drawn(&self, number: u64) -> Option<&Glimpse> {
        self.lanes
            .get(usize::try_from(number.wrapping_sub(self.start)).ok()?)
            .filter(|lane| lane.count > 0)
    }

    /// The first individual from `number` on that may be accepted, or an earlier one.
    #[inline(always)]
    pub fn next<P: Problem>(
        &mut self,
        problem: &P,
        parent: &Individual<P>,
        counts: Counts<'_>,
        streams: Streams,
        number: u64,
    ) -> u64 {
        let ones = parent.x.as_bits().map_or(0, BitString::count_ones);
        let passes = |bound: Option<P::Fitness>| bound.is_none_or(|bound| bound >= parent.fitness);
        let is_stale = number.wrapping_sub(self.start) >= self.lanes.len() as u64;
        if is_stale {
            self.fill(counts, streams, number);
        }
        if is_stale || ones != self.ones {
            let is_open = |lane: &Glimpse| {
                (lane.count > 0) & passes(problem.bound_for_count(&parent.x, lane.count))
            };
            self.open =
                self.lanes.iter().rfold(0, |open, lane| open << 1 | u64::from(is_open(lane)))
                    | self.undecided;
            self.ones = ones;
        }
        let mut open = self.open & u64::MAX << (number - self.start);
        while open != 0 {
            let lane = open.trailing_zeros();
            let bound =
                problem.bound_for_glimpse(&parent.x, &parent.state, &self.lanes[lane as usize]);
            if passes(bound) | (self.undecided >> lane & 1 == 1) {
                return self.start + u64::from(lane);
            }
            open &= open - 1;
        }
        self.start + LANES as u64
    }

    #[inline(never)]
    fn fill(&mut self, counts: Counts<'_>, streams: Streams, start: u64) {
        let mut undecided = 0;
        self.lanes.clear();
        self.lanes.extend((0..LANES as u64).map(|lane| {
            let mut rng = streams.offspring(start + lane);
            let entry = counts.table.sample(&mut rng);
            undecided = undecided >> 1 | u64::from(entry >= counts.direct) << 63;
            Glimpse {
                count: select_unpredictable(entry < counts.direct, counts.first + entry, 0),
                rng,
            }
        }));
        (self.start, self.undecided) = (start, undecided);
    }
}
