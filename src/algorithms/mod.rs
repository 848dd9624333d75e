//! Algorithms only make offspring and are told their fitness; `run` owns everything else.

mod adaptive;
mod annealing;
mod auto;
mod front;
mod gsemo;
mod individual;
mod iterated_local_search;
mod metropolis;
mod mu_plus_lambda;
mod one_plus_lambda_lambda;
mod one_plus_one;
mod schedule;
mod sieve;
mod whole_strings;

pub(crate) use adaptive::AdaptiveAnnealing;
pub use adaptive::Grid;
pub(crate) use annealing::Annealing;
pub(crate) use auto::Auto;
pub(crate) use front::Front;
pub(crate) use gsemo::Gsemo;
pub(crate) use individual::Individual;
pub(crate) use iterated_local_search::IteratedLocalSearch;
pub(crate) use mu_plus_lambda::MuPlusLambda;
pub(crate) use one_plus_lambda_lambda::OnePlusLambdaLambda;
pub use one_plus_lambda_lambda::{Lambda, LambdaOptions};
pub(crate) use one_plus_one::OnePlusOne;
pub use schedule::Cooling;
pub(crate) use schedule::Horizon;

use std::ops::Range;

use crate::problems::{ChangeOf, Point};
use crate::run::Record;
use crate::{Error, Mutation, Parent, Problem, Rng, Streams};

/// A search algorithm with its settings. An offspring as good as its parent is accepted.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Algorithm {
    OnePlusOne(Mutation),
    /// `crossover` is the probability of a crossover before the mutation.
    MuPlusLambda {
        mu: usize,
        lambda: u64,
        mutation: Mutation,
        crossover: f64,
    },
    /// The (1+(λ,λ)) GA.
    OnePlusLambdaLambda(Lambda),
    /// The same with a cap on λ, a rate or a bias of its own, or in its textbook form.
    OnePlusLambdaLambdaWith(Lambda, LambdaOptions),
    Annealing(Mutation, Cooling),
    /// Keeps every trade-off between several objectives.
    Gsemo(Mutation),
    /// As `Gsemo`, but beyond this many trade-offs the most crowded one leaves.
    BoundedGsemo(Mutation, usize),
    /// For an unknown function of bits whose evaluations are costly.
    Auto,
    /// Climbs by `step` until `tries` in a row gain nothing, by default those of one sweep. Then it
    /// climbs again from a `kick` of its best point.
    IteratedLocalSearch {
        kick: Mutation,
        step: Mutation,
        tries: Option<u64>,
    },
    /// Annealing that learns its settings. `batch` fixes how many offspring share a parent, and
    /// `grids` are the arrays within which values are exchanged; by default the whole point is one.
    AdaptiveAnnealing {
        batch: Option<u64>,
        /// Given how many points the space has, it evaluates none twice.
        points: Option<u64>,
        grids: Vec<Grid>,
    },
}

/// An algorithm's state as plain data. The Python twin uses the same layout.
pub struct Memory<P: Problem> {
    pub points: Vec<Point<P>>,
    pub numbers: Vec<f64>,
}

pub(crate) const WRONG_MEMORY: Error = Error("the saved state does not fit this algorithm");

/// The best fitness of the run, and its point if the search may lose that.
pub(crate) type Best<'a, P> =
    (&'a <P as Problem>::Fitness, &'a mut Option<Record<<P as Problem>::Genome>>);

/// The evaluation under way.
#[derive(Clone, Copy)]
pub(crate) struct Iteration {
    pub number: u64,
    pub streams: Streams,
}

/// What a search learns about its run when it starts.
#[derive(Clone, Copy)]
pub(crate) struct Setup {
    pub streams: Streams,
    pub horizon: Horizon,
    /// Whether a limit other than the horizon may end the run.
    pub may_end_early: bool,
    pub threads: usize,
}

/// An algorithm at work, from its first individual on.
pub(crate) trait Search<P: Problem>: Sized + Send + Sync {
    /// The checked settings and their tables, which all runs of one plan share.
    type Settings: Clone + Send + Sync;

    /// Whether it never loses its best point. For any other search the run keeps a `Record`.
    const IS_ELITIST: bool = true;

    /// `None` if `algorithm` stands for another search.
    fn prepare(algorithm: &Algorithm, problem: &P) -> Result<Option<Self::Settings>, Error>;

    fn start(settings: Self::Settings, first: Individual<P>, setup: Setup) -> Self;

    /// Deals with the first of `numbers` in a loop of its own, but with none that improves on the best.
    /// Returns the first that it leaves, or their end.
    #[inline(always)]
    fn skip(&mut self, _: &P, _: Streams, numbers: Range<u64>, _best: Best<'_, P>) -> u64 {
        numbers.start
    }

    /// How many offspring can be asked for before one has to be told.
    fn batch(&self) -> u64 {
        1
    }

    /// Sets `change` to the edits of individual `number`, and returns the slot of its parent.
    /// It changes no state, so an offspring that is never told leaves no trace.
    fn ask(&self, number: u64, rng: Rng, change: &mut ChangeOf<P>) -> usize;

    fn member(&self, slot: usize) -> &Individual<P>;

    fn member_mut(&mut self, slot: usize) -> &mut Individual<P>;

    /// The parent in `slot`, and a test that every fitness passes that could matter to the search.
    fn trial(
        &mut self,
        slot: usize,
        iteration: Iteration,
    ) -> (Parent<'_, P>, impl Fn(&P::Fitness) -> bool);

    /// Whether an offspring replaces its parent at once. The run then commits it.
    #[inline(always)]
    fn accepts(&mut self, _iteration: Iteration, _fitness: &P::Fitness) -> bool {
        false
    }

    /// Ends the iteration. The offspring comes with its fitness, unless that failed the test of
    /// `trial` or has replaced the parent's. Returns whether a front gained a point.
    #[inline(always)]
    fn tell(
        &mut self,
        _problem: &P,
        _iteration: Iteration,
        _slot: usize,
        _change: &mut ChangeOf<P>,
        _fitness: Option<&P::Fitness>,
    ) -> bool {
        false
    }

    /// Learns which fraction of the time limit has passed.
    fn set_clock(&mut self, _fraction: f64, _evaluations: u64) {}

    /// Whether it knows that every point has been evaluated.
    fn is_exhausted(&self) -> bool {
        false
    }

    /// Its best member.
    fn best(&self) -> Point<P> {
        self.member(0).point()
    }

    fn front(&self) -> Option<&Front<Individual<P>>> {
        None
    }

    /// Whether a new member of its front may have pushed out one that it does not cover.
    fn is_front_full(&self) -> bool {
        false
    }

    /// Whether it improves on the best so far.
    #[inline(always)]
    fn is_better(fitness: &P::Fitness, best: &P::Fitness) -> bool {
        fitness > best
    }

    fn save(&self) -> Memory<P>;

    /// Restores a search that was started from `memory.points[0]`.
    fn load(&mut self, problem: &P, memory: &Memory<P>) -> Result<(), Error>;
}
