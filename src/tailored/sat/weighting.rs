//! Clause weighting, after NuWLS (Chu, Cai and Luo 2023): climbs on weights of its own, and raises
//! those of the false clauses wherever it is stuck. A kick returns to the best point, flipped.

use std::cmp::Reverse;

use super::Formula;
use super::team::{Board, Method};
use super::truths::{Event, Truths};
use crate::tailored::members::Members;
use crate::{BitString, Genome, Pair};

/// What a stuck search adds to a soft clause of mean weight.
const UNIT: f64 = 1000.0;
/// The most gaining flips that are compared, and the least flips without a gain before a kick.
const SAMPLE: usize = 32;
const PATIENCE: u64 = 100_000;

/// What each flip gains in the search's own weights.
struct Scores {
    gains: Vec<i64>,
    positive: Members,
}

impl Scores {
    #[inline(always)]
    fn add(&mut self, variable: u32, change: i64) {
        let gain = &mut self.gains[variable as usize];
        let was_positive = *gain > 0;
        *gain += change;
        match (was_positive, *gain > 0) {
            (false, true) => self.positive.insert(variable),
            (true, false) => self.positive.remove(variable),
            _ => {}
        }
    }

    #[inline(always)]
    fn add_to_all(&mut self, formula: &Formula, clause: u32, change: i64) {
        formula
            .literals
            .get(clause as usize)
            .iter()
            .for_each(|literal| self.add(literal / 2, change));
    }
}

pub struct Weighting {
    truths: Truths,
    scores: Scores,
    weights: Vec<i64>,
    increments: Vec<i64>,
    flipped_at: Vec<u64>,
    flips: u64,
    /// The best that it knew of at its last kick or improvement, and when that was.
    record: (Pair, u64),
    /// How often all soft clauses were due a raise that they have not had yet.
    owed: i64,
    raises: u64,
}

impl Weighting {
    pub fn new(formula: &Formula, x: &BitString) -> Self {
        let ordinary = &formula.ordinary;
        let mean = ordinary.iter().sum::<i64>() as f64 / ordinary.len() as f64;
        let hard = if ordinary[0] == ordinary[ordinary.len() - 1] { 1.0 } else { 3.0 };
        let increment = |cost: &Pair| {
            (UNIT * (hard * cost.0 as f64 + (cost.1 as f64 / mean).min(1e4))).ceil() as i64
        };
        let mut search = Self {
            truths: Truths::new(formula, x),
            scores: Scores { gains: vec![0; x.size()], positive: Members::new(x.size()) },
            weights: vec![0; formula.literals.count()],
            increments: formula.problem.costs.iter().map(increment).collect(),
            flipped_at: vec![0; x.size()],
            flips: 0,
            record: (Pair(i64::MIN, 0), 0),
            owed: 0,
            raises: 0,
        };
        search.fade(formula, 0.0);
        search
    }

    #[inline(always)]
    fn raise(&mut self, formula: &Formula, clause: u32, change: i64) {
        self.weights[clause as usize] += change;
        match self.truths.support[clause as usize] {
            (0, _) => self.scores.add_to_all(formula, clause, change),
            (1, only) => self.scores.add(only, -change),
            _ => {}
        }
    }

    /// Keeps this share of what each weight has gained.
    fn fade(&mut self, formula: &Formula, share: f64) {
        for clause in 0..self.weights.len() {
            let (weight, first) = (self.weights[clause], self.increments[clause]);
            let faded = first + ((weight - first) as f64 * share) as i64;
            self.raise(formula, clause as u32, faded - weight);
        }
    }

    fn flip(&mut self, formula: &Formula, variable: u32, board: &mut Board) {
        let (scores, weights, mut work) = (&mut self.scores, &self.weights, 0);
        board.work += 2 * self.truths.flip(formula, variable, |clause, event| {
            let weight = weights[clause as usize];
            match event {
                Event::Mended | Event::Broken => {
                    let change = if matches!(event, Event::Broken) { weight } else { -weight };
                    scores.add_to_all(formula, clause, change);
                    scores.add(variable, change);
                    work += 3 * formula.literals.get(clause as usize).len() as u64;
                }
                Event::Relieved(other) => scores.add(other, weight),
                Event::Burdened(other) => scores.add(other, -weight),
            }
        }) + work;
        self.flips += 1;
        self.flipped_at[variable as usize] = self.flips;
    }

    fn best_of(&self, variables: impl Iterator<Item = u32>) -> Option<u32> {
        variables
            .max_by_key(|&v| (self.scores.gains[v as usize], Reverse(self.flipped_at[v as usize])))
    }

    /// Raises weights, and chooses a flip that mends a false clause.
    fn escape(&mut self, formula: &Formula, board: &mut Board) -> Option<u32> {
        let side = usize::from(self.truths.failed[0].items().is_empty());
        if side == 1 && formula.has_hard {
            // All soft clauses rise together, which keeps their ratios; if they are many, seldom.
            self.owed += 1;
            if 256 * self.owed as usize >= formula.soft.len() {
                let owed = std::mem::take(&mut self.owed);
                formula
                    .soft
                    .iter()
                    .for_each(|&c| self.raise(formula, c, owed * self.increments[c as usize]));
                board.work += 5 * formula.soft.len() as u64;
            }
        } else {
            let count = self.truths.failed[side].items().len();
            for index in 0..count {
                let clause = self.truths.failed[side].items()[index];
                self.raise(formula, clause, self.increments[clause as usize]);
            }
            board.work += 10 * count as u64;
            self.raises += count as u64;
            if !formula.has_hard && self.raises > self.weights.len() as u64 {
                self.raises = 0;
                self.fade(formula, 0.5);
                board.work += 5 * self.weights.len() as u64;
            }
        }
        let clause = self.truths.failed[side].draw(&mut board.round.rng)?;
        let literals = formula.literals.get(clause as usize);
        board.evaluations += literals.len() as u64;
        if board.round.rng.below(50) == 0 {
            return Some(literals[board.round.rng.below(literals.len())] / 2);
        }
        self.best_of(literals.iter().map(|literal| literal / 2))
    }

    fn kick(&mut self, formula: &Formula, board: &mut Board, strength: usize) {
        let mut flips = Vec::new();
        self.truths.x.diff(&board.x, &mut flips);
        flips.extend((0..strength).map(|_| board.round.rng.below(board.x.size()) as u32));
        flips.into_iter().for_each(|variable| self.flip(formula, variable, board));
        self.record = (board.fitness, self.flips);
    }
}

impl Method for Weighting {
    fn turn(&mut self, formula: &Formula, board: &mut Board) -> bool {
        if board.fitness > self.record.0 && formula.has_hard && board.fitness.0 == 0 {
            self.kick(formula, board, 0);
        } else if self.flips > self.record.1 + PATIENCE + 10 * board.x.size() as u64 {
            let strength = board.round.strength();
            self.kick(formula, board, strength);
            self.fade(formula, 0.0);
        }
        while board.has_time() {
            let (positive, most) = (self.scores.positive.items(), SAMPLE);
            board.evaluations += positive.len().min(most) as u64;
            board.work += 4 * positive.len().min(most) as u64;
            let best = if positive.len() <= most {
                self.best_of(positive.iter().copied())
            } else {
                self.best_of((0..most).map(|_| positive[board.round.rng.below(positive.len())]))
            };
            let Some(variable) = best.or_else(|| self.escape(formula, board)) else { break };
            self.flip(formula, variable, board);
            if self.truths.fitness > board.fitness {
                board.offer(&self.truths.x, self.truths.fitness);
                self.record = (board.fitness, self.flips);
            }
        }
        true
    }
}
