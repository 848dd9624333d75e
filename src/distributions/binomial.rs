//! Binomial counts at a rate that changes from draw to draw, so that no table pays off.

use crate::Rng;

const LEAST_MEAN_TO_REJECT: f64 = 20.0;

/// Draws from Binomial(n, rate).
pub fn binomial(n: usize, rate: f64, rng: &mut Rng) -> usize {
    with_log_miss(n, rate, || (-rate).ln_1p(), rng)
}

#[inline(always)]
fn with_log_miss(n: usize, rate: f64, log_miss: impl FnOnce() -> f64, rng: &mut Rng) -> usize {
    if rate >= 1.0 {
        n
    } else if rate > 0.5 {
        n - binomial(n, 1.0 - rate, rng)
    } else if n as f64 * rate < LEAST_MEAN_TO_REJECT {
        by_inversion(n, rate, log_miss(), rng)
    } else {
        by_transformed_rejection(n as f64, rate, rng)
    }
}

/// Binomial(n, rate), given that it is not zero.
#[derive(Clone, Copy)]
pub struct PositiveBinomial {
    n: usize,
    rate: f64,
    log_miss: f64,
    /// The probability of zero, less 1.
    minus_any: f64,
}

impl PositiveBinomial {
    pub fn new(n: usize, rate: f64) -> Self {
        let log_miss = (-rate).ln_1p();
        Self { n, rate, log_miss, minus_any: (n as f64 * log_miss).exp_m1() }
    }

    pub fn sample(&self, rng: &mut Rng) -> usize {
        let Self { n, rate, log_miss, minus_any } = *self;
        if rate >= 1.0 {
            return n;
        }
        // The first success is a truncated geometric, and the trials after it are unconditioned.
        let first = ((rng.unit() * minus_any).ln_1p() / log_miss) as usize;
        1 + with_log_miss(n - 1 - first.min(n - 1), rate, || log_miss, rng)
    }

    /// Whether `sample` would be below n, from the same words. It is if the first trial fails.
    pub fn is_below_n(&self, rng: &mut Rng) -> bool {
        let inverts = self.rate <= 0.5 && self.n as f64 * self.rate < LEAST_MEAN_TO_REJECT;
        if inverts && rng.clone().unit() * -self.minus_any > 1.001 * self.rate {
            (_, _) = (rng.word(), rng.word());
            return true;
        }
        self.sample(rng) < self.n
    }
}

fn by_inversion(n: usize, rate: f64, log_miss: f64, rng: &mut Rng) -> usize {
    let (odds, mut rest) = (rate / (1.0 - rate), rng.unit());
    let (mut count, mut mass) = (0, (n as f64 * log_miss).exp());
    while rest >= mass && mass > 0.0 && count < n {
        rest -= mass;
        mass *= odds * (n - count) as f64 / (count + 1) as f64;
        count += 1;
    }
    count
}

/// At most what `binomial` would draw, without its logarithms.
pub fn binomial_floor(n: usize, rate: f64, rng: &mut Rng) -> usize {
    if rate > 0.5 || n as f64 * rate < LEAST_MEAN_TO_REJECT {
        return 0;
    }
    let (hat, mut least) = (Hat::new(n as f64, rate), n);
    loop {
        let proposal = hat.propose(rng);
        least = least.min(proposal.count);
        if proposal.is_sure {
            return least;
        }
    }
}

/// At least what `binomial` would draw, and it uses the same words.
pub fn binomial_ceiling(n: usize, rate: f64, rng: &mut Rng) -> usize {
    if rate <= 0.5 && n < 2 * LEAST_MEAN_TO_REJECT as usize {
        rng.word();
        return n;
    }
    binomial(n, rate, rng)
}

/// The proposals of Hörmann's BTRS (1993), exact for a rate of at most 1/2 and a mean of at least 10.
struct Hat {
    n: f64,
    rate: f64,
    deviation: f64,
    a: f64,
    b: f64,
}

struct Proposal {
    count: usize,
    edge: f64,
    v: f64,
    /// Whether it is accepted without a look at its probability.
    is_sure: bool,
}

impl Hat {
    #[inline(always)]
    fn new(n: f64, rate: f64) -> Self {
        let deviation = (n * rate * (1.0 - rate)).sqrt();
        let b = 1.15 + 2.53 * deviation;
        Self { n, rate, deviation, a: -0.0873 + 0.0248 * b + 0.01 * rate, b }
    }

    #[inline(always)]
    fn propose(&self, rng: &mut Rng) -> Proposal {
        let Self { n, rate, a, b, .. } = *self;
        loop {
            let u = rng.unit() - 0.5;
            let v = 1.0 - rng.unit();
            let edge = 0.5 - u.abs();
            let point = (2.0 * a / edge + b) * u + n * rate + 0.5;
            if (0.0..n + 1.0).contains(&point) {
                return Proposal {
                    count: point as usize,
                    edge,
                    v,
                    is_sure: (edge >= 0.07) & (v <= 0.92 - 4.2 / b),
                };
            }
        }
    }

    /// Not inlined, or the compiler takes some of its logarithms for every draw.
    #[inline(never)]
    fn accepts(&self, &Proposal { count, edge, v, .. }: &Proposal) -> bool {
        let Self { n, rate, deviation, a, b } = *self;
        let (k, mode) = (count as f64, ((n + 1.0) * rate) as usize as f64);
        let height = v * (2.83 + 5.1 / b) * deviation / (a / (edge * edge) + b);
        let log_mass =
            log_factorial(mode) + log_factorial(n - mode) - log_factorial(k) - log_factorial(n - k)
                + (k - mode) * (rate / (1.0 - rate)).ln();
        height.ln() <= log_mass
    }
}

fn by_transformed_rejection(n: f64, rate: f64, rng: &mut Rng) -> usize {
    let hat = Hat::new(n, rate);
    loop {
        let proposal = hat.propose(rng);
        if proposal.is_sure || hat.accepts(&proposal) {
            return proposal.count;
        }
    }
}

fn log_factorial(k: f64) -> f64 {
    if k < 16.0 {
        return (2..=k as u64).map(|i| i as f64).product::<f64>().ln();
    }
    let r = 1.0 / (k * k);
    let series = (1.0 / 12.0 - r * (1.0 / 360.0 - r * (1.0 / 1260.0 - r / 1680.0))) / k;
    (k + 0.5) * k.ln() - k + 0.918_938_533_204_672_7 + series
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Streams;

    #[test]
    fn the_shortcut_tells_whether_a_draw_is_below_n() {
        for number in 0..40_000 {
            let mut rng = Streams::new(2).offspring(number);
            let (n, rate) = (1 + rng.below([4, 90][number as usize % 2]), 1.0 - rng.unit());
            let (law, mut exact) = (PositiveBinomial::new(n, rate), rng.clone());
            assert_eq!(law.is_below_n(&mut rng), law.sample(&mut exact) < n);
            assert_eq!(rng.word(), exact.word());
        }
    }

    #[test]
    fn the_floor_and_the_ceiling_hold_the_draw_between_them() {
        let mut exact_floors = 0;
        for number in 0..40_000 {
            let mut choice = Streams::new(1).offspring(number);
            let (n, rate) = (choice.below([50, 5000][number as usize % 2]), choice.unit());
            let [mut exact, mut low, mut high] = [(); 3].map(|()| choice.clone());
            let (count, floor) = (binomial(n, rate, &mut exact), binomial_floor(n, rate, &mut low));
            assert!((floor..=binomial_ceiling(n, rate, &mut high)).contains(&count));
            assert_eq!(exact.word(), high.word());
            exact_floors += usize::from(floor == count && count > 0);
        }
        assert!(exact_floors > 5000);
    }
}
