//! Independent sets. A vertex cover is what one leaves out, and a clique is one in the complement.

mod annealing;
mod bipartite;
mod chains;
mod conflicts;
mod independent_set;
mod kernel;
mod neighbourhoods;
mod reductions;
mod tabu;
#[cfg(test)]
mod tests;
mod weighting;

use std::sync::Arc;

use conflicts::Conflicts;
pub(super) use kernel::{Encoding, Kernel};
use neighbourhoods::Neighbourhoods;

use super::{Round, Tailor};
use crate::problems::{Goal, Subset};
use crate::{BitString, Pair, Problem};

/// A clique is sought in the whole complement if at least one pair in this many is an edge. That
/// search is stronger, and its memory grows with the pairs. Tuned on the benchmark's cliques.
const DENSE: usize = 5;

/// An independent set and its weight.
type Found = (BitString, i64);

/// A search for a heavy independent set.
trait Method: Send + Sync {
    /// Returns the moves that it priced, and whether it has spent its effort.
    fn step(&mut self, graph: &Conflicts, round: &mut Round) -> (u64, bool);
    fn found(&self) -> &Found;
}

pub(crate) fn graph_tailor(
    problem: &Subset,
    loops: &[u32],
    mut weights: Vec<i64>,
) -> Arc<dyn Tailor<BitString, Pair>> {
    let (n, rows) = (problem.size(), &problem.edge_count.neighbours);
    let mut lists =
        Vec::from_iter((0..n).map(|v| Vec::from_iter(rows.get(v).iter().map(|end| end.0))));
    let is_cover = problem.goal == Goal::VertexCover;
    let constant = if is_cover { -weights.iter().sum::<i64>() } else { 0 };
    if problem.goal != Goal::Clique {
        loops.iter().for_each(|&v| weights[v as usize] = 0);
    } else if DENSE * rows.total() < n * (n - 1) {
        return Arc::new(Neighbourhoods::new(&lists, weights));
    } else {
        for (v, list) in (0..).zip(&mut lists) {
            // The neighbours are in ascending order.
            let mut joined = std::mem::take(list).into_iter().peekable();
            list.extend((0..n as u32).filter(|&u| joined.next_if_eq(&u).is_none() && u != v));
        }
    }
    Arc::new(Kernel::new(lists, weights, Encoding { inverted: vec![is_cover.into(); n], constant }))
}
