//! The successes among n trials, found by geometric skips: one draw for each success.
//!
//! A gap is ln(1 - u) / ln(1 - rate), rounded down. Bounds on both logarithms nearly always give it.
//! They are in fixed point with 32 bits after the point, since a branch waits for them.

use crate::Rng;

/// Below this rate, rounding 1 - u would blur the short gaps.
const TINY: f64 = 1e-6;
const ONE: f64 = (1u64 << 32) as f64;
/// Beyond this scale, the bounds would overflow.
const LARGEST: f64 = (1u64 << 30) as f64;
const BUCKET_BITS: u32 = 9;
const BUCKETS: usize = 1 << BUCKET_BITS;

/// The values of u with the same top bits. Among them -ln(1 - u) is `start` - ln(1 - d), where d is
/// `slope` times the fraction that the other bits make.
#[derive(Clone, Copy)]
struct Bucket {
    start: i64,
    slope: u64,
    /// At least what d + d²/2 leaves of the series, and what all roundings lose.
    slack: i64,
}

static LOGARITHMS: [Bucket; BUCKETS] = {
    let (mut all, mut start) = ([Bucket { start: 0, slope: 0, slack: 0 }; BUCKETS], 0.0);
    let mut bucket = 0;
    while bucket < BUCKETS {
        let left = (BUCKETS - bucket) as f64;
        // The series leaves less than d³ up to d = 1/2. In the last bucket it has no bound.
        let slack = if left > 1.0 { (ONE / (left * left * left)) as i64 + 16 } else { 1 << 38 };
        all[bucket] = Bucket { start: (start * ONE) as i64 - 1, slope: (ONE / left) as u64, slack };
        // ln(left) - ln(left - 1) is the series of 2 artanh(z).
        let (z, mut sum, mut term) = (1.0 / (2.0 * left - 1.0), 0.0, 20);
        while term > 0 {
            term -= 1;
            sum = 2.0 / (2 * term + 1) as f64 + z * z * sum;
        }
        (start, bucket) = (start + z * sum, bucket + 1);
    }
    all
};

pub struct Gaps {
    n: usize,
    next: usize,
    rate: f64,
    /// Bounds on -1 / ln(1 - rate). The upper is -1 if there is none.
    scales: [i64; 2],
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
        let scales = match high < LARGEST {
            true => {
                [((high - 0.35 * square * square) * ONE) as i64 - 4096, (high * ONE) as i64 + 4096]
            }
            false => [(LARGEST * ONE) as i64 - 4096, -1],
        };
        Self { n, next: if rate == 0.0 { n } else { 0 }, rate, scales, log_miss: None, rng }
    }

    /// One that leads past the end may be too short.
    #[inline(always)]
    fn gap(&mut self) -> usize {
        let word = self.rng.word();
        let Bucket { start, slope, slack } = LOGARITHMS[(word >> (64 - BUCKET_BITS)) as usize];
        let d = (slope * (word << BUCKET_BITS >> 32)) >> 32;
        let low = start + (d + ((d * d) >> 33)) as i64;
        let whole = |log: i64, scale: i64| ((i128::from(log) * i128::from(scale)) >> 64) as i64;
        let least = whole(low, self.scales[0]).max(0) as usize;
        if least >= self.n - self.next || least as i64 == whole(low + slack, self.scales[1]) {
            return least;
        }
        exact(word, self.rate, &mut self.log_miss)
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
        for (bucket, own) in LOGARITHMS.iter().enumerate() {
            let start = -(-(bucket as f64) / BUCKETS as f64).ln_1p() * ONE;
            assert!((0.9..2.1).contains(&(start - own.start as f64)));
        }
        let rates = [
            1.0, 0.999, 0.7, 0.3, 0.1, 1e-2, 1e-3, 1e-5, 1e-7, 9.4e-10, 9.3e-10, 1e-11, 1e-17,
            1e-19, 5e-324,
        ];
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
