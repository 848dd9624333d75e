//! Row weighting for set covers (Gao, Yao, Weise and Li 2015). The columns always cost less than the best
//! cover, and each row that they leave open grows heavier until one is exchanged for it.

use super::cover::Cover;
use super::method::Shared;
use crate::Pair;
use crate::tailored::sparse_set::SparseSet;

/// Of a row, which then grows by 1. With less, the weights stir the search before it has settled. Tuned on
/// sts729, and it matters little on the other covers.
const FIRST_WEIGHT: i64 = 64;

pub struct RowWeighting {
    cover: Cover,
    chosen: SparseSet,
    cost: i64,
    /// That of the best cover that it has found.
    record: i64,
    open: SparseSet,
    /// For each row, how many chosen columns it has, and the xor of those.
    support: Vec<(u32, u32)>,
    weights: Vec<i64>,
    /// The weight of the rows that only this column covers, or of the open ones that it would.
    scores: Vec<i64>,
    rates: Vec<f64>,
    moved_at: Vec<u64>,
    /// Whether one of its rows has changed since it left.
    may_enter: Vec<bool>,
    moves: u64,
    /// The last two to enter are tabu.
    last_in: [u32; 2],
}

impl RowWeighting {
    pub fn new(cover: Cover) -> Self {
        let (columns, rows) = (cover.costs.len(), cover.columns_of.count());
        let mut open = SparseSet::new(rows);
        (0..rows as u32).for_each(|row| open.insert(row));
        Self {
            chosen: SparseSet::new(columns),
            cost: 0,
            record: i64::MAX,
            open,
            support: vec![(0, 0); rows],
            weights: vec![FIRST_WEIGHT; rows],
            scores: (0..columns)
                .map(|own| cover.rows_of.get(own).len() as i64 * FIRST_WEIGHT)
                .collect(),
            rates: cover.costs.iter().map(|&cost| 1.0 / cost as f64).collect(),
            moved_at: vec![0; columns],
            may_enter: vec![true; columns],
            moves: 0,
            last_in: [u32::MAX; 2],
            cover,
        }
    }

    fn toggle(&mut self, column: u32, enters: bool, shared: &mut Shared) {
        let (own, sign) = (column as usize, if enters { 1 } else { -1 });
        let score = self.scores[own];
        for &row in self.cover.rows_of.get(own) {
            let (support, weight) =
                (&mut self.support[row as usize], sign * self.weights[row as usize]);
            let (others, only) =
                if enters { *support } else { (support.0 - 1, support.1 ^ column) };
            *support = (others + u32::from(enters), support.1 ^ column);
            if others == 1 {
                self.scores[only as usize] -= weight;
            } else if others == 0 {
                let columns = self.cover.columns_of.get(row as usize);
                for &other in columns {
                    self.scores[other as usize] -= weight;
                    self.may_enter[other as usize] = true;
                }
                if enters {
                    self.open.remove(row)
                } else {
                    self.open.insert(row)
                }
                shared.work += 10 + 2 * columns.len() as u64;
            }
        }
        if enters {
            self.chosen.insert(column)
        } else {
            self.chosen.remove(column)
        }
        (self.cost, self.moves) = (self.cost + sign * self.cover.costs[own], self.moves + 1);
        (self.scores[own], self.moved_at[own], self.may_enter[own]) = (score, self.moves, false);
        shared.work += 20 + 4 * self.cover.rows_of.get(own).len() as u64;
    }

    /// The greatest of `sign` times the score for the cost, and of those the longest unmoved.
    #[inline(always)]
    fn best(
        &self,
        columns: &[u32],
        sign: f64,
        is_allowed: impl Fn(u32) -> bool,
        shared: &mut Shared,
    ) -> Option<u32> {
        (shared.evaluations, shared.work) =
            (shared.evaluations + columns.len() as u64, shared.work + 2 * columns.len() as u64);
        let mut best = (f64::NEG_INFINITY, u64::MAX, None);
        for &column in columns {
            let own = column as usize;
            let value = sign * self.scores[own] as f64 * self.rates[own];
            if value >= best.0
                && (value > best.0 || self.moved_at[own] < best.1)
                && is_allowed(column)
            {
                best = (value, self.moved_at[own], Some(column));
            }
        }
        best.2
    }

    fn remove_best(&mut self, shared: &mut Shared) {
        let best = self.best(self.chosen.items(), -1.0, |own| !self.last_in.contains(&own), shared);
        best.or_else(|| self.chosen.draw(&mut shared.round.rng))
            .into_iter()
            .for_each(|own| self.toggle(own, false, shared));
    }

    pub fn turn(&mut self, shared: &mut Shared) {
        while shared.has_time() {
            let Some(row) = self.open.draw(&mut shared.round.rng) else {
                self.record = self.cost;
                let fitness = Pair(0, -self.cost - self.cover.empty.1);
                if fitness > shared.fitness {
                    shared.offer(&self.cover.point(self.chosen.items()), fitness);
                }
                self.last_in = [u32::MAX; 2];
                self.remove_best(shared);
                continue;
            };
            let columns = self.cover.columns_of.get(row as usize);
            let best = self.best(columns, 1.0, |own| self.may_enter[own as usize], shared);
            let best = best.unwrap_or_else(|| columns[shared.round.rng.below(columns.len())]);
            self.last_in = [best, self.last_in[0]];
            self.toggle(self.last_in[0], true, shared);
            while self.cost >= self.record {
                self.remove_best(shared);
            }
            if self.record < i64::MAX {
                self.raise(shared);
            }
        }
    }

    fn raise(&mut self, shared: &mut Shared) {
        for &row in self.open.items() {
            let columns = self.cover.columns_of.get(row as usize);
            self.weights[row as usize] += 1;
            columns.iter().for_each(|&own| self.scores[own as usize] += 1);
            shared.work += 3 + columns.len() as u64;
        }
    }
}
