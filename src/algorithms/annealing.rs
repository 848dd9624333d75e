use std::ops::Range;
use std::sync::Arc;

use super::metropolis::Metropolis;
use super::schedule::Schedule;
use super::{Algorithm, Best, Cooling, Individual, Iteration, Memory, Search, Setup, WRONG_MEMORY};
use crate::distributions::Counts;
use crate::mutation::Operator;
use crate::problems::ChangeOf;
use crate::{Error, Fitness, Genome, Parent, Problem, Rng, Streams};

/// Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983): a loss is accepted with probability
/// exp(-loss / temperature).
pub struct Annealing<P: Problem> {
    operator: Arc<Operator>,
    metropolis: Metropolis,
    schedule: Schedule,
    current: Individual<P>,
}

struct SingleFlips<'a, P: Problem> {
    problem: &'a P,
    streams: Streams,
    metropolis: Metropolis,
    schedule: &'a Schedule,
    current: &'a mut Individual<P>,
    best: Best<'a, P>,
}

impl<P: Problem> SingleFlips<'_, P> {
    /// Returns the first offspring that has no `position`, or is the best so far.
    #[inline(always)]
    fn run(&mut self, numbers: Range<u64>, mut position: impl FnMut(u64) -> Option<usize>) -> u64 {
        let Self { problem, streams, metropolis, schedule, ref mut current, best: (best, ref mut record) } = *self;
        let (Range { start: mut number, end }, &Schedule { temperature, penalty, .. }) = (numbers, schedule);
        let mut bytes = Metropolis::bytes(streams, number);
        while number < end
            && let Some(position) = position(number)
            && let Some(fitness) = problem.after_flip(&current.x, &current.state, position)
            && fitness <= *best
        {
            let loss = fitness.loss(&current.fitness, penalty);
            if loss <= metropolis.at_most(bytes as u8) * temperature
                && metropolis.accepts((streams, number, bytes as u8), loss, temperature)
                && let Some(edit) = current.x.assignment(position, 0)
            {
                current.accept(problem, &[edit], fitness);
                record.iter_mut().for_each(|own| own.follow(&[edit]));
            }
            number += 1;
            bytes = if number.is_multiple_of(8) { Metropolis::bytes(streams, number) } else { bytes >> 8 };
        }
        number
    }
}

impl<P: Problem> Search<P> for Annealing<P> {
    type Settings = (Arc<Operator>, Cooling);

    const IS_ELITIST: bool = false;

    fn prepare(algorithm: &Algorithm, problem: &P) -> Result<Option<Self::Settings>, Error> {
        let Algorithm::Annealing(mutation, cooling) = algorithm else { return Ok(None) };
        Ok(Some((Operator::shared::<P::Genome>(mutation, problem.sites())?, cooling.validated()?)))
    }

    fn start((operator, cooling): Self::Settings, first: Individual<P>, setup: Setup) -> Self {
        Self {
            operator,
            metropolis: Metropolis::new(),
            schedule: Schedule::new(cooling, setup.horizon, first.x.size()),
            current: first,
        }
    }

    /// Single flips with cached gains take a tight loop.
    #[inline(always)]
    fn skip(&mut self, problem: &P, streams: Streams, numbers: Range<u64>, best: Best<'_, P>) -> u64 {
        if !P::CACHES_GAINS || !P::Genome::IS_BITS || self.schedule.is_calibrating() {
            return numbers.start;
        }
        let Self { operator, metropolis, schedule, current } = self;
        let (n, numbers) = (problem.size(), numbers.start..numbers.end.min(schedule.next_update));
        let mut flips = SingleFlips { problem, streams, metropolis: *metropolis, schedule, current, best };
        let number = if operator.is_sweep() {
            let mut next = (numbers.start % n as u64) as usize;
            flips.run(numbers, |_| {
                let position = next;
                next = if next + 1 == n { 0 } else { next + 1 };
                Some(position)
            })
        } else if let Some(Counts { table, first, direct: 2.. }) = operator.count_table() {
            let select = table.selector();
            flips.run(numbers, |number| {
                let mut rng = streams.offspring(number);
                (first + select(rng.word()) == 1).then(|| rng.below(n))
            })
        } else {
            numbers.start
        };
        self.schedule.reach(number);
        number
    }

    #[inline(always)]
    fn ask(&self, number: u64, rng: Rng, change: &mut ChangeOf<P>) -> usize {
        self.operator.mutate(&self.current.x, number, rng, change);
        0
    }

    fn member(&self, _slot: usize) -> &Individual<P> {
        &self.current
    }

    fn member_mut(&mut self, _slot: usize) -> &mut Individual<P> {
        &mut self.current
    }

    #[inline(always)]
    fn trial(
        &mut self,
        _slot: usize,
        iteration: Iteration,
    ) -> (Parent<'_, P>, impl Fn(&P::Fitness) -> bool) {
        let bound =
            self.metropolis.at_most(Metropolis::bytes(iteration.streams, iteration.number) as u8);
        let slack = if self.schedule.is_calibrating() {
            f64::INFINITY
        } else {
            bound * self.schedule.temperature
        };
        let (parent, penalty) = (self.current.as_parent(), self.schedule.penalty);
        let current = parent.fitness;
        (parent, move |fitness| fitness.loss(current, penalty) <= slack)
    }

    #[inline(always)]
    fn accepts(&mut self, Iteration { number, streams }: Iteration, fitness: &P::Fitness) -> bool {
        let loss = fitness.loss(&self.current.fitness, self.schedule.penalty);
        if self.schedule.is_calibrating() {
            self.schedule.observe(loss);
        }
        let byte = Metropolis::bytes(streams, number) as u8;
        self.metropolis.accepts((streams, number, byte), loss, self.schedule.temperature)
    }

    #[inline(always)]
    fn tell(
        &mut self,
        _problem: &P,
        iteration: Iteration,
        _slot: usize,
        _change: &mut ChangeOf<P>,
        _fitness: Option<&P::Fitness>,
    ) -> bool {
        self.schedule.reach(iteration.number + 1);
        false
    }

    fn set_clock(&mut self, fraction: f64, evaluations: u64) {
        self.schedule.set_clock(fraction, evaluations);
    }

    fn save(&self) -> Memory<P> {
        Memory { points: vec![self.current.point()], numbers: self.schedule.save() }
    }

    fn load(&mut self, _problem: &P, memory: &Memory<P>) -> Result<(), Error> {
        let [_] = memory.points[..] else { return Err(WRONG_MEMORY) };
        self.schedule.load(&memory.numbers)
    }
}
