use std::cell::RefCell;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::distributions::{Bernoulli, PowerLaw};
use crate::error::{Error, require, require_size};
use crate::genome::{clear_tail, require_same_length};
use crate::rng::Coins;
use crate::{BitString, Genome, Population, Rng, Streams};

/// Keeps a sampler independent of a run or a `Mutator` that has the same seed.
const SALT: u64 = u64::from_le_bytes(*b"sampler.");
/// How many tables of power laws each thread keeps.
const KEPT_LAWS: usize = 16;

/// Seeded random numbers, bit strings, mutations and crossovers.
///
/// Each number and each row comes from a stream of its own. So a call for many gives what as many
/// single calls would, the whole state is a count of streams, and threads may share a sampler.
///
/// ```
/// let (n, rng) = (200, fastga_rs::Sampler::new(1));
/// let mut x = rng.bits(n)?;
/// while x.count_ones() < n {
///     let strength = rng.power_law(1.5, n / 2)?;
///     let child = rng.mutate(&x, strength as f64 / n as f64)?;
///     if child.count_ones() >= x.count_ones() {
///         x = child;
///     }
/// }
/// # Ok::<(), fastga_rs::Error>(())
/// ```
#[derive(Debug)]
pub struct Sampler {
    streams: Streams,
    used: AtomicU64,
}

impl Clone for Sampler {
    fn clone(&self) -> Self {
        Self { streams: self.streams, used: self.streams_used().into() }
    }
}

impl Sampler {
    pub fn new(seed: u64) -> Self {
        Self::resume(seed, 0)
    }

    /// The sampler of `seed` as it was when `streams_used` returned `used`.
    pub fn resume(seed: u64, used: u64) -> Self {
        Self { streams: Streams::new(seed ^ SALT), used: used.into() }
    }

    pub fn streams_used(&self) -> u64 {
        self.used.load(Relaxed)
    }

    fn next(&self) -> Rng {
        self.streams.offspring(self.used.fetch_add(1, Relaxed))
    }

    fn take(&self, count: usize) -> impl Iterator<Item = Rng> {
        let first = self.used.fetch_add(count as u64, Relaxed);
        (0..count as u64).map(move |index| self.streams.offspring(first.wrapping_add(index)))
    }

    /// A number k from 1 to `most`, with a probability in proportion to k^-beta.
    pub fn power_law(&self, beta: f64, most: usize) -> Result<usize, Error> {
        with_law(beta, most, |law| law.sample(&mut self.next()))
    }

    pub fn power_laws(&self, beta: f64, most: usize, count: usize) -> Result<Vec<usize>, Error> {
        with_law(beta, most, |law| self.take(count).map(|mut rng| law.sample(&mut rng)).collect())
    }

    /// Each position below `n` with probability `rate`, ascending, in a time linear in their number.
    pub fn flips(&self, n: usize, rate: f64) -> Result<impl Iterator<Item = usize> + use<>, Error> {
        Ok(Bernoulli::new(rate)?.positions(n, self.next()))
    }

    /// A uniform bit string.
    pub fn bits(&self, n: usize) -> Result<BitString, Error> {
        require_size(n)?;
        Ok(BitString::random(n, &mut self.next()))
    }

    /// `count` uniform bit strings.
    pub fn population(&self, n: usize, count: usize) -> Result<Population, Error> {
        let mut population = Population::zeros(n, count)?;
        for (row, mut rng) in population.rows_mut().zip(self.take(count)) {
            row.fill_with(|| rng.word());
            clear_tail(n, row);
        }
        Ok(population)
    }

    /// A copy in which each bit has flipped with probability `rate`.
    pub fn mutate(&self, x: &BitString, rate: f64) -> Result<BitString, Error> {
        let mut words = x.words().to_vec();
        Bernoulli::new(rate)?.flip(x.size(), &mut words, self.next());
        Ok(BitString::from_words(x.size(), words))
    }

    /// Mutates a copy of each row. `rates` holds one rate, or one for each row.
    pub fn mutate_rows(&self, parents: &Population, rates: &[f64]) -> Result<Population, Error> {
        require([1, parents.len()].contains(&rates.len()), "give one rate, or one for each row")?;
        let laws = rates.iter().map(|&rate| Bernoulli::new(rate)).collect::<Result<Vec<_>, _>>()?;
        let (n, mut children) = (parents.size(), parents.clone());
        for (index, (row, rng)) in children.rows_mut().zip(self.take(parents.len())).enumerate() {
            laws[index.min(laws.len() - 1)].flip(n, row, rng);
            clear_tail(n, row);
        }
        Ok(children)
    }

    /// Uniform crossover: each bit comes from either parent with probability 1/2.
    pub fn crossover(&self, a: &BitString, b: &BitString) -> Result<BitString, Error> {
        require_same_length(a.size(), b.size())?;
        let mut words = a.words().to_vec();
        cross(&mut words, b.words(), self.next());
        Ok(BitString::from_words(a.size(), words))
    }

    /// Crosses each row of `a` with the same row of `b`.
    pub fn crossover_rows(&self, a: &Population, b: &Population) -> Result<Population, Error> {
        a.require_same_shape(b)?;
        let mut children = a.clone();
        for ((row, mate), rng) in children.rows_mut().zip(b.rows()).zip(self.take(a.len())) {
            cross(row, mate, rng);
        }
        Ok(children)
    }
}

fn cross(words: &mut [u64], mate: &[u64], rng: Rng) {
    let mut coins = Coins::new(rng);
    words.iter_mut().zip(mate).for_each(|(word, other)| *word ^= (*word ^ other) & coins.word());
}

/// The tables belong to the thread. Shared ones would need a lock, which a forked child could find
/// taken.
fn with_law<R>(beta: f64, most: usize, draw: impl FnOnce(&PowerLaw) -> R) -> Result<R, Error> {
    type Key = (f64, usize);
    thread_local!(static LAWS: RefCell<Vec<(Key, PowerLaw)>> = const { RefCell::new(Vec::new()) });
    LAWS.with_borrow_mut(|laws| {
        if let Some((_, law)) = laws.iter().find(|(key, _)| *key == (beta, most)) {
            return Ok(draw(law));
        }
        laws.truncate(KEPT_LAWS - 1);
        laws.insert(0, ((beta, most), PowerLaw::strengths(beta, most)?));
        Ok(draw(&laws[0].1))
    })
}
