//! Annealing by pushes, for large sparse graphs. A stronger kick cools for longer.

use super::conflicts::Conflicts;
use super::packing::Packing;
use super::{Found, Seeker};
use crate::tailored::Round;
use crate::tailored::heat::{BLOCK, Cooling, Heat};
use crate::vector::Path;

pub struct Annealing {
    packing: Packing,
    cooling: Cooling,
}

impl Annealing {
    pub fn new(graph: &Conflicts, (x, _): Found, effort: u64, round: &mut Round) -> Self {
        let mut weights = graph.rough.clone();
        weights.sort_unstable();
        let quantile =
            |share: usize| f64::from(weights.get(weights.len() / share).copied().unwrap_or(1));
        let sweep = (graph.size() as u64 + 32) * (2 + graph.mean_degree() / 16);
        let sweeps = effort / sweep * (round.kick.strength(&mut round.common) as u64).isqrt();
        let is_even = quantile(4) == quantile(2);
        let cold = if is_even { 0.085 } else { 0.03 } * quantile(4);
        Self {
            packing: Packing::new(graph, &x),
            cooling: Cooling::new(0.19 * quantile(2), cold, sweeps),
        }
    }

    #[inline(always)]
    fn sweep(&mut self, graph: &Conflicts, temperature: f32, round: &mut Round) {
        for start in (0..graph.size()).step_by(BLOCK) {
            let heat = Heat::new(temperature, &mut round.rng);
            let mut mask = heat.mask(&self.packing.gains[start..], |gain| gain as f32);
            // A swap that is always made would always be taken back by the next push.
            if temperature > 0.0 {
                mask &= round.rng.word() as u32;
            }
            while mask != 0 {
                let lane = mask.trailing_zeros() as usize;
                mask &= mask - 1;
                if heat.passes(self.packing.gains[start + lane] as f32, lane) {
                    self.packing.push(graph, start + lane);
                }
            }
        }
    }
}

impl Seeker for Annealing {
    fn step(&mut self, graph: &Conflicts, round: &mut Round) -> (u64, bool) {
        let Some(temperature) = self.cooling.next() else { return (0, true) };
        Path::best().run(
            #[inline(always)]
            || self.sweep(graph, temperature, round),
        );
        (graph.size() as u64, false)
    }

    fn found(&self) -> &Found {
        &self.packing.found
    }
}
