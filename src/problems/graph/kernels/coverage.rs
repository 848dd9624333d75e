//! A weighted count of the columns that some chosen row covers, on packed bits.

use super::super::expressions::{Node, Term};
use super::super::lowering::{Linear, Lowering};
use super::Options;
use crate::Assignment;
use crate::vector::Path;

/// The words that are looked at together.
const LANES: usize = 4;
type Block = [u64; LANES];
const BLOCK_BITS: usize = 64 * LANES;

/// Fewer columns are as quick as plain nodes. So are rows with fewer ones for each block.
const FEWEST_COLUMNS: usize = 32;
const FEWEST_ONES: usize = 2;
/// The rows take at most 256 MB.
const MOST_BLOCKS: usize = 1 << 23;

pub struct Coverage {
    options: Options,
    /// Where the row of each option starts. Row 0 is empty.
    places: Vec<u32>,
    rows: Vec<Block>,
    width: usize,
    weights: Vec<i64>,
    is_uniform: bool,
    path: Path,
}

#[derive(Clone)]
pub struct Counts {
    counts: Vec<u32>,
    /// The columns that no row covers, and those that one does.
    none: Vec<Block>,
    once: Vec<Block>,
    /// The rows that an offspring adds, and those that it drops.
    changed: [Vec<usize>; 2],
}

/// The options that cover a term, its value if none is chosen, and what one adds to that.
type Column = (Vec<(u32, usize)>, i64, i64);

fn as_column(lowering: &Lowering, (id, factor): Term) -> Option<Column> {
    let (graph, mut options) = (&lowering.graph, Vec::new());
    let Node::Lookup(table, index) = *graph.node(id) else { return None };
    // A term that is needed anyway, such as an entry of the constraints, would cost twice.
    (lowering.uses[id as usize] <= 1).then_some(())?;
    let entries = graph.tables.get(table);
    let (low, high) = (entries[0], entries[entries.len() - 1]);
    let is_any = entries[1..].iter().all(|&own| own == high);
    (is_any || entries[..entries.len() - 1].iter().all(|&own| own == low)).then_some(())?;
    let (terms, constant) = lowering.linear(index, false);
    (graph.range_of_sum(&terms, constant) == graph.range(index)).then_some(())?;
    for term in terms {
        let (cell, own) = lowering.local(term)?;
        let idle = if is_any { graph.tables.all(own).min() } else { graph.tables.all(own).max() };
        let all = graph.tables.all(own).enumerate();
        options.extend(
            all.filter(|&(_, value)| Some(value) != idle).map(|(option, _)| (cell, option)),
        );
    }
    let (idle, covered) = if is_any { (low, high) } else { (high, low) };
    Some((options, idle.wrapping_mul(factor), covered.wrapping_sub(idle).wrapping_mul(factor)))
}

impl Coverage {
    pub fn take(lowering: &Lowering, (terms, constant): &mut Linear) -> Option<Self> {
        (terms.len() >= FEWEST_COLUMNS).then_some(())?;
        let (mut rest, mut columns) = (Vec::new(), Vec::new());
        for &term in terms.iter() {
            match as_column(lowering, term) {
                Some(column) => columns.push(column),
                None => rest.push(term),
            }
        }
        let ones: usize = columns.iter().map(|own| own.0.len()).sum();
        // Terms of two variables are left to the kernel of pairs.
        (columns.len() >= FEWEST_COLUMNS && ones > 2 * columns.len()).then_some(())?;
        let (mut options, mut places, mut count) =
            (Options::new(lowering.cells.len()), Vec::new(), 1);
        for (cell, option) in columns.iter_mut().flat_map(|own| &mut own.0) {
            let number = options.first(*cell, lowering.cells[*cell as usize]) + *option;
            places.resize(options.count, 0);
            if places[number] == 0 {
                (places[number], count) = (count as u32, count + 1);
            }
            *option = places[number] as usize;
        }
        let width = columns.len().div_ceil(BLOCK_BITS);
        (count * width <= MOST_BLOCKS.min(ones / FEWEST_ONES)).then_some(())?;
        let mut rows = vec![[0; LANES]; count * width];
        for (column, (covering, idle, _)) in columns.iter().enumerate() {
            covering.iter().for_each(|&(_, row)| set(&mut rows[row * width..], column, true));
            *constant = constant.wrapping_add(*idle);
        }
        let weights = Vec::from_iter(columns.iter().map(|own| own.2));
        let is_uniform = weights.iter().all(|&own| own == weights[0]);
        *terms = rest;
        places.iter_mut().for_each(|own| *own *= width as u32);
        Some(Self { options, places, rows, width, weights, is_uniform, path: Path::best() })
    }

    /// Where the row of a value starts. It is 0 for an empty one.
    #[inline(always)]
    fn row(&self, cell: u32, value: i64) -> usize {
        self.options.of(cell, value).map_or(0, |option| self.places[option] as usize)
    }

    /// Counts a row once more or once less, and returns the change of the value.
    fn count(&self, cache: &mut Counts, row: usize, change: i32) -> i64 {
        let mut total = 0i64;
        for (index, &block) in self.rows[row..][..self.width].iter().enumerate().filter(|_| row > 0)
        {
            for_each_column(index, block, |column| {
                let (old, new) =
                    (cache.counts[column], cache.counts[column].wrapping_add_signed(change));
                total = total.wrapping_add(
                    self.weights[column].wrapping_mul(i64::from(new > 0) - i64::from(old > 0)),
                );
                cache.counts[column] = new;
                set(&mut cache.none, column, new == 0);
                set(&mut cache.once, column, new == 1);
            });
        }
        total
    }

    pub fn start(&self, cells: &[i64]) -> (Counts, i64) {
        let (none, once) = (vec![[u64::MAX; LANES]; self.width], vec![[0; LANES]; self.width]);
        let mut cache =
            Counts { counts: vec![0; self.weights.len()], none, once, changed: Default::default() };
        let changes =
            (0..).zip(cells).map(|(cell, &value)| self.count(&mut cache, self.row(cell, value), 1));
        let value = changes.fold(0, i64::wrapping_add);
        (cache, value)
    }

    pub fn commit(&self, cache: &mut Counts, changes: &[Assignment]) -> i64 {
        changes.iter().fold(0, |total, own| {
            let gained = self.count(cache, self.row(own.position, own.new), 1);
            self.count(cache, self.row(own.position, own.old), -1)
                .wrapping_add(gained)
                .wrapping_add(total)
        })
    }

    #[inline(always)]
    pub fn price(&self, cache: &mut Counts, changes: &[Assignment]) -> i64 {
        self.path.run(
            #[inline(always)]
            || {
                if changes.len() > 2 {
                    return self.price_many(cache, changes);
                }
                // The usual step adds at most one row and drops at most one.
                let (mut added, mut dropped, mut are_several) = (0, 0, false);
                for own in changes {
                    let (new, old) =
                        (self.row(own.position, own.new), self.row(own.position, own.old));
                    are_several |= (added.min(new) > 0) | (dropped.min(old) > 0);
                    (added, dropped) = (added.max(new), dropped.max(old));
                }
                if are_several {
                    return self.price_many(cache, changes);
                }
                // A plain loop, since an iterator's would be compiled without the vector instructions.
                let mut total = 0i64;
                for index in 0..self.width {
                    let (added, dropped) = (self.rows[added + index], self.rows[dropped + index]);
                    let (mut gained, mut lost) = (cache.none[index], cache.once[index]);
                    for k in 0..LANES {
                        gained[k] &= added[k];
                        lost[k] &= dropped[k] & !added[k];
                    }
                    total = total
                        .wrapping_add(self.weight(index, gained))
                        .wrapping_sub(self.weight(index, lost));
                }
                total
            },
        )
    }

    #[inline(never)]
    fn price_many(&self, cache: &mut Counts, changes: &[Assignment]) -> i64 {
        self.path.run(
            #[inline(always)]
            || self.price_rows(cache, changes),
        )
    }

    #[inline(always)]
    fn price_rows(&self, cache: &mut Counts, changes: &[Assignment]) -> i64 {
        let Counts { counts, none, once, changed: [added, dropped] } = cache;
        added.clear();
        dropped.clear();
        for own in changes {
            added.extend(Some(self.row(own.position, own.new)).filter(|&row| row > 0));
            dropped.extend(Some(self.row(own.position, own.old)).filter(|&row| row > 0));
        }
        let mut total = 0i64;
        for index in 0..self.width {
            let [mut new, mut old, mut twice] = [[0; LANES]; 3];
            for own in added.iter().map(|row| self.rows[row + index]) {
                (0..LANES).for_each(|k| new[k] |= own[k]);
            }
            for own in dropped.iter().map(|row| self.rows[row + index]) {
                (0..LANES).for_each(|k| {
                    (twice[k], old[k]) = (twice[k] | old[k] & own[k], old[k] | own[k])
                });
            }
            let gained = std::array::from_fn(|k| new[k] & none[index][k]);
            let mut lost = [std::array::from_fn(|k| old[k] & once[index][k] & !new[k])];
            for_each_column(index, std::array::from_fn(|k| twice[k] & !new[k]), |column| {
                let covers = |row: &&usize| {
                    self.rows[*row + index][column / 64 % LANES] >> (column % 64) & 1 == 1
                };
                set(
                    &mut lost,
                    column % BLOCK_BITS,
                    dropped.iter().filter(covers).count() == counts[column] as usize,
                );
            });
            total = total
                .wrapping_add(self.weight(index, gained))
                .wrapping_sub(self.weight(index, lost[0]));
        }
        total
    }

    #[inline(always)]
    fn weight(&self, index: usize, block: Block) -> i64 {
        if self.is_uniform {
            let [a, b, c, d] = block;
            let count = a.count_ones() + b.count_ones() + c.count_ones() + d.count_ones();
            return self.weights[0].wrapping_mul(count.into());
        }
        let mut total = 0i64;
        for_each_column(index, block, |column| total = total.wrapping_add(self.weights[column]));
        total
    }
}

#[inline(always)]
fn set(blocks: &mut [Block], column: usize, is_one: bool) {
    let word = &mut blocks[column / BLOCK_BITS][column / 64 % LANES];
    *word = *word & !(1 << (column % 64)) | u64::from(is_one) << (column % 64);
}

#[inline(always)]
fn for_each_column(index: usize, block: Block, mut visit: impl FnMut(usize)) {
    for (lane, mut word) in block.into_iter().enumerate() {
        while word != 0 {
            visit(index * BLOCK_BITS + lane * 64 + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
}
