use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use super::{AssignmentList, BitString, Domain, Genome};
use crate::error::{Error, require, require_size};
use crate::fenwick::Fenwick;
use crate::{Rng, Streams};

#[derive(Debug, PartialEq)]
pub(super) struct Layout {
    /// Each domain with its cells.
    pub parts: Vec<(Domain, Range<usize>)>,
    /// The part behind each of the places where a mutation can take a step.
    pub sites: Vec<u32>,
    has_subsets: bool,
}

/// A point of a space of integers, choices, reals, subsets and orders: one `i64` for each cell.
///
/// A problem on it overrides `Problem::random` and `Problem::sites`, since `n` alone does not say
/// what the cells may hold.
#[derive(Clone, Debug)]
pub struct Variables {
    pub(super) layout: Arc<Layout>,
    cells: Vec<i64>,
    /// Finds the members of the subsets. It is empty if there are none.
    pub(super) ones: Fenwick,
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
        let has_subsets = domains.iter().any(|domain| matches!(domain, Domain::Subset { .. }));
        let layout = Layout { parts, sites, has_subsets }.into();
        let zeros = Self { layout, cells: vec![0; n], ones: Fenwick::default() };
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
        self.count_ones();
        Ok(())
    }

    fn count_ones(&mut self) {
        if self.layout.has_subsets {
            self.ones.rebuild(self.cells.iter().map(|&cell| cell == 1));
        }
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

impl Genome for Variables {
    type Edit = Assignment;
    type Change = AssignmentList;
    const IS_BITS: bool = false;
    const HAS_SITES: bool = true;
    const CROSSES: bool = true;

    /// `n` choices between 0 and 1.
    fn random(n: usize, rng: &mut Rng) -> Self {
        let parts = (0..n).map(|i| (Domain::Choice { options: 2 }, i..i + 1)).collect();
        let layout = Layout { parts, sites: (0..n as u32).collect(), has_subsets: false }.into();
        Self { layout, cells: vec![0; n], ones: Fenwick::default() }.random_like(rng)
    }

    fn random_like(&self, rng: &mut Rng) -> Self {
        let mut x = self.clone();
        for (domain, own) in &self.layout.parts {
            domain.fill(&mut x.cells[own.clone()], rng);
        }
        x.count_ones();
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
        let old = std::mem::replace(&mut self.cells[edit.position as usize], edit.new);
        self.ones.add(edit.position as usize, i32::from(edit.new == 1) - i32::from(old == 1));
    }

    #[inline(always)]
    fn cell(&self, position: usize) -> Option<(Domain, i64)> {
        let parts = &self.layout.parts;
        let is_flat = parts.len() == self.cells.len();
        let part =
            if is_flat { position } else { parts.partition_point(|(_, own)| own.end <= position) };
        Some((parts[part].0, self.cells[position]))
    }

    fn assignment(&self, position: usize, new: i64) -> Option<Assignment> {
        Some(Assignment { position: position as u32, old: self.cells[position], new })
    }

    fn is_continuous(&self, edit: Assignment) -> bool {
        matches!(self.cell(edit.position as usize), Some((Domain::Real { .. }, _)))
    }

    fn inverse(Assignment { position, old, new }: Assignment) -> Assignment {
        Assignment { position, old: new, new: old }
    }

    fn diff(&self, other: &Self, edits: &mut Vec<Assignment>) {
        let pairs = (0..).zip(self.cells.iter().zip(&other.cells));
        let changed = pairs.filter(|(_, (old, new))| old != new);
        edits.extend(changed.map(|(position, (&old, &new))| Assignment { position, old, new }));
    }

    fn crossed(&self, mate: &Self, rng: &mut Rng, _spare: &mut Vec<Assignment>) -> Self {
        let mut child = self.clone();
        for (domain, own) in &self.layout.parts {
            domain.cross(&mut child.cells[own.clone()], &mate.cells[own.clone()], rng);
        }
        child.count_ones();
        child
    }

    fn as_bits(&self) -> Option<&BitString> {
        None
    }
}
