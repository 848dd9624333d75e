//! Annealing by ejection chains (Glover 1996), for sparse graphs with weights. A chain pushes a vertex,
//! and then again and again the best of those that the evicted ones have made room for.

use super::conflicts::Conflicts;
use super::independent_set::{IndependentSet, TABU};
use super::{Found, Method};
use crate::Rng;
use crate::tailored::Round;

// Tuned on uai_Grids_20 and on the tuned grid of benches/encodings.py.
/// The first and the last temperature, for the median weight. Each round multiplies or divides the
/// first by up to `SPREAD`, since a regular grid needs twice the heat that the gadgets of the other do.
const TEMPERATURES: (f64, f64) = (0.5, 0.02);
const SPREAD: f64 = 1.6;
/// The most pushes that lose. Longer chains seldom close.
const DEPTH: usize = 4;
/// One push in this many is a random one.
const NOISE: usize = 10;

pub struct Chains {
    set: IndependentSet,
    /// The vertices that have entered or left during this chain, in order.
    toggled: Vec<u32>,
    /// Those that it may push next.
    near: Vec<u32>,
    /// For each vertex, the last chain that has ruled it out.
    barred_in: Vec<u64>,
    chains: u64,
    temperatures: (f64, f64),
    /// What it has spent, and what it may.
    effort: (u64, u64),
}

impl Chains {
    pub fn new(graph: &Conflicts, (x, _): Found, effort: u64, round: &mut Round) -> Self {
        let (median, spread) = (graph.quantile(2), SPREAD.powf(2.0 * round.rng.unit() - 1.0));
        Self {
            set: IndependentSet::new(graph, &x),
            toggled: Vec::new(),
            near: Vec::new(),
            barred_in: vec![0; graph.size()],
            chains: 0,
            temperatures: (TEMPERATURES.0 * spread * median, TEMPERATURES.1 * median),
            effort: (0, effort),
        }
    }

    /// Keeps the chain as soon as it gains more than `wanted`. Returns the pushes that it priced.
    fn chain(&mut self, graph: &Conflicts, first: usize, wanted: i64, rng: &mut Rng) -> u64 {
        let (mut next, mut lacking, mut losses, mut priced) = (first, wanted, 0, 1);
        self.toggled.clear();
        self.near.clear();
        loop {
            let gain = i64::from(self.set.gains[next]);
            (lacking, losses) = (lacking - gain, losses + usize::from(gain <= 0));
            let is_hopeless =
                2 * lacking > 3 * i64::from(graph.coarse[first].max(graph.coarse[next]));
            if lacking >= 0 && (losses > DEPTH || is_hopeless) {
                break;
            }
            self.set.push(graph, next);
            self.effort.0 += (15 + 3 * graph.mean_degree()) * (1 + self.set.evicted.len() as u64);
            if lacking < 0 {
                return priced;
            }
            self.toggled.extend(self.set.evicted.iter().copied().chain([next as u32]));
            for &u in &self.set.evicted {
                self.near.extend(graph.neighbours.get(u as usize));
            }
            // A vertex that has entered stays, so its neighbours stay out.
            graph
                .neighbours
                .get(next)
                .iter()
                .for_each(|&u| self.barred_in[u as usize] = self.chains);
            let gain = |u: &u32| self.set.gains[*u as usize];
            self.near.retain(|u| self.barred_in[*u as usize] != self.chains && gain(u) > -TABU / 2);
            priced += self.near.len() as u64;
            let Some(&best) = self.near.iter().max_by_key(|u| gain(u)) else { break };
            next = if rng.below(NOISE) == 0 { self.near[rng.below(self.near.len())] } else { best }
                as usize;
        }
        self.toggled.iter().rev().for_each(|&v| self.set.toggle(graph, v as usize));
        priced
    }
}

impl Method for Chains {
    /// The last tenth of its effort only climbs.
    fn step(&mut self, graph: &Conflicts, round: &mut Round) -> (u64, bool) {
        let ((hot, cold), (spent, most)) = (self.temperatures, self.effort);
        let progress = spent as f64 / (0.9 * most as f64);
        let temperature = if progress < 1.0 { hot * (cold / hot).powf(progress) } else { 0.0 };
        let mut evaluations = 0;
        while self.effort.0 <= spent + 2 * graph.size() as u64 {
            let v = (self.chains % graph.size() as u64) as usize;
            (self.chains, self.effort.0) = (self.chains + 1, self.effort.0 + 10);
            if self.set.gains[v] > -TABU / 2 {
                let wanted = (temperature * (1.0 - round.rng.unit()).ln()) as i64;
                evaluations += self.chain(graph, v, wanted, &mut round.rng);
            }
        }
        (evaluations, self.effort.0 >= most)
    }

    fn found(&self) -> &Found {
        &self.set.found
    }
}
