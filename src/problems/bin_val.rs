use std::sync::Arc;

use num_bigint::{BigInt, Sign};

use super::{Parent, Problem};
use crate::score::{Number, Objectives};
use crate::{BitString, FlipList, Score};

/// The number that this many bits spell, the first being the most significant. It is exact at any
/// length, which a sum of weights would not be.
pub(crate) struct BinVal(pub usize);

impl BinVal {
    #[inline(always)]
    fn flip(&self, digits: &mut [u32], position: usize) {
        let exponent = self.0 - 1 - position;
        digits[exponent / 32] ^= 1 << (exponent % 32);
    }
}

fn score(digits: Vec<u32>) -> Score {
    Score::new(Objectives::One(Number::Big(Arc::new(BigInt::new(Sign::Plus, digits)))))
}

impl Problem for BinVal {
    type Genome = BitString;
    type Fitness = Score;
    /// The digits of the value, lowest first.
    type State = Vec<u32>;

    fn size(&self) -> usize {
        self.0
    }

    fn state(&self, x: &BitString) -> Vec<u32> {
        let mut digits = vec![0; self.0.div_ceil(32)];
        x.ones().for_each(|position| self.flip(&mut digits, position));
        digits
    }

    fn evaluate(&self, _x: &BitString, digits: &Vec<u32>) -> Score {
        score(digits.clone())
    }

    fn apply(&self, x: &mut BitString, digits: &mut Vec<u32>, position: u32) {
        x.flip(position as usize);
        self.flip(digits, position as usize);
    }

    fn probe(
        &self,
        parent: Parent<'_, Self>,
        flips: &mut FlipList,
        _wanted: impl Fn(&Score) -> bool,
    ) -> Option<Score> {
        let mut digits = parent.state.clone();
        flips.all(parent.x, |position| {
            self.flip(&mut digits, position);
            true
        });
        Some(score(digits))
    }
}
