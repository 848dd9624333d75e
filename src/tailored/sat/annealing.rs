//! Annealing by sweeps (Kirkpatrick, Gelatt and Vecchi 1983), for formulas that leave many clauses
//! false. Its coolings grow longer, and the kick multiplies their length.

use super::formula::Formula;
use super::method::{Method, Shared, USUAL_PRIOR};
use crate::algorithms::Individual;
use crate::problems::MaxSat;
use crate::tailored::metropolis::{BLOCK, Metropolis, Temperatures};
use crate::{BitString, Fitness, Pair, Problem};

// Tuned on the MaxSAT benchmark files.
/// A clause counts as light if one in this many is lighter. The very lightest would waste sweeps.
const LIGHT_QUANTILE: usize = 10;
/// The first temperature, for the heaviest clause. Hotter forgets more of the last cooling, and
/// spends more sweeps on a random walk.
const HOT: f64 = 0.4;
/// The last temperature, for a light clause. Colder settles the light ones, and spends more sweeps
/// frozen.
const COLD: f64 = 0.12;
/// The sweeps that each cooling adds to the last, and the most. Short coolings give a good point
/// soon, and long ones a better point.
const SWEEPS: (u64, u64) = (20, 2000);
/// What a false hard clause costs at first, for the heaviest soft one. Less lets the search cross
/// more infeasible ground, and more often end there.
const PENALTY: f64 = 1.1;
/// Below this temperature, for a light clause, the penalty grows by this power, up to this factor.
/// An earlier or steeper rise ends feasible more often, and freezes sooner.
const PENALTY_RISE: (f64, i32, f64) = (0.15, 4, 1e6);
/// It keeps its share while a cooling ends within one part in this many of the best.
const COMPETITIVE: i64 = 20;

pub struct Annealing {
    current: Individual<MaxSat>,
    cooling: Temperatures,
    coolings: u64,
    /// Whether its last cooling ended feasible and near the best.
    is_competitive: bool,
}

impl Annealing {
    pub fn new(formula: &Formula, x: &BitString) -> Self {
        let current =
            Individual::new(&*formula.problem, (x.clone(), formula.problem.fitness_of(x)));
        Self { current, cooling: Temperatures::new(1.0, 1.0, 0), coolings: 0, is_competitive: true }
    }
}

impl Method for Annealing {
    fn turn(&mut self, formula: &Formula, shared: &mut Shared) -> bool {
        let (problem, weights) = (&*formula.problem, &formula.ordinary);
        let (light, heavy) =
            (weights[weights.len() / LIGHT_QUANTILE] as f64, weights[weights.len() - 1] as f64);
        let flip_work = 30 + 10 * (formula.literals.total() / problem.size()) as u64;
        while shared.has_time() {
            let Some(temperature) = self.cooling.next() else {
                let (own, best) = (self.current.fitness, shared.fitness);
                self.is_competitive =
                    self.coolings == 0 || own.0 >= best.0 && own.1 >= best.1 + best.1 / COMPETITIVE;
                self.coolings += 1;
                let sweeps =
                    (SWEEPS.0 * self.coolings).min(SWEEPS.1) * shared.round.strength() as u64;
                self.cooling = Temperatures::new(HOT * heavy, COLD * light, sweeps);
                continue;
            };
            let (from, power, most) = PENALTY_RISE;
            let rise = (from * light / f64::from(temperature)).max(1.0).powi(power).min(most);
            let penalty = PENALTY * heavy * rise;
            for start in (0..problem.size()).step_by(BLOCK) {
                let metropolis = Metropolis::new(temperature, &mut shared.round.rng);
                for variable in start..problem.size().min(start + BLOCK) {
                    let Individual { x, state, fitness } = &self.current;
                    let new: Pair = problem.after_flip(x, state, variable).unwrap_or(*fitness);
                    if metropolis.passes(-new.loss(fitness, penalty) as f32, variable - start) {
                        self.current.accept(problem, &[variable as u32], new);
                        debug_assert_eq!(new, problem.fitness_of(&self.current.x));
                        shared.offer(&self.current.x, new);
                        shared.work += flip_work;
                    }
                }
            }
            shared.evaluations += problem.size() as u64;
            shared.work += 4 * problem.size() as u64;
        }
        true
    }

    fn prior(&self, formula: &Formula, shared: &Shared) -> u64 {
        match (formula.has_hard, self.is_competitive) {
            (false, _) if !shared.is_near_miss(formula) => 3 * USUAL_PRIOR,
            (true, false) => 1,
            _ => USUAL_PRIOR,
        }
    }
}
