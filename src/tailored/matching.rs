//! Matchings: a greedy start, and alternating paths (Berge 1957) whose reach the kick sets.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::sync::Arc;

use super::{LocalSearch, Round, Step, Tailor};
use crate::problems::{Csr, Matching};
use crate::{BitString, Pair, Problem};

const NONE: u32 = u32::MAX;
/// A search of strength k looks at the edges of at most this many vertices times k². More finds
/// longer paths, and fewer of them in a second. The benchmark has no file of matchings.
const REACH: usize = 16;

pub(crate) struct MatchingTailor {
    problem: Arc<Matching>,
    weights: Vec<i64>,
    /// Each vertex's edges of positive weight, with their other ends.
    edges_at: Csr<(u32, u32)>,
}

impl MatchingTailor {
    pub fn new(problem: Arc<Matching>, weights: Vec<i64>) -> Self {
        let useful = (0..).zip(&problem.edges).filter(|&(edge, _)| weights[edge as usize] > 0);
        let ends =
            useful.flat_map(|(edge, &[u, v])| [(u as usize, (edge, v)), (v as usize, (edge, u))]);
        Self { edges_at: Csr::new(problem.vertices, ends), problem, weights }
    }
}

impl Tailor<BitString, Pair> for MatchingTailor {
    fn begin(
        self: Arc<Self>,
        (x, fitness): &(BitString, Pair),
        round: Round,
    ) -> Box<dyn LocalSearch<BitString, Pair>> {
        let (vertices, n) = (self.problem.vertices, self.problem.size());
        let mut first = Vec::from_iter(x.ones().filter(|_| fitness.0 == 0));
        if round.number == 0 {
            let given = first.len();
            first.extend(0..n);
            first[given..].sort_unstable_by_key(|&edge| (Reverse(self.weights[edge]), edge));
        }
        let mut paths = Paths {
            graph: self.clone(),
            round,
            x: BitString::zeros(n),
            weight: 0,
            held: vec![NONE; vertices],
            labels: vec![UNREACHED; vertices],
            left: (100 * (n + vertices) as u64).max(1 << 18),
        };
        for edge in first {
            let is_free = |&vertex: &u32| paths.held[vertex as usize] == NONE;
            if self.weights[edge] > 0 && self.problem.edges[edge].iter().all(is_free) {
                paths.toggle(edge as u32);
            }
        }
        Box::new(paths)
    }
}

/// The best known way to free a vertex: its gain, and the vertex and the edge that took its mate.
#[derive(Clone, Copy)]
struct Label {
    gain: i64,
    from: u32,
    edge: u32,
}

const UNREACHED: Label = Label { gain: i64::MIN, from: NONE, edge: NONE };

struct Paths {
    graph: Arc<MatchingTailor>,
    round: Round,
    x: BitString,
    weight: i64,
    /// The chosen edge at each vertex.
    held: Vec<u32>,
    labels: Vec<Label>,
    left: u64,
}

impl Paths {
    fn toggle(&mut self, edge: u32) {
        let direction = self.x.direction(edge as usize);
        self.weight += direction * self.graph.weights[edge as usize];
        self.x.flip(edge as usize);
        for vertex in self.graph.problem.edges[edge as usize] {
            self.held[vertex as usize] = if direction > 0 { edge } else { NONE };
        }
    }

    /// The vertex that is matched to this one, and the weight of their edge.
    fn mate(&self, vertex: u32) -> (u32, i64) {
        let edge = self.held[vertex as usize] as usize;
        let Some([u, v]) = self.graph.problem.edges.get(edge) else { return (NONE, 0) };
        (u ^ v ^ vertex, self.graph.weights[edge])
    }

    fn way_to(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let from = |&vertex: &u32| Some(self.labels[vertex as usize].from).filter(|&v| v != NONE);
        std::iter::successors(Some(vertex), from)
    }

    /// Makes the best exchange that it finds from `root`, unless that loses. Returns its cost.
    fn improve(&mut self, root: u32, reach: usize) -> u64 {
        let (left_behind, lost) = self.mate(root);
        let (mut queue, mut reached) = (VecDeque::from([root]), vec![root]);
        self.labels[root as usize] = Label { gain: -lost, ..UNREACHED };
        let (mut best, mut evaluations) = (Label { gain: -1, ..UNREACHED }, 1);
        for _ in 0..reach {
            let Some(from) = queue.pop_front().filter(|_| best.gain <= 0) else { break };
            let edges = self.graph.edges_at.get(from as usize);
            let (early, late) = edges.split_at(self.round.rng.below(edges.len()));
            evaluations += edges.len() as u64;
            for &(edge, to) in late.iter().chain(early) {
                let (freed, lost) = if to == left_behind { (NONE, 0) } else { self.mate(to) };
                let gain =
                    self.labels[from as usize].gain + self.graph.weights[edge as usize] - lost;
                let is_shorter = self.labels.get(freed as usize).is_some_and(|old| gain > old.gain);
                if edge == self.held[from as usize]
                    || !is_shorter && gain <= best.gain
                    || self.way_to(from).any(|passed| passed == to || passed == freed)
                {
                    continue;
                }
                if gain > best.gain {
                    best = Label { gain, from, edge };
                }
                if is_shorter {
                    self.labels[freed as usize] = Label { gain, from, edge };
                    queue.push_back(freed);
                    reached.push(freed);
                }
            }
        }
        if best.edge != NONE {
            let way = self.way_to(best.from).map(|vertex| self.labels[vertex as usize].edge);
            self.adopt(Vec::from_iter(way.filter(|&edge| edge != NONE).chain([best.edge])));
        }
        reached.into_iter().for_each(|vertex| self.labels[vertex as usize] = UNREACHED);
        evaluations
    }

    /// Labels that changed later may have made a way cross itself, so the gain is checked.
    fn adopt(&mut self, edges: Vec<u32>) {
        let (before, mut toggled) = (self.weight, Vec::new());
        for edge in edges {
            for vertex in self.graph.problem.edges[edge as usize] {
                let held = self.held[vertex as usize];
                if held != NONE {
                    self.toggle(held);
                    toggled.push(held);
                }
            }
            self.toggle(edge);
            toggled.push(edge);
        }
        if self.weight < before {
            toggled.into_iter().rev().for_each(|edge| self.toggle(edge));
        }
    }
}

impl LocalSearch<BitString, Pair> for Paths {
    fn step(&mut self) -> Step {
        let mut evaluations = 0;
        while evaluations <= self.graph.weights.len() as u64 / 64 {
            // Free vertices are few, and the likeliest to gain.
            let (vertices, strength) = (self.held.len(), self.round.strength());
            let first = self.round.rng.below(vertices);
            let near = (first..vertices).take(32 * self.round.rng.below(2));
            let is_free =
                |&v: &usize| self.held[v] == NONE && !self.graph.edges_at.get(v).is_empty();
            let root = near.into_iter().find(is_free).unwrap_or(first);
            evaluations += self.improve(root as u32, REACH * strength * strength);
            debug_assert_eq!(
                self.weight,
                self.x.ones().map(|edge| self.graph.weights[edge]).sum::<i64>()
            );
        }
        self.left = self.left.saturating_sub(evaluations);
        Step::new(evaluations, self.left == 0)
    }

    fn fitness(&self) -> Pair {
        Pair(0, self.weight)
    }

    fn point(&self) -> BitString {
        self.x.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problems::Weighted;
    use crate::tailored::testing::*;

    #[test]
    fn paths_improve_the_greedy_matching_to_the_heaviest() {
        let mut improved = 0;
        for mut rng in instances(30) {
            let edges = edges(8, 40, &mut rng);
            let weights = integers(edges.len(), 5, 9, &mut rng);
            let counting = Arc::new(Matching::new(8, edges).unwrap());
            let problem = Weighted::new(counting.clone(), weights.clone()).unwrap();
            let tailor = Arc::new(MatchingTailor::new(counting, weights));
            let empty = (BitString::zeros(problem.size()), Pair(0, 0));
            let (greedy, best) =
                (tailor.clone().begin(&empty, round(0)).fitness(), optimum(&problem));
            improved += usize::from(greedy < best);
            assert_eq!(search(&problem, tailor, 2, 300).0, best);
        }
        assert!(improved >= 10, "{improved}");
    }
}
