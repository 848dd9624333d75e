//! Noise between a problem and its search. The run itself goes by the true fitness.
//! `_reference/noise.py` is the twin.

use super::{Record, Run, RunState};
use crate::algorithms::Individual;
use crate::distributions::binomial;
use crate::problems::ChangeOf;
use crate::{Change, Error, Fitness, Genome, Problem, Streams};

const TOO_FINE: Error = Error(
    "the posterior noise is too small beside the fitness to be added exactly; raise it, or leave it out",
);

#[derive(Clone, Copy, Debug)]
pub struct Noise {
    /// The probability that another point is evaluated: with one bit flipped, or each at `rate`.
    pub prior: f64,
    pub rate: Option<f64>,
    /// The standard deviation of what is added, in the units of a score.
    pub deviation: f64,
    /// A search sees integers, so the scores are first multiplied by this.
    pub factor: i64,
}

impl Noise {
    /// Returns what is added in evaluation `number`. It is of `parent` with `edits`, unless the
    /// flag says that `other` leads from the parent to a point that is evaluated instead.
    pub fn draw<G: Genome>(
        &self,
        (streams, number): (Streams, u64),
        parent: &G,
        edits: &[G::Edit],
        other: &mut G::Change,
    ) -> (f64, bool) {
        let mut rng = streams.noise(number);
        let error = if self.deviation > 0.0 { self.deviation * rng.normal() } else { 0.0 };
        let count = match self.rate {
            _ if rng.unit() >= self.prior => 0,
            Some(rate) => binomial(parent.size(), rate, &mut rng),
            None => 1,
        };
        if count > 0 {
            other.draw(count, &[], rng);
            let mut both = [other.edits(parent), edits].concat();
            both.sort_unstable();
            let once = both.chunk_by(G::Edit::eq).filter(|same| same.len() == 1);
            other.clear().extend(once.flatten());
        }
        (error, count > 0)
    }

    /// The true fitness of the offspring that `change` makes, and what the search sees of it.
    #[inline(never)]
    pub fn evaluate<P: Problem>(
        &self,
        problem: &P,
        parent: &mut Individual<P>,
        at: (Streams, u64),
        [change, other]: [&mut ChangeOf<P>; 2],
    ) -> Result<[P::Fitness; 2], Error> {
        // The parent holds what was seen of it, so a problem cannot price from its fitness.
        let own = problem.evaluate(&parent.x, &parent.state);
        let seen = std::mem::replace(&mut parent.fitness, own);
        let (error, is_other) = self.draw(at, &parent.x, change.edits(&parent.x), other);
        let truth = problem.price(parent.as_parent(), change);
        let read = if is_other { problem.price(parent.as_parent(), other) } else { truth.clone() };
        parent.fitness = seen;
        let (truth, read) = truth.zip(read).ok_or(Error("the problem gave no fitness"))?;
        Ok([truth, read.with_error(self.factor, error).ok_or(TOO_FINE)?])
    }
}

impl<G: Genome, F: Fitness> RunState<G, F> {
    /// Counts the offspring of `parent` that `change` makes. Returns whether it is the best.
    pub(super) fn count_truth(&mut self, parent: &G, truth: F) -> bool {
        self.progress.evaluations += 1;
        let is_best = truth > self.progress.best;
        if is_best {
            self.progress.improve(truth);
            self.progress.record = Some(Record::new(parent.edited(self.change.edits(parent))));
        }
        is_best
    }
}

impl<P: Problem> Run<P> {
    /// Evaluates until there have been `end` evaluations, or to the first improvement.
    pub(super) fn evaluate_noisy(&mut self, end: u64) -> Result<(), Error> {
        let Some(noise) = self.plan.noise else { return Ok(()) };
        let n = self.problem().size();
        let mut other = Change::new(n);
        let Some((search, state)) = &mut self.active else {
            let x = self.unrelated(0);
            let fitness = self.problem().fitness_of(&x);
            let mut first = Individual::new(self.problem(), (x, fitness));
            let changes = [&mut Change::new(n), &mut other];
            let truth;
            [truth, first.fitness] =
                noise.evaluate(self.problem(), &mut first, (self.streams, 0), changes)?;
            let (search, mut state) = self.activate(first);
            (state.progress.history[0].1, state.progress.best) = (truth.clone(), truth);
            self.active = Some((search, state));
            return Ok(());
        };
        let search = search.get_mut();
        while state.progress.evaluations < end && !search.is_exhausted() {
            let given = self.given.get(state.progress.evaluations as usize);
            if search.step_under(&noise, state, given, &mut other)? {
                break;
            }
        }
        Ok(())
    }
}
