//! The one loop that runs every algorithm on every problem.

mod limits;
mod plan;
mod repeat;
mod snapshot;
mod tally;

use std::time::Instant;

pub use limits::{Limits, StopReason};
pub use plan::Plan;
use plan::{Active, with_search};
pub use repeat::Outcome;
pub use snapshot::Snapshot;
use tally::Tally;

use crate::algorithms::{Individual, Search, Turn};
use crate::error::require;
use crate::problems::{ChangeOf, Point};
use crate::{Change, Error, Genome, Problem, Streams};

/// The clock is read about this often, in seconds.
const CLOCK_INTERVAL: f64 = 2e-4;

/// One seeded run. Either `finish` it, or evaluate elsewhere with `ask` and `tell`.
pub struct Run<P: Problem> {
    plan: Plan<P>,
    streams: Streams,
    x0: Option<P::Genome>,
    /// `None` until the first evaluation.
    active: Option<Active<P>>,
    change: ChangeOf<P>,
    tally: Tally<P::Fitness>,
}

impl<P: Problem> Run<P> {
    fn new(plan: Plan<P>, seed: u64) -> Self {
        let change = Change::new(plan.problem.size());
        Self {
            plan,
            streams: Streams::new(seed),
            x0: None,
            active: None,
            change,
            tally: Tally::new(),
        }
    }

    /// Makes `x0` the first individual.
    pub fn starting_at(mut self, x0: P::Genome) -> Result<Self, Error> {
        self.require_fit(&x0)?;
        self.x0 = Some(x0);
        Ok(self)
    }

    fn require_fit(&self, x: &P::Genome) -> Result<(), Error> {
        require(x.size() == self.problem().size(), "an individual must have length n")
    }

    pub fn problem(&self) -> &P {
        &self.plan.problem
    }

    pub fn evaluations(&self) -> u64 {
        self.tally.evaluations
    }

    /// The evaluation count and the fitness at each improvement.
    pub fn history(&self) -> &[(u64, P::Fitness)] {
        &self.tally.history
    }

    pub fn best(&self) -> Option<Point<P>> {
        Some(with_search!(self.active.as_ref()?, search => search.best()))
    }

    /// GSEMO's trade-offs; empty for the other algorithms.
    pub fn front(&self) -> Vec<Point<P>> {
        self.active
            .as_ref()
            .map_or(&[][..], |active| with_search!(active, search => search.front()))
            .iter()
            .map(Individual::point)
            .collect()
    }

    /// Runs to a limit. Returns `None` only if the problem interrupts it.
    pub fn finish(&mut self) -> Option<StopReason> {
        self.advance(0.0, f64::INFINITY, false)
    }

    /// Runs on for about `seconds`, when `elapsed` seconds of the time limit are already spent.
    /// With `pause`, also returns after each improvement.
    pub fn advance(&mut self, elapsed: f64, seconds: f64, pause: bool) -> Option<StopReason> {
        let (started, improvements) = (Instant::now(), self.history().len());
        let (mut now, mut stride) = (0.0, P::FIRST_STRIDE);
        loop {
            let reason = self.check(elapsed + now);
            let paused = pause && self.history().len() > improvements;
            if reason.is_some() || paused || now > seconds || self.problem().interrupted() {
                return reason;
            }
            let Some(active) = &mut self.active else {
                self.evaluate_first();
                now = started.elapsed().as_secs_f64();
                continue;
            };
            let end = self.tally.deadline(&self.plan.limits).0.min(self.tally.evaluations + stride);
            with_search!(active, search => evolve(search, &self.plan, self.streams, &mut self.change, &mut self.tally, end, pause));
            let before = std::mem::replace(&mut now, started.elapsed().as_secs_f64());
            stride = if now - before < CLOCK_INTERVAL {
                (stride * 4).min(P::MAX_STRIDE)
            } else {
                (stride / 2).max(1)
            };
        }
    }

    fn evaluate_first(&mut self) {
        let x = self.ask(0);
        let state = self.problem().state(&x);
        let fitness = self.problem().evaluate(&x, &state);
        if !self.problem().interrupted() {
            self.begin(Individual { x, state, fitness });
        }
    }

    fn begin(&mut self, first: Individual<P>) {
        self.tally.evaluations = 1;
        self.tally.improve(first.fitness.clone());
        self.active = Some(self.plan.activate(first, self.streams));
    }

    /// Tells the run the time, and returns the limit that it has met, if any.
    pub fn check(&mut self, elapsed: f64) -> Option<StopReason> {
        let (active, limits) = (self.active.as_mut()?, &self.plan.limits);
        let (deadline, reason) = self.tally.deadline(limits);
        if with_search!(active, search => self.tally.reached(limits, search.front())) {
            return Some(StopReason::Target);
        }
        if self.tally.evaluations >= deadline {
            return Some(reason);
        }
        let max_seconds = limits.max_seconds?;
        if elapsed >= max_seconds {
            return Some(StopReason::MaxSeconds);
        }
        with_search!(active, search => search.set_clock(elapsed / max_seconds, self.tally.evaluations));
        None
    }

    /// How many individuals can be evaluated side by side without changing the run.
    pub fn batch(&self) -> u64 {
        let left =
            self.plan.limits.max_evaluations.unwrap_or(u64::MAX).saturating_sub(self.evaluations());
        self.active
            .as_ref()
            .map_or(1, |active| with_search!(active, search => search.batch()).min(left))
    }

    /// Individual `number`, counted from 0, given what has been told so far.
    pub fn ask(&mut self, number: u64) -> P::Genome {
        let mut rng = self.streams.offspring(number);
        match (&self.active, &self.x0) {
            (Some(active), _) => with_search!(active, search => {
                let slot = search.propose(number, rng, &mut self.change);
                let parent = &search.member(slot).x;
                parent.edited(self.change.edits(parent))
            }),
            (None, Some(x0)) if number == 0 => x0.clone(),
            (None, _) => Genome::random(self.problem().size(), &mut rng),
        }
    }

    /// Counts one evaluation of any `x`. Returns whether it is the best so far.
    pub fn tell(&mut self, x: P::Genome, fitness: P::Fitness) -> Result<bool, Error> {
        self.require_fit(&x)?;
        let improvements = self.history().len();
        match &mut self.active {
            None => self.begin(Individual::new(&self.plan.problem, (x, fitness))),
            Some(active) => with_search!(active, search => {
                search.member(0).x.diff(&x, self.change.clear());
                self.tally.hear(search, &*self.plan.problem, self.streams, 0, &mut self.change, Some(fitness));
            }),
        }
        Ok(self.history().len() > improvements)
    }
}

/// The hot loop: evaluates offspring until there have been `end` evaluations.
#[inline(never)]
fn evolve<P: Problem>(
    search: &mut impl Search<P>,
    plan: &Plan<P>,
    streams: Streams,
    change: &mut ChangeOf<P>,
    tally: &mut Tally<P::Fitness>,
    end: u64,
    pause: bool,
) {
    let problem = &*plan.problem;
    loop {
        let number = search.skip(problem, streams, tally.evaluations, end);
        tally.evaluations = number;
        if number >= end {
            return;
        }
        let slot = search.propose(number, streams.offspring(number), change);
        let fitness = {
            let (parent, wanted) = search.trial(slot, Turn { number, streams });
            problem.probe(parent, change, &wanted).filter(&wanted)
        };
        if problem.interrupted() {
            return;
        }
        if tally.hear(search, problem, streams, slot, change, fitness)
            && (pause || tally.reached(&plan.limits, search.front()))
        {
            return;
        }
    }
}
