//! A run whose loop is the caller's own. It counts the evaluations, and keeps the best point.

use std::sync::Arc;
use std::time::Instant;

use super::{CLOCK_INTERVAL, Limits, Progress, StopReason};
use crate::algorithms::Individual;
use crate::error::{Error, require};
use crate::genome::require_same_length;
use crate::problems::Point;
use crate::{BitString, Change, FlipList, Genome, Problem};

/// An evaluated point whose offspring are priced incrementally. It belongs to the run that made it.
pub struct Member<P: Problem>(Individual<P>);

impl<P: Problem> Member<P> {
    pub fn x(&self) -> &P::Genome {
        &self.0.x
    }

    pub fn fitness(&self) -> &P::Fitness {
        &self.0.fitness
    }
}

impl<P: Problem> Clone for Member<P> {
    fn clone(&self) -> Self {
        Self(self.0.copy())
    }
}

/// Once a limit is met, it still answers, but no longer counts or keeps anything.
pub struct ScriptRun<P: Problem<Genome = BitString>> {
    problem: Arc<P>,
    limits: Limits<P::Fitness>,
    /// `None` until the first evaluation.
    progress: Option<(Progress<BitString, P::Fitness>, BitString)>,
    deadline: (u64, StopReason),
    reason: Option<StopReason>,
    flips: FlipList,
    started: Instant,
    /// The last reading of the clock, the calls between two readings, and those until the next.
    seconds: f64,
    stride: u64,
    countdown: u64,
}

impl<P: Problem<Genome = BitString>> ScriptRun<P> {
    /// Its clock starts here.
    pub fn new(problem: Arc<P>, limits: Limits<P::Fitness>) -> Self {
        let (flips, deadline) = (FlipList::new(problem.size()), (0, StopReason::MaxEvaluations));
        Self {
            problem,
            limits,
            progress: None,
            deadline,
            reason: None,
            flips,
            started: Instant::now(),
            seconds: 0.0,
            stride: 1,
            countdown: 1,
        }
    }

    pub fn problem(&self) -> &P {
        &self.problem
    }

    /// Whether no limit has been met.
    #[inline(always)]
    pub fn goes_on(&mut self) -> bool {
        self.tick();
        self.reason.is_none()
    }

    pub fn stop_reason(&self) -> Option<StopReason> {
        self.reason
    }

    pub fn evaluations(&self) -> u64 {
        self.progress.as_ref().map_or(0, |own| own.0.evaluations)
    }

    /// The evaluation count and the fitness at each improvement.
    pub fn history(&self) -> &[(u64, P::Fitness)] {
        self.progress.as_ref().map_or(&[], |own| &own.0.history)
    }

    pub fn best(&self) -> Option<Point<P>> {
        self.progress.as_ref().map(|(progress, x)| (x.clone(), progress.best.clone()))
    }

    /// As of the last reading of the clock.
    pub(crate) fn seconds(&self) -> f64 {
        self.seconds
    }

    /// One evaluation.
    #[inline]
    pub fn evaluate(&mut self, x: &BitString) -> Result<P::Fitness, Error> {
        require_same_length(x.size(), self.problem.size())?;
        let fitness = self.problem.fitness_of(x);
        self.count(&fitness, x, false);
        Ok(fitness)
    }

    /// One evaluation, which makes `x` a parent.
    pub fn start(&mut self, x: BitString) -> Result<Member<P>, Error> {
        require_same_length(x.size(), self.problem.size())?;
        let state = self.problem.state(&x);
        let fitness = self.problem.evaluate(&x, &state);
        self.count(&fitness, &x, false);
        Ok(Member(Individual { x, state, fitness }))
    }

    /// One evaluation, of the parent with these positions flipped. A repeated one flips once.
    #[inline(always)]
    pub fn probe(
        &mut self,
        parent: &mut Member<P>,
        flips: impl IntoIterator<Item = usize>,
    ) -> Result<P::Fitness, Error> {
        let fitness = self.price(parent, flips)?;
        self.count(&fitness, parent.x(), true);
        Ok(fitness)
    }

    /// Makes the parent that offspring, which is no evaluation.
    #[inline(always)]
    pub fn flip(
        &mut self,
        parent: &mut Member<P>,
        flips: impl IntoIterator<Item = usize>,
    ) -> Result<(), Error> {
        let fitness = self.price(parent, flips)?;
        let edits = self.flips.edits(parent.x());
        if self.problem.of_ones(0).is_some() {
            edits.iter().for_each(|&edit| parent.0.x.apply(edit));
            parent.0.fitness = fitness;
        } else {
            parent.0.accept(&self.problem, edits, fitness);
        }
        Ok(())
    }

    /// The flips of the last `probe` or `flip`, sorted.
    pub(crate) fn last_flips(&mut self, parent: &Member<P>) -> &[u32] {
        self.flips.edits(parent.x())
    }

    /// The last evaluation has added to a front.
    pub(super) fn note_progress(&mut self) {
        let Some((progress, _)) = &mut self.progress else { return };
        progress.last_progress = progress.evaluations;
        self.deadline = progress.deadline(&self.limits);
        self.reason = self.reason.filter(|&own| own != StopReason::Patience);
    }

    pub(super) fn reach_goal(&mut self) {
        self.reason = Some(StopReason::Target);
    }

    /// As `probe`, but it is no evaluation.
    #[inline(always)]
    pub(crate) fn price(
        &mut self,
        Member(parent): &mut Member<P>,
        flips: impl IntoIterator<Item = usize>,
    ) -> Result<P::Fitness, Error> {
        let (n, edits, mut next, mut is_ascending) = (parent.x.size(), self.flips.clear(), 0, true);
        let mut gained = 0;
        for position in flips {
            require(position < n, "a position must be below the length")?;
            (is_ascending, next) = (is_ascending & (position >= next), position + 1);
            gained += parent.x.direction(position) as isize;
            edits.push(position as u32);
        }
        if edits.is_empty() {
            return Ok(parent.fitness.clone());
        } else if is_ascending
            && let Some(fitness) =
                self.problem.of_ones(parent.x.count_ones().wrapping_add_signed(gained))
        {
            return Ok(fitness);
        } else if !is_ascending {
            edits.sort_unstable();
            edits.dedup();
        }
        self.problem
            .price(parent.as_parent(), &mut self.flips)
            .ok_or(Error("the problem gave no fitness"))
    }

    #[inline(always)]
    fn count(&mut self, fitness: &P::Fitness, x: &BitString, has_flips: bool) {
        match &mut self.progress {
            _ if self.reason.is_some() || self.problem.interrupted() => {}
            Some((progress, _)) if *fitness <= progress.best => {
                progress.evaluations += 1;
                if progress.evaluations >= self.deadline.0 {
                    self.reason = Some(self.deadline.1);
                }
            }
            _ => self.improve(fitness, x, has_flips),
        }
        self.tick();
    }

    #[inline(never)]
    fn improve(&mut self, fitness: &P::Fitness, x: &BitString, has_flips: bool) {
        let (progress, best) = self.progress.get_or_insert_with(|| {
            let (best, history) = (fitness.clone(), Vec::new());
            (Progress { evaluations: 0, last_progress: 0, best, history, record: None }, x.clone())
        });
        progress.evaluations += 1;
        progress.improve(fitness.clone());
        best.clone_from(x);
        self.flips.edits(x).iter().filter(|_| has_flips).for_each(|&edit| best.apply(edit));
        self.deadline = progress.deadline(&self.limits);
        let is_over = (progress.evaluations >= self.deadline.0).then_some(self.deadline.1);
        self.reason = progress.has_reached(&self.limits).then_some(StopReason::Target).or(is_over);
    }

    #[inline(always)]
    fn tick(&mut self) {
        self.countdown -= 1;
        if self.countdown == 0 {
            self.read_clock();
        }
    }

    #[cold]
    fn read_clock(&mut self) {
        let before = std::mem::replace(&mut self.seconds, self.started.elapsed().as_secs_f64());
        let is_quick = self.seconds - before < CLOCK_INTERVAL;
        // The caller's own steps may slow down at any time, so the clock is never far away.
        self.stride = if is_quick { (self.stride * 2).min(256) } else { 1 };
        self.countdown = self.stride;
        if self.progress.is_some()
            && self.limits.max_seconds.is_some_and(|most| self.seconds >= most)
        {
            self.reason.get_or_insert(StopReason::MaxSeconds);
        }
    }
}
