use std::ops::Range;
use std::sync::Arc;

use super::metropolis::Metropolis;
use super::schedule::Schedule;
use super::{Algorithm, Best, Cooling, Individual, Iteration, Memory, Search, Setup, WRONG_MEMORY};
use crate::distributions::Counts;
use crate::mutation::Operator;
use crate::problems::ChangeOf;
use crate::{Error, Fitness, Genome, Glimpse, Parent, Problem, Rng, Streams};

/// Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983): a loss is accepted with probability
/// exp(-loss / temperature).
pub struct Annealing<P: Problem> {
    operator: Arc<Operator>,
    metropolis: Metropolis,
    schedule: Schedule,
    current: Individual<P>,
}

impl<P: Problem> Annealing<P> {
    /// Makes single flips, and passes over hopeless offspring of a few. Returns the first offspring that
    /// is neither, or is the best so far.
    #[inline(always)]
    fn flip_singly(
        (problem, metropolis): (&P, &Metropolis),
        &Schedule { temperature, penalty, .. }: &Schedule,
        current: &mut Individual<P>,
        (best, record): Best<'_, P>,
        Range { start: mut number, end }: Range<u64>,
        mut glimpse: impl FnMut(u64) -> Option<Glimpse>,
    ) -> u64 {
        while number < end
            && let Some(glimpse) = glimpse(number)
        {
            let (Individual { x, state, .. }, position) =
                (&*current, glimpse.positions[0] as usize);
            let fitness = match glimpse.count {
                1 => problem.after_flip(x, state, position),
                // Under a finite penalty, a greater fitness may lose more.
                _ => {
                    problem.bound_for_glimpse(x, state, &glimpse).filter(|_| penalty.is_infinite())
                }
            };
            let Some(fitness) = fitness.filter(|own| own <= best) else { break };
            let loss = fitness.loss(&current.fitness, penalty);
            if loss <= metropolis.at_most(number) * temperature {
                let Some(edit) = x.assignment(position, 0).filter(|_| glimpse.count == 1) else {
                    break;
                };
                if metropolis.accepts(number, loss, temperature) {
                    current.accept(problem, &[edit], fitness);
                    record.iter_mut().for_each(|own| own.follow(&[edit]));
                }
            }
            number += 1;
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
            metropolis: Metropolis::new(setup.streams),
            schedule: Schedule::new(cooling, setup.horizon, first.x.size()),
            current: first,
        }
    }

    /// With cached gains, most offspring take a tight loop.
    #[inline(always)]
    fn skip(
        &mut self,
        problem: &P,
        streams: Streams,
        numbers: Range<u64>,
        best: Best<'_, P>,
    ) -> u64 {
        if !P::CACHES_GAINS || !P::Genome::IS_BITS || self.schedule.is_calibrating() {
            return numbers.start;
        }
        let (Self { operator, metropolis, schedule, current }, n) = (self, problem.size());
        let (start, end) = (
            numbers.start,
            numbers.end.min(schedule.next_update).min(metropolis.reach(numbers.start)),
        );
        let fixed = (problem, &*metropolis);
        let number = if operator.is_sweep() {
            let first = start % n as u64;
            let (numbers, glimpse) = (start..end.min(start + n as u64 - first), |own| {
                Some(Glimpse { count: 1, positions: [(first + own - start) as u32; 4] })
            });
            Self::flip_singly(fixed, schedule, current, best, numbers, glimpse)
        } else if let Some(Counts { table, first, direct }) = operator.count_table() {
            let select = table.selector();
            Self::flip_singly(fixed, schedule, current, best, start..end, |number| {
                let mut rng = streams.offspring(number);
                let entry = select(rng.word());
                Glimpse::draw(n, first + entry, rng).filter(|_| entry < direct)
            })
        } else {
            start
        };
        schedule.reach(number);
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
        self.metropolis.reach(iteration.number);
        let slack = if self.schedule.is_calibrating() {
            f64::INFINITY
        } else {
            self.metropolis.at_most(iteration.number) * self.schedule.temperature
        };
        let (parent, penalty) = (self.current.as_parent(), self.schedule.penalty);
        let current = parent.fitness;
        (parent, move |fitness| fitness.loss(current, penalty) <= slack)
    }

    #[inline(always)]
    fn accepts(&mut self, Iteration { number, .. }: Iteration, fitness: &P::Fitness) -> bool {
        let loss = fitness.loss(&self.current.fitness, self.schedule.penalty);
        if self.schedule.is_calibrating() {
            self.schedule.observe(loss);
        }
        self.metropolis.reach(number);
        self.metropolis.accepts(number, loss, self.schedule.temperature)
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
