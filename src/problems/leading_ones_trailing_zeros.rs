use super::Problem;
use crate::{BitString, Pair};

/// Two objectives on this many bits: the ones before the first zero, and the zeros after the last
/// one (Laumanns, Thiele and Zitzler 2004).
pub struct LeadingOnesTrailingZeros(pub usize);

/// The position after the last one, given that there is none from `end` on.
fn end_of_ones(x: &BitString, end: usize) -> usize {
    let words = &x.words()[..end.div_ceil(64)];
    let last = words.iter().rposition(|&word| word != 0);
    last.map_or(0, |last| 64 * (last + 1) - words[last].leading_zeros() as usize)
}

impl Problem for LeadingOnesTrailingZeros {
    type Genome = BitString;
    type Fitness = Pair;
    /// The first zero, and the position after the last one.
    type State = (usize, usize);

    fn size(&self) -> usize {
        self.0
    }

    fn state(&self, x: &BitString) -> (usize, usize) {
        (x.next_zero(0), end_of_ones(x, self.0))
    }

    fn evaluate(&self, _x: &BitString, &(prefix, end): &(usize, usize)) -> Pair {
        Pair(prefix as i64, (self.0 - end) as i64)
    }

    #[inline(always)]
    fn apply(&self, x: &mut BitString, (prefix, end): &mut (usize, usize), position: u32) {
        let position = position as usize;
        x.flip(position);
        *prefix = if position == *prefix { x.next_zero(position) } else { position.min(*prefix) };
        *end =
            if position + 1 == *end { end_of_ones(x, position) } else { (position + 1).max(*end) };
    }
}
