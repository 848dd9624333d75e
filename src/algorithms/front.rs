//! The points that no other covers, by age and by fitness. With two objectives, each operation
//! takes logarithmic time (Kung, Luccio and Preparata 1975).

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::Individual;
use crate::fenwick::Fenwick;
use crate::problems::ChangeOf;
use crate::{Change, Fitness, Problem};

/// Up to this many members, shifting arrays is quicker than the index. Measured on OneMinMax(500).
const SHIFTED: usize = 512;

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
    /// With an index they are oldest first, and a member that has left stays until the gaps are closed.
    /// Without one they are sorted by fitness, if there are at most two objectives.
    slots: Vec<M>,
    /// Without an index, the slots from the oldest on.
    by_age: Vec<u32>,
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
        let mut front = Self { slots: Vec::new(), by_age: Vec::new(), index: None };
        front.rebuild(members.into_iter().collect());
        front
    }

    /// Closes the gaps, and makes a new index if one is worth having.
    fn compact(&mut self) {
        let slots = Vec::from_iter((0..self.len()).map(|rank| self.slot(rank)));
        let mut members = Vec::from_iter(self.slots.drain(..).map(Some));
        self.rebuild(slots.into_iter().filter_map(|slot| members[slot].take()).collect());
    }

    /// The members are oldest first.
    fn rebuild(&mut self, members: Vec<M>) {
        let count = members.len();
        let is_sorted = members.first().is_some_and(|own| own.fitness().has_few_objectives());
        self.index = (count > SHIFTED && is_sorted).then(|| {
            let (mut filled, room) = (Fenwick::default(), 2 * count);
            filled.rebuild((0..room).map(|slot| slot < count));
            let keys = members.iter().map(|member| Key(member.fitness().clone()));
            Index { filled, room, slots_by_fitness: keys.zip(0..).collect() }
        });
        (self.slots, self.by_age) = (Vec::new(), Vec::new());
        match self.index {
            Some(_) => self.slots = members,
            None => members.into_iter().for_each(|member| self.add_without_index(member)),
        }
    }

    fn add_without_index(&mut self, member: M) {
        let is_sorted = member.fitness().has_few_objectives();
        let slot = self.slots.partition_point(|own| !is_sorted || own.fitness() < member.fitness());
        self.by_age.iter_mut().for_each(|own| *own += u32::from(*own >= slot as u32));
        self.by_age.push(slot as u32);
        self.slots.insert(slot, member);
    }

    fn remove_without_index(&mut self, slot: usize) {
        self.slots.remove(slot);
        self.by_age.retain(|&own| own != slot as u32);
        self.by_age.iter_mut().for_each(|own| *own -= u32::from(*own > slot as u32));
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
        match &self.index {
            None => self.by_age[rank] as usize,
            Some(index) => index.filled.select(true, rank),
        }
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
        self.slot_of_cover(fitness).map(|slot| self.slots[slot].fitness())
    }

    #[inline(always)]
    fn slot_of_cover(&self, fitness: &M::Fitness) -> Option<usize> {
        // Of the members that are ahead in the first objective, the next is the best in the second.
        let next = match &self.index {
            Some(index) => *index.slots_by_fitness.range(Key(fitness.clone())..).next()?.1,
            None if fitness.has_few_objectives() => {
                self.slots.partition_point(|own| own.fitness() < fitness)
            }
            None => return self.slots.iter().position(|own| own.fitness().covers(fitness)),
        };
        self.slots.get(next)?.fitness().covers(fitness).then_some(next)
    }

    /// For a front without an index.
    #[inline(always)]
    fn make_newest(&mut self, slot: usize) {
        let ranks = self.by_age.iter().zip(0..);
        let age =
            ranks.fold(0u32, |age, (&own, rank)| age | if own == slot as u32 { rank } else { 0 });
        let newest = self.by_age.len() - 1;
        self.by_age.copy_within(age as usize + 1.., age as usize);
        self.by_age[newest] = slot as u32;
    }

    /// Lets `replace` overwrite the member that has this fitness, which becomes the newest. `guess`
    /// keeps the slot for the next time. Returns false, and does nothing, if the front needs `insert`.
    #[inline(always)]
    pub fn renew(
        &mut self,
        fitness: &M::Fitness,
        guess: &mut usize,
        replace: impl FnOnce(&mut M),
    ) -> bool {
        let is_equal = |slot| self.slots.get(slot).is_some_and(|own: &M| own.fitness() == fitness);
        if !is_equal(*guess) {
            match self.slot_of_cover(fitness) {
                Some(slot) if is_equal(slot) => *guess = slot,
                cover => return cover.is_some(),
            }
        }
        replace(&mut self.slots[*guess]);
        self.make_newest(*guess);
        true
    }

    pub fn has_index(&self) -> bool {
        self.index.is_some()
    }

    pub fn remove(&mut self, rank: usize) {
        let slot = self.slot(rank);
        match &mut self.index {
            None => self.remove_without_index(slot),
            Some(Index { filled, slots_by_fitness, .. }) => {
                slots_by_fitness.remove(&Key(self.slots[slot].fitness().clone()));
                filled.add(slot, -1);
            }
        }
    }

    /// Adds the newest member, and removes those that it covers.
    pub fn insert(&mut self, member: M) {
        let Some(Index { filled, room, slots_by_fitness }) = &mut self.index else {
            for slot in (0..self.slots.len()).rev() {
                if member.fitness().covers(self.slots[slot].fitness()) {
                    self.remove_without_index(slot);
                }
            }
            let is_sorted = member.fitness().has_few_objectives();
            self.add_without_index(member);
            if self.slots.len() > SHIFTED && is_sorted {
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

impl<P: Problem> Front<Individual<P>> {
    /// Adds an offspring of the member of `rank`, unless it is dominated. Returns whether its fitness is new.
    #[inline(always)]
    pub fn offer(
        &mut self,
        problem: &P,
        (rank, change): (usize, &mut ChangeOf<P>),
        fitness: &P::Fitness,
    ) -> bool {
        let (parent, cover) = (self.slot(rank), self.slot_of_cover(fitness));
        if cover.is_some_and(|slot| self.slots[slot].fitness != *fitness) {
            return false;
        }
        let edits = change.edits(&self.slots[parent].x);
        let Some(equal) = cover.filter(|_| self.index.is_none()) else {
            self.insert(self.slots[parent].child(problem, edits, fitness.clone()));
            return cover.is_none();
        };
        // It takes the place of its equal, and only the ages move.
        if let Ok([parent, child]) = self.slots.get_disjoint_mut([parent, equal]) {
            child.copy_from(parent);
        }
        self.slots[equal].accept(problem, edits, fitness.clone());
        self.make_newest(equal);
        false
    }
}
