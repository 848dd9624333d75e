//! The acceptance threshold of annealing: -ln u for a uniform u, drawn only as far as needed.
//!
//! Eight evaluations share one word, which gives each the top byte of its u. That nearly always
//! decides, so the rest of u and its logarithm are rarely computed.

use std::sync::LazyLock;

use crate::Streams;

#[derive(Clone, Copy)]
pub struct Metropolis {
    /// For the top byte b, the threshold lies from `bounds[b + 1]` to `bounds[b]`.
    bounds: &'static [f64; 257],
}

impl Metropolis {
    pub fn new() -> Self {
        static BOUNDS: LazyLock<[f64; 257]> =
            LazyLock::new(|| std::array::from_fn(|byte| -(byte as f64 / 256.0).max(1e-19).ln()));
        Self { bounds: &BOUNDS }
    }

    /// The top bytes of the evaluations from `number` to the next multiple of 8, lowest first.
    #[inline(always)]
    pub fn bytes(streams: Streams, number: u64) -> u64 {
        streams.selection(number & !7).word() >> (8 * (number & 7))
    }

    #[inline(always)]
    pub fn at_most(self, byte: u8) -> f64 {
        self.bounds[usize::from(byte)]
    }

    /// Whether evaluation `number`, whose top byte is given, accepts a `loss`.
    #[inline(always)]
    pub fn accepts(self, (streams, number, byte): (Streams, u64, u8), loss: f64, temperature: f64) -> bool {
        (loss <= 0.0) | (loss < self.bounds[usize::from(byte) + 1] * temperature) || {
            let mut rng = streams.selection(number);
            rng.word();
            loss < -((f64::from(byte) + (1.0 - rng.unit())) / 256.0).ln() * temperature
        }
    }
}
