//! Random steps among variables. Each costs what it changes, however large its part is.

use std::ops::Range;

use super::variables::Layout;
use super::{Assignment, Change, Domain, MoveKind, Variables};
use crate::{Rng, Streams};

/// The new values of one offspring. They depend on the parent, so they are drawn on demand.
pub struct AssignmentList {
    undrawn: Option<(Sites, Rng)>,
    edits: Vec<Assignment>,
    /// The sites at which it takes a step.
    chosen: Vec<u32>,
    shuffle: SparseShuffle,
}

#[derive(Clone, Copy)]
struct Sites {
    /// The step of a sweep, which names one site.
    in_turn: Option<u64>,
    at_random: usize,
}

impl AssignmentList {
    #[inline(always)]
    fn step(&mut self, parent: &Variables, site: usize, mut rng: Rng) {
        let Layout { parts, sites, .. } = &*parent.layout;
        match &parts[sites[site] as usize] {
            &(Domain::Choice { options }, Range { start, .. }) => {
                let old = parent.cells()[start];
                let new = Domain::other_option(options, old, &mut rng);
                self.edits.push(Assignment { position: start as u32, old, new });
            }
            part => self.steps_in(parent, part, 1, &mut rng),
        }
    }

    #[inline(never)]
    fn several_steps(
        &mut self,
        parent: &Variables,
        in_turn: Option<u32>,
        at_random: usize,
        mut rng: Rng,
    ) {
        let Layout { parts, sites, .. } = &*parent.layout;
        let others = sites.len() - usize::from(in_turn.is_some());
        self.chosen.clear();
        // Floyd's algorithm, on a sorted list.
        for last in others.saturating_sub(at_random)..others {
            let drawn = rng.below(last + 1) as u32;
            match self.chosen.binary_search(&drawn) {
                Ok(_) => self.chosen.push(last as u32),
                Err(place) => self.chosen.insert(place, drawn),
            }
        }
        if let Some(site) = in_turn {
            let place = self.chosen.partition_point(|&other| other < site);
            self.chosen[place..].iter_mut().for_each(|other| *other += 1);
            self.chosen.insert(place, site);
        }
        let chosen = std::mem::take(&mut self.chosen);
        for group in chosen.chunk_by(|&a, &b| sites[a as usize] == sites[b as usize]) {
            self.steps_in(parent, &parts[sites[group[0] as usize] as usize], group.len(), &mut rng);
        }
        self.chosen = chosen;
    }

    fn steps_in(
        &mut self,
        parent: &Variables,
        (domain, own): &(Domain, Range<usize>),
        count: usize,
        rng: &mut Rng,
    ) {
        let Self { shuffle, edits, .. } = self;
        let mut steps = Steps { parent, cells: own.clone(), count, shuffle, edits };
        match *domain {
            Domain::Subset { least, most, .. } if least == most && count == 1 => {
                steps.swap_member(most, rng)
            }
            Domain::Subset { least, most, .. } => steps.in_subset(least, most, rng),
            Domain::Order { .. } => steps.in_order(rng),
            single => steps.assign(own.start, single.step(parent.cells()[own.start], rng)),
        }
    }
}

impl Change<Variables> for AssignmentList {
    fn new(_n: usize) -> Self {
        Self {
            undrawn: None,
            edits: Vec::new(),
            chosen: Vec::new(),
            shuffle: SparseShuffle::default(),
        }
    }

    fn count(&self) -> usize {
        match self.undrawn {
            Some((sites, _)) => sites.at_random + usize::from(sites.in_turn.is_some()),
            None => self.edits.len(),
        }
    }

    fn draw(&mut self, count: usize, _kinds: &[MoveKind], rng: Rng) {
        self.clear();
        self.undrawn = Some((Sites { in_turn: None, at_random: count }, rng));
    }

    fn sweep(&mut self, step: u64) {
        self.sweep_with(step, 0, Streams::new(0).offspring(step));
    }

    #[inline(always)]
    fn sweep_with(&mut self, step: u64, others: usize, rng: Rng) {
        self.clear();
        self.undrawn = Some((Sites { in_turn: Some(step), at_random: others }, rng));
    }

    #[inline(always)]
    fn clear(&mut self) -> &mut Vec<Assignment> {
        self.undrawn = None;
        self.edits.clear();
        &mut self.edits
    }

    #[inline(always)]
    fn edits(&mut self, parent: &Variables) -> &[Assignment] {
        let sites = parent.layout.sites.len() as u64;
        if let Some((Sites { in_turn, at_random }, rng)) = &self.undrawn
            && sites > 0
        {
            match (in_turn.map(|step| (step % sites) as u32), *at_random) {
                (Some(site), 0) => self.step(parent, site as usize, rng.clone()),
                (in_turn, count) => self.several_steps(parent, in_turn, count, rng.clone()),
            }
        }
        self.undrawn = None;
        &self.edits
    }
}

/// A few swaps in `0..n`, which are undone in as few steps.
#[derive(Default)]
struct SparseShuffle {
    items: Vec<u32>,
    touched: Vec<usize>,
}

impl SparseShuffle {
    /// Starts again from `0..n` in order.
    fn reset(&mut self, n: usize) {
        self.touched.drain(..).for_each(|place| self.items[place] = place as u32);
        self.items.extend(self.items.len() as u32..n as u32);
    }

    fn swap(&mut self, a: usize, b: usize) {
        self.items.swap(a, b);
        self.touched.extend([a, b]);
    }

    /// Takes a random item out of a stretch, as `Vec::swap_remove` would.
    fn take(&mut self, stretch: &mut Range<usize>, rng: &mut Rng) -> usize {
        self.swap(stretch.start + rng.below(stretch.len()), stretch.end - 1);
        stretch.end -= 1;
        self.items[stretch.end] as usize
    }
}

/// One part of a parent, and the steps that an offspring takes in it.
struct Steps<'a> {
    parent: &'a Variables,
    cells: Range<usize>,
    count: usize,
    shuffle: &'a mut SparseShuffle,
    edits: &'a mut Vec<Assignment>,
}

impl Steps<'_> {
    #[inline(always)]
    fn assign(&mut self, position: usize, new: i64) {
        let old = self.parent.cells()[position];
        self.edits.extend((old != new).then_some(Assignment {
            position: position as u32,
            old,
            new,
        }));
    }

    /// Each step swaps two items.
    #[inline(never)]
    fn in_order(&mut self, rng: &mut Rng) {
        let Range { start, end } = self.cells;
        self.shuffle.reset(end - start);
        for _ in 0..self.count {
            let (i, other) = (rng.below(end - start), rng.below(end - start - 1));
            self.shuffle.swap(i, other + usize::from(other >= i));
        }
        self.shuffle.touched.sort_unstable();
        self.shuffle.touched.dedup();
        for index in 0..self.shuffle.touched.len() {
            let place = self.shuffle.touched[index];
            self.assign(
                start + place,
                self.parent.cells()[start + self.shuffle.items[place] as usize],
            );
        }
    }

    /// The usual case of `in_subset`, with the same draws.
    #[inline(always)]
    fn swap_member(&mut self, size: usize, rng: &mut Rng) {
        let (ones, Range { start, end }) = (&self.parent.ones, self.cells.clone());
        let ones_before = if start == 0 { 0 } else { ones.ones_before(start) };
        rng.word();
        let added = ones.select(false, start - ones_before + rng.below(end - start - size));
        let dropped = ones.select(true, ones_before + rng.below(size));
        let (first, second, new) =
            (added.min(dropped) as u32, added.max(dropped) as u32, i64::from(added < dropped));
        self.edits.extend([
            Assignment { position: first, old: 1 - new, new },
            Assignment { position: second, old: new, new: 1 - new },
        ]);
    }

    /// Each step swaps, adds or drops a member, as far as the size allows. None undoes another.
    #[inline(never)]
    fn in_subset(&mut self, least: usize, most: usize, rng: &mut Rng) {
        let (ones, Range { start, end }) = (&self.parent.ones, self.cells.clone());
        let (ones_before, first_edit) = (ones.ones_before(start), self.edits.len());
        let mut size = ones.ones_before(end) - ones_before;
        // The shuffle holds the ranks of the non-members, and then those of the members.
        let outside = end - start - size;
        let mut sides = [0..outside, outside..end - start];
        self.shuffle.reset(end - start);
        for _ in 0..self.count {
            let [can_add, can_drop] = sides.each_ref().map(|side| !side.is_empty());
            // For each kind of step: whether it is possible, whether it adds, and whether it drops.
            let kinds = [
                (can_add && can_drop, [true, true]),
                (can_add && size < most, [true, false]),
                (can_drop && size > least, [false, true]),
            ];
            let mut possible = kinds.iter().filter(|(is_possible, _)| *is_possible);
            let Some(&(_, [adds, drops])) = possible.nth(rng.below(possible.clone().count()))
            else {
                break;
            };
            if adds {
                let rank = self.shuffle.take(&mut sides[0], rng);
                self.assign(ones.select(false, start - ones_before + rank), 1);
            }
            if drops {
                let rank = self.shuffle.take(&mut sides[1], rng) - outside;
                self.assign(ones.select(true, ones_before + rank), 0);
            }
            size = size + usize::from(adds) - usize::from(drops);
        }
        self.edits[first_edit..].sort_unstable();
    }
}
