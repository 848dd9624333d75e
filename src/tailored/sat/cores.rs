//! Finds a first model of the hard clauses, and then works up from below by the OLL algorithm
//! (Morgado, Dodaro and Marques-Silva 2014). A core is a set of assumptions of which one must fail.
//! Its least weight is added to the bound, and a new assumption is that no more than one fails.

use std::collections::BTreeMap;

use batsat::Lit;

use super::formula::Formula;
use super::method::{Method, Shared, USUAL_PRIOR};
use super::oracle::{Answer, Oracle};
use super::totalizer::Totalizer;
use crate::Rng;

// Tuned on the MaxSAT benchmark files.
/// The conflicts for one turn, and for the test whether a core needs one of its assumptions. More
/// give smaller cores and fewer restarts, and keep the other methods waiting.
const CONFLICTS: (u64, u64) = (500, 50);
/// Larger cores are taken as they come, since shrinking takes a call for each assumption.
const SHRUNK_UP_TO: usize = 300;
/// Without hard clauses, a bound is worth the time only below this many soft ones.
const FEW_CLAUSES: usize = 3000;

#[derive(Default)]
struct Assumption {
    weight: i64,
    /// For an assumption that at most so many fail: the totalizer, and that number.
    limit: Option<(usize, usize)>,
}

pub struct Cores {
    oracle: Oracle,
    assumptions: BTreeMap<Lit, Assumption>,
    totalizers: Vec<Totalizer>,
    /// The assumptions that follow from the latest cores: a totalizer, a limit and a weight. They
    /// wait for the next model, which comes sooner without them.
    waiting: Vec<(usize, usize, i64)>,
    /// Only assumptions of this weight or more are assumed.
    level: i64,
    bound: i64,
    /// A core that is being shrunk, and how many of its first assumptions are known to be needed.
    core: (Vec<Lit>, usize),
}

impl Cores {
    pub fn new(formula: &Formula, rng: &mut Rng) -> Self {
        Self {
            oracle: Oracle::new(formula, false, rng),
            assumptions: BTreeMap::new(),
            totalizers: Vec::new(),
            waiting: Vec::new(),
            level: i64::MAX,
            bound: formula.unavoidable,
            core: (Vec::new(), 0),
        }
    }

    fn shrink(&mut self, formula: &Formula, shared: &mut Shared) {
        let (core, needed) = &mut self.core;
        if (2..=SHRUNK_UP_TO).contains(&core.len()) && *needed < core.len() {
            let doubted = core.remove(*needed);
            match self.oracle.solve(formula, core, CONFLICTS.1, shared) {
                Answer::Core(smaller) => {
                    *needed = core[..*needed]
                        .iter()
                        .filter(|assumption| smaller.contains(assumption))
                        .count();
                    core.retain(|assumption| smaller.contains(assumption));
                }
                _ => {
                    core.insert(*needed, doubted);
                    *needed += 1;
                }
            }
            return;
        }
        let core = std::mem::take(core);
        let least =
            core.iter().map(|assumption| self.assumptions[assumption].weight).min().unwrap_or(0);
        self.bound += least;
        shared.bound = shared.bound.max(self.bound);
        for literal in &core {
            let assumption = self.assumptions.entry(*literal).or_default();
            assumption.weight -= least;
            self.waiting
                .extend(assumption.limit.map(|(totalizer, limit)| (totalizer, limit + 1, least)));
        }
        let failures = Vec::from_iter(core.into_iter().map(|assumption| !assumption));
        self.waiting.push((self.totalizers.len(), 1, least));
        self.totalizers.push(Totalizer::new(&failures));
        self.oracle.add(failures);
    }

    /// After a model, asks for more. Returns false if there is no more to ask for.
    fn assume_more(&mut self, formula: &Formula, shared: &Shared) -> bool {
        if self.level == i64::MAX {
            for (&selector, &clause) in self.oracle.selectors.iter().zip(&formula.soft) {
                self.assumptions.entry(selector).or_default().weight += formula.weight(clause);
            }
        }
        let mut has_more = false;
        for (totalizer, limit, weight) in std::mem::take(&mut self.waiting) {
            if let Some(excess) = self.totalizers[totalizer].more_than(limit, &mut self.oracle) {
                let assumption = self.assumptions.entry(!excess).or_default();
                (assumption.weight, assumption.limit) =
                    (assumption.weight + weight, Some((totalizer, limit)));
                has_more |= assumption.weight >= self.level;
            }
        }
        // A point that fails such an assumption is worse than the best.
        for (&literal, assumption) in &mut self.assumptions {
            if assumption.weight > -shared.fitness.1 - self.bound {
                self.oracle.add(vec![literal]);
                assumption.weight = 0;
            }
        }
        let lighter = self
            .assumptions
            .values()
            .map(|assumption| assumption.weight)
            .filter(|&weight| weight < self.level);
        match lighter.max() {
            Some(weight @ 1..) if !has_more => self.level = weight / 2 + 1,
            _ => return has_more,
        }
        true
    }
}

impl Method for Cores {
    fn turn(&mut self, formula: &Formula, shared: &mut Shared) -> bool {
        if self.oracle.load(formula, shared) {
            return true;
        }
        if !self.core.0.is_empty() {
            self.shrink(formula, shared);
            return true;
        }
        let heavy =
            self.assumptions.iter().filter(|(_, assumption)| assumption.weight >= self.level);
        let assumed = Vec::from_iter(heavy.map(|(&literal, _)| literal));
        shared.work += 10 * self.assumptions.len() as u64;
        match self.oracle.solve(formula, &assumed, CONFLICTS.0, shared) {
            Answer::Model(..) => return self.assume_more(formula, shared),
            Answer::Core(core) if core.is_empty() => {
                shared.is_infeasible |= self.level == i64::MAX;
                return false;
            }
            Answer::Core(mut core) => {
                core.sort_by_key(|assumption| self.assumptions[assumption].weight);
                self.core = (core, 0);
            }
            Answer::Unknown => {}
        }
        true
    }

    fn prior(&self, formula: &Formula, shared: &Shared) -> u64 {
        let is_small = !shared.is_near_miss(formula) && formula.soft.len() < FEW_CLAUSES;
        if formula.has_hard {
            2 * USUAL_PRIOR
        } else if is_small {
            USUAL_PRIOR
        } else {
            1
        }
    }
}
