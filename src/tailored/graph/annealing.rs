//! Annealing (Kirkpatrick, Gelatt and Vecchi 1983) by pushes, for large sparse graphs.

use super::conflicts::Conflicts;
use super::independent_set::IndependentSet;
use super::{Found, Method};
use crate::tailored::Round;
use crate::tailored::metropolis::{BLOCK, Metropolis, Temperatures};
use crate::vector::Path;

// Tuned on the benchmark's graphs.
/// The first temperature, for the median weight. Hotter keeps less of the incumbent.
const HOT: f64 = 0.19;
/// The last temperature for the lower quartile, if that is the median too and if it is not. Unequal
/// weights have small differences, which only a colder end settles, at the cost of frozen sweeps.
const COLD: (f64, f64) = (0.085, 0.03);

pub struct Annealing {
    set: IndependentSet,
    cooling: Temperatures,
}

impl Annealing {
    pub fn new(graph: &Conflicts, (x, _): Found, effort: u64) -> Self {
        let [quartile, median] = [4, 2].map(|share| graph.quantile(share));
        let sweep = (graph.size() as u64 + 32) * (2 + graph.mean_degree() / 16);
        let sweeps = effort / sweep;
        let is_even = quartile == median;
        let cold = if is_even { COLD.0 } else { COLD.1 } * quartile;
        Self {
            set: IndependentSet::new(graph, &x),
            cooling: Temperatures::new(HOT * median, cold, sweeps),
        }
    }

    #[inline(always)]
    fn sweep(&mut self, graph: &Conflicts, temperature: f32, round: &mut Round) {
        for start in (0..graph.size()).step_by(BLOCK) {
            let metropolis = Metropolis::new(temperature, &mut round.rng);
            let mut mask = metropolis.mask(&self.set.gains[start..], |gain| gain as f32);
            // A swap that is always made would always be taken back by the next push.
            if temperature > 0.0 {
                mask &= round.rng.word() as u32;
            }
            while mask != 0 {
                let lane = mask.trailing_zeros() as usize;
                mask &= mask - 1;
                if metropolis.passes(self.set.gains[start + lane] as f32, lane) {
                    self.set.push(graph, start + lane);
                }
            }
        }
    }
}

impl Method for Annealing {
    fn step(&mut self, graph: &Conflicts, round: &mut Round) -> (u64, bool) {
        let Some(temperature) = self.cooling.next() else { return (0, true) };
        Path::best().run(
            #[inline(always)]
            || self.sweep(graph, temperature, round),
        );
        (graph.size() as u64, false)
    }

    fn found(&self) -> &Found {
        &self.set.found
    }
}
