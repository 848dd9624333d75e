use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use super::{BitString, Change, Domain, Genome, MoveKind};
use crate::error::{Error, require, require_size};
use crate::{Rng, Streams};

#[derive(Debug, PartialEq)]
struct Layout {
    /// Each domain with its cells.
    parts: Vec<(Domain, Range<usize>)>,
    /// The part behind each of the places where a mutation can take a step.
    sites: Vec<u32>,
}

/// A point of a space of integers, choices, reals, subsets and orders: one `i64` for each cell.
///
/// A problem on it overrides `Problem::random` and `Problem::sites`, since `n` alone does not say
/// what the cells may hold.
#[derive(Clone, Debug)]
pub struct Variables {
    layout: Arc<Layout>,
    cells: Vec<i64>,
}

impl Variables {
    /// Some point of the space that has these parts.
    pub fn new(domains: &[Domain]) -> Result<Self, Error> {
        let (mut parts, mut sites, mut n) = (Vec::new(), Vec::new(), 0);
        for (index, &domain) in (0..).zip(domains) {
            domain.validate()?;
            require_size(n + domain.cells().max(1))?;
            require(domain.cells() > 0, "a subset needs at least one element to choose")?;
            parts.push((domain, n..n + domain.cells()));
            sites.extend(std::iter::repeat_n(index, domain.sites()));
            n += domain.cells();
        }
        require_size(n)?;
        let zeros = Self { layout: Layout { parts, sites }.into(), cells: vec![0; n] };
        Ok(zeros.random_like(&mut Streams::new(0).offspring(0)))
    }

    pub fn cells(&self) -> &[i64] {
        &self.cells
    }

    /// Becomes another point of its space.
    pub fn assign(&mut self, cells: &[i64]) -> Result<(), Error> {
        let holds = |(domain, own): &(Domain, Range<usize>)| domain.holds(&cells[own.clone()]);
        let is_inside = cells.len() == self.cells.len() && self.layout.parts.iter().all(holds);
        require(is_inside, "a point is not of this space")?;
        self.cells.copy_from_slice(cells);
        Ok(())
    }
}

impl PartialEq for Variables {
    fn eq(&self, other: &Self) -> bool {
        self.cells == other.cells
    }
}

impl Hash for Variables {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.cells.hash(state);
    }
}

/// A new value for one cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Assignment {
    pub position: u32,
    pub old: i64,
    pub new: i64,
}

fn differences(start: usize, olds: &[i64], news: &[i64], edits: &mut Vec<Assignment>) {
    for (position, (&old, &new)) in (start as u32..).zip(olds.iter().zip(news)) {
        if old != new {
            edits.push(Assignment { position, old, new });
        }
    }
}

impl Genome for Variables {
    type Edit = Assignment;
    type Change = AssignmentList;
    const IS_BITS: bool = false;
    const HAS_SITES: bool = true;
    const CROSSES: bool = true;

    /// `n` choices between 0 and 1.
    fn random(n: usize, rng: &mut Rng) -> Self {
        let parts = (0..n).map(|i| (Domain::Choice { options: 2 }, i..i + 1)).collect();
        let layout = Layout { parts, sites: (0..n as u32).collect() }.into();
        Self { layout, cells: vec![0; n] }.random_like(rng)
    }

    fn random_like(&self, rng: &mut Rng) -> Self {
        let mut x = self.clone();
        for (domain, own) in &self.layout.parts {
            domain.fill(&mut x.cells[own.clone()], rng);
        }
        x
    }

    fn size(&self) -> usize {
        self.cells.len()
    }

    fn sites(&self) -> usize {
        self.layout.sites.len().max(1)
    }

    /// A few variables often have to change all at once.
    fn usual_most(sites: usize) -> usize {
        (sites / 2).max(sites.min(8))
    }

    fn apply(&mut self, edit: Assignment) {
        self.cells[edit.position as usize] = edit.new;
    }

    fn inverse(Assignment { position, old, new }: Assignment) -> Assignment {
        Assignment { position, old: new, new: old }
    }

    fn diff(&self, other: &Self, edits: &mut Vec<Assignment>) {
        differences(0, &self.cells, &other.cells, edits);
    }

    fn crossed(&self, mate: &Self, rng: &mut Rng, _spare: &mut Vec<Assignment>) -> Self {
        let mut child = self.clone();
        for (domain, own) in &self.layout.parts {
            domain.cross(&mut child.cells[own.clone()], &mate.cells[own.clone()], rng);
        }
        child
    }

    fn as_bits(&self) -> Option<&BitString> {
        None
    }
}

/// The new values of one offspring. They depend on the parent, so they are drawn on demand.
pub struct AssignmentList {
    undrawn: Option<(Sites, Rng)>,
    edits: Vec<Assignment>,
    /// Working space: the chosen sites, and the cells of one part.
    chosen: Vec<u32>,
    cells: Vec<i64>,
}

#[derive(Clone, Copy)]
struct Sites {
    /// The step of a sweep, which names one site.
    in_turn: Option<u64>,
    at_random: usize,
}

impl AssignmentList {
    fn step(&mut self, parent: &Variables, which: Sites, mut rng: Rng) {
        let Layout { parts, sites } = &*parent.layout;
        let in_turn = which.in_turn.map(|step| (step % sites.len() as u64) as u32);
        let others = sites.len() - usize::from(in_turn.is_some());
        self.chosen.clear();
        // Floyd's algorithm, on a sorted list.
        for last in others.saturating_sub(which.at_random)..others {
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
        for group in self.chosen.chunk_by(|&a, &b| sites[a as usize] == sites[b as usize]) {
            let (domain, own) = &parts[sites[group[0] as usize] as usize];
            let olds = &parent.cells[own.clone()];
            olds.clone_into(&mut self.cells);
            domain.step(&mut self.cells, group.len(), &mut rng);
            differences(own.start, olds, &self.cells, &mut self.edits);
        }
    }
}

impl Change<Variables> for AssignmentList {
    fn new(_n: usize) -> Self {
        Self { undrawn: None, edits: Vec::new(), chosen: Vec::new(), cells: Vec::new() }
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

    fn sweep_with(&mut self, step: u64, others: usize, rng: Rng) {
        self.clear();
        self.undrawn = Some((Sites { in_turn: Some(step), at_random: others }, rng));
    }

    fn clear(&mut self) -> &mut Vec<Assignment> {
        self.undrawn = None;
        self.edits.clear();
        &mut self.edits
    }

    fn edits(&mut self, parent: &Variables) -> &[Assignment] {
        if let Some((which, rng)) = self.undrawn.take().filter(|_| !parent.layout.sites.is_empty())
        {
            self.step(parent, which, rng);
        }
        &self.edits
    }
}
