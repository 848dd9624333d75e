//! Gives each turn to the method that has had the least time, which is estimated and not measured.

use std::sync::Arc;

use super::Formula;
use super::annealing::Annealing;
use super::cores::Cores;
use super::decision::Decision;
use super::repairs::Repairs;
use super::walk::Walk;
use super::weighting::Weighting;
use crate::tailored::{LocalSearch, Proof, Round, Step};
use crate::{BitString, Pair};

/// The work of the first round and of the longest, in about nanoseconds. The solvers forget what
/// they have learnt between rounds, and a resumed run replays its round.
const ROUNDS: (u64, u64) = (1 << 31, 1 << 36);
/// A local search hands back its turn after this much work, or when it has improved the best.
const TURN: u64 = 100_000;

pub const USUAL_SHARE: u64 = 6;

/// What the methods share.
pub struct Board {
    pub x: BitString,
    pub fitness: Pair,
    /// No feasible point costs less.
    pub bound: i64,
    pub is_infeasible: bool,
    pub round: Round,
    /// What the current turn has taken.
    pub evaluations: u64,
    pub work: u64,
    has_improved: bool,
}

impl Board {
    #[inline(always)]
    pub fn has_time(&self) -> bool {
        self.work < TURN && !self.has_improved
    }

    /// Whether so little is false that every clause might hold.
    pub fn is_near_miss(&self, formula: &Formula) -> bool {
        let typical = formula.ordinary[formula.ordinary.len() / 2];
        let failed = (-self.fitness.1 - formula.unavoidable) / typical;
        self.bound == formula.unavoidable && failed as usize <= 5 + formula.soft.len() / 300
    }

    #[inline(always)]
    pub fn offer(&mut self, x: &BitString, fitness: Pair) {
        if fitness > self.fitness {
            self.x.clone_from(x);
            (self.fitness, self.has_improved) = (fitness, true);
        }
    }
}

pub trait Method: Send + Sync {
    /// Returns false once it has nothing more to give. Clause weighting never does.
    fn turn(&mut self, formula: &Formula, board: &mut Board) -> bool;

    /// Its share of the time, by how likely it is to help now.
    fn share(&self, _formula: &Formula, _board: &Board) -> u64 {
        USUAL_SHARE
    }
}

struct Member {
    method: Box<dyn Method>,
    charged: u64,
}

pub struct Team {
    formula: Arc<Formula>,
    board: Board,
    members: Vec<Member>,
    /// The member that last improved the best is charged less.
    favourite: usize,
    left: u64,
    proof: Option<Proof>,
}

impl Team {
    pub fn new(formula: Arc<Formula>, (x, fitness): (BitString, Pair), mut round: Round) -> Self {
        let (f, rng) = (&*formula, &mut round.rng);
        let mut methods: Vec<Box<dyn Method>> = vec![
            Box::new(Cores::new(f, rng)),
            Box::new(Weighting::new(f, &x)),
            Box::new(Walk::new(f, &x)),
            Box::new(Annealing::new(f, &x)),
        ];
        methods.push(if f.has_hard {
            Box::new(Repairs::new(f, rng))
        } else {
            Box::new(Decision::new(f, rng))
        });
        let members = methods.into_iter().map(|method| Member { method, charged: 0 }).collect();
        let left = (ROUNDS.0 << round.number.min(16)).min(ROUNDS.1);
        let board = Board {
            x,
            fitness,
            bound: f.unavoidable,
            is_infeasible: false,
            round,
            evaluations: 0,
            work: 0,
            has_improved: false,
        };
        Self { formula, board, members, favourite: usize::MAX, left, proof: None }
    }
}

impl LocalSearch<BitString, Pair> for Team {
    fn step(&mut self) -> Step {
        let board = &mut self.board;
        let index = (0..self.members.len()).min_by_key(|&i| self.members[i].charged).unwrap_or(0);
        (board.evaluations, board.work, board.has_improved) = (0, 1000, false);
        let member = &mut self.members[index];
        let goes_on = member.method.turn(&self.formula, board);
        if board.has_improved {
            self.favourite = index;
        }
        let share = member.method.share(&self.formula, board);
        let charge =
            100 * board.work / if index == self.favourite { share + USUAL_SHARE } else { share };
        member.charged = if goes_on { member.charged + charge } else { u64::MAX };
        self.left = self.left.saturating_sub(board.work);

        let is_optimal = board.fitness >= Pair(0, -board.bound);
        let proof = is_optimal
            .then_some(Proof::Optimal)
            .or(board.is_infeasible.then_some(Proof::Infeasible));
        let proof = proof.filter(|&proof| self.proof.replace(proof).is_none());
        Step { evaluations: board.evaluations, ends_round: self.left == 0, proof }
    }

    fn fitness(&self) -> Pair {
        self.board.fitness
    }

    fn point(&self) -> BitString {
        self.board.x.clone()
    }
}
