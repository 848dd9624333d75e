//! A sampler's work on the words of rows of `n` bits, wherever those lie. Each row has its own stream.

use super::Sampler;
use crate::distributions::Bernoulli;
use crate::error::{Error, require};
use crate::genome::clear_tail;
use crate::rng::Coins;

/// Which bits a child takes from its second parent.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Crossover {
    /// Each, with this probability.
    Uniform { bias: f64 },
    /// Those from a position on, which is uniform from 1 to n - 1.
    OnePoint,
}

impl Sampler {
    pub(crate) fn fill_rows(&self, n: usize, words: &mut [u64]) {
        for row in words.chunks_exact_mut(n.div_ceil(64)) {
            let mut rng = self.next();
            row.fill_with(|| rng.word());
            clear_tail(n, row);
        }
    }

    /// With one frequency for all bits, or one for each.
    pub(crate) fn fill_rows_with(
        &self,
        n: usize,
        words: &mut [u64],
        frequencies: &[f64],
    ) -> Result<(), Error> {
        require(
            [1, n].contains(&frequencies.len()),
            "p must be one probability, or one for each bit",
        )?;
        require(are_probabilities(frequencies), "p must hold probabilities from 0 to 1")?;
        if frequencies.len() == 1 {
            words.fill(0);
            return self.mutate_words(n, words, frequencies);
        }
        for row in words.chunks_exact_mut(n.div_ceil(64)) {
            let mut coins = Coins::new(self.next());
            for (word, own) in row.iter_mut().zip(frequencies.chunks(64)) {
                let mut is_one = |frequency: f64| {
                    ((coins.word() >> 11) as i64 as f64) < frequency * (1u64 << 53) as f64
                };
                *word = (0..)
                    .zip(own)
                    .fold(0, |word, (bit, &own)| word | u64::from(is_one(own)) << bit);
            }
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn mutate_words(
        &self,
        n: usize,
        words: &mut [u64],
        rates: &[f64],
    ) -> Result<(), Error> {
        let stride = n.div_ceil(64);
        require(
            rates.len() == 1 || rates.len() * stride == words.len(),
            "give one rate, or one for each row",
        )?;
        require(are_probabilities(rates), "a rate must be from 0 to 1")?;
        for (row, &rate) in words.chunks_mut(stride).zip(rates.iter().cycle()) {
            Bernoulli::new(rate)?.flip(n, row, self.next());
            clear_tail(n, row);
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn cross_words(
        &self,
        n: usize,
        words: &mut [u64],
        mates: &[u64],
        kind: Crossover,
    ) -> Result<(), Error> {
        require(words.len() == mates.len(), "the populations must have the same number of rows")?;
        if let Crossover::Uniform { bias } = kind {
            require(are_probabilities(&[bias]), "bias must be a probability from 0 to 1")?;
        }
        for (row, mate) in words.chunks_mut(n.div_ceil(64)).zip(mates.chunks(n.div_ceil(64))) {
            let (mut rng, pairs) = (self.next(), row.iter_mut().zip(mate));
            let take = |(word, other): (&mut u64, &u64), mask: u64| *word ^= (*word ^ other) & mask;
            match kind {
                Crossover::Uniform { bias: 0.5 } => {
                    let mut coins = Coins::new(rng);
                    pairs.for_each(|pair| take(pair, coins.word()));
                }
                Crossover::Uniform { bias } => {
                    let mut masks = vec![0; mate.len()];
                    Bernoulli::new(bias)?.flip(n, &mut masks, rng);
                    pairs.zip(masks).for_each(|(pair, mask)| take(pair, mask));
                }
                Crossover::OnePoint => {
                    let cut = 1 + rng.below(n - 1);
                    let masks =
                        [u64::MAX << (cut % 64)].into_iter().chain(std::iter::repeat(u64::MAX));
                    pairs.skip(cut / 64).zip(masks).for_each(|(pair, mask)| take(pair, mask));
                }
            }
        }
        Ok(())
    }
}

fn are_probabilities(values: &[f64]) -> bool {
    values.iter().fold(true, |all, &own| all & (0.0..=1.0).contains(&own))
}
