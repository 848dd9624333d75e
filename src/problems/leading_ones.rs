use super::{Parent, Problem, apply_and_undo};
use crate::{BitString, Change, FlipList, Glimpse};

/// The number of ones before the first zero of this many bits.
pub struct LeadingOnes(pub usize);

impl Problem for LeadingOnes {
    type Genome = BitString;
    type Fitness = i64;
    type State = usize;

    const SIEVES: bool = true;

    fn size(&self) -> usize {
        self.0
    }

    fn state(&self, x: &BitString) -> usize {
        x.next_zero(0)
    }

    fn evaluate(&self, _x: &BitString, prefix: &usize) -> i64 {
        *prefix as i64
    }

    #[inline(always)]
    fn apply(&self, x: &mut BitString, prefix: &mut usize, position: u32) {
        let position = position as usize;
        x.flip(position);
        *prefix = if position == *prefix { x.next_zero(position) } else { position.min(*prefix) };
    }

    #[inline(always)]
    fn bound_for_glimpse(&self, _x: &BitString, &prefix: &usize, glimpse: &Glimpse) -> Option<i64> {
        let breaks_prefix = glimpse.hits_among::<4>(|i| i < prefix) > 0;
        Some(std::hint::select_unpredictable(breaks_prefix, prefix as i64 - 1, self.0 as i64))
    }

    #[inline(always)]
    fn is_worse_on_sight(
        &self,
        (_, &prefix, _): (&BitString, &usize, &i64),
        _glimpse: &Glimpse,
        mut later: impl Iterator<Item = [usize; 2]>,
    ) -> bool {
        later.any(|[position, _]| position < prefix)
    }

    #[inline(always)]
    fn probe(
        &self,
        parent: Parent<'_, Self>,
        flips: &mut FlipList,
        wanted: impl Fn(&i64) -> bool,
    ) -> Option<i64> {
        let (prefix, mut lowest) = (*parent.state, usize::MAX);
        let survives = flips.all(parent.x, |i| {
            lowest = lowest.min(i);
            (i >= prefix) | wanted(&(i as i64))
        });
        survives.then(|| {
            if lowest == prefix {
                let edits = flips.edits(parent.x);
                apply_and_undo(self, parent, edits)
            } else {
                lowest.min(prefix) as i64
            }
        })
    }
}
