//! The terms of a quadratic form, laid out for evaluating it in full.

use super::sums::Counter;
use crate::BitString;
use crate::vector::{Lanes, Path};

/// How many different weights get a group. Graphs mostly have one or two.
const GROUPS: usize = 8;

/// Twice the form, as `w·x[u]·x[v] = w/2·(x[u] + x[v] - (x[u] ^ x[v]))`. For a cut, that cancels
/// every linear term.
pub struct Terms {
    linear: Vec<(u32, i64)>,
    /// Pairs that have the same weight, which are much quicker to sum.
    groups: Vec<(i64, Vec<[u32; 2]>)>,
    others: Vec<([u32; 2], i64)>,
}

impl Terms {
    /// `neighbours` lists each pair from both of its ends.
    pub fn new<'a>(linear: &[i64], neighbours: impl Fn(usize) -> &'a [(u32, i64)]) -> Self {
        let mut terms = Self { linear: Vec::new(), groups: Vec::new(), others: Vec::new() };
        for (u, own) in (0..).zip(linear) {
            let mut sum = 2 * own;
            for &(v, weight) in neighbours(u as usize) {
                sum += weight;
                if u < v {
                    terms.push([u, v], -weight);
                }
            }
            if sum != 0 {
                terms.linear.push((u, sum));
            }
        }
        terms
    }

    fn push(&mut self, pair: [u32; 2], weight: i64) {
        let has_room = self.groups.len() < GROUPS;
        match self.groups.iter_mut().find(|(known, _)| *known == weight) {
            Some((_, pairs)) => pairs.push(pair),
            None if has_room => self.groups.push((weight, vec![pair])),
            None => self.others.push((pair, weight)),
        }
    }

    pub fn value(&self, x: &BitString) -> i64 {
        let bits = x.to_bytes();
        let differ = |&[u, v]: &[u32; 2]| i64::from(bits[u as usize] ^ bits[v as usize]);
        let mut sum: i64 = self.linear.iter().map(|&(i, w)| i64::from(bits[i as usize]) * w).sum();
        sum += self.others.iter().map(|(pair, weight)| differ(pair) * weight).sum::<i64>();
        for (weight, pairs) in &self.groups {
            sum += weight * pairs.iter().map(differ).sum::<i64>();
        }
        sum / 2
    }

    pub fn values(&self, columns: &[Lanes], constant: i64) -> Vec<i64> {
        let mut counter = Counter::new(Path::best());
        for (weight, pairs) in &self.groups {
            counter.add_pairs(columns, pairs, *weight);
        }
        for &([u, v], weight) in &self.others {
            counter.add(columns[u as usize] ^ columns[v as usize], weight);
        }
        for &(i, weight) in &self.linear {
            counter.add(columns[i as usize], weight);
        }
        counter.totals().iter().map(|sum| sum / 2 + constant).collect()
    }
}
