//! The successes among n trials, found by geometric skips: one draw for each success.
//!
//! A gap is ln(1 - u) / ln(1 - rate), rounded down. Bounds on both logarithms nearly always give it.

use crate::Rng;

/// Below this rate, rounding 1 - u would blur the short gaps.
const TINY: f64 = 1e-6;
/// Widens the bounds far beyond what any rounding can do.
const MARGIN: f64 = 1e-12;
const BUCKET_BITS: u32 = 9;
const BUCKETS: usize = 1 << BUCKET_BITS;

/// For the top bits of u: -ln(1 - u) where they start, and its slope by the 53 bits that follow.
static LOGARITHMS: [[f64; 2]; BUCKETS] = {
    let (mut all, mut bucket) = ([[0.0; 2]; BUCKETS], 0);
    while bucket < BUCKETS {
        let left = (BUCKETS - bucket) as f64;
        all[bucket][1] = 1.0 / left / (1u64 << 53) as f64;
        // ln(left + 1) - ln(left) is the series of 2 artanh(z).
        let (z, mut sum, mut term) = (1.0 / (2.0 * left + 1.0), 0.0, 20);
        while term > 0 {
            term -= 1;
            sum = 2.0 / (2 * term + 1) as f64 + z * z * sum;
        }
        if bucket > 0 {
            all[bucket][0] = all[bucket - 1][0] + z * sum;
        }
        bucket += 1;
    }
    all
};

pub struct Gaps {
    n: usize,
    next: usize,
    rate: f64,
    /// Bounds on -1 / ln(1 - rate).
    scales: [f64; 2],
    /// ln(1 - rate), once a gap has needed it.
    log_miss: Option<f64>,
    rng: Rng,
}

impl Gaps {
    /// The rate is from 0 to 1.
    #[inline(always)]
    pub fn new(n: usize, rate: f64, rng: Rng) -> Self {
        // Gregory's series, whose further coefficients have one sign and add up to less than 0.35.
        let square = rate * rate;
        let high = 1.0 / rate
            - (0.5 + rate * (1.0 / 12.0) + square * (1.0 / 24.0 + rate * (19.0 / 720.0)));
        let scales = [high * (1.0 - MARGIN) - 0.35 * square * square, high * (1.0 + MARGIN)];
        Self { n, next: if rate == 0.0 { n } else { 0 }, rate, scales, log_miss: None, rng }
    }

    /// One that leads past the end may be too short.
    #[inline(always)]
    fn gap(&mut self) -> usize {
        let word = self.rng.word();
        let [start, slope] = LOGARITHMS[(word >> (64 - BUCKET_BITS)) as usize];
        // The logarithm is `start` - ln(1 - d), whose series leaves less than d³ up to d = 1/2.
        let d = slope * (word << BUCKET_BITS >> 11) as i64 as f64;
        let low = (start + d) + 0.5 * d * d;
        let least = (low - MARGIN) * self.scales[0];
        if least >= (self.n - self.next) as f64 {
            return self.n;
        }
        let (gap, most) = (least as i64, (low + (d * d * d + MARGIN)) * self.scales[1]);
        if d <= 0.5 && most < gap as f64 + 1.0 {
            gap as usize
        } else {
            exact(word, self.rate, &mut self.log_miss)
        }
    }
}

#[cold]
fn exact(word: u64, rate: f64, log_miss: &mut Option<f64>) -> usize {
    // With 63 bits, because near 0 a float resolves far more than 2^-53.
    let u = (word >> 1) as i64 as f64 / (1u64 << 63) as f64;
    let log_rest = if rate < TINY { (-u).ln_1p() } else { (1.0 - u).ln() };
    (log_rest / *log_miss.get_or_insert_with(|| (-rate).ln_1p())) as usize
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Streams;

    #[test]
    fn the_bounds_give_the_gaps_of_the_logarithms() {
        for (bucket, [start, _]) in LOGARITHMS.iter().enumerate() {
            assert!((start + (-(bucket as f64) / BUCKETS as f64).ln_1p()).abs() < MARGIN / 100.0);
        }
        let rates =
            [1.0, 0.999, 0.7, 0.3, 0.1, 1e-2, 1e-3, 1e-5, 1e-7, 1e-11, 1e-17, 1e-19, 5e-324];
        for (number, rate) in (0..).zip(rates) {
            for n in [40, 1 << 40, usize::MAX] {
                let mut rng = Streams::new(1).offspring(number);
                let mut gaps = Gaps::new(n, rate, rng.clone());
                for _ in 0..100_000 {
                    assert_eq!(
                        gaps.gap().min(n),
                        exact(rng.word(), rate, &mut None).min(n),
                        "{rate}"
                    );
                }
            }
        }
    }
}
