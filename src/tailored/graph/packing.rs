//! An independent set that changes by pushes: a vertex enters, and its neighbours leave.

use super::Found;
use super::conflicts::{Conflicts, ROUGH_BITS};
use crate::BitString;
use crate::tailored::heat::BLOCK;

/// Taken off the gain of a vertex that must not be pushed. No other gain is below half of it.
pub const BARRED: i32 = 8 << ROUGH_BITS;

pub struct Packing {
    pub found: Found,
    /// The rough weight that a push of each vertex adds, padded to whole blocks.
    pub gains: Vec<i32>,
    /// The vertices that the last push drove out.
    pub evicted: Vec<u32>,
}

impl Packing {
    pub fn new(graph: &Conflicts, x: &BitString) -> Self {
        let mut gains = graph.rough.clone();
        gains.resize((graph.size() + 1).next_multiple_of(BLOCK), -2 * BARRED);
        let mut packing =
            Self { found: (BitString::zeros(graph.size()), 0), gains, evicted: Vec::new() };
        x.ones().for_each(|v| packing.toggle(graph, v));
        packing
    }

    #[inline(always)]
    fn toggle(&mut self, graph: &Conflicts, v: usize) {
        let ((x, weight), gains) = (&mut self.found, &mut self.gains[..]);
        let direction = x.direction(v);
        let change = direction as i32 * graph.rough[v];
        graph.neighbours.get(v).iter().for_each(|&u| gains[u as usize] -= change);
        gains[v] -= direction as i32 * BARRED;
        *weight += direction * graph.weights[v];
        x.flip(v);
    }

    /// For a vertex that is not barred, as those in the set are.
    #[inline(always)]
    pub fn push(&mut self, graph: &Conflicts, v: usize) {
        self.evicted.clear();
        let (mut load, mut around) =
            (graph.rough[v] - self.gains[v], graph.neighbours.get(v).iter());
        while load > 0 {
            let Some(&u) = around.find(|&&u| self.found.0.get(u as usize)) else { break };
            load -= graph.rough[u as usize];
            self.toggle(graph, u as usize);
            self.evicted.push(u);
        }
        self.toggle(graph, v);
    }
}
