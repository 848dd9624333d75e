//! An assignment that knows which clauses are false, and which hang on one variable.

use super::Formula;
use crate::tailored::members::Members;
use crate::{BitString, Pair};

/// What a flip did to a clause.
pub enum Event {
    Mended,
    Broken,
    /// This other variable was its only support, and no longer is.
    Relieved(u32),
    /// This other variable is now its only support.
    Burdened(u32),
}

pub struct Truths {
    pub x: BitString,
    pub fitness: Pair,
    /// For each clause, how many literals are true, and the xor of their variables.
    pub support: Vec<(u32, u32)>,
    /// The false clauses that a flip could mend: the hard ones, and the soft ones.
    pub failed: [Members; 2],
}

impl Truths {
    pub fn new(formula: &Formula, x: &BitString) -> Self {
        let count = formula.literals.count();
        let (support, failed) = (vec![(0, 0); count], [count; 2].map(Members::new));
        let mut truths = Self { x: x.clone(), fitness: Pair(0, 0), support, failed };
        for (clause, support) in truths.support.iter_mut().enumerate() {
            let (literals, cost) = (formula.literals.get(clause), formula.problem.costs[clause]);
            for literal in literals.iter().filter(|&&l| x.get(l as usize / 2) == (l % 2 == 1)) {
                *support = (support.0 + 1, support.1 ^ (literal / 2));
            }
            if support.0 == 0 {
                truths.fitness -= cost;
                if !literals.is_empty() {
                    truths.failed[usize::from(cost.0 == 0)].insert(clause as u32);
                }
            }
        }
        truths
    }

    /// Returns its work.
    #[inline(always)]
    pub fn flip(
        &mut self,
        formula: &Formula,
        variable: u32,
        mut tell: impl FnMut(u32, Event),
    ) -> u64 {
        let (problem, old) =
            (&*formula.problem, 2 * variable as usize + usize::from(self.x.get(variable as usize)));
        let [gaining, losing] = [old ^ 1, old].map(|literal| problem.satisfied_by.get(literal));
        for &clause in gaining {
            let (count, only) = self.support[clause as usize];
            self.support[clause as usize] = (count + 1, only ^ variable);
            if count == 0 {
                let cost = problem.costs[clause as usize];
                self.fitness += cost;
                self.failed[usize::from(cost.0 == 0)].remove(clause);
                tell(clause, Event::Mended);
            } else if count == 1 {
                tell(clause, Event::Relieved(only));
            }
        }
        for &clause in losing {
            let (count, only) = self.support[clause as usize];
            self.support[clause as usize] = (count - 1, only ^ variable);
            if count == 1 {
                let cost = problem.costs[clause as usize];
                self.fitness -= cost;
                self.failed[usize::from(cost.0 == 0)].insert(clause);
                tell(clause, Event::Broken);
            } else if count == 2 {
                tell(clause, Event::Burdened(only ^ variable));
            }
        }
        self.x.flip(variable as usize);
        30 + 7 * (gaining.len() + losing.len()) as u64
    }
}
