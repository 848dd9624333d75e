//! The values of a graph at one point, and their update level by level.
//!
//! Mispredicted branches would cost more than all else, so the loops over a level have almost none.

use std::hint::select_unpredictable;

use super::kernels::{Cache, Nearest};
use super::op::{float, word};
use super::{Edge, Graph, Kind};
use crate::Assignment;

#[derive(Clone, Copy)]
struct Slot {
    value: i64,
    /// Its sum at the parent, and what the offspring adds to that.
    sum: i64,
    change: i64,
    level: u32,
    is_queued: bool,
    /// Its kind, as far as the usual ones go.
    is_lookup: bool,
    reads_slots: bool,
}

/// The slots, and for each level a queue of those that have to be worked out again.
#[derive(Clone)]
struct Slots {
    slots: Vec<Slot>,
    queues: Vec<u32>,
    ends: Vec<u32>,
}

impl Slots {
    #[inline(always)]
    fn send(&mut self, edges: &[Edge], change: i64) {
        let (slots, queues, ends) = (&mut self.slots[..], &mut self.queues[..], &mut self.ends[..]);
        for &Edge { target, factor } in edges {
            debug_assert!((ends[slots[target as usize].level as usize] as usize) < queues.len());
            // SAFETY: an edge leads to a slot, and a slot's level has a queue. That has a place for each
            // of its slots and one more, and a slot is in it at most once.
            unsafe {
                let own = slots.get_unchecked_mut(target as usize);
                let end = ends.get_unchecked_mut(own.level as usize);
                let place = *end;
                own.change = own.change.wrapping_add(factor.wrapping_mul(change));
                *end = place + u32::from(!std::mem::replace(&mut own.is_queued, true));
                *queues.get_unchecked_mut(place as usize) = target;
            }
        }
    }

    #[inline(always)]
    fn add(&mut self, target: u32, change: i64) {
        self.send(&[Edge { target, factor: 1 }], change);
    }

    #[inline(always)]
    fn value(&self, slot: u32) -> i64 {
        self.slots[slot as usize].value
    }
}

#[derive(Clone)]
pub struct Values {
    slots: Slots,
    /// Those of the cells.
    changes: Vec<Assignment>,
    /// The other slots that have changed, with their old values, by level. It has room for all.
    log: Vec<(u32, i64)>,
    logged: usize,
    /// Where the entries begin in the log.
    logged_entries: usize,
    /// Whether the slots hold an offspring, which the next change takes back.
    is_on_trial: bool,
    caches: Vec<Cache>,
    nearest: Vec<Nearest>,
}

impl Values {
    pub fn new(graph: &Graph, cells: &[i64]) -> Self {
        let slots = graph.steps.iter().map(|step| Slot {
            value: 0,
            sum: 0,
            change: 0,
            level: step.level,
            is_queued: false,
            is_lookup: matches!(step.kind, Kind::Lookup),
            reads_slots: !matches!(step.kind, Kind::Lookup | Kind::Linear),
        });
        let queues = vec![0; graph.steps.len() + graph.queues.len()];
        let mut slots = Slots { slots: slots.collect(), queues, ends: graph.queues.clone() };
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
        let (log, (logged, logged_entries, is_on_trial, changes)) =
            (vec![(0, 0); graph.steps.len() + 1], Default::default());
        let mut values =
            Self { slots, log, logged, logged_entries, is_on_trial, changes, caches, nearest };
        values.propagate::<true>(graph);
        values
    }

    /// Begins a change of the parent, of which `assign` tells and which `update` ends.
    #[inline(always)]
    pub fn begin(&mut self) {
        let slots = &mut self.slots.slots[..];
        if self.is_on_trial {
            self.changes.iter().for_each(|own| slots[own.position as usize].value = own.old);
            self.log[..self.logged]
                .iter()
                .for_each(|&(slot, old)| slots[slot as usize].value = old);
        }
        self.logged = 0;
        self.changes.clear();
    }

    /// Within one change, a cell may come again only with the same value.
    #[inline(always)]
    pub fn assign(&mut self, cell: usize, new: i64) {
        let old = std::mem::replace(&mut self.slots.slots[cell].value, new);
        if old != new {
            self.changes.push(Assignment { position: cell as u32, old, new });
        }
    }

    /// Without `COMMITS` only the values follow, and only until the next change begins.
    #[inline(always)]
    pub fn update<const COMMITS: bool>(&mut self, graph: &Graph) {
        self.is_on_trial = !COMMITS;
        if graph.has_edges_from_cells {
            for &Assignment { position, old, new } in &self.changes {
                self.slots.send(graph.edges.get(position as usize), new.wrapping_sub(old));
                if let Some(first) = graph.first_options[position as usize] {
                    self.slots.send(graph.option_edges.get(first.wrapping_add(old) as usize), -1);
                    self.slots.send(graph.option_edges.get(first.wrapping_add(new) as usize), 1);
                }
            }
        }
        for ((kernel, slot), cache) in graph.kernels.iter().zip(&mut self.caches) {
            self.slots.add(*slot, kernel.update::<COMMITS>(cache, &self.changes));
        }
        self.propagate::<COMMITS>(graph);
    }

    /// The sum that the only kernel adds to, after `changes` to distinct cells of the parent.
    #[inline(always)]
    pub fn with_only_kernel(&mut self, graph: &Graph, changes: &[Assignment]) -> i64 {
        let (kernel, slot) = &graph.kernels[0];
        self.slots.slots[*slot as usize]
            .sum
            .wrapping_add(kernel.update::<false>(&mut self.caches[0], changes))
    }

    #[inline(always)]
    fn propagate<const COMMITS: bool>(&mut self, graph: &Graph) {
        for (level, &start) in graph.queues.iter().enumerate().skip(1) {
            let (first, end) = (self.logged, std::mem::replace(&mut self.slots.ends[level], start));
            self.logged_entries = first;
            if end == start {
                continue;
            }
            let (mut logged, mut next) = (first, start as usize);
            while next < end as usize {
                // The slices stay in registers until a step has to read other slots.
                let (Slots { slots, queues, .. }, log, words) =
                    (&mut self.slots, &mut self.log[..], &graph.words[..]);
                let (slots, mut reader) = (&mut slots[..], None);
                for &slot in &queues[next..end as usize] {
                    next += 1;
                    // SAFETY: a queue holds slots. The log has a place for each, and none comes twice.
                    let (own, entry) = unsafe {
                        (slots.get_unchecked_mut(slot as usize), log.get_unchecked_mut(logged))
                    };
                    let (old, sum) =
                        (own.value, own.sum.wrapping_add(std::mem::take(&mut own.change)));
                    own.is_queued = false;
                    *entry = (slot, old);
                    if own.reads_slots {
                        reader = Some((slot, old));
                        break;
                    }
                    if COMMITS {
                        own.sum = sum;
                    }
                    let entry = words[select_unpredictable(own.is_lookup, sum as usize, 0)];
                    own.value = select_unpredictable(own.is_lookup, entry, sum);
                    logged += usize::from(own.value != old);
                }
                if let Some((slot, old)) = reader {
                    let new = self.read(graph, slot, COMMITS);
                    self.slots.slots[slot as usize].value = new;
                    logged += usize::from(new != old);
                }
            }
            self.logged = logged;
            for &(slot, old) in &self.log[first..logged] {
                self.slots
                    .send(graph.edges.get(slot as usize), self.slots.value(slot).wrapping_sub(old));
            }
        }
    }

    #[inline(always)]
    fn read(&mut self, graph: &Graph, slot: u32, commits: bool) -> i64 {
        match graph.steps[slot as usize].kind {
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
            Kind::Minimum(index) => self.minimum(graph, index as usize, commits),
            Kind::Linear | Kind::Lookup => 0,
        }
    }

    #[inline(never)]
    fn minimum(&mut self, graph: &Graph, index: usize, commits: bool) -> i64 {
        let (minimum, cache) = (&graph.minima[index], &mut self.nearest[index]);
        let selectors =
            self.log[..self.logged].iter().filter(|own| minimum.selectors.contains(&own.0));
        cache.changes.splice(.., selectors.map(|&(own, old)| [old, self.slots.value(own)]));
        let report = |column: usize, change| {
            self.slots.add(minimum.selectors.end + 1 + column as u32, change)
        };
        minimum.update(cache, commits, report)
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
        let own = self.log[self.logged_entries..self.logged].iter();
        own.map(|&(slot, old)| ((slot - graph.first_entry) as usize, old, self.slots.value(slot)))
    }

    /// The nodes and edges that the last update has passed, where a pass of vector code counts less.
    pub fn work(&self, graph: &Graph) -> usize {
        let terms = |slot: u32| match graph.steps[slot as usize].kind {
            Kind::Dot(start, end) => (end - start) as usize,
            _ => 0,
        };
        let edges = self.log[..self.logged]
            .iter()
            .map(|&(slot, _)| 1 + terms(slot) + graph.edges.get(slot as usize).len());
        let options = self.changes.iter().map(|&Assignment { position, old, new }| {
            let of_option = |value| graph.edges_of_option(position as usize, value).len();
            1 + graph.edges.get(position as usize).len() + of_option(old) + of_option(new)
        });
        let columns = graph.minima.iter().map(|own| own.columns() / 16);
        edges.chain(options).chain(columns).sum::<usize>() + graph.queues.len() / 4
    }
}

impl Graph {
    #[inline(always)]
    fn edges_of_option(&self, cell: usize, value: i64) -> &[Edge] {
        self.first_options[cell]
            .map_or(&[], |first| self.option_edges.get(first.wrapping_add(value) as usize))
    }
}
