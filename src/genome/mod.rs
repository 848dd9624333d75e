//! Individuals, and offspring as lists of edits to a parent.

mod assignment_list;
mod bits;
mod directions;
mod domain;
mod flip_list;
pub(crate) mod floyd;
mod glimpse;
mod move_list;
mod permutation;
mod variables;

pub use assignment_list::AssignmentList;
pub use bits::BitString;
pub(crate) use bits::{clear_tail, require_same_length};
pub use domain::Domain;
pub use flip_list::FlipList;
pub use glimpse::Glimpse;
pub use move_list::{MoveKind, MoveList};
pub use permutation::{Move, Permutation};
pub use variables::{Assignment, Variables};

use crate::Rng;

/// A point of a search space.
pub trait Genome: Clone + PartialEq + Send + Sync + 'static {
    /// The smallest step: a flipped position or a move.
    type Edit: Copy + Ord + Send + Sync;
    type Change: Change<Self>;
    const IS_BITS: bool;
    /// Whether the steps of one offspring are at distinct sites, and not moves that may pile up.
    const HAS_SITES: bool = Self::IS_BITS;
    /// Whether `crossed` gives a valid point.
    const CROSSES: bool = Self::IS_BITS;

    fn random(n: usize, rng: &mut Rng) -> Self;
    fn size(&self) -> usize;
    fn apply(&mut self, edit: Self::Edit);
    fn inverse(edit: Self::Edit) -> Self::Edit;
    /// Appends the edits that turn this into `other`.
    fn diff(&self, other: &Self, edits: &mut Vec<Self::Edit>);
    fn as_bits(&self) -> Option<&BitString>;

    #[doc(hidden)]
    fn as_bits_mut(&mut self) -> Option<&mut BitString> {
        None
    }

    /// A random point of the space that this one is in.
    fn random_like(&self, rng: &mut Rng) -> Self {
        Self::random(self.size(), rng)
    }

    /// The n that a mutation is scaled to.
    fn sites(&self) -> usize {
        self.size()
    }

    /// The domain that a position belongs to and its value.
    #[doc(hidden)]
    fn cell(&self, _position: usize) -> Option<(Domain, i64)> {
        None
    }

    /// The edit that gives a cell another value, unless the edits are moves.
    #[doc(hidden)]
    fn assignment(&self, _position: usize, _new: i64) -> Option<Self::Edit> {
        None
    }

    /// Whether an edit changes a real number.
    #[doc(hidden)]
    fn is_continuous(&self, _edit: Self::Edit) -> bool {
        false
    }

    /// Where a power law of steps ends, unless the mutation says.
    fn usual_most(sites: usize) -> usize {
        (sites / 2).max(1)
    }

    /// A child of this and `mate`, by default by uniform crossover. `spare` is an empty list.
    fn crossed(&self, mate: &Self, rng: &mut Rng, spare: &mut Vec<Self::Edit>) -> Self {
        self.diff(mate, spare);
        spare.retain(|_| rng.below(2) == 1);
        self.edited(spare)
    }

    /// A copy with `edits` applied.
    fn edited(&self, edits: &[Self::Edit]) -> Self {
        let mut copy = self.clone();
        edits.iter().for_each(|&edit| copy.apply(edit));
        copy
    }
}

/// The edits that make one offspring. It is reused, so the search loop does not allocate.
pub trait Change<G: Genome>: Send + Sync {
    fn new(n: usize) -> Self;
    fn count(&self) -> usize;
    /// Becomes `count` random edits. Only permutations look at `kinds`.
    fn draw(&mut self, count: usize, kinds: &[MoveKind], rng: Rng);

    /// As `draw`, for an offspring whose first positions are known.
    #[doc(hidden)]
    #[inline(always)]
    fn draw_glimpsed(&mut self, glimpse: &Glimpse, rng: Rng) {
        self.draw(glimpse.count, &[], rng);
    }

    /// Becomes the edits from the first parent to a child of both, which `mutate` has changed.
    #[doc(hidden)]
    #[inline(never)]
    fn draw_crossed(
        &mut self,
        [parent, mate]: [&G; 2],
        mut rng: Rng,
        mutate: impl FnOnce(&G, Rng, &mut Self),
    ) {
        let mut child = parent.crossed(mate, &mut rng, self.clear());
        mutate(&child, rng, self);
        self.edits(&child).iter().for_each(|&edit| child.apply(edit));
        parent.diff(&child, self.clear());
    }

    /// Becomes standard bit mutation at `rate`. Only bit strings are ever asked for it.
    fn draw_at_rate(&mut self, _parent: &G, _rate: f64, _rng: Rng) {}
    /// Becomes the edit that a sweep makes at step `step`.
    fn sweep(&mut self, step: u64);
    /// As `sweep`, for `Variables`: their steps are random, and come at `others` more sites too.
    #[inline(always)]
    fn sweep_with(&mut self, step: u64, _others: usize, _rng: Rng) {
        self.sweep(step);
    }
    /// Becomes an empty list for the caller to fill.
    fn clear(&mut self) -> &mut Vec<G::Edit>;
    /// Draws what is still undecided, which may depend on the parent.
    fn edits(&mut self, parent: &G) -> &[G::Edit];
}
