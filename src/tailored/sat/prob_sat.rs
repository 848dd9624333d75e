//! probSAT (Balint and Schöning 2012), the best method for random formulas: satisfies a random
//! false clause, by a flip that is the less likely the more clauses it breaks. Where there are hard
//! clauses it sees only those, and retires once they hold.

use super::clause_state::{ClauseState, Event};
use super::formula::Formula;
use super::method::{Method, Shared, USUAL_PRIOR};
use crate::{BitString, Genome};

pub struct ProbSat {
    clauses: ClauseState,
    breaks: Vec<u32>,
    /// By the number of clauses broken.
    odds: [f64; 32],
}

impl ProbSat {
    pub fn new(formula: &Formula, x: &BitString) -> Self {
        let (clauses, mut breaks) = (ClauseState::new(formula, x), vec![0; x.size()]);
        let seen = (0..formula.literals.count())
            .filter(|&c| formula.is_hard(c as u32) == formula.has_hard);
        let supports = seen.clone().map(|clause| clauses.support[clause]);
        supports.filter(|support| support.0 == 1).for_each(|(_, only)| breaks[only as usize] += 1);
        // The published settings, by the length of the clauses.
        let literals: usize = seen.clone().map(|clause| formula.literals.get(clause).len()).sum();
        let length = literals as f64 / seen.count().max(1) as f64;
        let odds = |broken: usize| match length {
            ..3.5 => (0.9 + broken as f64).powf(-2.06),
            _ => (0.85 * length - 0.55).min(5.4).powf(-(broken as f64)),
        };
        Self { clauses, breaks, odds: std::array::from_fn(odds) }
    }
}

impl Method for ProbSat {
    fn turn(&mut self, formula: &Formula, shared: &mut Shared) -> bool {
        while shared.has_time() {
            let Some(clause) =
                self.clauses.failed[usize::from(!formula.has_hard)].draw(&mut shared.round.rng)
            else {
                break;
            };
            let literals = formula.literals.get(clause as usize);
            let odds =
                |literal: &u32| self.odds[(self.breaks[*literal as usize / 2] as usize).min(31)];
            let mut drawn = shared.round.rng.unit() * literals.iter().map(odds).sum::<f64>();
            let is_chosen = |literal: &&u32| {
                drawn -= odds(literal);
                drawn < 0.0
            };
            let variable = literals.iter().find(is_chosen).unwrap_or(&literals[0]) / 2;
            let breaks = &mut self.breaks;
            shared.evaluations += literals.len() as u64;
            shared.work += self.clauses.flip(formula, variable, |clause, event| match event {
                _ if formula.has_hard && !formula.is_hard(clause) => {}
                Event::Satisfied => breaks[variable as usize] += 1,
                Event::Falsified => breaks[variable as usize] -= 1,
                Event::NoLongerCritical(other) => breaks[other as usize] -= 1,
                Event::NowCritical(other) => breaks[other as usize] += 1,
            });
            shared.offer(&self.clauses.x, self.clauses.fitness);
        }
        !formula.has_hard || shared.fitness.0 < 0
    }

    fn prior(&self, formula: &Formula, shared: &Shared) -> u64 {
        match (formula.has_hard || shared.is_near_miss(formula), formula.is_uniform) {
            (false, _) => 1,
            (true, false) => USUAL_PRIOR / 2,
            (true, true) => 4 * USUAL_PRIOR,
        }
    }
}
