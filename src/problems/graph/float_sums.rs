//! Replaces the sums of floats by forms whose value depends on the point alone, and never drifts.
//!
//! Terms that take few values, all finite, are added as fixed-point integers. Where one scale would
//! round a term too much, a further sum at a finer scale takes what is left. All other terms go
//! into a tree of short sums, which are added again when a term changes.

use rustc_hash::FxHashMap;

use super::expressions::{Expressions, Id, Node, Rows, Term, ZERO, as_whole};
use super::op::{ANY, Op, float, word};
use super::tables::Entries;

/// A term is rounded by at most this share of itself.
const TOLERANCE: f64 = 1.0 / (1u64 << 44) as f64;
/// The same for an entry of a matrix under a minimum, which has only one scale.
const TOLERANCE_OF_MINIMA: f64 = 1.0 / (1u64 << 24) as f64;
/// What is left after so many scales is below 10⁻⁶⁰ of the sum's bound.
const SCALES: usize = 6;
/// A larger integer would leave its factor too few bits.
const LARGEST: f64 = (1u64 << 30) as f64;
/// The branches of the tree. Shorter chains of additions stay as the user wrote them.
const BRANCHES: usize = 8;

/// `weight` times a float, and times the integer `factor` unless that is `ZERO`.
#[derive(Clone, Copy)]
struct Product {
    weight: f64,
    leaf: Id,
    factor: Id,
}

/// The terms that are added as integers, with what is left of their weights and tables.
#[derive(Default)]
struct FixedPoint {
    /// Their leaves are integers.
    integers: Vec<Product>,
    /// Their leaves are the indices, and their weights are whole.
    lookups: Vec<(usize, Product)>,
    tables: Vec<Vec<f64>>,
    places: FxHashMap<(Entries, i64), usize>,
}

struct Pass<'a> {
    graph: &'a mut Expressions,
    uses: Vec<u32>,
    /// 1 for a sum of bounded leaves, 2 if it has products too, and 0 for anything else.
    degrees: Vec<u8>,
    is_absorbed: Vec<bool>,
    are_finite: FxHashMap<Entries, bool>,
}

pub fn replace_float_sums(graph: &mut Expressions, roots: &[Id]) {
    let (order, uses) = graph.order(roots);
    let (degrees, is_absorbed) = (vec![0; uses.len()], vec![false; uses.len()]);
    let mut pass = Pass { graph, uses, degrees, is_absorbed, are_finite: FxHashMap::default() };
    for &id in &order {
        pass.degrees[id as usize] = pass.degree(id);
    }
    for &id in order.iter().rev() {
        let terms = match pass.graph.node(id) {
            _ if pass.is_absorbed[id as usize] => None,
            Node::FloatSum(terms) => Some(terms.to_vec()),
            Node::Apply(Op::FloatAdd | Op::FloatSubtract, _) => pass.chain(id),
            _ => None,
        };
        if let Some(terms) = terms {
            pass.graph.nodes[id as usize] = pass.replacement(terms);
        }
    }
}

impl Pass<'_> {
    /// The terms of a node that is linear in floats.
    fn terms(&self, id: Id) -> Option<Vec<(Id, f64)>> {
        let constant = |id| self.graph.as_constant(id).map(float);
        let terms = match *self.graph.node(id) {
            Node::FloatSum(ref terms) => terms.iter().map(|&(id, own)| (id, float(own))).collect(),
            Node::Apply(Op::FloatAdd, [a, b, _]) => vec![(a, 1.0), (b, 1.0)],
            Node::Apply(Op::FloatSubtract, [a, b, _]) => vec![(a, 1.0), (b, -1.0)],
            Node::Apply(Op::FloatDivide, [a, b, _]) => vec![(a, 1.0 / constant(b)?)],
            Node::Apply(Op::FloatMultiply, [a, b, _]) => {
                vec![constant(b).map(|own| (a, own)).or(constant(a).map(|own| (b, own)))?]
            }
            _ => return None,
        };
        Some(terms)
    }

    /// The whole factor of one variable in a product, and the sum that it multiplies.
    fn product(&mut self, id: Id) -> Option<(Id, Id)> {
        let fits = |own: &Self, factor, rest| {
            own.graph.is_input(own.graph.view(factor).base) && own.inner_degree(rest) == 1
        };
        let (a, b) = match *self.graph.node(id) {
            Node::Apply(Op::FloatMultiply, [a, b, _]) => (a, b),
            Node::Apply(Op::Where, [test, rest, ZERO]) if self.graph.range(test) == [0, 1] => {
                return fits(self, test, rest).then_some((test, rest));
            }
            _ => return None,
        };
        [(a, b), (b, a)].into_iter().find_map(|(factor, rest)| {
            let factor = fits(self, factor, rest).then(|| self.graph.whole(factor))??;
            (self.size(factor) <= 1024.0 && factor != ZERO).then_some((factor, rest))
        })
    }

    fn size(&self, id: Id) -> f64 {
        self.graph.range(id).iter().fold(0.0, |most, &end| (end as f64).abs().max(most))
    }

    fn is_leaf(&mut self, id: Id) -> bool {
        let view = self.graph.view(id);
        match *self.graph.node(id) {
            Node::Constant(value) => float(value).is_finite(),
            Node::Apply(Op::ToFloat, [own, ..]) => self.size(own) <= LARGEST,
            Node::Column(..) => true,
            _ if view.base == id || view.entries.len == 0 => false,
            _ => {
                let is_finite =
                    || self.graph.tables.all(view.entries).all(|own| float(own).is_finite());
                let is_short = view.entries.len <= 16;
                if is_short {
                    is_finite()
                } else {
                    *self.are_finite.entry(view.entries).or_insert_with(is_finite)
                }
            }
        }
    }

    fn degree(&mut self, id: Id) -> u8 {
        if self.is_leaf(id) {
            return 1;
        }
        let Some(terms) = self.terms(id) else { return 2 * u8::from(self.product(id).is_some()) };
        let degrees =
            terms.iter().map(|&(id, weight)| self.inner_degree(id) * u8::from(weight.is_finite()));
        if degrees.clone().any(|degree| degree == 0) { 0 } else { degrees.max().unwrap_or(1) }
    }

    /// As a part of another sum. A sum that is used twice is worked out once, as a whole.
    fn inner_degree(&self, id: Id) -> u8 {
        let is_composite = match self.graph.node(id) {
            Node::Apply(op, _) => *op != Op::ToFloat,
            node => matches!(node, Node::FloatSum(_)),
        };
        self.degrees[id as usize] * u8::from(!is_composite || self.uses[id as usize] == 1)
    }

    /// The terms of a long chain of additions, as a loop makes it.
    fn chain(&mut self, root: Id) -> Option<Vec<Term>> {
        let (mut terms, mut links, mut stack) = (Vec::new(), Vec::new(), vec![(root, 1.0)]);
        while let Some((id, sign)) = stack.pop() {
            match *self.graph.node(id) {
                Node::Apply(op @ (Op::FloatAdd | Op::FloatSubtract), [a, b, _])
                    if id == root || self.uses[id as usize] == 1 =>
                {
                    links.push(id);
                    stack.extend([(b, if op == Op::FloatAdd { sign } else { -sign }), (a, sign)]);
                }
                _ => terms.push((id, word(sign))),
            }
        }
        let is_long = terms.len() >= BRANCHES;
        links.into_iter().for_each(|id| self.is_absorbed[id as usize] = is_long);
        is_long.then_some(terms)
    }

    fn replacement(&mut self, terms: Vec<Term>) -> Node {
        let (mut leaves, mut others, mut inner) = (Vec::new(), Vec::new(), Vec::new());
        let mut bounded = Vec::new();
        for (id, weight) in terms {
            let is_real = self.graph.is_input(id) && self.graph.range(id) == ANY;
            if self.inner_degree(id) > 0 && float(weight).is_finite() {
                bounded.push((id, weight));
                self.expand(
                    Product { weight: float(weight), leaf: id, factor: ZERO },
                    &mut leaves,
                    &mut inner,
                );
            } else if float(weight) != 0.0 || !is_real {
                others.push((id, weight));
            }
        }
        match self.in_fixed_point(leaves) {
            Some(sums) => {
                inner.into_iter().for_each(|id| self.is_absorbed[id as usize] = true);
                others.splice(0..0, sums);
            }
            None => others.extend(bounded),
        }
        while others.len() > BRANCHES {
            let branch = |own: &[Term]| (self.graph.add(Node::Dot(own.into()), ANY), word(1.0));
            others = others.chunks(BRANCHES).map(branch).collect();
        }
        Node::Dot(others.into())
    }

    fn expand(&mut self, term: Product, leaves: &mut Vec<Product>, inner: &mut Vec<Id>) {
        let mut stack = vec![term];
        while let Some(own @ Product { weight, leaf, factor }) = stack.pop() {
            if let Some(terms) = self.terms(leaf) {
                inner.push(leaf);
                stack.extend(terms.into_iter().map(|(leaf, own)| Product {
                    weight: weight * own,
                    leaf,
                    factor,
                }));
            } else if let Some((factor, leaf)) = self.product(leaf) {
                stack.push(Product { weight, leaf, factor });
            } else if weight != 0.0 {
                leaves.push(own);
            }
        }
    }

    /// The integer sums as floats, each with its scale.
    fn in_fixed_point(&mut self, leaves: Vec<Product>) -> Option<Vec<Term>> {
        let (mut fixed, mut columns, mut sums) = (FixedPoint::default(), Vec::new(), Vec::new());
        for own @ Product { weight, leaf, .. } in leaves {
            if let Some(value) = self.graph.as_constant(leaf) {
                let one = self.graph.constant(1);
                fixed.integers.push(Product { weight: weight * float(value), leaf: one, ..own });
            } else if let Node::Column(minimum, column) = *self.graph.node(leaf) {
                (own.factor == ZERO).then(|| columns.push((minimum, column, weight)))?;
            } else if let Some(leaf) = self.graph.whole(leaf).filter(|&id| self.size(id) <= LARGEST)
            {
                fixed.integers.push(Product { leaf, ..own });
            } else {
                self.add_lookup(&mut fixed, own)?;
            }
        }
        columns.sort_by_key(|&(minimum, column, _)| (minimum, column));
        for group in columns.chunk_by(|a, b| a.0 == b.0) {
            sums.push(self.sum_of_minima(group)?);
        }
        for _ in 0..SCALES {
            let bound = self.bound(&fixed);
            match scale_for(bound) {
                Some(scale) => sums.push(self.round(&mut fixed, scale)),
                None if bound == 0.0 || bound < 1.0 && !sums.is_empty() => break,
                None => return None,
            }
        }
        Some(sums)
    }

    fn add_lookup(&mut self, fixed: &mut FixedPoint, term: Product) -> Option<()> {
        let view = self.graph.view(term.leaf);
        // With a small whole weight, many terms share one table.
        let is_shared =
            view.entries.len > 256 && as_whole(term.weight).is_some_and(|own| own.abs() <= 1 << 16);
        let (inside, weight) = if is_shared { (1.0, term.weight) } else { (term.weight, 1.0) };
        let (key, next) = ((view.entries, word(inside)), fixed.tables.len());
        let place =
            if view.entries.len > 4 { *fixed.places.entry(key).or_insert(next) } else { next };
        if place == next {
            self.graph.tables.reserve(view.entries.len)?;
            fixed
                .tables
                .push(self.graph.tables.all(view.entries).map(|own| inside * float(own)).collect());
        }
        fixed.lookups.push((place, Product { weight, leaf: view.base, ..term }));
        Some(())
    }

    fn bound(&self, fixed: &FixedPoint) -> f64 {
        let sizes = Vec::from_iter(
            fixed.tables.iter().map(|own| own.iter().fold(0.0, |most, x| x.abs().max(most))),
        );
        let integers = fixed.integers.iter().map(|own| (own, self.size(own.leaf)));
        let all = integers.chain(fixed.lookups.iter().map(|(place, own)| (own, sizes[*place])));
        all.map(|(own, size)| own.weight.abs() * size * self.size(own.factor).max(1.0)).sum()
    }

    /// Adds up what the scale can hold, and leaves the rest in `fixed` where it matters.
    fn round(&mut self, fixed: &mut FixedPoint, scale: f64) -> Term {
        let take = |value: &mut f64| {
            let whole = (*value * scale).round();
            let rest = *value - whole / scale;
            *value = if rest.abs() > TOLERANCE * value.abs() { rest } else { 0.0 };
            whole as i64
        };
        let mut terms = Vec::from_iter(
            fixed.integers.iter_mut().map(|own| (own.factor, (own.leaf, take(&mut own.weight)))),
        );
        let tables = Vec::from_iter(
            fixed
                .tables
                .iter_mut()
                .map(|own| self.graph.tables.add(&Vec::from_iter(own.iter_mut().map(take)))),
        );
        for &(place, own) in &fixed.lookups {
            terms.push((
                own.factor,
                (self.graph.lookup(tables[place], own.leaf), own.weight as i64),
            ));
        }
        fixed.integers.retain(|own| own.weight != 0.0);
        let is_left = Vec::from_iter(fixed.tables.iter().map(|own| own.iter().any(|&x| x != 0.0)));
        fixed.lookups.retain(|(place, _)| is_left[*place]);
        fixed
            .tables
            .iter_mut()
            .zip(is_left)
            .filter(|(_, is_left)| !is_left)
            .for_each(|(own, _)| own.clear());

        terms.sort_by_key(|&(factor, _)| factor);
        let mut products = Vec::new();
        for group in terms.chunk_by(|a, b| a.0 == b.0) {
            let (factor, sum) = (group[0].0, self.graph.sum(group.iter().map(|own| own.1), 0));
            products.push((
                if factor == ZERO {
                    sum
                } else {
                    self.graph.apply(Op::Multiply, [factor, sum, ZERO])
                },
                1,
            ));
        }
        self.scaled_sum(products, scale)
    }

    fn scaled_sum(&mut self, terms: Vec<Term>, scale: f64) -> Term {
        let total = self.graph.sum(terms, 0);
        (self.graph.apply(Op::ToFloat, [total, ZERO, ZERO]), word(1.0 / scale))
    }

    /// Rounding keeps the order within a column, so the weights go into a matrix of integers.
    fn sum_of_minima(&mut self, columns: &[(Id, u32, f64)]) -> Option<Term> {
        let Node::Minimum(rows) = self.graph.node(columns[0].0).clone() else { return None };
        let (matrix, sign) = (self.graph.tables.get(rows.matrix), columns[0].2.signum());
        columns.iter().all(|own| own.2.signum() == sign).then_some(())?;
        let entries = || {
            let weighted =
                |row: &[i64], k: usize| columns[k].2.abs() * float(row[columns[k].1 as usize]);
            matrix
                .chunks(rows.columns)
                .flat_map(move |row| (0..columns.len()).map(move |k| weighted(row, k)))
        };
        let mut sizes = vec![0f64; columns.len()];
        entries()
            .zip((0..columns.len()).cycle())
            .for_each(|(own, k)| sizes[k] = sizes[k].max(own.abs()));
        let scale = scale_for(sizes.iter().sum())?;
        let is_fine = |own: f64| own == 0.0 || own.abs() * scale * TOLERANCE_OF_MINIMA > 1.0;
        let whole: Vec<_> = entries()
            .map(|own| is_fine(own).then_some((own * scale).round() as i64))
            .collect::<Option<_>>()?;
        let matrix = self.graph.tables.add(&whole);
        let minimum =
            self.graph.minimum(Rows { matrix, columns: columns.len(), are_floats: false, ..*rows });
        let terms =
            (0..columns.len()).map(|k| Some((self.graph.column(minimum, k as u32)?, sign as i64)));
        let terms = terms.collect::<Option<_>>()?;
        Some(self.scaled_sum(terms, scale))
    }
}

/// The power of two at which a sum with this bound just fits an integer.
fn scale_for(bound: f64) -> Option<f64> {
    let exponent = (word(bound) >> 52) - 1023;
    (1e-250..1e305).contains(&bound).then(|| float((1023 + 60 - exponent) << 52))
}
