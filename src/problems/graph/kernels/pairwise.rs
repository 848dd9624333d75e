//! A sum of terms on two variables each, such as a quadratic form or the conflicts of a colouring.
//!
//! For every option of every variable it caches the sum of the terms that the variable would then
//! have. So a step is priced by two lookups, and only an accepted one visits the neighbours.

use rustc_hash::FxHashMap;

use super::super::expressions::{Node, Term};
use super::super::lowering::{Linear, Lowering};
use super::super::op::Op;
use super::super::tables::{Entries, Table};
use super::Options;
use crate::Assignment;
use crate::problems::Csr;

/// An accepted step updates every option of the neighbours, where plain nodes would look at each
/// term for every step. The kernel pays up to so many options for each term of a variable.
const OPTIONS_PER_TERM: usize = 8;
const MOST_OPTIONS: usize = 256;
/// Fewer terms are as quick as plain nodes.
const SHORTEST: usize = 16;
const FEWEST_NEIGHBOURS: usize = 3;
/// With more changes than this, a scan of the neighbours finds their pairs sooner than a search.
const FEW: usize = 8;

/// The tables of two equal values, and of two ones. Others start at twice their place, plus 2.
const EQUAL: u32 = 0;
const BOTH: u32 = 1;

#[derive(Clone, Copy, Default)]
struct Neighbour {
    /// The number of its first option.
    first: u32,
    table: u32,
    weight: i64,
}

pub struct Pairwise {
    options: Options,
    /// For each option, that of its variable which comes first.
    firsts: Vec<u32>,
    /// By the first option, in ascending order.
    neighbours: Csr<Neighbour>,
    /// Each table and its transpose, with the length of their rows.
    tables: Vec<(Vec<i64>, usize)>,
    /// The terms of one variable.
    linear: Vec<i64>,
}

#[derive(Clone)]
pub struct Gains {
    gains: Vec<i64>,
    /// By the first option, the old and the new one of the variables that have changed.
    changed: Vec<[u32; 2]>,
}

/// A table over two cells as the parts that add up to it, with the entries of a lookup if it has one.
type Key = (Option<Table>, Vec<(bool, Entries)>, i64);

/// A table as `weight` times a shared one, plus a function of each variable.
#[derive(Clone)]
struct Form {
    table: u32,
    weight: i64,
    linear: [Vec<i64>; 2],
}

struct Builder<'a> {
    lowering: &'a mut Lowering,
    options: Options,
    forms: FxHashMap<Key, Form>,
    tables: Vec<(Vec<i64>, usize)>,
    pairs: Vec<(u32, Neighbour)>,
    linear: Vec<i64>,
}

impl Builder<'_> {
    fn first(&mut self, cell: u32) -> usize {
        let first = self.options.first(cell, self.lowering.cells[cell as usize]);
        self.linear.resize(self.options.count, 0);
        first
    }

    fn add_linear(&mut self, cell: u32, entries: impl IntoIterator<Item = i64>, factor: i64) {
        let first = self.first(cell);
        for (own, entry) in self.linear[first..].iter_mut().zip(entries) {
            *own = own.wrapping_add(entry.wrapping_mul(factor));
        }
    }

    fn add_pair(&mut self, cells: [u32; 2], table: u32, weight: i64) {
        let [a, b] = cells.map(|cell| self.first(cell) as u32);
        let transposed = if table > BOTH { table + 1 } else { table };
        self.pairs.push((a, Neighbour { first: b, table, weight }));
        self.pairs.push((b, Neighbour { first: a, table: transposed, weight }));
    }

    fn form(&mut self, entries: Vec<i64>, [rows, columns]: [usize; 2]) -> Form {
        let at = |u: usize, v: usize| entries[u * columns + v];
        let places = || (0..rows).flat_map(|u| (0..columns).map(move |v| (u, v)));
        if [rows, columns] == [2, 2] {
            let column = at(0, 1).wrapping_sub(at(0, 0));
            let weight = at(1, 1).wrapping_sub(at(1, 0)).wrapping_sub(column);
            return Form {
                table: BOTH,
                weight,
                linear: [vec![at(0, 0), at(1, 0)], vec![0, column]],
            };
        }
        if rows == columns && places().all(|(u, v)| at(u, v) == at(0, usize::from(u != v))) {
            let (weight, linear) =
                (at(0, 0).wrapping_sub(at(0, 1)), [vec![at(0, 1); rows], vec![]]);
            return Form { table: EQUAL, weight, linear };
        }
        let transposed = (0..rows * columns).map(|k| at(k % rows, k / rows)).collect();
        self.tables.extend([(entries, columns), (transposed, rows)]);
        Form { table: self.tables.len() as u32, weight: 1, linear: Default::default() }
    }

    /// Adds `factor` times a lookup at a sum of parts, or else times the product of two parts.
    fn add(&mut self, cells: [u32; 2], key: Key, factor: i64) -> Option<()> {
        let form = match self.forms.get(&key) {
            Some(known) => known.clone(),
            None => {
                let lens = cells
                    .map(|cell| self.lowering.cells[cell as usize])
                    .map(|[low, high]| (high - low) as usize + 1);
                (lens[0].max(lens[1]) <= MOST_OPTIONS).then_some(())?;
                self.lowering.graph.tables.reserve(lens[0] * lens[1])?;
                let (tables, (lookup, parts, constant)) = (&self.lowering.graph.tables, &key);
                let entry = |k: usize| {
                    let values = parts.iter().map(|&(is_second, own)| {
                        tables.at(own, if is_second { k % lens[1] } else { k / lens[1] })
                    });
                    match lookup {
                        Some(table) => {
                            tables.get(*table)[values.fold(*constant, i64::wrapping_add) as usize]
                        }
                        None => values.fold(1, i64::wrapping_mul),
                    }
                };
                let form = self.form((0..lens[0] * lens[1]).map(entry).collect(), lens);
                self.forms.extend((lens != [2, 2]).then(|| (key, form.clone())));
                form
            }
        };
        self.add_pair(cells, form.table, form.weight.wrapping_mul(factor));
        cells
            .into_iter()
            .zip(form.linear)
            .for_each(|(cell, own)| self.add_linear(cell, own, factor));
        Some(())
    }

    fn add_lookup(&mut self, (id, factor): Term) -> Option<()> {
        let Node::Lookup(table, index) = *self.lowering.graph.node(id) else { return None };
        let (terms, constant) = self.lowering.linear(index, false);
        let parts: Vec<_> =
            terms.iter().map(|&term| self.lowering.local(term)).collect::<Option<_>>()?;
        let cells = [parts.first()?.0, parts.iter().find(|own| own.0 != parts[0].0)?.0];
        parts.iter().all(|own| cells.contains(&own.0)).then_some(())?;
        let parts = parts.into_iter().map(|(cell, own)| (cell == cells[1], own)).collect();
        let constant = constant.wrapping_sub(self.lowering.graph.range(index)[0]);
        self.add(cells, (Some(table), parts, constant), factor)
    }

    /// A function of one variable times a sum of such. `Some(None)` if it ran out of room halfway.
    fn add_product(&mut self, (id, factor): Term) -> Option<Option<()>> {
        let Node::Apply(Op::Multiply, [a, b, _]) = *self.lowering.graph.node(id) else {
            return None;
        };
        let is_small = |own: &(u32, Entries)| own.1.len <= MOST_OPTIONS;
        let local = |term| self.lowering.local(term).filter(is_small);
        let ((cell, own), other) =
            [(a, b), (b, a)].into_iter().find_map(|(a, b)| Some((local((a, 1))?, b)))?;
        let (terms, constant) = self.lowering.linear(other, false);
        let parts: Vec<_> = terms
            .iter()
            .map(|&(id, weight)| Some((local((id, 1))?, weight)))
            .collect::<Option<_>>()?;
        let values = Vec::from_iter(self.lowering.graph.tables.all(own));
        self.add_linear(cell, values.iter().copied(), constant.wrapping_mul(factor));
        Some(parts.into_iter().try_for_each(|((second, entries), weight)| {
            let (tables, weight) = (&self.lowering.graph.tables, weight.wrapping_mul(factor));
            if second == cell {
                let products =
                    values.iter().zip(tables.all(entries)).map(|(a, b)| a.wrapping_mul(b));
                self.add_linear(cell, Vec::from_iter(products), weight);
            } else if let (&[a, next], 2) = (&values[..], entries.len) {
                // Bits are by far the most, and need no table.
                let (b, slope) = (
                    tables.at(entries, 0),
                    tables.at(entries, 1).wrapping_sub(tables.at(entries, 0)),
                );
                self.add_linear(cell, [a, next], b.wrapping_mul(weight));
                self.add_linear(second, [0, slope], a.wrapping_mul(weight));
                self.add_pair(
                    [cell, second],
                    BOTH,
                    next.wrapping_sub(a).wrapping_mul(slope).wrapping_mul(weight),
                );
            } else {
                self.add([cell, second], (None, vec![(false, own), (true, entries)], 0), weight)?;
            }
            Some(())
        }))
    }
}

impl Pairwise {
    pub fn take(lowering: &mut Lowering, (terms, _): &mut Linear) -> Option<Self> {
        let cells = lowering.cells.len();
        let is_product =
            |term: &Term| matches!(lowering.graph.node(term.0), Node::Apply(Op::Multiply, _));
        let is_lookup = |term: &&Term| {
            lowering.graph.view(term.0).entries.start.is_some() && lowering.local(**term).is_none()
        };
        // Its memory grows with all cells, so it is not for the many short sums.
        let count = terms.iter().filter(is_lookup).count()
            + SHORTEST * terms.iter().filter(|own| is_product(own)).count();
        (count >= SHORTEST.max(cells / 4)).then_some(())?;
        let (forms, tables, pairs, linear) = Default::default();
        let mut own =
            Builder { lowering, options: Options::new(cells), forms, tables, pairs, linear };
        let mut rest = Vec::new();
        for &term in terms.iter() {
            match own.add_lookup(term).map(Some).or_else(|| own.add_product(term)) {
                Some(outcome) => outcome?,
                None => rest.push(term),
            }
        }
        let Builder { lowering, mut options, tables, mut pairs, linear, .. } = own;
        let variables = options.shifts.iter().flatten().count();
        (pairs.len() >= SHORTEST.max(FEWEST_NEIGHBOURS * variables)
            && options.count <= OPTIONS_PER_TERM * pairs.len())
        .then_some(())?;
        pairs.sort_unstable_by_key(|(first, own)| (*first, own.first, own.table));
        pairs.dedup_by(|(a, later), (b, first)| {
            let is_same = (*a, later.first, later.table) == (*b, first.first, first.table);
            first.weight = first.weight.wrapping_add(if is_same { later.weight } else { 0 });
            is_same
        });
        pairs.retain(|(_, own)| own.weight != 0);
        let mut firsts = vec![0; options.count];
        for (cell, &range) in (0..).zip(&lowering.cells) {
            if let Some(last) =
                options.shifts[cell as usize].map(|shift| (shift + range[1]) as usize)
            {
                let first = options.first(cell, range);
                firsts[first..=last].fill(first as u32);
            }
        }
        *terms = rest;
        Some(Self {
            neighbours: Csr::new(
                options.count,
                pairs.iter().map(|&(first, own)| (first as usize, own)),
            ),
            options,
            firsts,
            tables,
            linear,
        })
    }

    /// The term between option `u` of a variable and option `v` of its neighbour.
    #[inline(always)]
    fn term(&self, neighbour: Neighbour, u: usize, v: usize) -> i64 {
        neighbour.weight.wrapping_mul(match neighbour.table {
            EQUAL => i64::from(u == v),
            BOTH => (u & v) as i64,
            table => {
                let (entries, width) = &self.tables[table as usize - 2];
                entries[u * width + v]
            }
        })
    }

    /// Adds the terms of an option to the gains of the neighbours, times `sign`.
    #[inline(always)]
    fn spread(&self, gains: &mut [i64], option: usize, sign: i64) {
        let first = self.firsts[option] as usize;
        let u = option - first;
        for own in self.neighbours.get(first) {
            let (gains, weight) = (&mut gains[own.first as usize..], own.weight.wrapping_mul(sign));
            match own.table {
                EQUAL => gains[u] = gains[u].wrapping_add(weight),
                BOTH => gains[1] = gains[1].wrapping_add(weight.wrapping_mul(u as i64)),
                table => {
                    let (entries, width) = &self.tables[table as usize - 2];
                    for (gain, entry) in gains.iter_mut().zip(&entries[u * width..][..*width]) {
                        *gain = gain.wrapping_add(entry.wrapping_mul(weight));
                    }
                }
            }
        }
    }

    pub fn start(&self, cells: &[i64]) -> (Gains, i64) {
        let (mut gains, mut value) = (self.linear.clone(), 0i64);
        for option in (0..).zip(cells).filter_map(|(cell, &value)| self.options.of(cell, value)) {
            value = value.wrapping_add(gains[option]);
            self.spread(&mut gains, option, 1);
        }
        (Gains { changed: vec![[0; 2]; gains.len()], gains }, value)
    }

    #[inline(always)]
    fn options_of(&self, change: &Assignment) -> Option<[usize; 2]> {
        let old = self.options.of(change.position, change.old)?;
        Some([old, old.wrapping_add_signed((change.new - change.old) as isize)])
    }

    #[inline(always)]
    pub fn price(&self, cache: &mut Gains, changes: &[Assignment]) -> i64 {
        let gain = |[old, new]: [usize; 2]| cache.gains[new].wrapping_sub(cache.gains[old]);
        let alone = changes
            .iter()
            .filter_map(|own| self.options_of(own))
            .map(gain)
            .fold(0, i64::wrapping_add);
        if changes.len() > 1 { alone.wrapping_add(self.between(cache, changes)) } else { alone }
    }

    /// What the gains miss, because both variables of a term change.
    #[inline(never)]
    fn between(&self, Gains { changed, .. }: &mut Gains, changes: &[Assignment]) -> i64 {
        let (mut total, all) = (0i64, || changes.iter().filter_map(|own| self.options_of(own)));
        for (count, options) in all().enumerate() {
            let first = self.firsts[options[0]] as usize;
            let (row, [a, b]) = (self.neighbours.get(first), options.map(|own| own - first));
            let mut add = |own: Neighbour| {
                let [u, v] = changed[own.first as usize].map(|option| option as usize);
                let change = |v| self.term(own, b, v).wrapping_sub(self.term(own, a, v));
                total = total.wrapping_add(change(v).wrapping_sub(change(u)));
            };
            if changes.len() > FEW {
                row.iter()
                    .filter(|own| changed[own.first as usize] != [0; 2])
                    .for_each(|&own| add(own));
            } else {
                for other in all().take(count).map(|[old, _]| self.firsts[old]) {
                    let rest = &row[row.partition_point(|own| own.first < other)..];
                    rest.iter().take_while(|own| own.first == other).for_each(|&own| add(own));
                }
            }
            changed[first] = [a as u32, b as u32];
        }
        all().for_each(|[old, _]| changed[self.firsts[old] as usize] = [0; 2]);
        total
    }

    pub fn commit(&self, Gains { gains, .. }: &mut Gains, changes: &[Assignment]) -> i64 {
        changes.iter().filter_map(|own| self.options_of(own)).fold(0, |total, [old, new]| {
            let gain = gains[new].wrapping_sub(gains[old]);
            self.spread(gains, old, -1);
            self.spread(gains, new, 1);
            gain.wrapping_add(total)
        })
    }
}
