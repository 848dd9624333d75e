//! A graph whose edges join the vertices that exclude each other.

use super::Found;
use crate::problems::Csr;
use crate::{BitString, Genome};

/// A vertex and its neighbours weigh less than 2 to this power, in coarse weights.
pub const COARSE_BITS: u32 = 26;

pub struct Conflicts {
    pub neighbours: Csr<u32>,
    /// All are positive.
    pub weights: Vec<i64>,
    /// The weights in few bits. They guide the searches, and never enter a fitness.
    pub coarse: Vec<i32>,
}

impl Conflicts {
    pub fn new(neighbours: Csr<u32>, weights: Vec<i64>) -> Self {
        let around = |v: usize| {
            neighbours.get(v).iter().fold(weights[v], |sum, &u| sum + weights[u as usize])
        };
        let heaviest = (0..weights.len()).map(around).max().unwrap_or(1);
        let shift = (heaviest.ilog2() + 2).saturating_sub(COARSE_BITS);
        let coarse = weights.iter().map(|weight| (weight >> shift).max(1) as i32).collect();
        Self { neighbours, weights, coarse }
    }

    pub fn size(&self) -> usize {
        self.weights.len()
    }

    pub fn mean_degree(&self) -> u64 {
        (self.neighbours.total() / self.size().max(1)) as u64
    }

    /// The coarse weight that one vertex in `share` is below.
    pub fn quantile(&self, share: usize) -> f64 {
        match self.size() {
            0 => 1.0,
            n => (*self.coarse.clone().select_nth_unstable(n / share).1).into(),
        }
    }

    /// Takes each of `vertices` that no earlier one excludes.
    pub fn filled(&self, vertices: impl Iterator<Item = usize>) -> Found {
        let (mut x, mut weight) = (BitString::zeros(self.size()), 0);
        for v in vertices {
            if !x.get(v) && !self.neighbours.get(v).iter().any(|&u| x.get(u as usize)) {
                x.flip(v);
                weight += self.weights[v];
            }
        }
        (x, weight)
    }

    pub fn greedy(&self) -> Found {
        let cost = |v: usize| (self.neighbours.get(v).len() + 1) as f64 / self.weights[v] as f64;
        let mut order = Vec::from_iter((0..self.size()).map(|v| (cost(v).to_bits(), v)));
        order.sort_unstable();
        self.filled(order.into_iter().map(|(_, v)| v))
    }

    /// Partition crossover (Tinós, Whitley and Chicano 2015): takes over each connected part in
    /// which `mate` differs and is heavier.
    pub fn cross(&self, (mut x, mut weight): Found, mate: &BitString) -> Found {
        let (mut differing, mut part) = (Vec::new(), Vec::new());
        x.diff(mate, &mut differing);
        let mut is_open = vec![false; self.size()];
        differing.iter().for_each(|&v| is_open[v as usize] = true);
        for first in differing {
            part.clear();
            part.extend(Some(first).filter(|&v| std::mem::take(&mut is_open[v as usize])));
            let (mut visited, mut gain) = (0, 0);
            while let Some(v) = part.get(visited).map(|&v| v as usize) {
                let around = self.neighbours.get(v).iter();
                part.extend(around.filter(|&&u| std::mem::take(&mut is_open[u as usize])));
                gain += x.direction(v) * self.weights[v];
                visited += 1;
            }
            if gain > 0 {
                part.iter().for_each(|&v| x.flip(v as usize));
                weight += gain;
            }
        }
        (x, weight)
    }
}
