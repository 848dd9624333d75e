//! The points that no other covers, by age and by fitness. With two objectives, each operation
//! takes logarithmic time (Kung, Luccio and Preparata 1975).

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::Individual;
use crate::fenwick::Fenwick;
use crate::{Fitness, Problem};

/// Up to this many members, a scan is quicker than the index. With 27, it took three quarters of
/// the time on OneJumpZeroJump.
const SCANNED: usize = 64;

/// What a front holds.
pub trait Evaluated {
    type Fitness: Fitness;

    fn fitness(&self) -> &Self::Fitness;
}

impl<P: Problem> Evaluated for Individual<P> {
    type Fitness = P::Fitness;

    fn fitness(&self) -> &P::Fitness {
        &self.fitness
    }
}

impl<G, F: Fitness> Evaluated for (G, F) {
    type Fitness = F;

    fn fitness(&self) -> &F {
        &self.1
    }
}

pub struct Front<M: Evaluated> {
    /// Oldest first. With an index, a member that has left stays until the gaps are closed.
    slots: Vec<M>,
    index: Option<Index<M::Fitness>>,
}

struct Index<F> {
    /// Marks the slots that are filled, and has `room` for as many more.
    filled: Fenwick,
    room: usize,
    slots_by_fitness: BTreeMap<Key<F>, usize>,
}

struct Key<F>(F);

impl<F: Fitness> Ord for Key<F> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.partial_cmp(&other.0).unwrap_or(Ordering::Equal)
    }
}

impl<F: Fitness> PartialOrd for Key<F> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<F: Fitness> PartialEq for Key<F> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<F: Fitness> Eq for Key<F> {}

impl<M: Evaluated> Front<M> {
    pub fn new(members: impl IntoIterator<Item = M>) -> Self {
        let mut front = Self { slots: members.into_iter().collect(), index: None };
        front.compact();
        front
    }

    /// Closes the gaps, and makes a new index if one is worth having.
    fn compact(&mut self) {
        if let Some(Index { filled, .. }) = self.index.take() {
            let mut slots = 0..;
            self.slots.retain(|_| slots.next().is_some_and(|slot| filled.is_one(slot)));
        }
        let count = self.slots.len();
        let is_sorted = self.members().next().is_some_and(|own| own.fitness().has_few_objectives());
        self.index = (count > SCANNED && is_sorted).then(|| {
            let (mut filled, room) = (Fenwick::default(), 2 * count);
            filled.rebuild((0..room).map(|slot| slot < count));
            let keys = self.members().map(|member| Key(member.fitness().clone()));
            Index { filled, room, slots_by_fitness: keys.zip(0..).collect() }
        });
    }

    pub fn len(&self) -> usize {
        self.index.as_ref().map_or(self.slots.len(), |index| index.slots_by_fitness.len())
    }

    /// Oldest first.
    pub fn members(&self) -> impl Iterator<Item = &M> {
        (0..self.len()).map(|rank| self.get(rank))
    }

    #[inline(always)]
    fn slot(&self, rank: usize) -> usize {
        self.index.as_ref().map_or(rank, |index| index.filled.select(true, rank))
    }

    /// The member that has `rank` older ones.
    #[inline(always)]
    pub fn get(&self, rank: usize) -> &M {
        &self.slots[self.slot(rank)]
    }

    #[inline(always)]
    pub fn get_mut(&mut self, rank: usize) -> &mut M {
        let slot = self.slot(rank);
        &mut self.slots[slot]
    }

    /// The fitness of a member that covers this one, which is equal to it if any is.
    #[inline(always)]
    pub fn cover(&self, fitness: &M::Fitness) -> Option<&M::Fitness> {
        let Some(Index { slots_by_fitness, .. }) = &self.index else {
            return self.slots.iter().map(M::fitness).find(|own| own.covers(fitness));
        };
        // Of the members that are ahead in the first objective, it is the best in the second.
        let (Key(next), _) = slots_by_fitness.range(Key(fitness.clone())..).next()?;
        next.covers(fitness).then_some(next)
    }

    pub fn remove(&mut self, rank: usize) {
        let slot = self.slot(rank);
        match &mut self.index {
            None => drop(self.slots.remove(slot)),
            Some(Index { filled, slots_by_fitness, .. }) => {
                slots_by_fitness.remove(&Key(self.slots[slot].fitness().clone()));
                filled.add(slot, -1);
            }
        }
    }

    /// Adds the newest member, and removes those that it covers.
    pub fn insert(&mut self, member: M) {
        let Some(Index { filled, room, slots_by_fitness }) = &mut self.index else {
            self.slots.retain(|own| !member.fitness().covers(own.fitness()));
            self.slots.push(member);
            if self.slots.len() > SCANNED {
                self.compact();
            }
            return;
        };
        let key = Key(member.fitness().clone());
        while let Some((Key(behind), &slot)) = slots_by_fitness.range(..=&key).next_back()
            && key.0.covers(behind)
        {
            slots_by_fitness.remove(&Key(self.slots[slot].fitness().clone()));
            filled.add(slot, -1);
        }
        filled.add(self.slots.len(), 1);
        slots_by_fitness.insert(key, self.slots.len());
        self.slots.push(member);
        if self.slots.len() == *room {
            self.compact();
        }
    }
}
