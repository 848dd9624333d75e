//! A heaviest independent set of a bipartite graph, such as a grid, from a minimum cut (Egerváry 1931).
//!
//! The weight of one side flows to the other by pushes (Goldberg and Tarjan 1988), with new labels for
//! all vertices before each pass.

use super::Found;
use super::conflicts::Conflicts;
use crate::problems::Csr;

/// It gives up after looking at this many vertices and edges, which bounds the set-up.
const EFFORT: usize = 100_000_000;
const UNREACHED: u32 = u32::MAX;

/// Whether each vertex is on the side that sends. `None` if a cycle is odd.
fn sides(graph: &Conflicts) -> Option<Vec<bool>> {
    let (mut sides, mut stack) = (vec![None; graph.size()], Vec::new());
    for root in 0..graph.size() {
        stack.extend(sides[root].is_none().then_some((root, true)));
        while let Some((v, side)) = stack.pop() {
            if sides[v].is_none() {
                stack.extend(graph.neighbours.get(v).iter().map(|&u| (u as usize, !side)));
            }
            (*sides[v].get_or_insert(side) == side).then_some(())?;
        }
    }
    sides.into_iter().collect()
}

pub fn heaviest_set(graph: &Conflicts) -> Option<Found> {
    let (n, sends) = (graph.size(), sides(graph)?);
    let of = |v: usize| graph.neighbours.get(v).iter().map(move |&u| (v, u as usize));
    let edges = Vec::from_iter((0..n).filter(|&v| sends[v]).flat_map(of));
    let arcs = edges
        .iter()
        .zip(0u32..)
        .flat_map(|(&(v, u), edge)| [(v, (u as u32, edge)), (u, (v as u32, edge))]);
    let (arcs, mut flows) = (Csr::new(n, arcs), vec![0i64; edges.len()]);
    let mut excess =
        Vec::from_iter((0..n).map(|v| graph.weights[v] * if sends[v] { 1 } else { -1 }));
    let (mut labels, mut order) = (vec![UNREACHED; n], Vec::new());
    for _ in 0..EFFORT / (n + 2 * arcs.total()).max(1) {
        // A label is the distance to a vertex that still has room. Only flow that exists can go back.
        labels
            .iter_mut()
            .zip(&excess)
            .for_each(|(label, &own)| *label = if own < 0 { 0 } else { UNREACHED });
        order.splice(.., (0..n).filter(|&v| excess[v] < 0));
        let mut next = 0;
        while let Some(&v) = order.get(next) {
            for &(u, edge) in arcs.get(v) {
                if labels[u as usize] == UNREACHED && (!sends[v] || flows[edge as usize] > 0) {
                    labels[u as usize] = labels[v] + 1;
                    order.push(u as usize);
                }
            }
            next += 1;
        }
        if order.iter().all(|&v| excess[v] <= 0) {
            return Some(graph.filled((0..n).filter(|&v| sends[v] == (labels[v] == UNREACHED))));
        }
        for &v in order.iter().rev() {
            for &(u, edge) in arcs.get(v) {
                if excess[v] > 0 && labels[u as usize] < labels[v] {
                    let flow = &mut flows[edge as usize];
                    let amount = if sends[v] { excess[v] } else { excess[v].min(*flow) };
                    *flow += if sends[v] { amount } else { -amount };
                    excess[v] -= amount;
                    excess[u as usize] += amount;
                }
            }
        }
    }
    None
}
