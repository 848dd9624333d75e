//! Annealing by sweeps, for formulas that leave many clauses false. Its coolings grow longer, and
//! the kick multiplies their length.

use super::Formula;
use super::team::{Board, Method, USUAL_SHARE};
use crate::algorithms::Individual;
use crate::problems::MaxSat;
use crate::tailored::heat::{BLOCK, Cooling, Heat};
use crate::{BitString, Fitness, Pair, Problem};

pub struct Annealing {
    current: Individual<MaxSat>,
    cooling: Cooling,
    coolings: u64,
    /// Whether its last cooling ended feasible and near the best.
    keeps_up: bool,
}

impl Annealing {
    pub fn new(formula: &Formula, x: &BitString) -> Self {
        let current =
            Individual::new(&*formula.problem, (x.clone(), formula.problem.fitness_of(x)));
        Self { current, cooling: Cooling::new(1.0, 1.0, 0), coolings: 0, keeps_up: true }
    }
}

impl Method for Annealing {
    fn turn(&mut self, formula: &Formula, board: &mut Board) -> bool {
        let (problem, weights) = (&*formula.problem, &formula.ordinary);
        let (light, heavy) =
            (weights[weights.len() / 10] as f64, weights[weights.len() - 1] as f64);
        let flip_work = 30 + 10 * (formula.literals.total() / problem.size()) as u64;
        while board.has_time() {
            let Some(temperature) = self.cooling.next() else {
                let (own, best) = (self.current.fitness, board.fitness);
                self.keeps_up =
                    self.coolings == 0 || own.0 >= best.0 && own.1 >= best.1 + best.1 / 20;
                self.coolings += 1;
                let sweeps = (20 * self.coolings).min(2000) * board.round.strength() as u64;
                self.cooling = Cooling::new(0.4 * heavy, 0.12 * light, sweeps);
                continue;
            };
            // A false hard clause costs ever more, so that a cooling ends feasible.
            let penalty =
                1.1 * heavy * (0.15 * light / f64::from(temperature)).max(1.0).powi(4).min(1e6);
            for start in (0..problem.size()).step_by(BLOCK) {
                let heat = Heat::new(temperature, &mut board.round.rng);
                for variable in start..problem.size().min(start + BLOCK) {
                    let Individual { x, state, fitness } = &self.current;
                    let new: Pair = problem.after_flip(x, state, variable).unwrap_or(*fitness);
                    if heat.passes(-new.loss(fitness, penalty) as f32, variable - start) {
                        self.current.accept(problem, &[variable as u32], new);
                        board.offer(&self.current.x, new);
                        board.work += flip_work;
                    }
                }
            }
            board.evaluations += problem.size() as u64;
            board.work += 4 * problem.size() as u64;
        }
        true
    }

    fn share(&self, formula: &Formula, board: &Board) -> u64 {
        match (formula.has_hard, self.keeps_up) {
            (false, _) if !board.is_near_miss(formula) => 3 * USUAL_SHARE,
            (true, false) => 1,
            _ => USUAL_SHARE,
        }
    }
}
