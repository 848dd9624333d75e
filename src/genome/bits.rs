use std::hash::{Hash, Hasher};
use std::hint::select_unpredictable;

use super::{FlipList, Genome, floyd};
use crate::Rng;
use crate::error::{Error, require};
use crate::vector::Path;

/// A bit string packed into words, lowest bit first. Bits past the end are zero.
#[derive(Debug, PartialEq, Eq)]
pub struct BitString {
    n: usize,
    ones: usize,
    words: Vec<u64>,
}

impl Clone for BitString {
    fn clone(&self) -> Self {
        Self { words: self.words.clone(), ..*self }
    }

    /// Unlike the derived one, it allocates nothing.
    #[inline(always)]
    fn clone_from(&mut self, source: &Self) {
        (self.n, self.ones) = (source.n, source.ones);
        match (&mut self.words[..], &source.words[..]) {
            ([word], [given]) => *word = *given,
            _ => self.words.clone_from(&source.words),
        }
    }
}

impl Hash for BitString {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.n.hash(state);
        u64::hash_slice(&self.words, state);
    }
}

impl BitString {
    pub fn zeros(n: usize) -> Self {
        Self { n, ones: 0, words: vec![0; n.div_ceil(64)] }
    }

    /// Takes as many words as `n` bits need, and clears the bits past the end.
    pub(crate) fn from_words(n: usize, mut words: Vec<u64>) -> Self {
        clear_tail(n, &mut words);
        Self { n, ones: Path::best().count_ones(&words), words }
    }

    /// The packed bits.
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// Packs one byte for each bit; any byte but 0 is a one.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let mut x = Self::zeros(bytes.len());
        x.assign(bytes);
        x
    }

    /// As `from_bytes`, for bytes of its own length.
    pub(crate) fn assign(&mut self, bytes: &[u8]) {
        let path = Path::best();
        path.pack(bytes, &mut self.words);
        self.ones = path.count_ones(&self.words);
    }

    /// As `from_words`, for words of its own length.
    pub(crate) fn assign_words(&mut self, words: &[u64]) {
        self.words.copy_from_slice(words);
        clear_tail(self.n, &mut self.words);
        self.ones = Path::best().count_ones(&self.words);
    }

    /// Becomes what `crossed` would return for two strings of its own length.
    #[inline(always)]
    pub(crate) fn assign_crossed(&mut self, [parent, mate]: [&Self; 2], rng: &mut Rng) {
        let mut ones = parent.ones;
        for (word, (&own, &other)) in
            self.words.iter_mut().zip(parent.words.iter().zip(&mate.words))
        {
            let (mut differing, mut child) = (own ^ other, own);
            while differing != 0 {
                let taken = differing & differing.wrapping_neg() & (rng.word() as i64 >> 63) as u64;
                ones = ones + usize::from(taken & other != 0) - usize::from(taken & own != 0);
                (child, differing) = (child ^ taken, differing & (differing - 1));
            }
            *word = child;
        }
        self.ones = ones;
    }

    /// Becomes `parent`, a string of its own length, with the flips that `FlipList` would draw.
    #[inline(always)]
    pub(crate) fn assign_mutated(&mut self, parent: &Self, count: usize, rng: Rng) {
        let steps = floyd::steps(self.n, count, rng);
        if let ([word], &[own]) = (&mut self.words[..], &parent.words[..]) {
            let add = |mask: u64, [drawn, last]: [usize; 2]| {
                mask | 1 << select_unpredictable(mask >> drawn & 1 == 1, last, drawn)
            };
            *word = own ^ steps.fold(0, add);
            self.ones = word.count_ones() as usize;
            return;
        }
        self.clone_from(parent);
        for [mut position, last] in steps {
            if self.get(position) != parent.get(position) {
                std::hint::cold_path();
                position = last;
            }
            self.flip(position);
        }
    }

    /// One byte, 0 or 1, for each bit.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = vec![0; self.n];
        Path::best().unpack(&self.words, &mut bytes);
        bytes
    }

    /// The Hamming distance.
    pub fn distance(&self, other: &Self) -> Result<usize, Error> {
        require_same_length(self.n, other.n)?;
        Ok(Path::best().count_differences(&self.words, &other.words))
    }

    /// A copy that differs at `positions`. One that is listed twice still flips once.
    pub fn flipped(&self, positions: impl IntoIterator<Item = usize>) -> Result<Self, Error> {
        let mut copy = self.clone();
        for position in positions {
            require(position < self.n, "a position must be below the length")?;
            if copy.get(position) == self.get(position) {
                copy.flip(position);
            }
        }
        Ok(copy)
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

    pub(crate) fn directions(&self) -> Vec<i8> {
        (0..self.n).map(|i| self.direction(i) as i8).collect()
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

pub(crate) fn require_same_length(n: usize, other: usize) -> Result<(), Error> {
    require(n == other, "the bit strings must have the same length")
}

/// Clears the bits past the end of the words of one string.
pub(crate) fn clear_tail(n: usize, words: &mut [u64]) {
    if !n.is_multiple_of(64) {
        words[n / 64] &= (1 << (n % 64)) - 1;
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
        Self::from_words(n, (0..n.div_ceil(64)).map(|_| rng.word()).collect())
    }

    fn size(&self) -> usize {
        self.n
    }

    #[inline(always)]
    fn apply(&mut self, position: u32) {
        self.flip(position as usize);
    }

    fn cell(&self, position: usize) -> Option<(super::Domain, i64)> {
        Some((super::Domain::Choice { options: 2 }, self.get(position).into()))
    }

    fn assignment(&self, position: usize, _new: i64) -> Option<u32> {
        Some(position as u32)
    }

    fn inverse(position: u32) -> u32 {
        position
    }

    #[inline(always)]
    fn diff(&self, other: &Self, edits: &mut Vec<u32>) {
        for (index, (own, others)) in (0..).zip(self.words.iter().zip(&other.words)) {
            let mut differing = own ^ others;
            while differing != 0 {
                // Eight at a time, since the end of a loop over single ones is mispredicted.
                let (mut positions, mut length) = ([0; 8], edits.len());
                for position in &mut positions {
                    (*position, length) = (
                        64 * index + differing.trailing_zeros() % 64,
                        length + usize::from(differing != 0),
                    );
                    differing &= differing.wrapping_sub(1);
                }
                edits.extend_from_slice(&positions);
                edits.truncate(length);
            }
        }
    }

    fn as_bits(&self) -> Option<&BitString> {
        Some(self)
    }

    fn as_bits_mut(&mut self) -> Option<&mut BitString> {
        Some(self)
    }
}
