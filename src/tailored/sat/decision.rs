//! Asks the SAT solver whether every clause can hold.

use super::Formula;
use super::oracle::{Answer, Oracle};
use super::team::{Board, Method, USUAL_SHARE};
use crate::Rng;

pub struct Decision(Oracle);

impl Decision {
    pub fn new(formula: &Formula, rng: &mut Rng) -> Self {
        Self(Oracle::new(formula, true, rng))
    }
}

impl Method for Decision {
    fn turn(&mut self, formula: &Formula, board: &mut Board) -> bool {
        if self.0.load(formula, board) {
            return true;
        }
        let answer = self.0.solve(formula, &[], 700, board);
        if let Answer::Core(_) = answer {
            let lightest = formula.soft.iter().map(|&clause| formula.weight(clause)).min();
            board.bound = board.bound.max(formula.unavoidable + lightest.unwrap_or(0));
        }
        matches!(answer, Answer::Unknown)
    }

    fn share(&self, formula: &Formula, board: &Board) -> u64 {
        match (board.is_near_miss(formula), formula.is_uniform) {
            (false, _) => 1,
            (true, true) => USUAL_SHARE,
            (true, false) => 5 * USUAL_SHARE,
        }
    }
}
