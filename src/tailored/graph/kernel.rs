//! Searches what the reductions leave of a graph, with one of several methods in each round.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::annealing::Annealing;
use super::chains::Chains;
use super::conflicts::Conflicts;
use super::reductions::{Reduction, reduce};
use super::tabu::Tabu;
use super::weighting::Weighting;
use super::{Found, Method, bipartite};
use crate::tailored::{LocalSearch, Proof, Round, Step, Tailor};
use crate::{BitString, Pair};

// Tuned on the benchmark's graphs, as are the efforts that each method gets.
/// Tabu search and edge weighting scan all vertices for one move, which pays up to this many.
const SMALL: usize = 5000;
const _: () = assert!(SMALL <= super::weighting::MOST_VERTICES as usize);
/// From this mean degree on, a chain costs more than it finds.
const DENSE: u64 = 30;
/// The longest tenure of a tabu search is drawn from these. A short one searches closely, and a long
/// one leaves a plateau sooner.
const TENURES: RangeInclusive<usize> = 6..=12;
/// The reductions may look at each edge about this often, which bounds the set-up.
const REDUCTION_PASSES: usize = 30;

/// How a point of the problem follows from an independent set.
pub struct Encoding {
    /// 1 for each bit that is 0 if its vertex is in the set.
    pub inverted: Vec<u8>,
    /// The fitness of the empty set.
    pub constant: i64,
}

#[derive(Clone, Copy)]
enum Kind {
    Annealing,
    Chains,
    Tabu,
    Weighting,
}

pub struct Kernel {
    reduction: Reduction,
    graph: Conflicts,
    start: Found,
    is_solved: bool,
    encoding: Encoding,
}

impl Kernel {
    pub fn new(lists: Vec<Vec<u32>>, weights: Vec<i64>, encoding: Encoding) -> Self {
        let effort = REDUCTION_PASSES * lists.iter().map(|list| list.len() + 1).sum::<usize>();
        let (reduction, graph) = reduce(lists.clone(), &weights, effort);
        if graph.size() > 0 {
            let best = bipartite::heaviest_set(&graph);
            let (is_solved, start) = (best.is_some(), best.unwrap_or_else(|| graph.greedy()));
            return Self { start, reduction, graph, is_solved, encoding };
        }
        // What is left of a fixed budget needs a graph to search.
        let best = reduction.lift(&BitString::zeros(0));
        let (reduction, graph) = reduce(lists, &weights, 0);
        let start = graph.filled(reduction.project(best));
        Self { reduction, graph, start, is_solved: true, encoding }
    }

    /// The methods whose steps are affordable here.
    fn kinds(&self) -> &'static [Kind] {
        match (self.graph.size(), self.graph.mean_degree() >= DENSE) {
            (0, _) => &[Kind::Annealing],
            (..=SMALL, true) => &[Kind::Tabu, Kind::Weighting, Kind::Annealing],
            (..=SMALL, false) => &[Kind::Tabu, Kind::Weighting, Kind::Annealing, Kind::Chains],
            _ => &[Kind::Annealing, Kind::Chains],
        }
    }

    fn fitness(&self, weight: i64) -> Pair {
        Pair(0, self.reduction.offset + weight + self.encoding.constant)
    }

    fn translated(&self, mut bytes: Vec<u8>) -> Vec<u8> {
        bytes.iter_mut().zip(&self.encoding.inverted).for_each(|(byte, mask)| *byte ^= mask);
        bytes
    }

    fn project(&self, x: &BitString) -> Found {
        self.graph.filled(self.reduction.project(self.translated(x.to_bytes())))
    }
}

impl Tailor<BitString, Pair> for Kernel {
    fn begin(
        self: Arc<Self>,
        (x, _): &(BitString, Pair),
        mut round: Round,
    ) -> Box<dyn LocalSearch<BitString, Pair>> {
        let graph = &self.graph;
        let start = graph.cross(self.project(x), &self.start.0);
        let n = graph.size() as u64;
        let shortest = (200 * n).max(2_000_000) * (1 + round.stall).min(1000);
        let kind = self.kinds()[round.method];
        let effort = match kind {
            Kind::Annealing => shortest * (round.kick.strength(&mut round.common) as u64).isqrt(),
            _ => 3 * shortest,
        };
        let method: Box<dyn Method> = match kind {
            Kind::Annealing => Box::new(Annealing::new(graph, start, effort)),
            Kind::Chains => Box::new(Chains::new(graph, start, effort, &mut round)),
            Kind::Weighting => Box::new(Weighting::new(graph, start, effort)),
            Kind::Tabu => {
                let tenure = TENURES.start() + round.rng.below(TENURES.count());
                Box::new(Tabu::new(graph, start, effort, tenure))
            }
        };
        let proof = self.is_solved.then_some(Proof::Optimal);
        Box::new(Search { kernel: self, round, method, effort, is_new: true, proof })
    }

    fn methods(&self) -> usize {
        self.kinds().len()
    }

    fn lift(&self, x: &BitString) -> BitString {
        BitString::from_bytes(&self.translated(self.reduction.lift(x)))
    }

    fn cross(&self, incumbent: (BitString, Pair), other: (BitString, Pair)) -> (BitString, Pair) {
        let (x, weight) = self.graph.cross(self.project(&other.0), &self.project(&incumbent.0).0);
        if self.fitness(weight) >= incumbent.1 {
            (self.lift(&x), self.fitness(weight))
        } else {
            incumbent
        }
    }
}

struct Search {
    kernel: Arc<Kernel>,
    round: Round,
    method: Box<dyn Method>,
    /// Each method spends what it is given, so the first step reports it all.
    effort: u64,
    is_new: bool,
    proof: Option<Proof>,
}

impl LocalSearch<BitString, Pair> for Search {
    fn step(&mut self) -> Step {
        if std::mem::take(&mut self.is_new) {
            return Step { proof: self.proof, effort: self.effort, ..Step::new(1, false) };
        }
        let (evaluations, is_spent) = self.method.step(&self.kernel.graph, &mut self.round);
        Step { effort: 0, ..Step::new(evaluations, is_spent) }
    }

    fn fitness(&self) -> Pair {
        self.kernel.fitness(self.method.found().1)
    }

    fn point(&self) -> BitString {
        self.method.found().0.clone()
    }
}
