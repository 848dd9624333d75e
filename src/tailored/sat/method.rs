//! What a method of the portfolio offers, and what all of them share.

use super::formula::Formula;
use crate::tailored::Round;
use crate::{BitString, Pair};

// Tuned on the MaxSAT benchmark files, as are the priors that each method claims.
/// A local search hands back its turn after this much work, or when it has improved the best.
/// Shorter turns pass a good point on sooner, and longer ones keep a method's data in the cache.
const TURN: u64 = 100_000;
/// A formula may be satisfiable if at most this many clauses are false, and one more for each so
/// many of its clauses. The methods that seek a model then get the time of those that seek a bound.
const NEAR_MISS: (usize, usize) = (5, 300);

/// The unit of the priors. A method that is unlikely to help claims 1.
pub const USUAL_PRIOR: u64 = 6;

/// What the methods share.
pub struct Shared {
    pub x: BitString,
    pub fitness: Pair,
    /// No feasible point costs less.
    pub bound: i64,
    pub is_infeasible: bool,
    pub round: Round,
    /// What the current turn has taken. Work is a rough count of nanoseconds, which unlike a clock
    /// is the same on every machine.
    pub evaluations: u64,
    pub work: u64,
    pub has_improved: bool,
}

impl Shared {
    pub fn new(formula: &Formula, (x, fitness): (BitString, Pair), round: Round) -> Self {
        let (bound, evaluations, work) = (formula.unavoidable, 0, 0);
        Self {
            x,
            fitness,
            bound,
            is_infeasible: false,
            round,
            evaluations,
            work,
            has_improved: false,
        }
    }

    #[inline(always)]
    pub fn has_time(&self) -> bool {
        self.work < TURN && !self.has_improved
    }

    /// Whether so little is false that every clause might hold.
    pub fn is_near_miss(&self, formula: &Formula) -> bool {
        let typical = formula.ordinary[formula.ordinary.len() / 2];
        let failed = (-self.fitness.1 - formula.unavoidable) / typical;
        self.bound == formula.unavoidable
            && failed as usize <= NEAR_MISS.0 + formula.soft.len() / NEAR_MISS.1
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
    fn turn(&mut self, formula: &Formula, shared: &mut Shared) -> bool;

    /// How likely it is to help now. It decides the shares while no method gains.
    fn prior(&self, _formula: &Formula, _shared: &Shared) -> u64 {
        USUAL_PRIOR
    }
}
