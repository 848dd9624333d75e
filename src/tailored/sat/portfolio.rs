//! An algorithm portfolio (Gomes and Selman 2001). Its methods keep their state from turn to turn, so it
//! shares the effort among them within a round.

use std::sync::Arc;

use super::annealing::Annealing;
use super::cores::Cores;
use super::covering::Covering;
use super::decision::Decision;
use super::formula::Formula;
use super::method::{Method, Shared};
use super::prob_sat::ProbSat;
use super::repairs::Repairs;
use super::weighting::Weighting;
use crate::tailored::{LocalSearch, Proof, Round, Shares, Step, Tailor};
use crate::{BitString, Pair};

/// The work of the first round and of the longest, in about nanoseconds. The solvers forget what
/// they have learnt between rounds, and a resumed run replays its round. So the first covers the 2 s
/// of the benchmark, and the longest is about a minute.
const ROUNDS: (u64, u64) = (1 << 31, 1 << 36);
pub struct Portfolio {
    formula: Arc<Formula>,
    shared: Shared,
    methods: Vec<Box<dyn Method>>,
    shares: Shares,
    left: u64,
    proof: Option<Proof>,
}

impl Portfolio {
    pub fn new(formula: Arc<Formula>, (x, fitness): (BitString, Pair), mut round: Round) -> Self {
        let (f, rng) = (&*formula, &mut round.rng);
        let mut methods: Vec<Box<dyn Method>> = vec![
            Box::new(Cores::new(f, rng)),
            Box::new(Weighting::new(f, &x)),
            Box::new(ProbSat::new(f, &x)),
            Box::new(Annealing::new(f, &x)),
        ];
        methods.push(if f.has_hard {
            Box::new(Repairs::new(f, rng))
        } else {
            Box::new(Decision::new(f, rng))
        });
        methods.extend(f.cover.as_ref().map(|cover| Box::new(Covering::new(cover)) as _));
        let left = (ROUNDS.0 << round.number.min(16)).min(ROUNDS.1);
        let shared = Shared::new(f, (x, fitness), round);
        Self { formula, shared, methods, shares: Shares::default(), left, proof: None }
    }
}

impl LocalSearch<BitString, Pair> for Portfolio {
    fn step(&mut self) -> Step {
        let shared = &mut self.shared;
        let (index, bound) = (self.shares.next(self.methods.len()), shared.bound);
        (shared.evaluations, shared.work, shared.has_improved) = (0, 1000, false);
        if !self.methods[index].turn(&self.formula, shared) {
            self.shares.set_prior(index, 0.0);
        }
        for (index, method) in self.methods.iter().enumerate() {
            self.shares.set_prior(index, method.prior(&self.formula, shared) as f64);
        }
        let has_gained = shared.has_improved || shared.bound > bound;
        self.shares.charge(index, self.methods.len(), shared.work, has_gained);
        self.left = self.left.saturating_sub(shared.work);

        let is_optimal = shared.fitness >= Pair(0, -shared.bound);
        let proof = is_optimal
            .then_some(Proof::Optimal)
            .or(shared.is_infeasible.then_some(Proof::Infeasible));
        let proof = proof.filter(|&proof| self.proof.replace(proof).is_none());
        Step { proof, ..Step::new(shared.evaluations, self.left == 0) }
    }

    fn fitness(&self) -> Pair {
        self.shared.fitness
    }

    fn point(&self) -> BitString {
        self.shared.x.clone()
    }
}

impl Tailor<BitString, Pair> for Formula {
    fn begin(
        self: Arc<Self>,
        incumbent: &(BitString, Pair),
        round: Round,
    ) -> Box<dyn LocalSearch<BitString, Pair>> {
        Box::new(Portfolio::new(self, incumbent.clone(), round))
    }
}
