use super::binomial::binomial;
use super::masses::Masses;
use super::table::Table;
use crate::Rng;
use crate::error::{Error, require};

/// Strengths up to this one are tabulated one by one.
const HEAD: usize = 128;

/// The power law on `1..=most`, or the number of flips of the paper's operator (Algorithm 2).
///
/// Larger strengths share table entries in blocks a sixteenth as wide as their start, and are
/// thinned to the exact law by rejection. So the table grows with the logarithm of `most`.
#[derive(Debug)]
pub struct PowerLaw {
    beta: f64,
    /// An index below `head` is the result itself; the others stand for `blocks`.
    table: Table,
    head: usize,
    /// The start and the width of each block.
    blocks: Vec<(usize, usize)>,
    /// With `Some(n)`, a strength α gives Binomial(n, α/n).
    bits: Option<usize>,
}

impl PowerLaw {
    /// Draws α itself.
    pub fn strengths(beta: f64, most: usize) -> Result<Self, Error> {
        Self::new(beta, most, None, |strength| Masses { first: strength, probabilities: vec![1.0] })
    }

    /// Draws how many of `n` bits flip at rate α/n, given that at least `least` (0 or 1) do.
    pub fn flips(beta: f64, most: usize, n: usize, least: usize) -> Result<Self, Error> {
        require(most <= n, "max_strength must be at most n")?;
        Self::new(beta, most, Some(n), |strength| {
            Masses::binomial(n, strength as f64 / n as f64, least)
        })
    }

    fn new(
        beta: f64,
        most: usize,
        bits: Option<usize>,
        results: impl Fn(usize) -> Masses,
    ) -> Result<Self, Error> {
        require(beta > 1.0 && beta.is_finite(), "beta must be finite and above 1")?;
        require((1..1 << 32).contains(&most), "the largest strength must be from 1 to 2^32 - 1")?;
        let mut weights = Vec::new();
        for strength in 1..=most.min(HEAD) {
            let Masses { first, probabilities } = results(strength);
            let share = (strength as f64).powf(-beta);
            weights.resize(weights.len().max(first + probabilities.len()), 0.0);
            weights[first..]
                .iter_mut()
                .zip(probabilities)
                .for_each(|(weight, p)| *weight += share * p);
        }
        let head = weights.len();
        let (mut blocks, mut start) = (Vec::new(), HEAD + 1);
        while start <= most {
            let width = (start / 16).min(most - start + 1);
            blocks.push((start, width));
            weights.push(width as f64 * (start as f64).powf(-beta));
            start += width;
        }
        Ok(Self { beta, table: Table::new(&weights), head, blocks, bits })
    }

    #[inline(always)]
    pub fn sample(&self, rng: &mut Rng) -> usize {
        let index = self.table.sample(rng);
        if index < self.head {
            return index;
        }
        // A copy, so that the common case keeps the generator in registers.
        let mut copy = rng.clone();
        let result = self.sample_tail(index, &mut copy);
        *rng = copy;
        result
    }

    #[cold]
    fn sample_tail(&self, mut index: usize, rng: &mut Rng) -> usize {
        while index >= self.head {
            let (start, width) = self.blocks[index - self.head];
            let strength = start + rng.below(width);
            let (ratio, draw) = (strength as f64 / start as f64, rng.unit());
            // The tangent lies below the convex power, and nearly always decides.
            if draw < 1.0 - self.beta * (ratio - 1.0) || draw < ratio.powf(-self.beta) {
                // No flip at all has probability below e^-128 here, so `least` needs no check.
                return self
                    .bits
                    .map_or(strength, |n| binomial(n, strength as f64 / n as f64, rng));
            }
            index = self.table.sample(rng);
        }
        index
    }
}
