//! Works out an operation for every value that its operands can have, which turns it into a table.
//! So `cost[i, x[i]]`, `x == 3` and `abs(count - 3)` cost one lookup or none.

use super::expressions::{Expressions, Id, Node, ZERO};
use super::op::Op;
use super::tables::{Entries, Table, View};

/// The most entries of a table over one variable, and over two.
const OF_VARIABLES: [usize; 2] = [4096, 1 << 16];
/// The same over other nodes. A longer table would miss the cache, unless many nodes share it.
const OF_NODES: usize = 256;
/// A chain of logic becomes one table as long as that has no more entries than this.
const MERGED: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Function {
    Op(Op),
    Gather(Table),
}

/// A function, and for each operand its entries and the stride of its base in the index.
pub type Key = (Function, [(Entries, usize); 3]);

impl Expressions {
    /// The entry of the user's `data` at an index. It is `None` if that may lie outside.
    pub fn gather(&mut self, data: Table, index: Id) -> Option<Id> {
        let ([low, high], view) = (self.range(index), self.view(index));
        if low < 0 || high as usize >= data.len {
            return None;
        }
        let Entries { start, factor, len, .. } = view.entries;
        let views = [view, View::of_constant(0), View::of_constant(0)];
        if (start.is_some() || factor != 1)
            && len > 0
            && let Some(own) = self.tabulate(Function::Gather(data), views)
        {
            return Some(own);
        }
        let window = Table { start: data.start + low as usize, len: (high - low) as usize + 1 };
        Some(self.lookup(window, index))
    }

    /// `None` unless it `may` be tabulated, and that pays.
    pub(super) fn folded(&mut self, op: Op, operands: [Id; 3], may: bool) -> Option<Id> {
        let mut views = operands.map(|id| self.view(id));
        let bases = views.map(|view| view.base);
        let is_unary = bases.iter().all(|&a| bases.iter().all(|&b| a == b || a.min(b) == ZERO));
        let is_product = matches!(op, Op::Multiply | Op::FloatMultiply | Op::FloatDivide);
        if !may {
            return None;
        }
        if is_unary {
            let view = *views.iter().find(|view| view.base != ZERO)?;
            let has_table = views.iter().any(|view| view.entries.start.is_some());
            let is_common = operands
                .iter()
                .filter_map(|&id| self.as_constant(id))
                .all(|own| own.unsigned_abs() <= 1);
            let most = match () {
                // A sum sees through a factor, and each factor would need a table of its own.
                _ if is_product && operands[0] != operands[1] && !self.is_input(view.base) => {
                    MERGED
                }
                _ if has_table => usize::MAX,
                _ if is_common || self.is_input(view.base) => OF_VARIABLES[0],
                _ => OF_NODES,
            };
            return (1..=most)
                .contains(&view.entries.len)
                .then(|| self.tabulate(Function::Op(op), views))?;
        }
        // A product with a long sum is left for the kernel of pairs.
        let is_long = |id| matches!(self.node(id), Node::Sum(terms, _) if terms.len() > 3);
        if is_product && bases.into_iter().any(is_long) {
            return None;
        }
        // An operand with fewer values than its base changes less often, and makes a shorter table.
        for only_inputs in [true, false] {
            for place in 0..3 {
                let own = View::of_itself(operands[place], self.range(operands[place]));
                let is_narrower = own.entries.len > 0
                    && !(1..=own.entries.len).contains(&views[place].entries.len);
                if is_narrower && (!only_inputs || self.is_input(bases[place])) {
                    views[place] = own;
                }
            }
            let are_local = bases.iter().all(|&base| base == ZERO || self.is_input(base));
            let most = match () {
                _ if are_local && bases.contains(&ZERO) => OF_VARIABLES[1],
                _ if only_inputs => MERGED,
                _ => OF_NODES,
            };
            if (1..=most).contains(&strides(&views).1) {
                return self.tabulate(Function::Op(op), views);
            }
        }
        None
    }

    fn tabulate(&mut self, function: Function, views: [View; 3]) -> Option<Id> {
        let (strides, len) = strides(&views);
        let key = (function, [0, 1, 2].map(|k| (views[k].entries, strides[k])));
        let table = match self.tables.folded.get(&key) {
            Some(&known) => known,
            None => {
                self.tables.reserve(len)?;
                let tables = &self.tables;
                let entries = Vec::from_iter((0..len).map(|place| {
                    let operands =
                        key.1.map(|(own, stride)| tables.at(own, place / stride % own.len));
                    match function {
                        Function::Op(op) => op.apply(operands),
                        Function::Gather(data) => tables.get(data)[operands[0] as usize],
                    }
                }));
                let table = self.tables.add(&entries);
                self.tables.folded.extend((len > 4).then_some((key, table)));
                table
            }
        };
        let is_first = |k: usize| views[..k].iter().all(|view| view.base != views[k].base);
        let digits = Vec::from_iter((0..3).filter(|&k| is_first(k) && views[k].base != ZERO));
        if let [k] = digits[..] {
            return Some(self.lookup(table, views[k].base));
        }
        let lows =
            digits.iter().map(|&k| self.range(views[k].base)[0].wrapping_mul(strides[k] as i64));
        let constant = lows.fold(0, i64::wrapping_sub);
        let index = self.sum(digits.iter().map(|&k| (views[k].base, strides[k] as i64)), constant);
        // Terms that the bases share may cancel, which narrows the index.
        let [low, high] = self.range(index);
        let is_inside = low >= 0 && (high as usize) < len;
        let window = is_inside
            .then(|| Table { start: table.start + low as usize, len: (high - low) as usize + 1 })?;
        Some(self.lookup(window, index))
    }
}

/// The bases are the digits of one index. This gives the stride of each, and the number of values.
fn strides(views: &[View; 3]) -> ([usize; 3], usize) {
    let (mut strides, mut len) = ([1; 3], 1usize);
    for (place, view) in views.iter().enumerate() {
        match views[..place].iter().position(|other| other.base == view.base) {
            Some(first) => strides[place] = strides[first],
            None => (strides[place], len) = (len, len.saturating_mul(view.entries.len)),
        }
    }
    (strides, len)
}
