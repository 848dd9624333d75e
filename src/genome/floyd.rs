//! Floyd's algorithm (Bentley and Floyd 1987): a uniform subset in one draw for each member.

use crate::Rng;

/// For each of `count` steps among `n` positions: the one that it draws, and the one that it takes
/// instead if an earlier step has taken that.
#[inline(always)]
pub fn steps(n: usize, count: usize, mut rng: Rng) -> impl Iterator<Item = [usize; 2]> {
    (n - count..n).map(
        #[inline(always)]
        move |last| [rng.below(last + 1), last],
    )
}
