//! A general algorithm at work on a problem: ask, propose, commit or revert, and tell.

use std::sync::Arc;

use super::any_search::AskAndTell;
use super::{AnySearch, Coverage, Limits, Noise, Progress, RunState, Saved};
use crate::algorithms::{Front, Individual, Iteration, Search};
use crate::problems::{ChangeOf, Point};
use crate::{Change, Error, Genome, Memory, Problem, Streams};

type StateOf<P> = RunState<<P as Problem>::Genome, <P as Problem>::Fitness>;
type ProgressOf<P> = Progress<<P as Problem>::Genome, <P as Problem>::Fitness>;

pub(super) struct General<P, S> {
    pub problem: Arc<P>,
    pub search: S,
}

/// The hot loop. Its separate arguments tell the compiler that they do not overlap.
#[inline(never)]
fn evolve<P: Problem, S: Search<P>>(
    search: &mut S,
    problem: &P,
    (streams, limits): (Streams, &Limits<P::Fitness>),
    change: &mut ChangeOf<P>,
    progress: &mut ProgressOf<P>,
    end: u64,
    pause: bool,
) {
    loop {
        let number = search.skip(
            problem,
            streams,
            progress.evaluations..end,
            (&progress.best, &mut progress.record),
        );
        progress.evaluations = number;
        if number >= end || search.is_exhausted() {
            return;
        }
        let slot = search.ask(number, streams.offspring(number), change);
        let ((parent, matters), best) =
            (search.trial(slot, Iteration { number, streams }), &progress.best);
        let wanted = |fitness: &_| matters(fitness) | (!S::IS_ELITIST && fitness > best);
        // It stays in this place, since each move of a wide fitness stalls the processor.
        let mut fitness = problem.propose(parent, change, wanted);
        if let Some(own) = &fitness
            && !wanted(own)
        {
            fitness = None;
        }
        drop(matters);
        if problem.interrupted() {
            let Individual { x, state, .. } = search.member_mut(slot);
            return problem.revert(x, state, change);
        }
        let offspring =
            Offspring { slot, change: &mut *change, fitness: &mut fitness, is_proposed: true };
        if select(search, problem, streams, progress, offspring)
            && (pause || has_reached(search, progress, limits))
        {
            return;
        }
    }
}

struct Offspring<'a, P: Problem> {
    /// That of its parent.
    slot: usize,
    change: &'a mut ChangeOf<P>,
    /// `None` if it is known not to matter.
    fitness: &'a mut Option<P::Fitness>,
    /// Whether the problem has priced it, and waits for a commit or a revert.
    is_proposed: bool,
}

/// Counts an offspring, and lets the search accept it or not. Returns whether it was progress.
#[inline(always)]
fn select<P: Problem, S: Search<P>>(
    search: &mut S,
    problem: &P,
    streams: Streams,
    progress: &mut ProgressOf<P>,
    Offspring { slot, change, fitness, is_proposed }: Offspring<'_, P>,
) -> bool {
    let iteration = Iteration { number: progress.evaluations, streams };
    progress.evaluations += 1;
    // Spelt out, since the compiler would not inline the closures of `Option`'s methods here.
    let (mut is_best, mut is_accepted) = (false, false);
    if let Some(fitness) = fitness {
        is_best = S::is_better(fitness, &progress.best);
        if is_best {
            progress.improve(fitness.clone());
        }
        is_accepted = search.accepts(iteration, fitness);
    }
    let parent = search.member_mut(slot);
    if is_accepted && let Some(fitness) = fitness.take() {
        let edits = change.edits(&parent.x);
        if is_proposed {
            parent.commit(problem, edits, fitness)
        } else {
            parent.accept(problem, edits, fitness)
        }
    } else if is_proposed {
        problem.revert(&mut parent.x, &mut parent.state, change);
    }
    match &mut progress.record {
        _ if S::IS_ELITIST => {}
        Some(record) if is_best => record.replace(&parent.x, change.edits(&parent.x), is_accepted),
        Some(record) if is_accepted => record.follow(change.edits(&parent.x)),
        _ => {}
    }
    let extends_front = search.tell(problem, iteration, slot, change, fitness.as_ref());
    if extends_front {
        progress.last_progress = progress.evaluations;
    }
    is_best || extends_front
}

/// A front has to reach the target in every objective, or else to cover all points that are asked.
#[inline(always)]
fn has_reached<P: Problem>(
    search: &impl Search<P>,
    progress: &ProgressOf<P>,
    limits: &Limits<P::Fitness>,
) -> bool {
    let Some(front) = search.front() else { return progress.has_reached(limits) };
    let is_covered = |goal| front.cover(goal).is_some();
    limits.target.as_ref().is_some_and(is_covered)
        || (1..=front.len()).contains(&limits.front.len()) && limits.front.iter().all(is_covered)
}

impl<P: Problem, S: Search<P>> General<P, S> {
    #[inline(never)]
    fn ask_slot(&self, RunState { streams, change, .. }: &mut StateOf<P>, number: u64) -> usize {
        self.search.ask(number, streams.offspring(number), change)
    }

    #[inline(never)]
    fn select_unproposed(
        &mut self,
        streams: Streams,
        progress: &mut ProgressOf<P>,
        (slot, change): (usize, &mut ChangeOf<P>),
        fitness: P::Fitness,
    ) {
        let offspring = Offspring { slot, change, fitness: &mut Some(fitness), is_proposed: false };
        select(&mut self.search, &*self.problem, streams, progress, offspring);
    }
}

impl<P: Problem, S: Search<P>> AnySearch<P::Genome, P::Fitness> for General<P, S> {
    fn evolve(
        &mut self,
        state: &mut StateOf<P>,
        limits: &Limits<P::Fitness>,
        end: u64,
        pause: bool,
    ) {
        let RunState { streams, change, progress } = state;
        evolve(&mut self.search, &self.problem, (*streams, limits), change, progress, end, pause);
    }

    fn tell(&mut self, state: &mut StateOf<P>, x: &P::Genome, fitness: P::Fitness) {
        let RunState { streams, change, progress } = state;
        self.search.member(0).x.diff(x, change.clear());
        self.select_unproposed(*streams, progress, (0, change), fitness);
    }

    fn step_under(
        &mut self,
        noise: &Noise,
        state: &mut StateOf<P>,
        given: Option<&P::Genome>,
        other: &mut ChangeOf<P>,
    ) -> Result<bool, Error> {
        let (streams, number) = (state.streams, state.progress.evaluations);
        let slot = match given {
            Some(x) => {
                self.search.member(0).x.diff(x, state.change.clear());
                0
            }
            None => self.ask_slot(state, number),
        };
        let parent = self.search.member_mut(slot);
        let [truth, seen] = noise.evaluate(
            &*self.problem,
            parent,
            (streams, number),
            [&mut state.change, other],
        )?;
        let is_best = state.count_truth(&parent.x, truth);
        // The search's own view of the run, in which nothing is ever the best.
        let (best, history) = (seen.clone(), Vec::new());
        let mut view =
            Progress { evaluations: number, last_progress: 0, best, history, record: None };
        self.select_unproposed(streams, &mut view, (slot, &mut state.change), seen);
        Ok(is_best)
    }

    fn show_front(&self, coverage: &mut Coverage<P::Fitness>, evaluations: u64) {
        let Some(front) = self.search.front() else { return };
        let anew = self.search.is_front_full() || !coverage.has_begun();
        let ranks = if anew { 0 } else { front.len() - 1 }..front.len();
        coverage.hold(evaluations, ranks.map(|rank| front.get(rank).fitness.clone()), anew);
    }

    fn has_reached(&self, progress: &ProgressOf<P>, limits: &Limits<P::Fitness>) -> bool {
        has_reached(&self.search, progress, limits)
    }

    fn is_exhausted(&self) -> bool {
        self.search.is_exhausted()
    }

    fn best(&self) -> Point<P> {
        self.search.best()
    }

    fn save(&self) -> Saved<P::Genome, P::Fitness> {
        let Memory { points, numbers } = self.search.save();
        (points, numbers)
    }

    fn load(&mut self, (points, numbers): Saved<P::Genome, P::Fitness>) -> Result<(), Error> {
        self.search.load(&self.problem, &Memory { points, numbers })
    }

    fn ask_and_tell(&self) -> Option<&dyn AskAndTell<P::Genome, P::Fitness>> {
        Some(self)
    }

    fn set_clock(&mut self, fraction: f64, evaluations: u64) {
        self.search.set_clock(fraction, evaluations);
    }
}

impl<P: Problem, S: Search<P>> AskAndTell<P::Genome, P::Fitness> for General<P, S> {
    fn ask(&self, state: &mut StateOf<P>, number: u64) -> &P::Genome {
        &self.search.member(self.ask_slot(state, number)).x
    }

    fn batch(&self) -> u64 {
        self.search.batch()
    }

    fn is_elitist(&self) -> bool {
        S::IS_ELITIST
    }

    fn front(&self) -> Vec<Point<P>> {
        self.search.front().into_iter().flat_map(Front::members).map(Individual::point).collect()
    }
}
