//! probSAT (Balint and Schöning 2012), the best method for random formulas: mends a random false
//! clause, by a flip that is the less likely the more clauses it breaks. Where there are hard
//! clauses it sees only those, and retires once they hold.

use super::Formula;
use super::team::{Board, Method, USUAL_SHARE};
use super::truths::{Event, Truths};
use crate::{BitString, Genome};

pub struct Walk {
    truths: Truths,
    breaks: Vec<u32>,
    /// By the number of clauses broken.
    odds: [f64; 32],
}

impl Walk {
    pub fn new(formula: &Formula, x: &BitString) -> Self {
        let (truths, mut breaks) = (Truths::new(formula, x), vec![0; x.size()]);
        let seen = (0..formula.literals.count())
            .filter(|&c| formula.is_hard(c as u32) == formula.has_hard);
        let supports = seen.clone().map(|clause| truths.support[clause]);
        supports.filter(|support| support.0 == 1).for_each(|(_, only)| breaks[only as usize] += 1);
        // The published settings, by the length of the clauses.
        let literals: usize = seen.clone().map(|clause| formula.literals.get(clause).len()).sum();
        let length = literals as f64 / seen.count().max(1) as f64;
        let odds = |broken: usize| match length {
            ..3.5 => (0.9 + broken as f64).powf(-2.06),
            _ => (0.85 * length - 0.55).min(5.4).powf(-(broken as f64)),
        };
        Self { truths, breaks, odds: std::array::from_fn(odds) }
    }
}

impl Method for Walk {
    fn turn(&mut self, formula: &Formula, board: &mut Board) -> bool {
        while board.has_time() {
            let Some(clause) =
                self.truths.failed[usize::from(!formula.has_hard)].draw(&mut board.round.rng)
            else {
                break;
            };
            let literals = formula.literals.get(clause as usize);
            let odds =
                |literal: &u32| self.odds[(self.breaks[*literal as usize / 2] as usize).min(31)];
            let mut luck = board.round.rng.unit() * literals.iter().map(odds).sum::<f64>();
            let is_chosen = |literal: &&u32| {
                luck -= odds(literal);
                luck < 0.0
            };
            let variable = literals.iter().find(is_chosen).unwrap_or(&literals[0]) / 2;
            let breaks = &mut self.breaks;
            board.evaluations += literals.len() as u64;
            board.work += self.truths.flip(formula, variable, |clause, event| match event {
                _ if formula.has_hard && !formula.is_hard(clause) => {}
                Event::Mended => breaks[variable as usize] += 1,
                Event::Broken => breaks[variable as usize] -= 1,
                Event::Relieved(other) => breaks[other as usize] -= 1,
                Event::Burdened(other) => breaks[other as usize] += 1,
            });
            board.offer(&self.truths.x, self.truths.fitness);
        }
        !formula.has_hard || board.fitness.0 < 0
    }

    fn share(&self, formula: &Formula, board: &Board) -> u64 {
        match (formula.has_hard || board.is_near_miss(formula), formula.is_uniform) {
            (false, _) => 1,
            (true, false) => USUAL_SHARE / 2,
            (true, true) => 4 * USUAL_SHARE,
        }
    }
}
