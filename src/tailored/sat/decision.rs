//! Asks the SAT solver whether every clause can hold.

use super::formula::Formula;
use super::method::{Method, Shared, USUAL_PRIOR};
use super::oracle::{Answer, Oracle};
use crate::Rng;

/// The conflicts for one turn. More restart the solver less often, and keep the other methods
/// waiting. Tuned on the MaxSAT benchmark files.
const CONFLICTS: u64 = 700;

pub struct Decision(Oracle);

impl Decision {
    pub fn new(formula: &Formula, rng: &mut Rng) -> Self {
        Self(Oracle::new(formula, true, rng))
    }
}

impl Method for Decision {
    fn turn(&mut self, formula: &Formula, shared: &mut Shared) -> bool {
        if self.0.load(formula, shared) {
            return true;
        }
        let answer = self.0.solve(formula, &[], CONFLICTS, shared);
        if let Answer::Core(_) = answer {
            let lightest = formula.soft.iter().map(|&clause| formula.weight(clause)).min();
            shared.bound = shared.bound.max(formula.unavoidable + lightest.unwrap_or(0));
        }
        matches!(answer, Answer::Unknown)
    }

    fn prior(&self, formula: &Formula, shared: &Shared) -> u64 {
        match (shared.is_near_miss(formula), formula.is_uniform) {
            (false, _) => 1,
            (true, true) => USUAL_PRIOR,
            (true, false) => 5 * USUAL_PRIOR,
        }
    }
}
