//! The successes among n trials, found by geometric skips: one draw for each success.

use std::cell::Cell;

use crate::Rng;

/// Below this rate, rounding 1 - u would blur the short gaps.
const TINY: f64 = 1e-6;

pub struct Gaps {
    n: usize,
    next: usize,
    is_tiny: bool,
    /// ln(1 - rate).
    log_miss: f64,
    rng: Rng,
}

impl Gaps {
    /// The rate is from 0 to 1.
    #[inline(always)]
    pub fn new(n: usize, rate: f64, rng: Rng) -> Self {
        // Most loops keep to one rate, whose logarithm would cost as much as a gap.
        thread_local!(static LAST: Cell<(f64, f64)> = const { Cell::new((f64::NAN, 0.0)) });
        let log_miss = LAST.with(|last| {
            if last.get().0 != rate {
                last.set((rate, (-rate).ln_1p()));
            }
            last.get().1
        });
        let next = if rate == 0.0 { n } else { 0 };
        Self { n, next, is_tiny: rate < TINY, log_miss, rng }
    }

    #[inline(always)]
    fn gap(&mut self) -> usize {
        if self.log_miss == f64::NEG_INFINITY {
            return 0;
        }
        // With 63 bits, because near 0 a float resolves far more than 2^-53.
        let u = (self.rng.word() >> 1) as i64 as f64 / (1u64 << 63) as f64;
        // The start of the logarithm's series mostly shows that the last gap leads past the end.
        let room = (self.n - self.next) as i64 as f64 * -self.log_miss;
        if u * (1.0 + u * (0.5 + u * 0.33)) > 1.001 * room {
            return self.n;
        }
        let log_rest = if self.is_tiny { (-u).ln_1p() } else { (1.0 - u).ln() };
        (log_rest / self.log_miss) as usize
    }
}

impl Iterator for Gaps {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.next >= self.n {
            return None;
        }
        let position = self.next.saturating_add(self.gap());
        self.next = position.saturating_add(1);
        (position < self.n).then_some(position)
    }
}
