//! Independent bits that are each set with one probability.

use super::Gaps;
use crate::Rng;
use crate::error::{Error, require};
use crate::rng::Coins;

/// From this rate on, a mask for a whole word is quicker than a gap for each flip.
const DENSE: f64 = 1.0 / 64.0;
const TWO_TO_64: f64 = 18_446_744_073_709_551_616.0;

#[derive(Clone, Copy)]
pub struct Bernoulli {
    rate: f64,
}

impl Bernoulli {
    #[inline(always)]
    pub fn new(rate: f64) -> Result<Self, Error> {
        require((0.0..=1.0).contains(&rate), "a rate must be from 0 to 1")?;
        Ok(Self { rate })
    }

    /// The positions below `n` whose bits are set, ascending.
    #[inline(always)]
    pub fn positions(self, n: usize, rng: Rng) -> Gaps {
        Gaps::new(n, self.rate, rng)
    }

    /// Flips each of the first `n` bits at the rate. It may also flip the bits after them.
    pub fn flip(self, n: usize, words: &mut [u64], rng: Rng) {
        if self.rate < DENSE {
            self.positions(n, rng).for_each(|i| words[i / 64] ^= 1 << (i % 64));
        } else {
            let mut coins = Coins::new(rng);
            words.iter_mut().for_each(|word| *word ^= self.mask(&mut coins));
        }
    }

    /// Each bit takes the first binary digit of the rate at which its coin shows 1. So it takes
    /// digit i with probability 2^-i, and is set with exactly the rate.
    #[inline(always)]
    fn mask(self, coins: &mut Coins) -> u64 {
        if self.rate == 1.0 {
            return u64::MAX;
        }
        let (mut mask, mut open, mut digits) = (0, u64::MAX, (self.rate * TWO_TO_64) as u64);
        while open != 0 && digits != 0 {
            // Eight digits mostly decide all 64 bits, and cost less than a mispredicted branch.
            for _ in 0..8 {
                let shown = coins.word();
                mask |= open & shown & (digits as i64 >> 63) as u64;
                open &= !shown;
                digits <<= 1;
            }
        }
        mask
    }
}
