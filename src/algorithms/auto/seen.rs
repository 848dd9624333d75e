//! The points that have been evaluated, by a key that a flip updates in constant time.

use std::collections::HashSet;

use crate::rng::mix;
use crate::{BitString, Genome, Rng};

/// Up to this many bits, a point is its own key and none is forgotten.
const EXACT_BITS: usize = 18;

pub struct Seen {
    n: usize,
    pub keys: HashSet<u64>,
}

impl Seen {
    pub fn new(n: usize) -> Self {
        Self { n, keys: HashSet::new() }
    }

    /// What flipping `positions` changes in a key. It has 52 bits, so that a float holds it.
    pub fn key(&self, positions: &[u32]) -> u64 {
        let own = |i: u32| if self.n <= EXACT_BITS { 1 << i } else { mix(u64::from(i) + 1) >> 12 };
        positions.iter().fold(0, |key, &i| key ^ own(i))
    }

    pub fn key_of(&self, x: &BitString) -> u64 {
        x.ones().fold(0, |key, i| key ^ self.key(&[i as u32]))
    }

    /// A larger space starts afresh when it has as many keys as the largest small one.
    pub fn insert(&mut self, key: u64) {
        if self.n > EXACT_BITS && self.keys.len() >= 1 << EXACT_BITS {
            self.keys.clear();
        }
        self.keys.insert(key);
    }

    pub fn is_whole_space(&self) -> bool {
        self.n <= EXACT_BITS && self.keys.len() >= 1 << self.n
    }

    /// A random point; in a small space that is not exhausted, one that has not been seen.
    pub fn random(&self, rng: &mut Rng) -> BitString {
        if self.n > EXACT_BITS || self.is_whole_space() {
            return BitString::random(self.n, rng);
        }
        let (mask, mut key, stride) = ((1 << self.n) - 1, rng.word(), rng.word() | 1);
        while self.keys.contains(&(key & mask)) {
            key = key.wrapping_add(stride);
        }
        BitString::from_words(self.n, vec![key])
    }
}
