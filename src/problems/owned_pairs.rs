//! The pairs of a quadratic form, laid out for summing over those that flip together.

use super::Rows;

const LANES: usize = 4;

enum Weights {
    /// As in an unweighted graph. Not loading them nearly halves the time of a sum.
    Equal(i64),
    Each(Rows<[i64; LANES]>),
}

/// Each pair is in the row of one of its variables, the one that had fewer. The rows are thus
/// about equally long in steps of `LANES`, and the processor predicts where each one ends.
pub struct OwnedPairs {
    n: usize,
    /// Padded with the index n.
    others: Rows<[u32; LANES]>,
    weights: Weights,
    /// For each variable, the sum of the sizes of the weights that it owns.
    pub reach: Vec<i64>,
}

impl OwnedPairs {
    pub fn new(n: usize, pairs: &[[u32; 2]], weights: &[i64]) -> Self {
        let (mut counts, mut open, mut reach) = (vec![0; n], vec![0; n], vec![0; n]);
        let mut steps = Vec::new();
        for (&[u, v], &weight) in pairs.iter().zip(weights) {
            let (owner, other) = if counts[u as usize] < counts[v as usize] {
                (u as usize, v)
            } else {
                (v as usize, u)
            };
            let lane = counts[owner] % LANES;
            if lane == 0 {
                open[owner] = steps.len();
                steps.push((owner, [n as u32; LANES], [0; LANES]));
            }
            let (_, others, weights) = &mut steps[open[owner]];
            (others[lane], weights[lane]) = (other.min(n as u32), weight);
            counts[owner] += 1;
            reach[owner] += weight.abs();
        }
        let weights = match weights {
            [first, rest @ ..] if rest.iter().all(|weight| weight == first) => {
                Weights::Equal(*first)
            }
            _ => Weights::Each(Rows::new(
                n,
                steps.iter().map(|&(owner, _, weights)| (owner, weights)),
            )),
        };
        Self {
            n,
            others: Rows::new(n, steps.iter().map(|&(owner, others, _)| (owner, others))),
            weights,
            reach,
        }
    }

    /// Σ weight·factors[other] over the pairs of `owner`. `factors` has a final 0 at index n.
    #[inline(always)]
    pub fn sum(&self, owner: usize, factors: &[i8]) -> i64 {
        let factors = &factors[..=self.n];
        // SAFETY: `new` stores no index above n.
        let gather = |step: &[u32; LANES]| {
            step.map(|other| i64::from(unsafe { *factors.get_unchecked(other as usize) }))
        };
        let steps = self.others.get(owner).iter().map(gather);
        match &self.weights {
            Weights::Equal(weight) => {
                weight * steps.map(|step| step.iter().sum::<i64>()).sum::<i64>()
            }
            Weights::Each(weights) => {
                let dot = |(step, weights): ([i64; LANES], &[i64; LANES])| {
                    (0..LANES).map(|lane| step[lane] * weights[lane]).sum::<i64>()
                };
                steps.zip(weights.get(owner)).map(dot).sum()
            }
        }
    }
}
