//! An independent set that changes by pushes (Zhou, Hao and Goëffon 2017): a vertex enters, and its
//! neighbours leave.

use super::Found;
use super::conflicts::{COARSE_BITS, Conflicts};
use crate::BitString;
use crate::tailored::metropolis::BLOCK;

/// Taken off the gain of a vertex that must not be pushed. No other gain is below half of it.
pub const TABU: i32 = 8 << COARSE_BITS;

pub struct IndependentSet {
    pub found: Found,
    /// The coarse weight that a push of each vertex adds, padded to whole blocks.
    pub gains: Vec<i32>,
    /// The vertices that the last push drove out.
    pub evicted: Vec<u32>,
}

impl IndependentSet {
    pub fn new(graph: &Conflicts, x: &BitString) -> Self {
        let mut gains = graph.coarse.clone();
        gains.resize((graph.size() + 1).next_multiple_of(BLOCK), -2 * TABU);
        let mut set =
            Self { found: (BitString::zeros(graph.size()), 0), gains, evicted: Vec::new() };
        x.ones().for_each(|v| set.toggle(graph, v));
        set
    }

    #[inline(always)]
    pub fn toggle(&mut self, graph: &Conflicts, v: usize) {
        let ((x, weight), gains) = (&mut self.found, &mut self.gains[..]);
        let direction = x.direction(v);
        let change = direction as i32 * graph.coarse[v];
        graph.neighbours.get(v).iter().for_each(|&u| gains[u as usize] -= change);
        gains[v] -= direction as i32 * TABU;
        *weight += direction * graph.weights[v];
        x.flip(v);
    }

    /// For a vertex that is not tabu, as those in the set are.
    #[inline(always)]
    pub fn push(&mut self, graph: &Conflicts, v: usize) {
        self.evicted.clear();
        let (mut load, mut around) =
            (graph.coarse[v] - self.gains[v], graph.neighbours.get(v).iter());
        while load > 0 {
            let Some(&u) = around.find(|&&u| self.found.0.get(u as usize)) else { break };
            load -= graph.coarse[u as usize];
            self.toggle(graph, u as usize);
            self.evicted.push(u);
        }
        self.toggle(graph, v);
        debug_assert_eq!(self.found, graph.filled(self.found.0.ones()));
    }
}
