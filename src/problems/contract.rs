//! What the engine asks of a problem.

use std::ops::Range;

use super::Slices;
use crate::fitness::EntryChange;
use crate::{Change, Fitness, Genome, Glimpse, Rng};

pub type ChangeOf<P> = <<P as Problem>::Genome as Genome>::Change;
pub type EditOf<P> = <<P as Problem>::Genome as Genome>::Edit;
pub type Point<P> = (<P as Problem>::Genome, <P as Problem>::Fitness);

/// The parent of the offspring under trial.
pub struct Parent<'a, P: Problem> {
    pub x: &'a mut P::Genome,
    pub state: &'a mut P::State,
    pub fitness: &'a P::Fitness,
}

/// A function to maximise that keeps a state for each individual.
///
/// A run prices each offspring with `propose`, and then calls either `commit` or `revert`. These
/// three follow from `apply`. A problem that can price a change without making it overrides
/// `probe`, and any other sets `PROPOSES_IN_PLACE`.
pub trait Problem: Sized + Send + Sync {
    type Genome: Genome;
    type Fitness: Fitness;
    type State: Clone + Send + Sync;

    /// The evaluations between two readings of the clock, at first and at most.
    const FIRST_STRIDE: u64 = 64;
    const MAX_STRIDE: u64 = 1 << 14;

    /// Whether `propose` leaves the change in the parent, so that an accepted change is made once.
    /// Only such a problem has anything to `revert`.
    const PROPOSES_IN_PLACE: bool = false;

    fn size(&self) -> usize;

    /// The n that a mutation is scaled to.
    fn sites(&self) -> usize {
        self.size()
    }

    /// A random point to start from.
    fn random(&self, rng: &mut Rng) -> Self::Genome {
        Genome::random(self.size(), rng)
    }

    fn state(&self, x: &Self::Genome) -> Self::State;

    fn evaluate(&self, x: &Self::Genome, state: &Self::State) -> Self::Fitness;

    /// The fitness of any point.
    fn fitness_of(&self, x: &Self::Genome) -> Self::Fitness {
        self.evaluate(x, &self.state(x))
    }

    /// Applies one edit to both `x` and its state.
    fn apply(&self, x: &mut Self::Genome, state: &mut Self::State, edit: EditOf<Self>);

    /// As `propose`, but it leaves the parent as it found it.
    fn probe(
        &self,
        parent: Parent<'_, Self>,
        change: &mut ChangeOf<Self>,
        _wanted: impl Fn(&Self::Fitness) -> bool,
    ) -> Option<Self::Fitness> {
        let edits = change.edits(parent.x);
        Some(apply_and_undo(self, parent, edits))
    }

    /// The fitness of an offspring. It may return `None` as soon as `wanted` refuses a bound
    /// that is at least the offspring's fitness in every objective.
    #[inline(always)]
    fn propose(
        &self,
        parent: Parent<'_, Self>,
        change: &mut ChangeOf<Self>,
        wanted: impl Fn(&Self::Fitness) -> bool,
    ) -> Option<Self::Fitness> {
        if !Self::PROPOSES_IN_PLACE {
            return self.probe(parent, change, wanted);
        }
        let Parent { x, state, .. } = parent;
        change.edits(x).iter().for_each(|&edit| self.apply(x, state, edit));
        Some(self.evaluate(x, state))
    }

    /// Makes the parent the offspring that was just proposed.
    #[inline(always)]
    fn commit(&self, x: &mut Self::Genome, state: &mut Self::State, edits: &[EditOf<Self>]) {
        if !Self::PROPOSES_IN_PLACE {
            edits.iter().for_each(|&edit| self.apply(x, state, edit));
        }
    }

    /// Takes back what `propose` left in the parent.
    #[inline(always)]
    fn revert(&self, x: &mut Self::Genome, state: &mut Self::State, change: &mut ChangeOf<Self>) {
        if Self::PROPOSES_IN_PLACE {
            let edits = change.edits(x);
            undo(self, x, state, edits);
        }
    }

    /// The exact fitness of an offspring, for a caller that wants it whatever it is.
    #[doc(hidden)]
    #[inline(always)]
    fn price(
        &self,
        Parent { x, state, fitness }: Parent<'_, Self>,
        change: &mut ChangeOf<Self>,
    ) -> Option<Self::Fitness> {
        let price = self.propose(Parent { x, state, fitness }, change, |_| true);
        self.revert(x, state, change);
        price
    }

    /// Whether the last evaluation failed. It is then not counted, and the run pauses.
    fn interrupted(&self) -> bool {
        false
    }

    /// Appends the entries of the constraints that the last proposal has changed, in the order of
    /// their keys. It returns false instead if the fitness of the offspring lists its entries.
    #[doc(hidden)]
    fn changed_entries(
        &self,
        _state: &Self::State,
        _offspring: &Self::Fitness,
        _changes: &mut Vec<EntryChange>,
    ) -> bool {
        false
    }

    // Shortcuts on bit strings. None changes a run, and the loop knows none: each search's
    // `skip` reads them, and `Population` reads the slices. A trait of their own would break the
    // released implementations.

    /// Whether the bounds below are worth asking for. The (1+1) EA then passes over hopeless
    /// offspring in a tight loop. The problem must be on bit strings, and not noisy.
    const SIEVES: bool = false;

    /// Whether a count that `bound_for_count` rules out stays so for every parent that is as fit.
    #[doc(hidden)]
    const COUNTS_STAY_CLOSED: bool = false;

    /// Whether `after_flip` answers. Annealing then sweeps in a tight loop.
    const CACHES_GAINS: bool = false;

    /// At least the fitness of every offspring with `count` edits. It must stay the same while the
    /// parent's fitness and its number of ones do.
    fn bound_for_count(&self, _x: &Self::Genome, _count: usize) -> Option<Self::Fitness> {
        None
    }

    /// As `bound_for_count`, for the offspring in which at least `on_ones` flips hit ones.
    #[doc(hidden)]
    fn bound_for_hits(
        &self,
        _x: &Self::Genome,
        _count: usize,
        _on_ones: usize,
    ) -> Option<Self::Fitness> {
        None
    }

    /// At least the fitness of the glimpsed offspring.
    fn bound_for_glimpse(
        &self,
        _x: &Self::Genome,
        _state: &Self::State,
        _glimpse: &Glimpse,
    ) -> Option<Self::Fitness> {
        None
    }

    /// Whether the flips after the glimpse show that the offspring is worse than `parent`. Each
    /// is a position that flips, and one that this step takes instead if an earlier step took that.
    #[doc(hidden)]
    fn is_worse_on_sight(
        &self,
        _parent: (&Self::Genome, &Self::State, &Self::Fitness),
        _glimpse: &Glimpse,
        _later: impl Iterator<Item = [usize; 2]>,
    ) -> bool {
        false
    }

    /// At least the fitness of the offspring that `draw_at_rate` would make of what `draw` returns.
    #[doc(hidden)]
    fn bound_at_rate(
        &self,
        _x: &Self::Genome,
        _draw: impl FnOnce() -> Option<(f64, Rng)>,
    ) -> Option<Self::Fitness> {
        None
    }

    /// The fitness with one bit flipped, in constant time.
    fn after_flip(
        &self,
        _x: &Self::Genome,
        _state: &Self::State,
        _position: usize,
    ) -> Option<Self::Fitness> {
        None
    }

    /// A number of the first `positions` at which a single flip lowers the fitness.
    #[doc(hidden)]
    fn leading_losses(&self, _state: &Self::State, _positions: Range<usize>) -> usize {
        0
    }

    /// The fitness of all strings with so many ones, if there is nothing else to it. Such a problem
    /// has no state, and is never interrupted.
    #[doc(hidden)]
    fn of_ones(&self, _ones: usize) -> Option<Self::Fitness> {
        None
    }

    /// The fitness of every row of a block, if the problem can work on bit slices.
    #[doc(hidden)]
    fn fitness_of_slices(&self, _slices: &Slices<'_>) -> Option<Vec<Self::Fitness>> {
        None
    }
}

#[inline(always)]
fn undo<P: Problem>(problem: &P, x: &mut P::Genome, state: &mut P::State, edits: &[EditOf<P>]) {
    for &edit in edits.iter().rev() {
        problem.apply(x, state, P::Genome::inverse(edit));
    }
}

pub(super) fn apply_and_undo<P: Problem>(
    problem: &P,
    Parent { x, state, .. }: Parent<'_, P>,
    edits: &[EditOf<P>],
) -> P::Fitness {
    edits.iter().for_each(|&edit| problem.apply(x, state, edit));
    let fitness = problem.evaluate(x, state);
    undo(problem, x, state, edits);
    fitness
}
