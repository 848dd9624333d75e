//! One random stream for each evaluation, so that what one offspring draws never affects the next.

use rand_core::Rng as _;
use rand_pcg::Pcg64;

const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;

/// The SplitMix64 finaliser.
#[inline(always)]
pub(crate) fn mix(mut z: u64) -> u64 {
    z = (z ^ (z >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ (z >> 31)
}

/// All the random streams of one seed.
#[derive(Clone, Copy, Debug)]
pub struct Streams {
    key: u64,
    sequence: u64,
}

impl Streams {
    pub fn new(seed: u64) -> Self {
        let key = mix(seed.wrapping_add(GOLDEN));
        Self { key, sequence: mix(key.wrapping_add(GOLDEN)) }
    }

    /// The stream that creates individual `number`, counted from 0.
    #[inline(always)]
    pub fn offspring(&self, number: u64) -> Rng {
        self.at(number.wrapping_mul(2))
    }

    /// The stream for what an algorithm decides when it hears evaluation `number`.
    #[inline(always)]
    pub(crate) fn selection(&self, number: u64) -> Rng {
        self.at(number.wrapping_mul(2) + 1)
    }

    #[inline(always)]
    fn at(&self, index: u64) -> Rng {
        let hash = u128::from(mix(self.key.wrapping_add(index.wrapping_mul(GOLDEN))));
        Rng(Pcg64::from_state(hash << 64 | hash, self.sequence.into()))
    }
}

/// A PCG64 stream. Only its raw words are used, because `rand`'s distributions may change.
#[derive(Clone, Debug)]
pub struct Rng(Pcg64);

impl Rng {
    #[inline(always)]
    pub fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform in `0..bound`; no probability is off by more than 2^-64.
    #[inline(always)]
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.word()) * bound as u128) >> 64) as usize
    }

    /// Uniform in `[0, 1)`.
    #[inline(always)]
    pub fn unit(&mut self) -> f64 {
        (self.word() >> 11) as f64 / (1u64 << 53) as f64
    }
}

/// Wang Yi's wyrand, seeded by one word of a stream. Its words do not wait for each other, so it fills
/// masks several times as fast.
pub(crate) struct Coins(u64);

impl Coins {
    pub fn new(mut rng: Rng) -> Self {
        Self(rng.word())
    }

    #[inline(always)]
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0xA076_1D64_78BD_642F);
        let product = u128::from(self.0) * u128::from(self.0 ^ 0xE703_7ED1_A0B4_28DB);
        (product >> 64 ^ product) as u64
    }
}
