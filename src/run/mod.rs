//! The one loop that runs every algorithm on every problem.

mod any_search;
#[cfg(feature = "python")]
mod erased;
mod limits;
mod plan;
mod repeat;
#[cfg_attr(not(feature = "python"), allow(dead_code, reason = "only the bindings specialise"))]
mod searches;
mod snapshot;
#[cfg(feature = "python")]
mod specialised;
mod tally;

use std::time::Instant;

use any_search::BooksOf;
pub(crate) use any_search::{AnySearch, Books};
#[cfg(feature = "python")]
pub(crate) use erased::Erased;
pub use limits::{Limits, StopReason};
pub use plan::Plan;
pub use repeat::Outcome;
use searches::{Active, Prepared};
pub use snapshot::Snapshot;
#[cfg(feature = "python")]
pub(crate) use specialised::Planner;
pub(crate) use tally::Tally;

use crate::algorithms::Individual;
use crate::error::require;
use crate::problems::{EditOf, Point};
use crate::{Change, Error, Genome, Problem, Streams};

/// The clock is read about this often, in seconds.
const CLOCK_INTERVAL: f64 = 2e-4;

/// One seeded run. Either `finish` it, or evaluate elsewhere with `ask` and `tell`.
pub struct Run<P: Problem> {
    plan: Plan<P>,
    /// The first individuals, if they are given.
    given: Vec<P::Genome>,
    /// `None` until the first evaluation.
    active: Option<Active<P>>,
    books: BooksOf<P>,
    threads: usize,
}

impl<P: Problem> Run<P> {
    fn new(plan: Plan<P>, seed: u64) -> Self {
        let change = Change::new(plan.problem.size());
        let books = Books { streams: Streams::new(seed), change, tally: Tally::new() };
        Self { plan, given: Vec::new(), active: None, books, threads: 1 }
    }

    /// Lets the (1+1) EA use up to this many threads during long waits, on a problem that
    /// `SIEVES`. The run stays the same. Call it before the first evaluation.
    pub fn set_threads(&mut self, threads: usize) {
        self.threads = threads;
    }

    /// Makes `x0` the first individual.
    pub fn starting_at(self, x0: P::Genome) -> Result<Self, Error> {
        self.starting_with(vec![x0])
    }

    /// Makes `points` the first individuals. The algorithm hears them as it would its offspring.
    pub fn starting_with(mut self, points: Vec<P::Genome>) -> Result<Self, Error> {
        points.iter().try_for_each(|x| self.require_fit(x))?;
        self.given = points;
        Ok(self)
    }

    fn require_fit(&self, x: &P::Genome) -> Result<(), Error> {
        require(x.size() == self.problem().size(), "an individual must have length n")
    }

    pub fn problem(&self) -> &P {
        &self.plan.problem
    }

    pub fn evaluations(&self) -> u64 {
        self.books.tally.evaluations
    }

    /// The evaluation count and the fitness at each improvement.
    pub fn history(&self) -> &[(u64, P::Fitness)] {
        &self.books.tally.history
    }

    pub fn best(&self) -> Option<Point<P>> {
        Some(self.active.as_ref()?.get().best())
    }

    /// GSEMO's trade-offs; empty for the other algorithms.
    pub fn front(&self) -> Vec<Point<P>> {
        self.active.as_ref().map_or_else(Vec::new, |active| active.get().front())
    }

    /// Runs to a limit. Returns `None` only if the problem interrupts it.
    pub fn finish(&mut self) -> Option<StopReason> {
        self.advance(0.0, f64::INFINITY, false)
    }

    /// Runs on for about `seconds`, when `elapsed` seconds of the time limit are already spent.
    /// With `pause`, also returns after each improvement.
    pub fn advance(&mut self, elapsed: f64, seconds: f64, pause: bool) -> Option<StopReason> {
        let (started, improvements) = (Instant::now(), self.history().len());
        let (mut now, mut stride) = (0.0, self.plan.strides.0);
        loop {
            let reason = self.check(elapsed + now);
            let paused = pause && self.history().len() > improvements;
            if reason.is_some() || paused || now > seconds || self.problem().interrupted() {
                return reason;
            }
            let is_past_given = self.given_left() == 0;
            let Some(active) = self.active.as_mut().filter(|_| is_past_given) else {
                self.evaluate_unrelated();
                now = started.elapsed().as_secs_f64();
                continue;
            };
            let end = self
                .books
                .tally
                .deadline(&self.plan.limits)
                .0
                .min(self.books.tally.evaluations + stride);
            active.get_mut().evolve(
                &self.plan.problem,
                &mut self.books,
                &self.plan.limits,
                end,
                pause,
            );
            let before = std::mem::replace(&mut now, started.elapsed().as_secs_f64());
            stride = if now - before < CLOCK_INTERVAL {
                (stride * 4).min(self.plan.strides.1)
            } else {
                (stride / 2).max(1)
            };
        }
    }

    fn given_left(&self) -> u64 {
        (self.given.len() as u64).saturating_sub(self.evaluations())
    }

    fn evaluate_unrelated(&mut self) {
        let x = self.unrelated(self.evaluations());
        let state = self.problem().state(&x);
        let fitness = self.problem().evaluate(&x, &state);
        match self.active {
            _ if self.problem().interrupted() => {}
            None => self.begin(Individual { x, state, fitness }),
            Some(_) => _ = self.hear(&x, fitness),
        }
    }

    fn begin(&mut self, first: Individual<P>) {
        self.books.tally.evaluations = 1;
        self.books.tally.improve(first.fitness.clone());
        self.active = Some(self.plan.activate(first, self.books.streams, self.threads));
    }

    /// Tells the run the time, and returns the limit that it has met, if any.
    pub fn check(&mut self, elapsed: f64) -> Option<StopReason> {
        let (active, limits) = (self.active.as_mut()?.get_mut(), &self.plan.limits);
        let (deadline, reason) = self.books.tally.deadline(limits);
        if active.has_reached(&self.books.tally, limits) {
            return Some(StopReason::Target);
        }
        if active.is_exhausted() {
            return Some(StopReason::Exhausted);
        }
        if self.books.tally.evaluations >= deadline {
            return Some(reason);
        }
        let max_seconds = limits.max_seconds?;
        if elapsed >= max_seconds {
            return Some(StopReason::MaxSeconds);
        }
        active.set_clock(elapsed / max_seconds, self.books.tally.evaluations);
        None
    }

    /// How many individuals can be evaluated side by side without changing the run.
    pub fn batch(&self) -> u64 {
        let left =
            self.plan.limits.max_evaluations.unwrap_or(u64::MAX).saturating_sub(self.evaluations());
        match (self.given_left(), &self.active) {
            (0, None) => 1,
            (0, Some(active)) => active.get().batch().min(left),
            (given, _) => given.min(left),
        }
    }

    /// Individual `number`, counted from 0, given what has been told so far.
    pub fn ask(&mut self, number: u64) -> P::Genome {
        self.ask_with(number, Genome::edited)
    }

    /// Shows individual `number` as a parent and the edits to it.
    pub(crate) fn ask_with<R>(
        &mut self,
        number: u64,
        show: impl FnOnce(&P::Genome, &[EditOf<P>]) -> R,
    ) -> R {
        let active = self
            .active
            .as_ref()
            .filter(|_| number >= self.given.len() as u64 || self.given_left() == 0);
        let Some(active) = active else { return show(&self.unrelated(number), &[]) };
        let parent = active.get().ask(&mut self.books, number);
        show(parent, self.books.change.edits(parent))
    }

    /// A given individual, or one that is asked for before the first has been told.
    fn unrelated(&self, number: u64) -> P::Genome {
        match self.given.get(number as usize) {
            Some(x) => x.clone(),
            None => self.problem().random(&mut self.books.streams.offspring(number)),
        }
    }

    /// Counts one evaluation of any `x`. Returns whether it is the best so far.
    pub fn tell(&mut self, x: P::Genome, fitness: P::Fitness) -> Result<bool, Error> {
        self.require_fit(&x)?;
        Ok(self.hear(&x, fitness))
    }

    /// As `tell`, for an `x` that is known to fit.
    pub(crate) fn hear(&mut self, x: &P::Genome, fitness: P::Fitness) -> bool {
        let (problem, improvements) = (&*self.plan.problem, self.books.tally.history.len());
        match &mut self.active {
            None => self.begin(Individual::new(problem, (x.clone(), fitness))),
            Some(active) => active.get_mut().tell(problem, &mut self.books, x, fitness),
        }
        self.history().len() > improvements
    }
}
