//! Finds a first model of the hard clauses, and then works up from below by the OLL algorithm
//! (Morgado, Dodaro and Marques-Silva 2014). A core is a set of wishes of which one must fail. Its
//! least weight is added to the bound, and a new wish is that no more than one fails.

use std::collections::BTreeMap;

use batsat::Lit;

use super::Formula;
use super::counter::Counter;
use super::oracle::{Answer, Oracle};
use super::team::{Board, Method, USUAL_SHARE};
use crate::Rng;

/// The conflicts for one turn, and for the test whether a core needs one of its wishes.
const CONFLICTS: (u64, u64) = (500, 50);
/// Larger cores are taken as they come.
const SHRUNK_UP_TO: usize = 300;

#[derive(Default)]
struct Wish {
    weight: i64,
    /// For a wish that at most so many fail: the counter, and that number.
    limit: Option<(usize, usize)>,
}

pub struct Cores {
    oracle: Oracle,
    wishes: BTreeMap<Lit, Wish>,
    counters: Vec<Counter>,
    /// The wishes that follow from the latest cores: a counter, a limit and a weight. They wait for
    /// the next model, which comes sooner without them.
    waiting: Vec<(usize, usize, i64)>,
    /// Only wishes of this weight or more are assumed.
    level: i64,
    bound: i64,
    /// A core that is being shrunk, and how many of its first wishes are known to be needed.
    core: (Vec<Lit>, usize),
}

impl Cores {
    pub fn new(formula: &Formula, rng: &mut Rng) -> Self {
        Self {
            oracle: Oracle::new(formula, false, rng),
            wishes: BTreeMap::new(),
            counters: Vec::new(),
            waiting: Vec::new(),
            level: i64::MAX,
            bound: formula.unavoidable,
            core: (Vec::new(), 0),
        }
    }

    fn shrink(&mut self, formula: &Formula, board: &mut Board) {
        let (core, needed) = &mut self.core;
        if (2..=SHRUNK_UP_TO).contains(&core.len()) && *needed < core.len() {
            let doubted = core.remove(*needed);
            match self.oracle.solve(formula, core, CONFLICTS.1, board) {
                Answer::Core(smaller) => {
                    *needed = core[..*needed].iter().filter(|wish| smaller.contains(wish)).count();
                    core.retain(|wish| smaller.contains(wish));
                }
                _ => {
                    core.insert(*needed, doubted);
                    *needed += 1;
                }
            }
            return;
        }
        let core = std::mem::take(core);
        let least = core.iter().map(|wish| self.wishes[wish].weight).min().unwrap_or(0);
        self.bound += least;
        board.bound = board.bound.max(self.bound);
        for literal in &core {
            let wish = self.wishes.entry(*literal).or_default();
            wish.weight -= least;
            self.waiting.extend(wish.limit.map(|(counter, limit)| (counter, limit + 1, least)));
        }
        let failures = Vec::from_iter(core.into_iter().map(|wish| !wish));
        self.waiting.push((self.counters.len(), 1, least));
        self.counters.push(Counter::new(&failures));
        self.oracle.add(failures);
    }

    /// After a model, asks for more. Returns false if there is no more to ask for.
    fn raise_demands(&mut self, formula: &Formula, board: &Board) -> bool {
        if self.level == i64::MAX {
            for (&selector, &clause) in self.oracle.selectors.iter().zip(&formula.soft) {
                self.wishes.entry(selector).or_default().weight += formula.weight(clause);
            }
        }
        let mut has_more = false;
        for (counter, limit, weight) in std::mem::take(&mut self.waiting) {
            if let Some(excess) = self.counters[counter].more_than(limit, &mut self.oracle) {
                let wish = self.wishes.entry(!excess).or_default();
                (wish.weight, wish.limit) = (wish.weight + weight, Some((counter, limit)));
                has_more |= wish.weight >= self.level;
            }
        }
        // A point that fails such a wish is worse than the best.
        for (&literal, wish) in &mut self.wishes {
            if wish.weight > -board.fitness.1 - self.bound {
                self.oracle.add(vec![literal]);
                wish.weight = 0;
            }
        }
        let lighter =
            self.wishes.values().map(|wish| wish.weight).filter(|&weight| weight < self.level);
        match lighter.max() {
            Some(weight @ 1..) if !has_more => self.level = weight / 2 + 1,
            _ => return has_more,
        }
        true
    }
}

impl Method for Cores {
    fn turn(&mut self, formula: &Formula, board: &mut Board) -> bool {
        if self.oracle.load(formula, board) {
            return true;
        }
        if !self.core.0.is_empty() {
            self.shrink(formula, board);
            return true;
        }
        let heavy = self.wishes.iter().filter(|(_, wish)| wish.weight >= self.level);
        let assumed = Vec::from_iter(heavy.map(|(&literal, _)| literal));
        board.work += 10 * self.wishes.len() as u64;
        match self.oracle.solve(formula, &assumed, CONFLICTS.0, board) {
            Answer::Model(..) => return self.raise_demands(formula, board),
            Answer::Core(core) if core.is_empty() => {
                board.is_infeasible |= self.level == i64::MAX;
                return false;
            }
            Answer::Core(mut core) => {
                core.sort_by_key(|wish| self.wishes[wish].weight);
                self.core = (core, 0);
            }
            Answer::Unknown => {}
        }
        true
    }

    fn share(&self, formula: &Formula, board: &Board) -> u64 {
        let is_small = !board.is_near_miss(formula) && formula.soft.len() < 3000;
        if formula.has_hard {
            2 * USUAL_SHARE
        } else if is_small {
            USUAL_SHARE
        } else {
            1
        }
    }
}
