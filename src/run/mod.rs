//! The one loop that runs every algorithm on every problem.

mod any_search;
mod coverage;
mod digest;
mod erased;
mod general;
mod keep;
mod limits;
mod noise;
mod plan;
mod progress;
mod record;
mod repeat;
mod script;
mod script_front;
mod searches;
mod series;
mod snapshot;
mod specialised;
mod stages;

use std::panic::AssertUnwindSafe;
use std::time::Instant;

use any_search::AskAndTell;
pub(crate) use any_search::{AnySearch, Proof, RunState, Saved};
pub(crate) use coverage::Coverage;
pub(crate) use digest::{ByDigest, digest};
pub(crate) use erased::Erased;
pub(crate) use keep::Keep;
pub use limits::{Limits, StopReason};
pub(crate) use noise::Noise;
pub use plan::Plan;
pub(crate) use progress::Progress;
pub(crate) use record::Record;
pub use repeat::Outcome;
pub use script::{Member, ScriptRun};
pub(crate) use script_front::ScriptFront;
use searches::{Active, Prepared};
pub(crate) use series::Series;
pub use snapshot::Snapshot;
pub(crate) use specialised::Planner;
pub(crate) use stages::{BatchEvaluator, Cache, Failure, Repair, Stages};

use crate::algorithms::Individual;
use crate::error::require;
use crate::problems::{EditOf, Point};
use crate::{Change, Error, Genome, Problem, Streams};

type Started<P> = (Active<P>, RunState<<P as Problem>::Genome, <P as Problem>::Fitness>);

/// The clock is read about this often, in seconds.
const CLOCK_INTERVAL: f64 = 2e-4;

/// One seeded run. Either `finish` it, or evaluate elsewhere with `ask` and `tell`.
pub struct Run<P: Problem> {
    plan: Plan<P>,
    /// The first individuals, if they are given.
    given: Vec<P::Genome>,
    streams: Streams,
    /// `None` until the first evaluation.
    active: Option<Started<P>>,
    pub(crate) stages: AssertUnwindSafe<Stages<P::Genome, P::Fitness>>,
    threads: usize,
    /// `advance` also returns at each multiple of this many evaluations.
    pub(crate) pause_every: u64,
    /// If it is followed. With it goes the last progress that it has been shown.
    coverage: Option<(Coverage<P::Fitness>, u64)>,
}

impl<P: Problem> Run<P> {
    fn new(plan: Plan<P>, seed: u64) -> Self {
        let (streams, stages) = (Streams::new(seed), AssertUnwindSafe(Stages::none()));
        Self {
            plan,
            given: Vec::new(),
            streams,
            active: None,
            stages,
            threads: 1,
            pause_every: u64::MAX,
            coverage: None,
        }
    }

    /// Makes it note how much of the known front it holds, if there is one.
    pub(crate) fn follow_coverage(&mut self) {
        self.coverage = Coverage::new(self.plan.limits.front.clone()).map(|own| (own, 0));
    }

    pub(crate) fn coverage(&self) -> Option<&Series> {
        self.coverage.as_ref().map(|(coverage, _)| &coverage.series)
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

    /// Makes `points` the first individuals. The algorithm takes them as it would its offspring.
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
        self.active.as_ref().map_or(0, |(_, state)| state.progress.evaluations)
    }

    /// The evaluation count and the fitness at each improvement.
    pub fn history(&self) -> &[(u64, P::Fitness)] {
        self.active.as_ref().map_or(&[], |(_, state)| &state.progress.history)
    }

    pub fn best(&self) -> Option<Point<P>> {
        let (search, RunState { progress, .. }) = self.active.as_ref()?;
        Some(match &progress.record {
            Some(record) => (record.x.clone(), progress.best.clone()),
            None => search.get().best(),
        })
    }

    /// GSEMO's trade-offs; empty for the other algorithms.
    pub fn front(&self) -> Vec<Point<P>> {
        self.ask_and_tell().map_or_else(Vec::new, AskAndTell::front)
    }

    pub(crate) fn proof(&self) -> Option<Proof> {
        self.active.as_ref()?.0.get().proof()
    }

    fn ask_and_tell(&self) -> Option<&dyn AskAndTell<P::Genome, P::Fitness>> {
        self.active.as_ref()?.0.get().ask_and_tell()
    }

    /// Runs to a limit. Returns `None` only if the problem interrupts it.
    pub fn finish(&mut self) -> Option<StopReason> {
        self.advance(0.0, f64::INFINITY, false)
    }

    /// Runs on for about `seconds`, when `elapsed` seconds of the time limit are already spent.
    /// With `pause`, also returns after each improvement.
    pub fn advance(&mut self, elapsed: f64, seconds: f64, pause: bool) -> Option<StopReason> {
        self.try_advance(elapsed, seconds, pause).unwrap_or(None)
    }

    /// As `advance`, for a run with stages, which can fail.
    pub(crate) fn try_advance(
        &mut self,
        elapsed: f64,
        seconds: f64,
        pause: bool,
    ) -> Result<Option<StopReason>, Failure> {
        let (started, improvements) = (Instant::now(), self.history().len());
        let (mut now, mut stride) = (0.0, self.plan.strides.0);
        let pause_at = (self.evaluations() / self.pause_every + 1).saturating_mul(self.pause_every);
        loop {
            if let (Some((coverage, shown)), Some((search, RunState { progress, .. }))) =
                (&mut self.coverage, &self.active)
                && std::mem::replace(shown, progress.last_progress) != progress.last_progress
            {
                search.get().show_front(coverage, progress.evaluations);
            }
            let reason = self.check(self.stages.asked_at().unwrap_or(elapsed + now));
            let paused =
                pause && self.history().len() > improvements || self.evaluations() >= pause_at;
            if reason.is_some() || paused || now > seconds || self.problem().interrupted() {
                return Ok(reason);
            }
            let is_whole = self.stages.need_whole_points();
            let (has_given, limits) = (self.given_left() > 0, &self.plan.limits);
            let end = self.active.as_ref().map_or(1, |(_, RunState { progress, .. })| {
                (progress.evaluations + stride).min(progress.deadline(limits).0).min(pause_at)
            });
            match &mut self.active {
                _ if self.plan.noise.is_some() => self.evaluate_noisy(end)?,
                None if !is_whole => self.evaluate_first(),
                Some((search, state)) if !is_whole && !has_given => {
                    search.get_mut().evolve(state, limits, end, pause || self.coverage.is_some());
                }
                _ => self.evaluate_whole(elapsed + now)?,
            }
            if self.stages.next_fitness().is_none() {
                let before = std::mem::replace(&mut now, started.elapsed().as_secs_f64());
                let is_quick = now - before < CLOCK_INTERVAL;
                stride =
                    if is_quick { stride * 4 } else { stride / 2 }.clamp(1, self.plan.strides.1);
            }
        }
    }

    fn given_left(&self) -> u64 {
        (self.given.len() as u64).saturating_sub(self.evaluations())
    }

    /// Unlike `tell`, it builds the problem's state only once.
    fn evaluate_first(&mut self) {
        let x = self.unrelated(0);
        let state = self.problem().state(&x);
        let fitness = self.problem().evaluate(&x, &state);
        if !self.problem().interrupted() {
            self.active = Some(self.activate(Individual { x, state, fitness }));
        }
    }

    fn activate(&self, first: Individual<P>) -> Started<P> {
        let (streams, best) = (self.streams, first.fitness.clone());
        let search = self.plan.activate(first, streams, self.threads);
        let may_lose_best = search.get().ask_and_tell().is_some_and(|search| !search.is_elitist());
        let record = (may_lose_best || self.plan.noise.is_some())
            .then(|| Record::new(search.get().best().0));
        let history = vec![(1, best.clone())];
        let progress = Progress { evaluations: 1, last_progress: 1, best, history, record };
        (search, RunState { streams, change: Change::new(self.problem().size()), progress })
    }

    /// Tells the run the time, and returns the limit that it has met, if any.
    pub fn check(&mut self, elapsed: f64) -> Option<StopReason> {
        let limits = &self.plan.limits;
        let (search, RunState { progress, .. }) = self.active.as_mut()?;
        let (search, (deadline, reason)) = (search.get_mut(), progress.deadline(limits));
        if search.has_reached(progress, limits) {
            return Some(StopReason::Target);
        }
        if search.is_exhausted() {
            return Some(StopReason::Exhausted);
        }
        if progress.evaluations >= deadline {
            return Some(reason);
        }
        let max_seconds = limits.max_seconds?;
        if elapsed >= max_seconds {
            return Some(StopReason::MaxSeconds);
        }
        search.set_clock(elapsed / max_seconds, progress.evaluations);
        None
    }

    /// How many individuals can be evaluated side by side without changing the run.
    pub fn batch(&self) -> u64 {
        let left =
            self.plan.limits.max_evaluations.unwrap_or(u64::MAX).saturating_sub(self.evaluations());
        match (self.given_left(), self.ask_and_tell()) {
            (0, None) => 1,
            (0, Some(search)) => search.batch().min(left),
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
        if (number >= self.given.len() as u64 || self.given_left() == 0)
            && let Some((search, state)) = &mut self.active
            && let Some(search) = search.get().ask_and_tell()
        {
            let parent = search.ask(state, number);
            return show(parent, state.change.edits(parent));
        }
        show(&self.unrelated(number), &[])
    }

    /// A given individual, or one that is asked for before the first has been told.
    fn unrelated(&self, number: u64) -> P::Genome {
        match self.given.get(number as usize) {
            Some(x) => x.clone(),
            None => self.problem().random(&mut self.streams.offspring(number)),
        }
    }

    /// Counts one evaluation of any `x`. Returns whether it is the best so far.
    pub fn tell(&mut self, x: P::Genome, fitness: P::Fitness) -> Result<bool, Error> {
        self.require_fit(&x)?;
        Ok(self.tell_checked(&x, fitness))
    }

    /// As `tell`, for an `x` that is known to fit.
    #[inline(always)]
    pub(crate) fn tell_checked(&mut self, x: &P::Genome, fitness: P::Fitness) -> bool {
        let improvements = self.history().len();
        if let Some(keep) = &mut self.stages.keep {
            keep.offer(x, &fitness);
        }
        match &mut self.active {
            Some((search, state)) => search.get_mut().tell(state, x, fitness),
            None => self.tell_first((x.clone(), fitness)),
        }
        self.history().len() > improvements
    }

    #[cold]
    fn tell_first(&mut self, point: Point<P>) {
        self.active = Some(self.activate(Individual::new(self.problem(), point)));
    }
}
