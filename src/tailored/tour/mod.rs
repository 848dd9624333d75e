//! Tours and open paths: a greedy start, Lin-Kernighan steps, and double bridges as kicks.

mod candidates;
mod chain;
mod crossover;
mod greedy;
mod kd_tree;
mod order;
mod roads;
mod search;

use std::sync::Arc;

use candidates::Candidates;
use roads::Roads;
use search::Search;

use super::{LocalSearch, Round, Tailor};
use crate::Permutation;
use crate::problems::{Ends, Tsp};

pub(crate) struct Tours {
    roads: Roads,
    candidates: Candidates,
    greedy: Vec<u32>,
}

impl Tours {
    /// With `ends`, for an open path.
    pub fn new(tsp: Arc<Tsp>, ends: Option<Ends>) -> Self {
        let roads = Roads::new(tsp, ends);
        let candidates = Candidates::new(&roads);
        Self { greedy: greedy::tour(&roads, &candidates), roads, candidates }
    }
}

impl Tailor<Permutation, i64> for Tours {
    fn begin(
        self: Arc<Self>,
        (x, fitness): &(Permutation, i64),
        round: Round,
    ) -> Box<dyn LocalSearch<Permutation, i64>> {
        let (mut cities, mut length) = (self.roads.closed(x), -fitness);
        if round.number == 0 && self.roads.length(&self.greedy) < length {
            (cities, length) = (self.greedy.clone(), self.roads.length(&self.greedy));
        }
        Box::new(Search::new(self, cities, length, round))
    }

    fn lift(&self, x: &Permutation) -> Permutation {
        self.roads.opened(x.items())
    }

    fn cross(&self, home: (Permutation, i64), rival: (Permutation, i64)) -> (Permutation, i64) {
        let (better, other) = if rival.1 >= home.1 { (rival, home) } else { (home, rival) };
        let [ours, theirs] = [&better.0, &other.0].map(|x| self.roads.closed(x));
        match crossover::cross(&self.roads, &ours, &theirs) {
            Some((cities, gain)) => (self.roads.opened(&cities), better.1 + gain),
            None => better,
        }
    }
}
