//! Cliques in a sparse graph, whose complement would not fit in memory. With the vertices in
//! order of degree, each clique lies among the few later neighbours of its first vertex (Chiba and
//! Nishizeki 1985).

use std::sync::Arc;

use super::Method;
use super::conflicts::Conflicts;
use super::tabu::Tabu;
use crate::problems::Csr;
use crate::tailored::{LocalSearch, Round, Step, Tailor};
use crate::{BitString, Pair};

/// The longest tenure.
const TENURE: usize = 7;

pub struct Neighbourhoods {
    /// The vertices of positive weight, the highest degree last.
    order: Vec<usize>,
    later: Csr<u32>,
    weights: Vec<i64>,
}

impl Neighbourhoods {
    pub fn new(lists: &[Vec<u32>], weights: Vec<i64>) -> Self {
        let rank = |v: usize| (weights[v] > 0, lists[v].len(), v);
        let mut order = Vec::from_iter((0..lists.len()).filter(|&v| weights[v] > 0));
        order.sort_unstable_by_key(|&v| rank(v));
        let later = |&v: &usize| {
            lists[v].iter().filter(move |&&u| rank(u as usize) > rank(v)).map(move |&u| (v, u))
        };
        Self { later: Csr::new(lists.len(), order.iter().flat_map(later)), order, weights }
    }

    /// The complement on the later neighbours of `first`. `numbers` is all zero between calls.
    fn conflicts(&self, first: usize, numbers: &mut [u32]) -> Conflicts {
        let members = self.later.get(first);
        let count = members.len();
        (1..).zip(members).for_each(|(number, &v)| numbers[v as usize] = number);
        let mut are_joined = vec![false; count * count];
        for (i, &v) in members.iter().enumerate() {
            let others = self.later.get(v as usize).iter();
            for j in
                others.filter_map(|&u| (numbers[u as usize] as usize).checked_sub(1)).chain([i])
            {
                (are_joined[i * count + j], are_joined[j * count + i]) = (true, true);
            }
        }
        members.iter().for_each(|&v| numbers[v as usize] = 0);
        let pairs = (0..count).flat_map(|i| (0..count as u32).map(move |j| (i, j)));
        let apart = pairs.filter(|&(i, j)| !are_joined[i * count + j as usize]);
        Conflicts::new(
            Csr::new(count, apart),
            members.iter().map(|&v| self.weights[v as usize]).collect(),
        )
    }
}

impl Tailor<BitString, Pair> for Neighbourhoods {
    fn begin(
        self: Arc<Self>,
        (x, fitness): &(BitString, Pair),
        round: Round,
    ) -> Box<dyn LocalSearch<BitString, Pair>> {
        let n = self.weights.len();
        let (x, weight) =
            if fitness.0 == 0 { (x.clone(), fitness.1) } else { (BitString::zeros(n), 0) };
        Box::new(Search {
            left: self.order.len(),
            graph: self,
            round,
            x,
            weight,
            numbers: vec![0; n],
            open: None,
        })
    }
}

struct Search {
    graph: Arc<Neighbourhoods>,
    round: Round,
    x: BitString,
    weight: i64,
    numbers: Vec<u32>,
    /// The vertices whose turn is still to come.
    left: usize,
    /// The vertex whose neighbours are being searched.
    open: Option<(usize, Conflicts, Tabu)>,
}

impl Search {
    fn open_next(&mut self) {
        self.left -= 1;
        let (graph, first) = (&*self.graph, self.graph.order[self.left]);
        let (members, lacking) = (graph.later.get(first), self.weight - graph.weights[first]);
        let total: i64 = members.iter().map(|&v| graph.weights[v as usize]).sum();
        if total <= lacking {
            return;
        }
        let conflicts = graph.conflicts(first, &mut self.numbers);
        let excluded = |v: usize| {
            conflicts.neighbours.get(v).iter().map(|&u| conflicts.weights[u as usize]).sum::<i64>()
        };
        if lacking < 0 || (0..members.len()).any(|v| total - excluded(v) > lacking) {
            let effort = 200
                * (members.len() * self.round.strength()) as u64
                * (1 + self.round.number).min(1000);
            let tabu = Tabu::new(&conflicts, conflicts.greedy(), effort, TENURE);
            self.open = Some((first, conflicts, tabu));
        }
    }
}

impl LocalSearch<BitString, Pair> for Search {
    fn step(&mut self) -> Step {
        let mut evaluations = 0;
        if let Some((first, conflicts, tabu)) = &mut self.open {
            let (x, weight) = tabu.found();
            if weight + self.graph.weights[*first] > self.weight {
                let members = self.graph.later.get(*first);
                self.weight = weight + self.graph.weights[*first];
                self.x = BitString::zeros(self.numbers.len());
                x.ones().map(|v| members[v] as usize).chain([*first]).for_each(|v| self.x.flip(v));
            }
            let is_spent;
            (evaluations, is_spent) = tabu.step(conflicts, &mut self.round);
            self.open.take_if(|_| is_spent);
        } else if self.left > 0 {
            self.open_next();
        }
        Step::new(evaluations, self.left == 0 && self.open.is_none())
    }

    fn fitness(&self) -> Pair {
        Pair(0, self.weight)
    }

    fn point(&self) -> BitString {
        self.x.clone()
    }
}
