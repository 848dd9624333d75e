use super::{BitString, floyd};
use crate::Rng;

/// A look at the first flips of an offspring, cheap enough to take at every one.
///
/// It has no branch: the number of flips is random, and one mispredicted branch costs more than
/// drawing four positions.
pub struct Glimpse {
    pub count: usize,
    /// Those beyond `count` are positions too, but are not flipped.
    pub(crate) positions: [u32; 4],
}

impl Glimpse {
    /// The offspring that `FlipList::draw` makes of `rng`, if it has one to four flips.
    #[inline(always)]
    pub(crate) fn draw(n: usize, count: usize, rng: Rng) -> Option<Self> {
        (1..=n.min(4)).contains(&count).then_some(())?;
        let mut steps = floyd::steps(n, count, rng).map(|step| step.map(|own| own as u32));
        let mut positions = [steps.next()?[0]; 4];
        for (step, [drawn, last]) in (1..4).zip(steps) {
            positions[step] = if positions.contains(&drawn) { last } else { drawn };
        }
        Some(Self { count, positions })
    }

    /// How many of the first three flips are at positions that pass `test`.
    #[inline(always)]
    pub fn hits(&self, _parent: &BitString, test: impl Fn(usize) -> bool) -> usize {
        self.hits_among::<3>(test)
    }

    #[inline(always)]
    pub(crate) fn hits_among<const FIRST: usize>(&self, test: impl Fn(usize) -> bool) -> usize {
        (self.pattern::<FIRST>(test) & ((1 << self.count.min(4)) - 1)).count_ones() as usize
    }

    /// A bit for each of the first positions that passes `test`, flipped or not.
    #[inline(always)]
    pub(crate) fn pattern<const FIRST: usize>(&self, test: impl Fn(usize) -> bool) -> u32 {
        let mut pattern = 0;
        for &position in self.positions[..FIRST].iter().rev() {
            pattern = 2 * pattern + u32::from(test(position as usize));
        }
        pattern
    }

    /// The sum of `term` over the first four flips.
    #[inline(always)]
    pub(crate) fn sum(&self, term: impl Fn(usize) -> i64) -> i64 {
        let mut sum = term(self.positions[0] as usize);
        for step in 1..4 {
            sum += term(self.positions[step] as usize) & -i64::from(step < self.count);
        }
        sum
    }
}
