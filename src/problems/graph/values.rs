//! The values of a graph at one point, and their update in the order of the slots.

use super::kernels::{Cache, Nearest};
use super::op::{float, word};
use super::{Edge, Graph, Kind};
use crate::Assignment;

#[derive(Clone, Copy, Default)]
struct Slot {
    value: i64,
    /// Its sum at the parent, and what the offspring adds to that.
    sum: i64,
    change: i64,
}

/// The slots, with a bit for each that has to be worked out again, and one for each word of those.
#[derive(Clone)]
struct Slots {
    slots: Vec<Slot>,
    stale: Vec<u64>,
    summary: Vec<u64>,
}

impl Slots {
    #[inline(always)]
    fn add(&mut self, slot: u32, change: i64) {
        let slot = slot as usize;
        self.slots[slot].change = self.slots[slot].change.wrapping_add(change);
        self.stale[slot / 64] |= 1 << (slot % 64);
        self.summary[slot / 4096] |= 1 << (slot / 64 % 64);
    }

    #[inline(always)]
    fn send(&mut self, edges: &[Edge], change: i64) {
        edges.iter().for_each(|edge| self.add(edge.target, edge.factor.wrapping_mul(change)));
    }

    #[inline(always)]
    fn value(&self, slot: u32) -> i64 {
        self.slots[slot as usize].value
    }
}

#[derive(Clone)]
pub struct Values {
    slots: Slots,
    /// The slots that have changed, with their old values. All but the cells are in order.
    log: Vec<(u32, i64)>,
    /// Whether the slots hold an offspring, which the next change takes back.
    is_on_trial: bool,
    changes: Vec<Assignment>,
    caches: Vec<Cache>,
    nearest: Vec<Nearest>,
}

impl Values {
    pub fn new(graph: &Graph, cells: &[i64]) -> Self {
        let count = graph.steps.len();
        let (stale, summary) = (vec![0; count.div_ceil(64)], vec![0; count.div_ceil(4096)]);
        let mut slots = Slots { slots: vec![Slot::default(); count], stale, summary };
        for (slot, step) in (0..).zip(&graph.steps).skip(cells.len()) {
            slots.add(slot, step.constant);
        }
        for (cell, &value) in cells.iter().enumerate() {
            slots.slots[cell].value = value;
            slots.send(graph.edges.get(cell), value);
            slots.send(graph.edges_of_option(cell, value), 1);
        }
        let (mut caches, mut nearest) = (Vec::new(), Vec::new());
        for (kernel, slot) in &graph.kernels {
            let (cache, value) = kernel.start(cells);
            caches.push(cache);
            slots.add(*slot, value);
        }
        for minimum in &graph.minima {
            let (cache, columns) = minimum.start();
            nearest.push(cache);
            (minimum.selectors.end + 1..).zip(columns).for_each(|(slot, own)| slots.add(slot, own));
            minimum.selectors.clone().for_each(|slot| slots.slots[slot as usize].value = -1);
        }
        let mut values = Self {
            slots,
            log: Vec::new(),
            is_on_trial: false,
            changes: Vec::new(),
            caches,
            nearest,
        };
        values.propagate::<true>(graph);
        values.log = Vec::new();
        values
    }

    /// Begins a change of the parent, of which `assign` tells and which `update` ends.
    #[inline(always)]
    pub fn begin(&mut self) {
        if self.is_on_trial {
            self.log.iter().for_each(|&(slot, old)| self.slots.slots[slot as usize].value = old);
        }
        self.log.clear();
        self.changes.clear();
    }

    /// Within one change, a cell may come again only with the same value.
    #[inline(always)]
    pub fn assign(&mut self, graph: &Graph, cell: usize, new: i64) {
        let old = std::mem::replace(&mut self.slots.slots[cell].value, new);
        if old != new {
            self.log.push((cell as u32, old));
            self.changes.push(Assignment { position: cell as u32, old, new });
            self.slots.send(graph.edges.get(cell), new.wrapping_sub(old));
            self.slots.send(graph.edges_of_option(cell, old), -1);
            self.slots.send(graph.edges_of_option(cell, new), 1);
        }
    }

    /// Without `COMMITS` only the values follow, and only until the next change begins.
    #[inline(always)]
    pub fn update<const COMMITS: bool>(&mut self, graph: &Graph) {
        self.is_on_trial = !COMMITS;
        for ((kernel, slot), cache) in graph.kernels.iter().zip(&mut self.caches) {
            self.slots.add(*slot, kernel.update::<COMMITS>(cache, &self.changes));
        }
        self.propagate::<COMMITS>(graph);
    }

    #[inline(always)]
    fn propagate<const COMMITS: bool>(&mut self, graph: &Graph) {
        for top in 0..self.slots.summary.len() {
            while self.slots.summary[top] != 0 {
                let index = top * 64 + self.slots.summary[top].trailing_zeros() as usize;
                while let stale @ 1.. = self.slots.stale[index] {
                    self.slots.stale[index] = stale & (stale - 1);
                    self.work_out::<COMMITS>(graph, index * 64 + stale.trailing_zeros() as usize);
                }
                self.slots.summary[top] &= !(1 << (index % 64));
            }
        }
    }

    #[inline(always)]
    fn work_out<const COMMITS: bool>(&mut self, graph: &Graph, slot: usize) {
        let own = &mut self.slots.slots[slot];
        let (old, sum) = (own.value, own.sum.wrapping_add(std::mem::take(&mut own.change)));
        if COMMITS {
            own.sum = sum;
        }
        let new = match graph.steps[slot].kind {
            Kind::Linear => sum,
            Kind::Lookup => graph.words[sum as usize],
            kind => self.read(graph, kind, slot, COMMITS),
        };
        if new != old {
            self.slots.slots[slot].value = new;
            self.log.push((slot as u32, old));
            self.slots.send(graph.edges.get(slot), new.wrapping_sub(old));
        }
    }

    #[inline(never)]
    fn read(&mut self, graph: &Graph, kind: Kind, slot: usize, commits: bool) -> i64 {
        match kind {
            Kind::Apply(op, operands) => op.apply(operands.map(|own| self.slots.value(own))),
            Kind::Dot(start, end) => {
                let terms = graph.lists[start as usize..end as usize].iter();
                word(
                    terms.fold(0.0, |sum, &(own, factor)| {
                        sum + factor * float(self.slots.value(own))
                    }),
                )
            }
            Kind::Select(start) => {
                let value = |place: usize| self.slots.value(graph.lists[start as usize + place].0);
                value(1 + value(0) as usize)
            }
            Kind::Minimum(index) => {
                let minimum = &graph.minima[index as usize];
                let selectors =
                    self.log.iter().rev().take_while(|own| own.0 >= minimum.selectors.start);
                let changes =
                    Vec::from_iter(selectors.map(|&(own, old)| [old, self.slots.value(own)]));
                let report = |column, change| self.slots.add((slot + 1 + column) as u32, change);
                minimum.update(
                    &mut self.nearest[index as usize],
                    changes.iter().copied(),
                    commits,
                    report,
                )
            }
            Kind::Linear | Kind::Lookup => 0,
        }
    }

    #[inline(always)]
    pub fn output(&self, graph: &Graph, place: usize) -> i64 {
        self.slots.value(graph.outputs[place])
    }

    pub fn is_on_trial(&self) -> bool {
        self.is_on_trial
    }

    pub fn entries(&self, graph: &Graph) -> impl Iterator<Item = i64> {
        self.slots.slots[graph.first_entry as usize..].iter().map(|slot| slot.value)
    }

    /// The place, the old value and the new one of each entry that the last update has changed.
    #[inline(always)]
    pub fn changed_entries(&self, graph: &Graph) -> impl Iterator<Item = (usize, i64, i64)> {
        let (first, count) = (
            graph.first_entry,
            self.log.iter().rev().take_while(|own| own.0 >= graph.first_entry).count(),
        );
        let own = self.log[self.log.len() - count..].iter();
        own.map(move |&(slot, old)| ((slot - first) as usize, old, self.slots.value(slot)))
    }

    /// The nodes and edges that the last update has passed, where a pass of vector code counts less.
    pub fn work(&self, graph: &Graph) -> usize {
        let edges = self.log.iter().map(|&(slot, _)| 1 + graph.edges.get(slot as usize).len());
        edges.sum::<usize>() + graph.minima.iter().map(|own| own.columns() / 8).sum::<usize>()
    }
}

impl Graph {
    #[inline(always)]
    fn edges_of_option(&self, cell: usize, value: i64) -> &[Edge] {
        self.first_options[cell]
            .map_or(&[], |first| self.option_edges.get(first.wrapping_add(value) as usize))
    }
}
