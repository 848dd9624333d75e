//! Turns expressions into the steps of a graph, with kernels for the patterns that have one.

use rustc_hash::FxHashMap;

use super::expressions::{Expressions, Id, Node, SHORT, Term, merge};
use super::kernels::{Coverage, Kernel, Minimum, Pairwise};
use super::op::Range;
use super::tables::{Entries, View};
use super::{Edge, Graph, Kind, Step};
use crate::problems::Csr;

/// A table over a variable becomes edges for its options if at most so many differ from the usual.
const OPTIONS: usize = 32;
/// Each of these kernels looks at every offspring.
const MOST_KERNELS: usize = 8;

const UNSEEN: u32 = u32::MAX;

/// Terms and a constant.
pub type Linear = (Vec<Term>, i64);

/// A step whose operands may have no slots yet.
struct Draft {
    id: Option<Id>,
    kind: Kind,
    linear: Linear,
    /// The nodes whose values it reads.
    reads: Vec<Id>,
    kernels: Vec<Kernel>,
}

pub struct Lowering {
    pub graph: Expressions,
    pub uses: Vec<u32>,
    pub cells: Vec<Range>,
    slots: Vec<u32>,
    /// The usual entry of a table, if few differ from it.
    usual: FxHashMap<Entries, Option<i64>>,
    steps: Vec<(Kind, i64)>,
    /// Each with its source: a slot, or a cell and an option.
    edges: Vec<(u32, Edge)>,
    option_edges: Vec<(u32, u32, Edge)>,
    lists: Vec<(u32, f64)>,
    kernels: Vec<(Kernel, u32)>,
    drafted_kernels: usize,
    minima: Vec<Minimum>,
    /// The sums of minima that have become one node, which is that of the minimum.
    pub fused: FxHashMap<Id, Minimum>,
}

/// The `entries` get slots of their own at the end, in their order.
pub fn lower(graph: Expressions, cells: Vec<Range>, outputs: &[Id], entries: &[Id]) -> Graph {
    let uses = graph.order(&[outputs, entries].concat()).1;
    let (usual, edges, option_edges, lists, kernels, minima, fused) = Default::default();
    let (slots, steps) = (vec![UNSEEN; uses.len()], vec![(Kind::Linear, 0); cells.len()]);
    let mut own = Lowering {
        graph,
        uses,
        cells,
        slots,
        usual,
        steps,
        edges,
        option_edges,
        lists,
        kernels,
        drafted_kernels: 0,
        minima,
        fused,
    };
    let outputs = Vec::from_iter(outputs.iter().map(|&id| own.place(id)));
    let first_entry = own.place_copies(entries);
    own.finish(outputs, first_entry)
}

impl Lowering {
    /// The terms of a node, with those of the sums in it that nothing else needs.
    pub fn linear(&self, root: Id, is_owned: bool) -> Linear {
        let (mut terms, mut constant, mut stack) = (Vec::new(), 0i64, vec![(root, 1i64, true)]);
        while let Some((id, factor, is_open)) = stack.pop() {
            let is_own = self.uses[id as usize] <= 1 || (id == root && is_owned);
            match self.graph.node(id) {
                Node::Constant(own) => constant = constant.wrapping_add(own.wrapping_mul(factor)),
                Node::Sum(inner, own) if is_open && (is_own || inner.len() <= SHORT) => {
                    constant = constant.wrapping_add(own.wrapping_mul(factor));
                    stack.extend(
                        inner.iter().map(|&(id, own)| (id, own.wrapping_mul(factor), is_own)),
                    );
                }
                _ => terms.push((id, factor)),
            }
        }
        merge(&mut terms);
        (terms, constant)
    }

    /// The cell that a term is a function of, if that has few values.
    pub fn local(&self, (id, factor): Term) -> Option<(u32, Entries)> {
        let View { base, entries } = self.graph.view(id).scaled(factor, 0);
        let Node::Input(cell) = *self.graph.node(base) else { return None };
        (entries.len > 0).then_some((cell, entries))
    }

    fn as_options(&mut self, term: Term) -> Option<(u32, Entries, i64)> {
        let (cell, entries) = self.local((term.0, 1)).filter(|(_, own)| own.start.is_some())?;
        let usual = *self.usual.entry(entries).or_insert_with(|| {
            let mut sorted = Vec::from_iter(self.graph.tables.all(entries));
            sorted.sort_unstable();
            let longest = sorted.chunk_by(|a, b| a == b).max_by_key(|run| run.len())?;
            (sorted.len() - longest.len() <= OPTIONS).then_some(longest[0])
        });
        Some((cell, entries, usual?))
    }

    fn draft(&mut self, id: Id) -> Draft {
        let (mut linear, mut reads) = (Linear::default(), Vec::new());
        let kind = match self.graph.node(id) {
            Node::Lookup(table, index) => {
                linear = self.linear(*index, false);
                linear.1 = linear
                    .1
                    .wrapping_sub(self.graph.range(*index)[0])
                    .wrapping_add(table.start as i64);
                Kind::Lookup
            }
            node @ Node::Apply(op, _) => {
                node.for_each_operand(|id| reads.push(id));
                Kind::Apply(*op, [0; 3])
            }
            Node::Dot(terms) => {
                reads.extend(terms.iter().map(|&(id, _)| id));
                Kind::Dot(0, 0)
            }
            Node::Select(ids) => {
                reads.extend(ids);
                Kind::Select(0)
            }
            Node::Column(minimum, _) => {
                reads.push(*minimum);
                Kind::Linear
            }
            Node::Minimum(rows) => {
                reads.extend(&rows.selectors);
                Kind::Minimum(0)
            }
            _ => {
                linear = self.linear(id, true);
                Kind::Linear
            }
        };
        let mut kernels = Vec::new();
        if linear.0.len() > SHORT {
            Minimum::fuse(self, &mut linear);
        }
        if linear.0.len() > SHORT && self.drafted_kernels < MOST_KERNELS {
            kernels.extend(Coverage::take(self, &mut linear).map(Kernel::Coverage));
            kernels.extend(Pairwise::take(self, &mut linear).map(Kernel::Pairwise));
            self.drafted_kernels += kernels.len();
        }
        Draft { id: Some(id), kind, linear, reads, kernels }
    }

    /// Gives a node a slot, after those of its operands. It may be deep, so this does not recurse.
    fn place(&mut self, root: Id) -> u32 {
        let mut stack: Vec<Result<Id, Draft>> = vec![Ok(root)];
        while let Some(next) = stack.pop() {
            match next {
                Ok(id) if self.slots[id as usize] != UNSEEN => {}
                Ok(id) if let Node::Input(cell) = *self.graph.node(id) => {
                    self.slots[id as usize] = cell
                }
                Ok(id) => {
                    let draft = self.draft(id);
                    let terms =
                        draft.linear.0.iter().filter(|&&term| self.as_options(term).is_none());
                    let operands =
                        Vec::from_iter(terms.map(|term| term.0).chain(draft.reads.iter().copied()));
                    stack.push(Err(draft));
                    stack.extend(operands.into_iter().rev().map(Ok));
                }
                Err(draft) => self.emit(draft),
            }
        }
        self.slots[root as usize]
    }

    /// Gives the values of nodes further slots, side by side. Returns the first.
    fn place_copies(&mut self, ids: &[Id]) -> u32 {
        ids.iter().for_each(|&id| _ = self.place(id));
        let first = self.steps.len() as u32;
        for &id in ids {
            let (reads, kernels) = Default::default();
            self.emit(Draft {
                id: None,
                kind: Kind::Linear,
                linear: (vec![(id, 1)], 0),
                reads,
                kernels,
            });
        }
        first
    }

    fn emit(
        &mut self,
        Draft { id, mut kind, linear: (terms, mut constant), reads, kernels }: Draft,
    ) {
        let slots = Vec::from_iter(reads.iter().map(|&id| self.slots[id as usize]));
        match (&mut kind, id.map(|id| (id, self.graph.node(id)))) {
            (_, Some((id, Node::Column(_, column)))) => {
                self.slots[id as usize] = slots[0] + 1 + column;
                return;
            }
            (Kind::Minimum(_), Some((id, _))) => return self.emit_minimum(id, &reads),
            (Kind::Apply(_, operands), _) => operands.copy_from_slice(&slots),
            (Kind::Select(start), _) => {
                *start = self.lists.len() as u32;
                self.lists.extend(slots.iter().map(|&slot| (slot, 0.0)));
            }
            (Kind::Dot(start, end), Some((_, Node::Dot(own)))) => {
                *start = self.lists.len() as u32;
                self.lists.extend(
                    slots.iter().zip(own).map(|(&slot, term)| (slot, super::op::float(term.1))),
                );
                *end = self.lists.len() as u32;
            }
            _ => {}
        }
        let target = self.steps.len() as u32;
        self.edges.extend(slots.iter().map(|&slot| (slot, Edge { target, factor: 0 })));
        for (id, factor) in terms {
            let Some((cell, entries, usual)) = self.as_options((id, factor)) else {
                self.edges.push((self.slots[id as usize], Edge { target, factor }));
                continue;
            };
            constant = constant.wrapping_add(usual.wrapping_mul(factor));
            for (option, entry) in
                (0..).zip(self.graph.tables.all(entries)).filter(|own| own.1 != usual)
            {
                let factor = entry.wrapping_sub(usual).wrapping_mul(factor);
                self.option_edges.push((cell, option, Edge { target, factor }));
            }
        }
        self.kernels.extend(kernels.into_iter().map(|kernel| (kernel, target)));
        self.steps.push((kind, constant));
        id.into_iter().for_each(|id| self.slots[id as usize] = target);
    }

    /// Its selectors come just before it, and its columns just after it.
    fn emit_minimum(&mut self, id: Id, selectors: &[Id]) {
        let first = self.place_copies(selectors);
        let target = self.steps.len() as u32;
        self.edges.extend((first..target).map(|slot| (slot, Edge { target, factor: 0 })));
        let Some(mut minimum) = self.fused.remove(&id).or_else(|| Minimum::of(&self.graph, id))
        else {
            return;
        };
        minimum.selectors = first..target;
        self.steps.push((Kind::Minimum(self.minima.len() as u32), 0));
        self.steps.extend(std::iter::repeat_n((Kind::Linear, 0), minimum.outputs()));
        self.slots[id as usize] = target;
        self.minima.push(minimum);
    }

    fn levels(&self, edges: &Csr<Edge>, first_entry: usize) -> Vec<u32> {
        let mut levels =
            Vec::from_iter((0..self.steps.len()).map(|slot| u32::from(slot >= self.cells.len())));
        for slot in 0..first_entry {
            let columns = match self.steps[slot].0 {
                Kind::Minimum(index) => self.minima[index as usize].outputs(),
                _ => 0,
            };
            for target in edges
                .get(slot)
                .iter()
                .map(|edge| edge.target as usize)
                .chain(slot + 1..=slot + columns)
            {
                levels[target] = levels[target].max(levels[slot] + 1);
            }
        }
        let last = levels[..first_entry].iter().max().map_or(1, |top| top + 1);
        levels[first_entry..].fill(last);
        levels
    }

    fn finish(mut self, outputs: Vec<u32>, first_entry: u32) -> Graph {
        let (mut first_options, mut options) = (vec![None; self.cells.len()], 0);
        for &(cell, ..) in &self.option_edges {
            let [low, high] = self.cells[cell as usize];
            first_options[cell as usize].get_or_insert_with(|| {
                options += high - low + 1;
                (options - 1).wrapping_sub(high)
            });
        }
        let row = |&(cell, option, edge): &(u32, u32, Edge)| {
            let first = first_options[cell as usize].unwrap_or(0);
            (first.wrapping_add(self.cells[cell as usize][0]) as usize + option as usize, edge)
        };
        let option_edges = Csr::new(options as usize, self.option_edges.iter().map(row));
        // Only the tables that are still looked up are worth their memory.
        let has_lookups = self.steps.iter().any(|(kind, _)| matches!(kind, Kind::Lookup));
        self.graph.tables.words.truncate(if has_lookups { usize::MAX } else { 0 });
        self.graph.tables.words.push(0);
        self.graph.tables.words.shrink_to_fit();
        let edges = Csr::new(
            self.steps.len(),
            self.edges.iter().map(|&(slot, edge)| (slot as usize, edge)),
        );
        let levels = self.levels(&edges, first_entry as usize);
        let mut queues = vec![
            1;
            levels.iter().max().map_or(0, |&top| top as usize + 1)
                + usize::from(first_entry as usize == levels.len())
        ];
        levels.iter().for_each(|&level| queues[level as usize] += 1);
        queues.iter_mut().fold(0, |start, own| start + std::mem::replace(own, start));
        let steps = self.steps.iter().zip(levels).map(|(&(kind, constant), level)| Step {
            kind,
            constant,
            level,
        });
        Graph {
            steps: steps.collect(),
            queues,
            has_edges_from_cells: options > 0
                || self.edges.iter().any(|own| (own.0 as usize) < self.cells.len()),
            edges,
            first_options,
            option_edges,
            words: self.graph.tables.words,
            lists: self.lists,
            kernels: self.kernels,
            minima: self.minima,
            outputs,
            first_entry,
        }
    }
}
