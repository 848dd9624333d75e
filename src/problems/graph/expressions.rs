//! Expressions over the cells of a point. Each is stored once, and simplified as it is built.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::op::{ANY, Op, Range, float, hull, word};
use super::tables::{Table, Tables, View};

pub type Id = u32;
/// A node and its factor.
pub type Term = (Id, i64);

/// The constant 0, which is also the float 0.
pub const ZERO: Id = 0;
/// A sum of so few terms is copied into the sums that use it.
pub const SHORT: usize = 4;
/// Floats count the integers exactly up to here.
const EXACT: u64 = 1 << 53;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Node {
    Constant(i64),
    Input(u32),
    /// Terms and a constant. It wraps around, so the order of its updates does not matter.
    Sum(Box<[Term]>, i64),
    /// Terms whose factors are floats, to be added in any order. `float_sums` replaces it.
    FloatSum(Box<[Term]>),
    /// A few such terms, which are added again from left to right when one changes.
    Dot(Box<[Term]>),
    /// The entry of a table at an index, counted from the least value of that index.
    Lookup(Table, Id),
    Apply(Op, [Id; 3]),
    /// An index, and the nodes that it chooses among.
    Select(Box<[Id]>),
    Minimum(Box<Rows>),
    /// The least entry of one column among the rows of a `Minimum`.
    Column(Id, u32),
}

/// Rows of a matrix. The last one is always chosen, and each selector chooses another or holds -1.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rows {
    pub selectors: Vec<Id>,
    pub matrix: Table,
    pub columns: usize,
    pub are_floats: bool,
}

impl Node {
    pub fn for_each_operand(&self, mut visit: impl FnMut(Id)) {
        match self {
            Self::Constant(_) | Self::Input(_) => {}
            Self::Sum(terms, _) | Self::FloatSum(terms) | Self::Dot(terms) => {
                terms.iter().for_each(|&(id, _)| visit(id))
            }
            Self::Lookup(_, id) | Self::Column(id, _) => visit(*id),
            Self::Apply(_, ids) => ids.iter().copied().for_each(visit),
            Self::Select(ids) => ids.iter().copied().for_each(visit),
            Self::Minimum(rows) => rows.selectors.iter().copied().for_each(visit),
        }
    }
}

pub struct Expressions {
    pub nodes: Vec<Node>,
    pub ranges: Vec<Range>,
    pub tables: Tables,
    by_hash: FxHashMap<u64, Id>,
    wholes: FxHashMap<Id, Option<Id>>,
}

impl Expressions {
    pub fn new(words: Vec<i64>) -> Self {
        let (nodes, ranges, by_hash, wholes) = Default::default();
        let mut own = Self { nodes, ranges, tables: Tables::new(words), by_hash, wholes };
        own.constant(0);
        own
    }

    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id as usize]
    }

    pub fn range(&self, id: Id) -> Range {
        self.ranges[id as usize]
    }

    pub fn add(&mut self, node: Node, range: Range) -> Id {
        let node = if range[0] == range[1] { Node::Constant(range[0]) } else { node };
        let known = self.by_hash.entry(FxBuildHasher.hash_one(&node)).or_insert(Id::MAX);
        if self.nodes.get(*known as usize) != Some(&node) {
            *known = self.nodes.len() as Id;
            self.nodes.push(node);
            self.ranges.push(range);
        }
        *known
    }

    pub fn constant(&mut self, value: i64) -> Id {
        self.add(Node::Constant(value), [value; 2])
    }

    pub fn as_constant(&self, id: Id) -> Option<i64> {
        if let Node::Constant(value) = self.node(id) { Some(*value) } else { None }
    }

    pub fn is_input(&self, id: Id) -> bool {
        matches!(self.node(id), Node::Input(_))
    }

    pub fn sum(&mut self, given: impl IntoIterator<Item = Term>, mut constant: i64) -> Id {
        let mut terms = Vec::new();
        for (id, factor) in given {
            let (own, offset) = match self.node(id) {
                Node::Constant(value) => (&[][..], *value),
                Node::Sum(own, offset) if own.len() <= SHORT => (&own[..], *offset),
                _ => (&[(id, 1)][..], 0),
            };
            terms.extend(own.iter().map(|&(id, inner)| (id, inner.wrapping_mul(factor))));
            constant = constant.wrapping_add(offset.wrapping_mul(factor));
        }
        merge(&mut terms);
        match (&terms[..], constant) {
            (&[(id, 1)], 0) => id,
            _ => {
                let range = self.range_of_sum(&terms, constant);
                self.add(Node::Sum(terms.into(), constant), range)
            }
        }
    }

    pub fn range_of_sum(&self, terms: &[Term], constant: i64) -> Range {
        let mut ends = [i128::from(constant); 2];
        for &(id, factor) in terms {
            let [a, b] = self.range(id).map(|end| i128::from(end) * i128::from(factor));
            ends = [ends[0] + a.min(b), ends[1] + a.max(b)];
            if ends[1] - ends[0] > 1 << 64 || ends[0].abs() > 1 << 100 {
                return ANY;
            }
        }
        hull(&ends)
    }

    pub fn float_sum(&mut self, terms: Vec<Term>) -> Id {
        let as_integers = |&(id, factor): &Term| Some((self.whole(id)?, as_whole(float(factor))?));
        if let Some(own) = terms.iter().map(as_integers).collect::<Option<Vec<_>>>()
            && self.range_of_sum(&own, 0).iter().all(|end| end.unsigned_abs() < EXACT)
        {
            let total = self.sum(own, 0);
            return self.apply(Op::ToFloat, [total, ZERO, ZERO]);
        }
        self.add(Node::FloatSum(terms.into()), ANY)
    }

    pub fn lookup(&mut self, table: Table, index: Id) -> Id {
        let (range, slope) = self.tables.shape(table);
        // The bits of floats may lie on a line too, but a sum of them would not be seen through.
        match slope.filter(|slope| slope.unsigned_abs() < 1 << 32 || self.is_input(index)) {
            Some(slope) => {
                let first = self.tables.get(table)[0];
                let constant = first.wrapping_sub(slope.wrapping_mul(self.range(index)[0]));
                self.sum([(index, slope)], constant)
            }
            None => self.add(Node::Lookup(table, index), range),
        }
    }

    pub fn apply(&mut self, op: Op, operands: [Id; 3]) -> Id {
        let ([a, b, _], ranges) = (operands, operands.map(|id| self.range(id)));
        if ranges.iter().all(|[low, high]| low == high) {
            return self.constant(op.apply(ranges.map(|[low, _]| low)));
        }
        let range = op.range(ranges);
        match (op, self.as_constant(a), self.as_constant(b), op.passes_on(ranges)) {
            (.., Some(place)) => return operands[place],
            _ if range[0] == range[1] => return self.constant(range[0]),
            (Op::Add, ..) => return self.sum([(a, 1), (b, 1)], 0),
            (Op::Subtract, ..) => return self.sum([(a, 1), (b, -1)], 0),
            (Op::Multiply, Some(factor), ..) => return self.sum([(b, factor)], 0),
            (Op::Multiply, _, Some(factor), _) => return self.sum([(a, factor)], 0),
            (Op::Where, ..) if ranges[0] == [0, 1] && operands[2] == ZERO && self.is_narrow(b) => {
                return self.apply(Op::Multiply, [a, b, ZERO]);
            }
            (Op::Power, _, Some(2), _) => return self.apply(Op::Multiply, [a, a, ZERO]),
            _ => {}
        }
        // Within one variable a table is exact, and keeps the sign of a zero.
        let is_local = operands
            .map(|id| self.view(id).base)
            .iter()
            .all(|&base| base == ZERO || self.is_input(base));
        let mut simpler = self.folded(op, operands, is_local);
        simpler = simpler.or_else(|| self.on_integers(op, operands));
        simpler = simpler.or_else(|| self.folded(op, operands, !is_local));
        simpler.unwrap_or_else(|| self.add(Node::Apply(op, operands), range))
    }

    /// Whether it is an integer for certain, and not the bits of a float.
    fn is_narrow(&self, id: Id) -> bool {
        self.range(id).iter().all(|end| end.unsigned_abs() < EXACT)
    }

    /// Floats that are whole are added and compared as integers.
    fn on_integers(&mut self, op: Op, [a, b, c]: [Id; 3]) -> Option<Id> {
        match op {
            Op::ToInteger => return self.whole(a),
            Op::Where => {
                let operands = [a, self.whole(b)?, self.whole(c)?];
                let result = (operands != [a, b, c]).then(|| self.apply(op, operands))?;
                return Some(self.apply(Op::ToFloat, [result, ZERO, ZERO]));
            }
            _ => {}
        }
        let (own, gives_float) = op.on_integers()?;
        let operands = [self.whole(a)?, self.whole(b)?, ZERO];
        let ranges = operands.map(|id| self.range(id));
        // A product may be -0, which has no integer.
        if own == Op::Multiply && (own.range(ranges) == ANY || self.may_be_minus_zero(a, b, ranges))
        {
            return None;
        }
        let result = self.apply(own, operands);
        Some(if gives_float { self.apply(Op::ToFloat, [result, ZERO, ZERO]) } else { result })
    }

    fn may_be_minus_zero(&self, a: Id, b: Id, [p, q, _]: [Range; 3]) -> bool {
        let holds_zero = |[low, high]: Range| low <= 0 && 0 <= high;
        a != b && (holds_zero(p) && q[0] < 0 || holds_zero(q) && p[0] < 0)
    }

    /// The integer that a float always equals, if there is one.
    pub fn whole(&mut self, id: Id) -> Option<Id> {
        match *self.node(id) {
            Node::Constant(value) => return Some(self.constant(as_whole(float(value))?)),
            Node::Apply(Op::ToFloat, [own, ..]) => {
                return self.is_narrow(own).then_some(own);
            }
            _ => {}
        }
        let view = self.view(id);
        if view.base == id || view.entries.len == 0 {
            return None;
        }
        if let Some(&known) = self.wholes.get(&id) {
            return known;
        }
        let own = self.tables.as_integers(view.entries).map(|table| self.lookup(table, view.base));
        self.wholes.insert(id, own);
        own
    }

    /// The node as a function of one other.
    pub fn view(&self, id: Id) -> View {
        match self.node(id) {
            Node::Constant(value) => View::of_constant(*value),
            Node::Lookup(table, index) => View::of_table(*index, *table),
            Node::Sum(terms, constant) if terms.len() == 1 => {
                self.view(terms[0].0).scaled(terms[0].1, *constant)
            }
            _ => View::of_itself(id, self.range(id)),
        }
    }

    /// The nodes that the `roots` need, each after its operands, and how often each is used.
    pub fn order(&self, roots: &[Id]) -> (Vec<Id>, Vec<u32>) {
        let (mut order, mut uses) = (Vec::new(), vec![0; self.nodes.len()]);
        let mut stack = Vec::from_iter(roots.iter().map(|&id| (id, false)));
        while let Some((id, has_operands)) = stack.pop() {
            if has_operands {
                order.push(id);
                continue;
            }
            uses[id as usize] += 1;
            if uses[id as usize] == 1 {
                stack.push((id, true));
                self.node(id).for_each_operand(|operand| stack.push((operand, false)));
            }
        }
        (order, uses)
    }
}

pub fn as_whole(value: f64) -> Option<i64> {
    (value.abs() < EXACT as f64 && word(value as i64 as f64) == word(value)).then_some(value as i64)
}

/// Sorts the terms, and adds up those of one node.
pub fn merge(terms: &mut Vec<Term>) {
    terms.sort_unstable_by_key(|&(id, _)| id);
    terms.dedup_by(|later, first| {
        first.1 = first.1.wrapping_add(if first.0 == later.0 { later.1 } else { 0 });
        first.0 == later.0
    });
    terms.retain(|&(_, factor)| factor != 0);
}
