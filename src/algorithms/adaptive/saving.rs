//! The state as plain data, in the layout of the twin. The points are the current one, the best one
//! and, if there is one, the winner of the open batch.

use super::{AdaptiveAnnealing, Counters, Memory, Planned, Record, Search, penalties};
use crate::fitness::Excess;
use crate::{Genome, Problem};

impl Counters {
    fn all(&mut self) -> [&mut f64; 9] {
        [
            &mut self.start,
            &mut self.length,
            &mut self.progress,
            &mut self.temperature,
            &mut self.last_update,
            &mut self.acceptance,
            &mut self.turn,
            &mut self.batch_size,
            &mut self.least_loss,
        ]
    }
}

fn load_broken(numbers: &mut impl Iterator<Item = f64>) -> Option<Vec<Excess>> {
    (0..numbers.next()? as usize).map(|_| Some((numbers.next()? as u64, numbers.next()?))).collect()
}

impl<P: Problem> AdaptiveAnnealing<P> {
    pub(super) fn to_memory(&self) -> Memory<P> {
        let mut points = vec![self.current.point(), self.best()];
        let mut numbers = self.counters.clone().all().map(|number| *number).to_vec();
        numbers.extend([self.batch_start as f64, self.told as f64]);
        self.shares.save(&mut numbers);
        self.losses.save(&mut numbers);
        self.penalties.save(&mut numbers);
        numbers.push(self.planned.len() as f64);
        let planned = self.planned.iter().flat_map(|own| [own.kind as u64, own.turn, own.attempt]);
        let seen = [self.seen.len() as u64].into_iter().chain(self.seen.iter().copied());
        numbers.extend(planned.chain(seen).map(|number| number as f64));
        let mut lists = vec![self.broken.clone()];
        if let Some(fitness) = &self.winner.fitness {
            points.push((self.current.x.edited(&self.winner.edits), fitness.clone()));
            lists.push(self.broken.clone());
            penalties::apply(&self.winner.changes, &mut lists[1]);
        }
        for broken in lists {
            numbers.push(broken.len() as f64);
            numbers.extend(broken.iter().flat_map(|&(key, excess)| [key as f64, excess]));
        }
        Memory { points, numbers }
    }

    pub(super) fn restore(&mut self, memory: &Memory<P>) -> Option<()> {
        let numbers = &mut memory.numbers.iter().copied();
        for number in self.counters.all() {
            *number = numbers.next()?;
        }
        (self.batch_start, self.told) = (numbers.next()? as u64, numbers.next()? as usize);
        self.shares.load(numbers)?;
        self.losses.load(numbers)?;
        self.penalties.load(numbers)?;
        let mut count = || numbers.next().map(|number| number as u64);
        self.planned = (0..count()?)
            .map(|_| Some(Planned { kind: count()? as usize, turn: count()?, attempt: count()? }))
            .collect::<Option<_>>()?;
        self.seen = (0..count()?).map(|_| count()).collect::<Option<_>>()?;
        self.broken = load_broken(numbers)?;
        let (x, best) = memory.points.get(1)?.clone();
        (self.record, self.best) = (Record::new(x), best);
        if let Some((x, fitness)) = memory.points.get(2) {
            (self.winner.edits, self.winner.fitness) =
                (self.current.edits_to(x), Some(fitness.clone()));
            penalties::differences(&self.broken, &load_broken(numbers)?, &mut self.winner.changes);
        }
        // The budget may differ from the one that was saved.
        self.counters.length = self.counters.length.min(self.room(self.counters.start));
        let is_open = self.told < self.planned.len();
        (is_open && self.planned.iter().all(|own| own.kind < self.moves.len())).then_some(())
    }
}
