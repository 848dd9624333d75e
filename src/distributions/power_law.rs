use super::masses::Masses;
use super::table::{Counts, Table};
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
}

impl PowerLaw {
    /// Draws α itself.
    pub fn strengths(beta: f64, most: usize) -> Result<Self, Error> {
        require(beta > 1.0 && beta.is_finite(), "beta must be finite and above 1")?;
        Self::truncated(beta, most)
    }

    /// As `strengths`, also for an exponent at which only the bound `most` makes it a distribution.
    pub fn truncated(beta: f64, most: usize) -> Result<Self, Error> {
        require(beta >= 0.0 && beta.is_finite(), "beta must be finite and at least 0")?;
        Self::new(beta, most, false, |strength| Masses {
            first: strength,
            probabilities: vec![1.0],
        })
    }

    /// Draws how many of `n` bits flip at rate α/n, given that one does if `at_least_one`.
    /// Beyond the table it draws only α: no flip at all then has probability below e^-128.
    pub fn flips(beta: f64, most: usize, n: usize, at_least_one: bool) -> Result<Self, Error> {
        require(beta > 1.0 && beta.is_finite(), "beta must be finite and above 1")?;
        require(most <= n, "max_strength must be at most n")?;
        Self::new(beta, most, at_least_one, |strength| {
            Masses::binomial(n, strength as f64 / n as f64, 0)
        })
    }

    fn new(
        beta: f64,
        most: usize,
        at_least_one: bool,
        results: impl Fn(usize) -> Masses,
    ) -> Result<Self, Error> {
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
        if at_least_one {
            weights[0] = 0.0;
        }
        let head = weights.len();
        let (mut blocks, mut start) = (Vec::new(), HEAD + 1);
        while start <= most {
            let width = (start / 16).min(most - start + 1);
            blocks.push((start, width));
            weights.push(width as f64 * (start as f64).powf(-beta));
            start += width;
        }
        Ok(Self { beta, table: Table::new(&weights), head, blocks })
    }

    #[inline(always)]
    pub fn counts(&self) -> Counts<'_> {
        Counts { table: &self.table, first: 0, direct: self.head }
    }

    /// Draws α, for a law made by `strengths`.
    pub fn sample(&self, rng: &mut Rng) -> usize {
        let (Ok(strength) | Err(strength)) =
            self.sample_head(rng).or_else(|entry| self.sample_tail(entry, rng));
        strength
    }

    /// A tabulated result, or else an entry to pass to `sample_tail`.
    #[inline(always)]
    pub fn sample_head(&self, rng: &mut Rng) -> Result<usize, usize> {
        let entry = self.table.sample(rng);
        if entry < self.head { Ok(entry) } else { Err(entry) }
    }

    /// A strength beyond the table as `Err`; or, after a rejection, perhaps a tabulated result.
    pub fn sample_tail(&self, mut entry: usize, rng: &mut Rng) -> Result<usize, usize> {
        while entry >= self.head {
            let (start, width) = self.blocks[entry - self.head];
            let strength = start + rng.below(width);
            let (ratio, draw) = (strength as f64 / start as f64, rng.unit());
            // The tangent lies below the convex power, and nearly always decides.
            if draw < 1.0 - self.beta * (ratio - 1.0) || draw < rare_power(ratio, -self.beta) {
                return Err(strength);
            }
            entry = self.table.sample(rng);
        }
        Ok(entry)
    }
}

/// As a plain call, the compiler computes it before it knows whether it is needed.
#[cold]
#[inline(never)]
fn rare_power(base: f64, exponent: f64) -> f64 {
    std::hint::black_box(base).powf(exponent)
}
