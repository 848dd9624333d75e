//! Passes over the offspring of the (1+1) EA that are clones or provably worse than the parent.
//!
//! An offspring's stream does not depend on the parent. So its number of flips and its first
//! positions are drawn ahead, a block at a time, and only the last stage reads the parent.

mod block;
mod helpers;

use std::sync::Arc;

use block::{Block, Stages, Workspace};
use helpers::Helpers;

use super::Individual;
use crate::distributions::Counts;
use crate::mutation::Operator;
use crate::rng::mix;
use crate::vector::{JUDGED, LANES, Path, StepLeaps};
use crate::{BitString, Genome, Glimpse, Problem, Streams};

/// Other threads help once no block has been spoilt for this many offspring.
const LONG_WAIT: u64 = 1 << 15;

pub struct Sieve {
    operator: Arc<Operator>,
    stages: Stages,
    block: Arc<Block>,
    work: Box<Workspace>,
    /// The next lane of the block.
    lane: usize,
    /// The parent's number of ones, and the offspring since which it has had them.
    ones: (usize, u64),
    /// The number of ones for which counts are closed, if any are.
    closed_for: Option<usize>,
    /// While they are: for each count, a bit for each pattern of hits that rules an offspring out.
    verdicts: Option<[u32; JUDGED]>,
    /// For a path that looks at many flips at once, on a problem that goes by the hits.
    step_leaps: Option<Box<StepLeaps>>,
    threads: usize,
    helpers: Option<Helpers>,
}

impl Sieve {
    /// `None` unless the operator draws its number of flips from a table.
    pub fn new(
        operator: &Arc<Operator>,
        n: usize,
        streams: Streams,
        threads: usize,
    ) -> Option<Self> {
        let stages = Stages::new(n, streams, open_entries(operator.count_table()?, |_| true));
        let (operator, block) = (operator.clone(), Arc::default());
        Some(Self {
            operator,
            stages,
            block,
            work: Workspace::new().into(),
            lane: 0,
            ones: (0, 0),
            closed_for: None,
            verdicts: None,
            step_leaps: None,
            threads,
            helpers: None,
        })
    }

    /// Individual `number`, if `next` has just returned it and knows its number of flips.
    #[inline(always)]
    pub fn glimpse(&self, number: u64) -> Option<Glimpse> {
        let &[offset, count] = self.block.lanes.get(self.lane)?;
        let glimpse = Glimpse { count: count as usize, positions: self.block.positions[self.lane] };
        (self.block.start + u64::from(offset) == number && count > 0).then_some(glimpse)
    }

    /// The first individual from `number` on that may be accepted, or an earlier one.
    #[inline(always)]
    pub fn next<P: Problem>(
        &mut self,
        problem: &P,
        parent: &Individual<P>,
        number: u64,
        end: u64,
    ) -> u64 {
        let ones = parent.x.as_bits().map_or(0, BitString::count_ones);
        if ones != self.ones.0 {
            self.ones = (ones, number);
            if !P::COUNTS_STAY_CLOSED && self.closed_for.is_some() {
                self.reopen();
            }
        }
        let mut number = number;
        while number < end {
            if !(self.block.start..self.block.end).contains(&number) {
                self.prepare_step_leaps(problem, parent);
                self.close_counts(problem, parent, number);
                self.draw(number, end);
            }
            let (lanes, first) = (&self.block.lanes[..], (number - self.block.start) as u32);
            let mut lane = self.lane;
            lane += usize::from(lanes.get(lane).is_some_and(|&[offset, _]| offset < first));
            // Only ask and tell can move on by more than that, or back.
            if lanes.get(lane).is_some_and(|&[offset, _]| offset < first)
                || lane > 0 && lanes[lane - 1][0] >= first
            {
                lane = lanes.partition_point(|&[offset, _]| offset < first);
            }
            self.lane = self.stages.path.run_widest(
                #[inline(always)]
                |path| self.first_hopeful(path, problem, parent, lane),
            );
            match lanes.get(self.lane) {
                Some(&[offset, _]) => return self.block.start + u64::from(offset),
                None => number = self.block.end,
            }
        }
        number
    }

    /// The first lane from `lane` on that the parent does not rule out, or the number of lanes.
    #[inline(always)]
    fn first_hopeful<P: Problem>(
        &self,
        path: Path,
        problem: &P,
        parent: &Individual<P>,
        mut lane: usize,
    ) -> usize {
        let (Individual { x, state, fitness }, Block { lanes, positions, .. }) =
            (parent, &*self.block);
        let positions = &positions[..lanes.len()];
        while lane < lanes.len() {
            let (mut candidates, judged) = match (&self.verdicts, mostly_ones(x)) {
                (Some(verdicts), Some(x)) => {
                    path.not_ruled_out(verdicts, x, &lanes[lane..], &positions[lane..])
                }
                _ => {
                    let is_worse = |lane: usize| {
                        let glimpse =
                            Glimpse { count: lanes[lane][1] as usize, positions: positions[lane] };
                        glimpse.count > 0
                            && problem
                                .bound_for_glimpse(x, state, &glimpse)
                                .is_some_and(|bound| bound < *fitness)
                    };
                    while lane < lanes.len() && is_worse(lane) {
                        lane += 1;
                    }
                    (u32::from(lane < lanes.len()), 1)
                }
            };
            while candidates != 0 {
                let own = lane + candidates.trailing_zeros() as usize;
                if !self.is_worse_in_full(path, problem, parent, own) {
                    return own;
                }
                candidates &= candidates - 1;
            }
            lane += judged;
        }
        lanes.len()
    }

    /// Whether the flips after its glimpse rule a lane out.
    #[inline(always)]
    fn is_worse_in_full<P: Problem>(
        &self,
        path: Path,
        problem: &P,
        Individual { x, state, fitness }: &Individual<P>,
        lane: usize,
    ) -> bool {
        let [offset, count] = self.block.lanes[lane];
        let (number, count, streams) =
            (self.block.start + u64::from(offset), count as usize, &self.stages.streams);
        let is_worse = |bound: Option<P::Fitness>| bound.is_some_and(|bound| bound < *fitness);
        match (count, &self.step_leaps, mostly_ones(x)) {
            (0, ..) => is_worse(problem.bound_at_rate(x, || {
                let mut rng = streams.offspring(number);
                Some((self.operator.strong_rate(x.size(), &mut rng)?, rng))
            })),
            (1..=4, ..) => false,
            (_, Some(leaps), Some(bits)) if path.has_vectors() => {
                let stream = (&**leaps, mix(streams.counter(number).0));
                path.are_hits_enough(stream, (bits, x.size()), count, |hits| {
                    is_worse(problem.bound_for_hits(x, count, hits))
                })
            }
            _ => {
                let glimpse = Glimpse { count, positions: self.block.positions[lane] };
                problem.is_worse_on_sight(
                    (x, state, fitness),
                    &glimpse,
                    self.stages.later_steps(number, count),
                )
            }
        }
    }

    /// Drops the blocks from which offspring are missing that the new parent may accept.
    #[cold]
    fn reopen(&mut self) {
        let Some(counts) = self.operator.count_table() else { return };
        self.stages.is_open = open_entries(counts, |_| true);
        (self.closed_for, self.block, self.helpers, self.lane) = (None, Arc::default(), None, 0);
        self.verdicts = None;
    }

    fn prepare_step_leaps<P: Problem>(&mut self, problem: &P, parent: &Individual<P>) {
        let goes_by_hits = problem.bound_for_hits(&parent.x, 1, 0).is_some();
        if self.step_leaps.is_none() && goes_by_hits && self.stages.path.has_vectors() {
            self.step_leaps = Some(StepLeaps::new(&self.stages.streams));
        }
    }

    /// Where a change of the parent would spoil the block, it waits until such changes are rare.
    fn close_counts<P: Problem>(&mut self, problem: &P, parent: &Individual<P>, number: u64) {
        let (ones, since) = self.ones;
        let is_safe = P::COUNTS_STAY_CLOSED || number.saturating_sub(since) >= LANES as u64;
        if self.closed_for == Some(ones)
            || !is_safe
            || problem.bound_for_count(&parent.x, 1).is_none()
        {
            return;
        }
        let Some(counts) = self.operator.count_table() else { return };
        let passes = |count| {
            problem.bound_for_count(&parent.x, count).is_none_or(|bound| bound >= parent.fitness)
        };
        (self.stages.is_open, self.closed_for) = (open_entries(counts, passes), Some(ones));
        if self.verdicts.is_none() {
            self.verdicts = verdicts(problem, parent);
        }
    }

    fn draw(&mut self, start: u64, end: u64) {
        self.lane = 0;
        if self.threads > 1
            && (self.helpers.is_some() || start.saturating_sub(self.ones.1) >= LONG_WAIT)
        {
            let helpers = self.helpers.get_or_insert_with(|| Helpers::new(self.threads - 1));
            self.block = helpers.block(&self.operator, &self.stages, start);
        } else if let Some(counts) = self.operator.count_table() {
            let length = (end - start).next_multiple_of(8).min(LANES as u64) as usize;
            self.stages.draw(counts, start, length, Arc::make_mut(&mut self.block), &mut self.work);
        }
    }
}

/// Only then do hits on ones rule out enough offspring to pay for counting them ahead.
#[inline(always)]
fn mostly_ones(x: &impl Genome) -> Option<&BitString> {
    x.as_bits().filter(|own| 4 * own.count_ones() >= 3 * x.size())
}

fn open_entries(counts: Counts<'_>, passes: impl Fn(usize) -> bool) -> Arc<[bool]> {
    let is_open =
        |entry| entry >= counts.direct || counts.first + entry > 0 && passes(counts.first + entry);
    (0..counts.table.entries()).map(is_open).collect()
}

/// The first entry stands for unknown counts and the last for all large ones, so they stay empty.
fn verdicts<P: Problem>(problem: &P, parent: &Individual<P>) -> Option<[u32; JUDGED]> {
    let mut verdicts = [0; JUDGED];
    for (count, verdict) in
        verdicts.iter_mut().enumerate().take(parent.x.size().min(JUDGED - 2) + 1).skip(1)
    {
        for pattern in 0..16u32 {
            let glimpse = Glimpse { count, positions: [0, 1, 2, 3] };
            let on_ones = glimpse.hits_among::<4>(|i| pattern >> i & 1 == 1);
            let bound = problem.bound_for_hits(
                &parent.x,
                count,
                on_ones.min(parent.x.as_bits()?.count_ones()),
            )?;
            *verdict |= u32::from(bound < parent.fitness) << pattern;
        }
    }
    Some(verdicts)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problems::{Jump, OneMax, Unitation};
    use crate::{Change, FlipList, Mutation};

    /// Returns the share of the offspring that it passes over.
    fn check<P: Problem<Genome = BitString>>(problem: &P, zeros: usize, path: Path) -> f64 {
        let (n, streams) = (problem.size(), Streams::new(zeros as u64));
        let operator = Operator::shared::<BitString>(&Mutation::power_law(1.5), n).unwrap();
        let mut flips = FlipList::new(n);
        flips.draw(n - zeros, &[], streams.selection(0));
        let x = BitString::zeros(n).edited(flips.edits(&BitString::zeros(n)));
        let parent = Individual::new(problem, (x.clone(), problem.fitness_of(&x)));
        let mut sieve = Sieve::new(&operator, n, streams, 1).unwrap();
        sieve.stages.path = path;
        let (mut number, mut passed_over) = (0, 0);
        while number < 5000 {
            let next = sieve.next(problem, &parent, number, 5000).min(5000);
            for own in number..next {
                operator.mutate(&x, own, streams.offspring(own), &mut flips);
                let child = x.edited(flips.edits(&x));
                assert!(child == x || problem.fitness_of(&child) < parent.fitness, "{path:?}");
            }
            (number, passed_over) = (next + 1, passed_over + next - number);
        }
        passed_over as f64 / 5000.0
    }

    #[test]
    fn every_path_passes_over_only_clones_and_worse_offspring() {
        for (path, n) in
            Path::all().into_iter().flat_map(|own| [20, 100, 1024, 1025, 5000].map(|n| (own, n)))
        {
            let (one_max, jump) =
                (Unitation::new(n, OneMax), Unitation::new(n, Jump::new(n, 4).unwrap()));
            let (one_max, jump) = (one_max.unwrap(), jump.unwrap());
            for zeros in [1, 4, n / 20, n / 5, n / 2, n - 1] {
                let least = if zeros <= n / 20 { 0.9 } else { 0.1 };
                assert!(check(&one_max, zeros, path) > least, "{path:?} {n} {zeros}");
                assert!(check(&jump, zeros, path) > 0.1, "{path:?} {n} {zeros}");
            }
        }
    }
}
