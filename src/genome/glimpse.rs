use std::hint::select_unpredictable;

use super::BitString;
use crate::Rng;

/// A look at the first flips of an offspring, cheap enough to take at every one.
///
/// It has no branch: the number of flips is random, and one mispredicted branch costs more than
/// drawing three positions.
pub struct Glimpse {
    pub count: usize,
    /// The stream from which `FlipList` would draw the positions.
    pub(crate) rng: Rng,
}

impl Glimpse {
    /// How many of the first three flips are at positions that pass `test`.
    #[inline(always)]
    pub fn hits(&self, parent: &BitString, test: impl Fn(usize) -> bool) -> usize {
        let (n, count, mut rng) = (super::Genome::size(parent), self.count, self.rng.clone());
        // The first steps of Floyd's algorithm, kept in range where there are fewer flips.
        let [a_end, b_end, c_end] = [1, 2, 3].map(|step| (n - count + step).min(n));
        let [a, b, c] = [a_end, b_end, c_end].map(|end| rng.below(end));
        let b = select_unpredictable(b == a, b_end - 1, b);
        let c = select_unpredictable((c == a) | (c == b), c_end - 1, c);
        let hits = usize::from(test(a)) | usize::from(test(b)) << 1 | usize::from(test(c)) << 2;
        // The number of ones in three bits, looked up in the digits of a constant.
        0o32212110 >> (3 * (hits & ((1 << count.min(3)) - 1))) & 3
    }
}
