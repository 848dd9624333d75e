//! The pairs of a quadratic form, laid out for summing over those that flip together.

use super::Csr;
use crate::vector::Gather;

const STEP: usize = 4;

enum Weights {
    /// As in an unweighted graph. Not loading them nearly halves the time of a sum.
    Equal(i64),
    Each(Csr<[i64; STEP]>),
}

/// Each pair is in the row of one of its variables, the one that had fewer. The rows are thus
/// about equally long in steps of `STEP`, and the processor predicts where each one ends.
pub struct OwnedPairs {
    /// Padded with the index n.
    others: Gather<STEP>,
    weights: Weights,
    /// For each variable, the sum of the sizes of the weights that it owns.
    pub reach: Vec<i64>,
}

impl OwnedPairs {
    /// Each pair is in the rows of both of its variables.
    pub fn new(n: usize, neighbours: &Csr<(u32, i64)>) -> Self {
        let pairs = balanced(n, neighbours);
        let (mut counts, mut open, mut reach) = (vec![0; n], vec![0; n], vec![0; n]);
        let mut steps = Vec::new();
        for &(owner, other, weight) in &pairs {
            let lane = counts[owner] % STEP;
            if lane == 0 {
                open[owner] = steps.len();
                steps.push((owner, [n as u32; STEP], [0; STEP]));
            }
            let (_, others, weights) = &mut steps[open[owner]];
            (others[lane], weights[lane]) = (other as u32, weight);
            counts[owner] += 1;
            reach[owner] += weight.abs();
        }
        let weights = match &pairs[..] {
            [first, rest @ ..] if rest.iter().all(|pair| pair.2 == first.2) => {
                Weights::Equal(first.2)
            }
            _ => Weights::Each(Csr::new(
                n,
                steps.iter().map(|&(owner, _, weights)| (owner, weights)),
            )),
        };
        let others =
            Gather::new(n, n as u32, steps.iter().map(|&(owner, others, _)| (owner, others)));
        Self { others, weights, reach }
    }

    /// Adds to `value` what the pairs among `flips` add, unless `wanted` refuses a bound on the
    /// way. `reach` is the sum of theirs.
    #[inline(always)]
    pub fn correct(
        &self,
        (value, reach): (i64, i64),
        flips: &[u32],
        directions: &[i8],
        wanted: impl Fn(i64) -> bool,
    ) -> Option<i64> {
        let mut bound = value + reach;
        for i in flips.iter().map(|&i| i as usize) {
            let (steps, mut sum) = (self.others.cells(i, directions), 0);
            match &self.weights {
                Weights::Equal(weight) => {
                    for [a, b, c, d] in steps {
                        sum += i64::from(a + b + c + d);
                    }
                    sum *= weight;
                }
                Weights::Each(weights) => {
                    for (step, weights) in steps.zip(weights.get(i)) {
                        sum += (0..STEP)
                            .map(|lane| i64::from(step[lane]) * weights[lane])
                            .sum::<i64>();
                    }
                }
            }
            bound += sum * i64::from(directions[i]) - self.reach[i];
            if !wanted(bound) {
                return None;
            }
        }
        Some(bound)
    }
}

/// Each pair as its owner, the other variable and the weight.
fn balanced(n: usize, neighbours: &Csr<(u32, i64)>) -> Vec<(usize, usize, i64)> {
    let row = |u: usize| neighbours.get(u).iter().map(move |&(v, weight)| (u, v as usize, weight));
    let mut pairs = Vec::from_iter((0..n).flat_map(row).filter(|&(u, v, _)| u < v));
    let mut counts = vec![0u32; n];
    pairs.iter().for_each(|&(owner, ..)| counts[owner] += 1);
    for _ in 0..6 {
        for (owner, other, _) in &mut pairs {
            if counts[*owner] > counts[*other] {
                counts[*owner] -= 1;
                counts[*other] += 1;
                std::mem::swap(owner, other);
            }
        }
    }
    pairs
}
