use std::cell::RefCell;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rustc_hash::FxHashSet;

use super::Crossover;
use crate::distributions::{Bernoulli, PowerLaw};
use crate::error::{Error, require, require_size};
use crate::genome::{floyd, require_same_length};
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

    #[inline(always)]
    pub(super) fn next(&self) -> Rng {
        self.streams.offspring(self.used.fetch_add(1, Relaxed))
    }

    fn take(&self, count: usize) -> impl Iterator<Item = Rng> {
        let first = self.used.fetch_add(count as u64, Relaxed);
        (0..count as u64).map(move |index| self.streams.offspring(first.wrapping_add(index)))
    }

    /// A number k from 1 to `most`, with a probability in proportion to k^-beta, for beta ≥ 0.
    pub fn power_law(&self, beta: f64, most: usize) -> Result<usize, Error> {
        with_law(beta, most, |law| law.sample(&mut self.next()))
    }

    pub fn power_laws(&self, beta: f64, most: usize, count: usize) -> Result<Vec<usize>, Error> {
        with_law(beta, most, |law| self.take(count).map(|mut rng| law.sample(&mut rng)).collect())
    }

    /// Each position below `n` with probability `rate`, ascending, in a time linear in their number.
    #[inline(always)]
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
        self.fill_rows(n, population.words_mut());
        Ok(population)
    }

    /// A copy in which each bit has flipped with probability `rate`.
    pub fn mutate(&self, x: &BitString, rate: f64) -> Result<BitString, Error> {
        let mut words = x.words().to_vec();
        self.mutate_words(x.size(), &mut words, &[rate])?;
        Ok(BitString::from_words(x.size(), words))
    }

    /// Mutates a copy of each row. `rates` holds one rate, or one for each row.
    pub fn mutate_rows(&self, parents: &Population, rates: &[f64]) -> Result<Population, Error> {
        let mut children = parents.clone();
        self.mutate_words(parents.size(), children.words_mut(), rates)?;
        Ok(children)
    }

    /// Uniform crossover: each bit comes from either parent with probability 1/2.
    pub fn crossover(&self, a: &BitString, b: &BitString) -> Result<BitString, Error> {
        self.crossover_by(a, b, Crossover::Uniform { bias: 0.5 })
    }

    pub fn crossover_by(
        &self,
        a: &BitString,
        b: &BitString,
        kind: Crossover,
    ) -> Result<BitString, Error> {
        require_same_length(a.size(), b.size())?;
        let mut words = a.words().to_vec();
        self.cross_words(a.size(), &mut words, b.words(), kind)?;
        Ok(BitString::from_words(a.size(), words))
    }

    /// Crosses each row of `a` with the same row of `b`.
    pub fn crossover_rows(&self, a: &Population, b: &Population) -> Result<Population, Error> {
        a.require_same_shape(b)?;
        let mut children = a.clone();
        self.cross_words(
            a.size(),
            children.words_mut(),
            b.words(),
            Crossover::Uniform { bias: 0.5 },
        )?;
        Ok(children)
    }

    /// A string in which bit i is a one with probability `frequencies[i]`.
    pub fn bits_with(&self, frequencies: &[f64]) -> Result<BitString, Error> {
        require_size(frequencies.len())?;
        let mut words = vec![0; frequencies.len().div_ceil(64)];
        self.fill_rows_with(frequencies.len(), &mut words, frequencies)?;
        Ok(BitString::from_words(frequencies.len(), words))
    }

    /// Exactly `k` distinct positions below `n`, ascending.
    pub fn positions(&self, n: usize, k: usize) -> Result<Vec<usize>, Error> {
        require(k <= n, "k must be from 0 to n")?;
        // A sorted list is quicker than a set, as long as it is short.
        let (mut chosen, mut taken) = (Vec::with_capacity(k), FxHashSet::default());
        for [drawn, last] in floyd::steps(n, k, self.next()) {
            if k > 256 {
                chosen.push(if taken.insert(drawn) {
                    drawn
                } else {
                    taken.insert(last);
                    last
                });
            } else {
                match chosen.binary_search(&drawn) {
                    Ok(_) => chosen.push(last),
                    Err(place) => chosen.insert(place, drawn),
                }
            }
        }
        chosen.sort_unstable();
        Ok(chosen)
    }

    /// Uniform in `[0, 1)`.
    pub fn random(&self) -> f64 {
        self.next().unit()
    }

    /// Uniform in `0..bound`.
    pub fn below(&self, bound: usize) -> Result<usize, Error> {
        require(bound > 0, "there must be at least one integer to choose from")?;
        Ok(self.next().below(bound))
    }

    /// A standard normal number.
    pub fn normal(&self) -> f64 {
        self.next().normal()
    }

    /// The place of a greatest value. Each of several is equally likely.
    pub fn argmax(&self, values: &[f64]) -> Result<usize, Error> {
        self.place_of_extreme(values, 1.0)
    }

    pub fn argmin(&self, values: &[f64]) -> Result<usize, Error> {
        self.place_of_extreme(values, -1.0)
    }

    fn place_of_extreme(&self, values: &[f64], sign: f64) -> Result<usize, Error> {
        require_ordered(values)?;
        let best = sign
            * values.iter().fold(f64::NEG_INFINITY, |best, own| {
                if sign * own > best { sign * own } else { best }
            });
        let rank = self.next().below(values.iter().filter(|&&own| own == best).count());
        (0..values.len())
            .filter(|&place| values[place] == best)
            .nth(rank)
            .ok_or(Error("there are no values"))
    }

    /// The places of the `k` greatest values, best first. Equal ones come in a random order.
    pub fn best(&self, values: &[f64], k: usize) -> Result<Vec<usize>, Error> {
        require_ordered(values)?;
        require(k <= values.len(), "k must be from 0 to the number of values")?;
        let mut coins = Coins::new(self.next());
        let mut keys = Vec::from_iter(
            values.iter().zip(0..).map(|(&own, place)| (0.0 - own, coins.word(), place)),
        );
        keys.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2).cmp(&(b.1, b.2))));
        Ok(keys[..k].iter().map(|own| own.2).collect())
    }
}

fn require_ordered(values: &[f64]) -> Result<(), Error> {
    require(!values.iter().fold(false, |any, own| any | own.is_nan()), "the values must not be NaN")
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
        laws.insert(0, ((beta, most), PowerLaw::truncated(beta, most)?));
        Ok(draw(&laws[0].1))
    })
}
