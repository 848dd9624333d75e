use super::{FlipList, Genome};
use crate::Rng;

/// A bit string packed into words, lowest bit first. Bits past the end are zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct BitString {
    n: usize,
    ones: usize,
    words: Vec<u64>,
}

impl BitString {
    pub fn zeros(n: usize) -> Self {
        Self { n, ones: 0, words: vec![0; n.div_ceil(64)] }
    }

    fn from_words(n: usize, words: Vec<u64>) -> Self {
        Self { n, ones: words.iter().map(|word| word.count_ones() as usize).sum(), words }
    }

    /// Packs one byte for each bit; any byte but 0 is a one.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let pack =
            |chunk: &[u8]| chunk.iter().rev().fold(0, |word, &b| word << 1 | u64::from(b != 0));
        Self::from_words(bytes.len(), bytes.chunks(64).map(pack).collect())
    }

    #[inline(always)]
    pub fn get(&self, i: usize) -> bool {
        self.words[i / 64] >> (i % 64) & 1 == 1
    }

    /// What flipping bit `i` adds to it: 1 or -1.
    #[inline(always)]
    pub fn direction(&self, i: usize) -> i64 {
        1 - 2 * i64::from(self.get(i))
    }

    #[inline(always)]
    pub fn flip(&mut self, i: usize) {
        self.ones = self.ones.wrapping_add_signed(self.direction(i) as isize);
        self.words[i / 64] ^= 1 << (i % 64);
    }

    #[inline(always)]
    pub fn count_ones(&self) -> usize {
        self.ones
    }

    /// The first position from `start` on that holds a zero, or the length if there is none.
    pub fn next_zero(&self, start: usize) -> usize {
        let mut skipped = (1 << (start % 64)) - 1;
        for (index, word) in self.words.iter().enumerate().skip(start / 64) {
            if word | skipped != u64::MAX {
                return index * 64 + (word | skipped).trailing_ones() as usize;
            }
            skipped = 0;
        }
        self.n
    }

    /// The positions of the ones, ascending.
    pub fn ones(&self) -> impl Iterator<Item = usize> {
        set_positions(self.words.iter().copied())
    }
}

fn set_positions(words: impl Iterator<Item = u64>) -> impl Iterator<Item = usize> {
    words.enumerate().flat_map(|(index, mut word)| {
        std::iter::from_fn(move || {
            let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
            word &= word - 1;
            Some(index * 64 + bit)
        })
    })
}

impl Genome for BitString {
    type Edit = u32;
    type Change = FlipList;
    const IS_BITS: bool = true;

    fn random(n: usize, rng: &mut Rng) -> Self {
        let mut words: Vec<u64> = (0..n.div_ceil(64)).map(|_| rng.word()).collect();
        if !n.is_multiple_of(64) {
            words[n / 64] &= (1 << (n % 64)) - 1;
        }
        Self::from_words(n, words)
    }

    fn size(&self) -> usize {
        self.n
    }

    #[inline(always)]
    fn apply(&mut self, position: u32) {
        self.flip(position as usize);
    }

    fn inverse(position: u32) -> u32 {
        position
    }

    fn diff(&self, other: &Self, edits: &mut Vec<u32>) {
        let differing = self.words.iter().zip(&other.words).map(|(a, b)| a ^ b);
        edits.extend(set_positions(differing).map(|i| i as u32));
    }

    fn as_bits(&self) -> Option<&BitString> {
        Some(self)
    }
}
