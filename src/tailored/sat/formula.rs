//! A formula by its clauses, with the statistics that the methods go by.

use std::sync::Arc;

use super::cover::Cover;
use crate::problems::{Csr, MaxSat};
use crate::{BitString, Problem};

pub struct Formula {
    pub problem: Arc<MaxSat>,
    /// Each literal is twice its variable, plus the value that makes it true.
    pub literals: Csr<u32>,
    pub has_hard: bool,
    /// Whether the hard clauses, or without any all clauses, have one length, as random ones do.
    pub is_uniform: bool,
    /// The soft clauses that have a literal and a weight.
    pub soft: Vec<u32>,
    /// Their weights, ascending, without the huge ones. Never empty.
    pub ordinary: Vec<i64>,
    /// The weight of the empty soft clauses.
    pub unavoidable: i64,
    /// If it is one.
    pub cover: Option<Cover>,
}

impl Formula {
    pub fn new(problem: Arc<MaxSat>, huge: i64) -> Self {
        let (costs, rows) = (&problem.costs, &problem.satisfied_by);
        let uses =
            |literal: usize| rows.get(literal).iter().map(move |&c| (c as usize, literal as u32));
        let literals = Csr::new(costs.len(), (0..2 * problem.size()).flat_map(uses));
        let weighty = (0..costs.len() as u32).filter(|&clause| costs[clause as usize].1 > 0);
        let (empty, soft): (Vec<_>, Vec<_>) =
            weighty.partition(|&c| literals.get(c as usize).is_empty());
        let weight = |&clause: &u32| costs[clause as usize].1;
        let mut ordinary = Vec::from_iter(soft.iter().map(weight).filter(|&weight| weight < huge));
        ordinary.sort_unstable();
        ordinary.extend(ordinary.is_empty().then_some(1));
        let (has_hard, unavoidable) =
            (costs.iter().any(|cost| cost.0 > 0), empty.iter().map(weight).sum());
        let seen = (0..costs.len()).filter(|&clause| (costs[clause].0 > 0) == has_hard);
        let lengths = seen.map(|clause| literals.get(clause).len());
        let is_uniform = lengths.clone().min() == lengths.max();
        let formula = Self {
            problem,
            literals,
            has_hard,
            is_uniform,
            soft,
            ordinary,
            unavoidable,
            cover: None,
        };
        Self { cover: Cover::of(&formula), ..formula }
    }

    pub fn weight(&self, clause: u32) -> i64 {
        self.problem.costs[clause as usize].1
    }

    pub fn is_hard(&self, clause: u32) -> bool {
        self.problem.costs[clause as usize].0 > 0
    }

    pub fn holds(&self, clause: u32, x: &BitString) -> bool {
        self.literals.get(clause as usize).iter().any(|&l| x.get(l as usize / 2) == (l % 2 == 1))
    }
}
