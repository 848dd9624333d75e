//! One random stream for each evaluation, so that what one offspring draws never affects the next.

use rand_core::Rng as _;
use rand_pcg::Pcg64;

const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
pub(crate) const MIXERS: [u64; 2] = [0xBF58_476D_1CE4_E5B9, 0x94D0_49BB_1331_11EB];

/// The SplitMix64 finaliser.
#[inline(always)]
pub(crate) fn mix(mut z: u64) -> u64 {
    z = (z ^ (z >> 30)).wrapping_mul(MIXERS[0]);
    z = (z ^ (z >> 27)).wrapping_mul(MIXERS[1]);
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

    /// The stream for what an algorithm decides when it is told evaluation `number`.
    #[inline(always)]
    pub(crate) fn selection(&self, number: u64) -> Rng {
        self.at(number.wrapping_mul(2) + 1)
    }

    /// The stream for the noise in evaluation `number`.
    pub(crate) fn noise(&self, number: u64) -> Rng {
        self.at(number | 1 << 63)
    }

    #[inline(always)]
    fn at(&self, index: u64) -> Rng {
        self.of_hash(mix(self.key.wrapping_add(index.wrapping_mul(GOLDEN))))
    }

    #[inline(always)]
    fn of_hash(&self, hash: u64) -> Rng {
        Rng(Pcg64::from_state(u128::from(hash) << 64 | u128::from(hash), self.sequence.into()))
    }

    /// The stream of offspring `number`, after the word that `leap` leads to.
    #[inline(always)]
    pub(crate) fn offspring_after(&self, number: u64, leap: &Leap) -> Rng {
        Rng(Pcg64::from_state(leap.state(mix(self.counter(number).0)), self.sequence.into()))
    }

    /// What `mix` turns into the hash of offspring `number`, and the step to that of the next.
    #[inline(always)]
    pub(crate) fn counter(&self, number: u64) -> (u64, u64) {
        let step = GOLDEN.wrapping_mul(2);
        (self.key.wrapping_add(number.wrapping_mul(step)), step)
    }

    /// As `counter`, for the selections from `number` on that are `stride` apart.
    pub(crate) fn selection_counter(&self, number: u64, stride: u64) -> (u64, u64) {
        let (counter, step) = self.counter(number);
        (counter.wrapping_add(GOLDEN), step.wrapping_mul(stride))
    }

    /// A shortcut to each word of every stream.
    pub(crate) fn leaps(&self) -> impl Iterator<Item = Leap> + use<> {
        let (mut zero, mut one) = (self.of_hash(0), self.of_hash(1));
        std::iter::repeat_with(move || {
            (_, _) = (zero.word(), one.word());
            Leap { factor: one.0.state().wrapping_sub(zero.0.state()), offset: zero.0.state() }
        })
    }

    pub(crate) fn first_leaps(&self) -> [Leap; 5] {
        let mut leaps = [Leap { factor: 0, offset: 0 }; _];
        leaps.iter_mut().zip(self.leaps()).for_each(|(own, leap)| *own = leap);
        leaps
    }
}

/// After a fixed number of words, the state of a stream is its hash times `factor`, plus `offset`.
/// So no word has to wait for the one before.
#[derive(Clone, Copy)]
pub(crate) struct Leap {
    pub factor: u128,
    pub offset: u128,
}

impl Leap {
    #[inline(always)]
    fn state(&self, hash: u64) -> u128 {
        self.factor.wrapping_mul(hash.into()).wrapping_add(self.offset)
    }

    /// The output function of PCG64.
    #[inline(always)]
    pub fn word(&self, hash: u64) -> u64 {
        let state = self.state(hash);
        ((state >> 64) as u64 ^ state as u64).rotate_right((state >> 122) as u32)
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

    /// A standard normal number (Box and Muller 1958).
    pub(crate) fn normal(&mut self) -> f64 {
        (-2.0 * (1.0 - self.unit()).ln()).sqrt() * (std::f64::consts::TAU * self.unit()).cos()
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
