//! The acceptance threshold of annealing: -ln u for a uniform u, drawn only as far as needed.
//!
//! Eight evaluations share one word, which gives each the top byte of its u. That nearly always
//! decides, so the rest of u and its logarithm are rarely computed.

use std::sync::LazyLock;

use crate::Streams;
use crate::vector::Path;

/// The evaluations whose bytes are drawn together.
const BLOCK: usize = 512;

pub struct Metropolis {
    /// For the top byte b, the threshold lies from `bounds[b + 1]` to `bounds[b]`.
    bounds: &'static [f64; 257],
    streams: Streams,
    /// Which block of evaluations the bytes are for.
    block: u64,
    bytes: Box<[u8; BLOCK]>,
}

impl Metropolis {
    pub fn new(streams: Streams) -> Self {
        static BOUNDS: LazyLock<[f64; 257]> =
            LazyLock::new(|| std::array::from_fn(|byte| -(byte as f64 / 256.0).max(1e-19).ln()));
        Self { bounds: &BOUNDS, streams, block: u64::MAX, bytes: [0; _].into() }
    }

    /// Makes it ready for evaluation `number`, and returns the first for which it is not.
    #[inline(always)]
    pub fn reach(&mut self, number: u64) -> u64 {
        if self.block != number / BLOCK as u64 {
            self.draw(number / BLOCK as u64);
        }
        (self.block + 1) * BLOCK as u64
    }

    /// Each word is the first of the selection stream of a multiple of 8.
    #[inline(never)]
    fn draw(&mut self, block: u64) {
        let ([mut hashes, mut words], [leap, ..]) =
            ([[0; BLOCK / 8]; 2], self.streams.first_leaps());
        let counter = self.streams.selection_counter(block * BLOCK as u64, 8);
        Path::widest().open_streams(counter, &leap, &mut hashes, &mut words);
        self.bytes.copy_from_slice(words.map(u64::to_le_bytes).as_flattened());
        self.block = block;
    }

    #[inline(always)]
    pub fn at_most(&self, number: u64) -> f64 {
        self.bounds[usize::from(self.bytes[number as usize % BLOCK])]
    }

    /// Whether evaluation `number` accepts a `loss`.
    #[inline(always)]
    pub fn accepts(&self, number: u64, loss: f64, temperature: f64) -> bool {
        let byte = self.bytes[number as usize % BLOCK];
        (loss <= 0.0) | (loss < self.bounds[usize::from(byte) + 1] * temperature) || {
            let mut rng = self.streams.selection(number);
            rng.word();
            loss < -((f64::from(byte) + (1.0 - rng.unit())) / 256.0).ln() * temperature
        }
    }
}
