//! Spanning trees: the tree of Kruskal (1956) is optimal. What is left of a fixed budget goes to
//! exchanges.

use std::sync::Arc;

use super::{LocalSearch, Round, Step, Tailor};
use crate::algorithms::Individual;
use crate::problems::SpanningTree;
use crate::{BitString, Change, FlipList, Pair, Problem, Streams};

pub(crate) struct ForestTailor {
    problem: Arc<SpanningTree>,
    lightest: (BitString, Pair),
}

impl ForestTailor {
    pub fn new(problem: Arc<SpanningTree>) -> Self {
        let mut edges = Vec::from_iter(0..problem.size());
        edges.sort_unstable_by_key(|&edge| (problem.weights[edge], edge));
        let mut x = BitString::zeros(problem.size());
        problem.acyclic(edges.into_iter(), &mut Vec::new()).for_each(|edge| x.flip(edge));
        let fitness = problem.fitness_of(&x);
        Self { problem, lightest: (x, fitness) }
    }
}

impl Tailor<BitString, Pair> for ForestTailor {
    fn begin(
        self: Arc<Self>,
        _home: &(BitString, Pair),
        round: Round,
    ) -> Box<dyn LocalSearch<BitString, Pair>> {
        let tree = Individual::new(&*self.problem, self.lightest.clone());
        let flips = FlipList::new(self.problem.size());
        Box::new(Exchanges { problem: self.problem.clone(), tree, flips, round, is_new: true })
    }
}

struct Exchanges {
    problem: Arc<SpanningTree>,
    tree: Individual<SpanningTree>,
    flips: FlipList,
    round: Round,
    is_new: bool,
}

impl LocalSearch<BitString, Pair> for Exchanges {
    fn step(&mut self) -> Step {
        if std::mem::take(&mut self.is_new) {
            return Step::of_proof();
        }
        let count = (2 * self.round.strength()).min(self.problem.size());
        self.flips.draw(count, &[], Streams::new(self.round.rng.word()).offspring(0));
        let fitness = self.tree.fitness;
        let child = self.problem.probe(self.tree.as_parent(), &mut self.flips, |f| *f >= fitness);
        if child == Some(fitness) {
            self.tree.accept(&self.problem, self.flips.edits(&self.tree.x), fitness);
            debug_assert_eq!(fitness, self.problem.fitness_of(&self.tree.x));
        }
        Step::new(1, self.round.rng.below(1 << 20) == 0)
    }

    fn fitness(&self) -> Pair {
        self.tree.fitness
    }

    fn point(&self) -> BitString {
        self.tree.x.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tailored::Proof;
    use crate::tailored::testing::*;

    #[test]
    fn it_proves_the_lightest_forest_and_keeps_its_weight() {
        for mut rng in instances(20) {
            let edges = edges(6, 70, &mut rng);
            let weights = integers(edges.len(), 1, 3, &mut rng);
            let problem = Arc::new(SpanningTree::new(6, edges, weights).unwrap());
            let found = search(&*problem, Arc::new(ForestTailor::new(problem.clone())), 2, 300);
            assert_eq!(found, (optimum(&*problem), Some(Proof::Optimal)));
        }
    }
}
