//! The probabilities of binomial and Poisson counts, without their negligible tails.

/// Relative to the mode, and far below the 2^-53 that one draw resolves.
const NEGLIGIBLE: f64 = 1e-20;

/// `probabilities[i]` belongs to the count `first + i`.
pub struct Masses {
    pub first: usize,
    pub probabilities: Vec<f64>,
}

impl Masses {
    /// Binomial(n, rate), given that it is at least `least` (0 or 1).
    pub fn binomial(n: usize, rate: f64, least: usize) -> Self {
        if rate >= 1.0 {
            return Self { first: n, probabilities: vec![1.0] };
        }
        let odds = rate / (1.0 - rate);
        Self::around(n as f64 * rate, least, n, |k| (n - k) as f64 * odds / (k + 1) as f64)
    }

    /// Poisson(mean), given that it lies in `least..=most`.
    pub fn poisson(mean: f64, least: usize, most: usize) -> Self {
        Self::around(mean, least, most, |k| mean / (k + 1) as f64)
    }

    /// Walks outwards from the mean; `ratio(k)` is P(k + 1) / P(k).
    fn around(mean: f64, least: usize, most: usize, ratio: impl Fn(usize) -> f64) -> Self {
        let centre = (mean as usize).clamp(least, most);
        let mut probabilities = vec![1.0];
        let (mut first, mut weight) = (centre, 1.0);
        while first > least && weight > NEGLIGIBLE {
            first -= 1;
            weight /= ratio(first);
            probabilities.push(weight);
        }
        probabilities.reverse();
        let (mut last, mut weight) = (centre, 1.0);
        while last < most && weight > NEGLIGIBLE {
            weight *= ratio(last);
            last += 1;
            probabilities.push(weight);
        }
        let total: f64 = probabilities.iter().sum();
        probabilities.iter_mut().for_each(|p| *p /= total);
        Self { first, probabilities }
    }
}
