//! The terms of a quadratic form, laid out for evaluating it in full.

use super::sums::Counter;
use crate::BitString;
use crate::vector::{Lanes, Path};

/// How many different weights get a group. Graphs mostly have one or two.
const GROUPS: usize = 8;

/// A linear term pairs a variable with itself.
#[derive(Default)]
pub struct Terms {
    /// Pairs that have the same weight, which are much quicker to sum.
    groups: Vec<(i64, Vec<[u32; 2]>)>,
    others: Vec<([u32; 2], i64)>,
}

impl Terms {
    pub fn push(&mut self, pair: [u32; 2], weight: i64) {
        let has_room = self.groups.len() < GROUPS;
        match self.groups.iter_mut().find(|(known, _)| *known == weight) {
            Some((_, pairs)) => pairs.push(pair),
            None if has_room => self.groups.push((weight, vec![pair])),
            None => self.others.push((pair, weight)),
        }
    }

    pub fn sum(&self, x: &BitString) -> i64 {
        let bits = x.to_bytes();
        let both = |&[u, v]: &[u32; 2]| i64::from(bits[u as usize] & bits[v as usize]);
        let mut sum = self.others.iter().map(|(pair, weight)| both(pair) * weight).sum();
        for (weight, pairs) in &self.groups {
            sum += weight * pairs.iter().map(both).sum::<i64>();
        }
        sum
    }

    pub fn sums(&self, columns: &[Lanes]) -> Vec<i64> {
        let mut counter = Counter::new(Path::best());
        for (weight, pairs) in &self.groups {
            counter.add_pairs(columns, pairs, *weight);
        }
        for &([u, v], weight) in &self.others {
            counter.add(columns[u as usize] & columns[v as usize], weight);
        }
        counter.totals()
    }
}
