//! The least entry of each column among the chosen rows, as in facility location.
//!
//! It keeps the two nearest rows of each column (Whitaker 1983), so a swap is priced in one pass.

use std::ops::Range;

use super::super::expressions::{Expressions, Id, Node};
use super::super::lowering::{Linear, Lowering};
use crate::problems::Csr;
use crate::vector::Path;

pub struct Minimum {
    /// Its last row is always chosen. Floats are held in a form that has their order.
    matrix: Vec<i64>,
    columns: usize,
    are_floats: bool,
    /// Whether only the sum of the columns is wanted.
    is_summed: bool,
    /// The slots that hold the chosen rows, or -1.
    pub selectors: Range<u32>,
    path: Path,
}

#[derive(Clone)]
pub struct Nearest {
    /// How often each row is chosen, and those that are.
    counts: Vec<i32>,
    chosen: Vec<usize>,
    /// For each column, its two least entries and their rows.
    least: Vec<i64>,
    second: Vec<i64>,
    rows: Vec<[u32; 2]>,
    /// The columns by the first of those.
    served: Csr<u32>,
    /// For each row, the sum of the columns if it were added, as of this count of commits.
    sums: Vec<(i64, u64)>,
    commits: u64,
    /// The old and the new value of each selector that changes.
    pub changes: Vec<[i64; 2]>,
    /// Of the offspring: the least entries, and the rows that come and go.
    next: Vec<i64>,
    added: Vec<usize>,
    dropped: Vec<usize>,
}

/// Turns the bits of a float into an integer of the same order, and back.
#[inline(always)]
fn ordered(word: i64) -> i64 {
    word ^ ((word >> 63) as u64 >> 1) as i64
}

impl Minimum {
    pub fn of(graph: &Expressions, id: Id) -> Option<Self> {
        let Node::Minimum(rows) = graph.node(id) else { return None };
        let (entries, are_floats) = (graph.tables.get(rows.matrix).iter(), rows.are_floats);
        let matrix = entries.map(|&own| if are_floats { ordered(own) } else { own }).collect();
        Some(Self {
            matrix,
            columns: rows.columns,
            are_floats,
            is_summed: false,
            selectors: 0..0,
            path: Path::widest(),
        })
    }

    /// Where a sum has all columns of a minimum for itself, their factors go into the matrix.
    pub fn fuse(lowering: &mut Lowering, (terms, _): &mut Linear) {
        let column_of = |id| {
            if let Node::Column(of, column) = *lowering.graph.node(id) {
                Some((of, column as usize))
            } else {
                None
            }
        };
        let mut columns = Vec::from_iter(
            terms.iter().filter_map(|&(id, factor)| Some((column_of(id)?, id, factor))),
        );
        columns.sort_unstable();
        for group in columns.chunk_by(|a, b| a.0.0 == b.0.0) {
            let (id, sign) = (group[0].0.0, group[0].2.signum());
            let size =
                lowering.graph.range(id).map(i64::unsigned_abs).into_iter().max().unwrap_or(0);
            let fits = |&(_, column, factor): &(_, Id, i64)| {
                let is_small = size.saturating_mul(factor.unsigned_abs()) < 1 << 63;
                lowering.uses[column as usize] == 1 && factor.signum() == sign && is_small
            };
            if lowering.uses[id as usize] as usize == group.len()
                && group.iter().all(fits)
                && let Some(whole) = Self::of(&lowering.graph, id).filter(|own| !own.are_floats)
            {
                let mut group =
                    Vec::from_iter(group.iter().map(|&((_, column), _, factor)| (column, factor)));
                group.sort_by_cached_key(|&(column, _)| whole.neighbourhood(column));
                let weighted = |row: &[i64]| {
                    Vec::from_iter(group.iter().map(|&(column, factor)| row[column] * factor.abs()))
                };
                let matrix = whole.matrix.chunks(whole.columns).flat_map(weighted).collect();
                lowering
                    .fused
                    .insert(id, Self { matrix, columns: group.len(), is_summed: true, ..whole });
                terms.retain(
                    |term| !matches!(*lowering.graph.node(term.0), Node::Column(of, _) if of == id),
                );
                terms.push((id, sign));
            }
        }
    }

    /// The nearest two of a few rows. Columns that one row serves mostly agree in them, and so come to
    /// share cache lines.
    fn neighbourhood(&self, column: usize) -> [usize; 2] {
        let rows = self.matrix.len() / self.columns;
        let mut few = Vec::from_iter((0..rows).step_by(rows.div_ceil(32)));
        few.sort_unstable_by_key(|&row| self.matrix[row * self.columns + column]);
        [few[0], few[few.len().min(2) - 1]]
    }

    /// The slots that its columns take.
    pub fn outputs(&self) -> usize {
        if self.is_summed { 0 } else { self.columns }
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    fn row(&self, row: usize) -> &[i64] {
        &self.matrix[row * self.columns..][..self.columns]
    }

    fn value(&self, entry: i64) -> i64 {
        if self.are_floats { ordered(entry) } else { entry }
    }

    /// The cache with only the last row chosen, and the value of each column.
    pub fn start(&self) -> (Nearest, impl Iterator<Item = i64>) {
        let last = self.matrix.len() / self.columns - 1;
        let cache = Nearest {
            counts: Vec::from_iter((0..=last).map(|row| i32::from(row == last))),
            chosen: vec![last],
            least: self.row(last).to_vec(),
            second: vec![i64::MAX; self.columns],
            rows: vec![[last as u32; 2]; self.columns],
            served: Csr::new(last, std::iter::empty()),
            sums: vec![(0, 0); last],
            commits: 1,
            changes: Vec::new(),
            next: vec![0; self.columns],
            added: Vec::new(),
            dropped: Vec::new(),
        };
        (cache, self.row(last)[..self.outputs()].iter().map(|&own| self.value(own)))
    }

    /// Follows the `changes` of the cache. It reports each column that changes, and by how much,
    /// and returns the new sum of the columns if that is wanted.
    pub fn update(
        &self,
        cache: &mut Nearest,
        commits: bool,
        mut report: impl FnMut(usize, i64),
    ) -> i64 {
        let changes = std::mem::take(&mut cache.changes);
        let Nearest { counts, added, dropped, .. } = cache;
        let rows =
            |side: usize| changes.iter().filter_map(move |own| usize::try_from(own[side]).ok());
        let mut count = |row: usize, change| {
            counts[row] += change;
            counts[row]
        };
        added.splice(.., rows(1).filter(|&row| count(row, 1) == 1));
        dropped.splice(.., rows(0).filter(|&row| count(row, -1) == 0));
        let total = self.path.run_widest(
            #[inline(always)]
            |_| self.price(cache),
        );
        for (column, (&old, &new)) in
            cache.least.iter().zip(&cache.next).enumerate().take(self.outputs())
        {
            if old != new {
                report(column, self.value(new).wrapping_sub(self.value(old)));
            }
        }
        if commits {
            self.commit(cache);
        } else {
            rows(0).for_each(|row| cache.counts[row] += 1);
            rows(1).for_each(|row| cache.counts[row] -= 1);
        }
        cache.changes = changes;
        if self.is_summed { total } else { 0 }
    }

    #[inline(always)]
    fn price(&self, cache: &mut Nearest) -> i64 {
        let Nearest {
            counts,
            chosen,
            least,
            second,
            rows,
            served,
            sums,
            commits,
            next,
            added,
            dropped,
            ..
        } = cache;
        if let (true, &[new], &[gone]) = (self.is_summed, &added[..], &dropped[..]) {
            let (sum, new) = (&mut sums[new], self.row(new));
            if sum.1 != *commits {
                let entries = least.iter().zip(new).map(|(&least, &new)| least.min(new));
                *sum = (entries.fold(0, i64::wrapping_add), *commits);
            }
            let total = sum.0;
            return served.get(gone).iter().map(|&own| own as usize).fold(total, |total, own| {
                total.wrapping_add(new[own].min(second[own])).wrapping_sub(new[own].min(least[own]))
            });
        }
        next.copy_from_slice(least);
        for column in dropped.iter().flat_map(|&gone| served.get(gone)).map(|&own| own as usize) {
            let entry = |row: &usize| self.matrix[row * self.columns + column];
            next[column] = second[column];
            if counts[rows[column][1] as usize] == 0 {
                let stay = chosen.iter().filter(|&&own| counts[own] > 0);
                next[column] = stay.map(entry).fold(i64::MAX, i64::min);
            }
        }
        for &new in added.iter() {
            next.iter_mut().zip(self.row(new)).for_each(|(next, &new)| *next = new.min(*next));
        }
        next.iter().fold(0, |total, own| own.wrapping_add(total))
    }

    fn commit(&self, cache: &mut Nearest) {
        let Nearest { counts, chosen, least, second, rows, added, .. } = cache;
        chosen.retain(|&own| counts[own] > 0);
        let columns = least.iter_mut().zip(second).zip(&mut *rows);
        for (column, ((least, second), rows)) in columns.enumerate() {
            let is_stale = rows.iter().any(|&own| counts[own as usize] == 0);
            if is_stale {
                (*least, *second, *rows) = (i64::MAX, i64::MAX, [chosen[0] as u32; 2]);
            }
            for &own in added.iter().chain(if is_stale { &chosen[..] } else { &[] }) {
                let new = self.matrix[own * self.columns + column];
                if new <= *least {
                    (*least, *second, *rows) = (new, *least, [own as u32, rows[0]]);
                } else if new < *second {
                    (*second, rows[1]) = (new, own as u32);
                }
            }
        }
        chosen.extend(&*added);
        cache.commits += 1;
        cache.served =
            Csr::new(cache.counts.len(), rows.iter().map(|own| own[0] as usize).zip(0..));
    }
}
