//! Individuals, and offspring as lists of edits to a parent.

mod bits;
mod flip_list;
mod move_list;
mod permutation;

pub use bits::BitString;
pub use flip_list::FlipList;
pub use move_list::{MoveKind, MoveList};
pub use permutation::{Move, Permutation};

use crate::Rng;

/// A point of a search space.
pub trait Genome: Clone + PartialEq + Send + Sync + 'static {
    /// The smallest step: a flipped position or a move.
    type Edit: Copy + Ord + Send + Sync;
    type Change: Change<Edit = Self::Edit>;
    const IS_BITS: bool;

    fn random(n: usize, rng: &mut Rng) -> Self;
    fn size(&self) -> usize;
    fn apply(&mut self, edit: Self::Edit);
    fn inverse(edit: Self::Edit) -> Self::Edit;
    /// Appends the edits that turn this into `other`.
    fn diff(&self, other: &Self, edits: &mut Vec<Self::Edit>);
    fn as_bits(&self) -> Option<&BitString>;

    /// A copy with `edits` applied.
    fn edited(&self, edits: &[Self::Edit]) -> Self {
        let mut copy = self.clone();
        edits.iter().for_each(|&edit| copy.apply(edit));
        copy
    }
}

/// The edits that make one offspring. It is reused, so the search loop does not allocate.
pub trait Change: Send + Sync {
    type Edit;

    fn new(n: usize) -> Self;
    /// Becomes `count` random edits. Only permutations look at `kinds`.
    fn draw(&mut self, count: usize, kinds: &[MoveKind], rng: Rng);
    /// Becomes the edit that a sweep makes at step `step`.
    fn sweep(&mut self, step: u64);
    /// Becomes an empty list for the caller to fill.
    fn clear(&mut self) -> &mut Vec<Self::Edit>;
    fn edits(&mut self) -> &[Self::Edit];
}
