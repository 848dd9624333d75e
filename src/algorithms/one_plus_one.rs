use std::ops::Range;
use std::sync::Arc;

use super::sieve::Sieve;
use super::{Algorithm, Best, Individual, Iteration, Memory, Search, Setup};
use crate::mutation::Operator;
use crate::problems::ChangeOf;
use crate::{Change, Error, Genome, Parent, Problem, Rng, Streams};

/// The (1+1) EA: Algorithm 1 of Doerr, Le, Makhmara and Nguyen (2017).
pub struct OnePlusOne<P: Problem> {
    operator: Arc<Operator>,
    parent: Individual<P>,
    sieve: Option<Sieve>,
}

impl<P: Problem> Search<P> for OnePlusOne<P> {
    type Settings = Arc<Operator>;

    fn prepare(algorithm: &Algorithm, problem: &P) -> Result<Option<Self::Settings>, Error> {
        let Algorithm::OnePlusOne(mutation) = algorithm else { return Ok(None) };
        Operator::shared::<P::Genome>(mutation, problem.sites()).map(Some)
    }

    fn start(operator: Self::Settings, parent: Individual<P>, setup: Setup) -> Self {
        let sieve =
            P::SIEVES.then(|| Sieve::new(&operator, parent.x.size(), setup.streams, setup.threads));
        Self { operator, parent, sieve: sieve.flatten() }
    }

    #[inline(always)]
    fn skip(&mut self, problem: &P, _: Streams, numbers: Range<u64>, _best: Best<'_, P>) -> u64 {
        let Range { start, end } = numbers;
        match &mut self.sieve {
            Some(sieve) if P::SIEVES => sieve.next(problem, &self.parent, start, end).min(end),
            _ => start,
        }
    }

    #[inline(always)]
    fn ask(&self, number: u64, mut rng: Rng, change: &mut ChangeOf<P>) -> usize {
        match self.sieve.as_ref().filter(|_| P::SIEVES).and_then(|sieve| sieve.glimpse(number)) {
            Some(glimpse) => {
                rng.word(); // the one that selected the count
                change.draw_glimpsed(&glimpse, rng);
            }
            None => self.operator.mutate(&self.parent.x, number, rng, change),
        }
        0
    }

    fn member(&self, _slot: usize) -> &Individual<P> {
        &self.parent
    }

    fn member_mut(&mut self, _slot: usize) -> &mut Individual<P> {
        &mut self.parent
    }

    #[inline(always)]
    fn trial(
        &mut self,
        _slot: usize,
        _iteration: Iteration,
    ) -> (Parent<'_, P>, impl Fn(&P::Fitness) -> bool) {
        let parent = self.parent.as_parent();
        let floor = parent.fitness;
        (parent, move |fitness| fitness >= floor)
    }

    #[inline(always)]
    fn accepts(&mut self, _iteration: Iteration, fitness: &P::Fitness) -> bool {
        *fitness >= self.parent.fitness
    }

    fn save(&self) -> Memory<P> {
        Memory { points: vec![self.parent.point()], numbers: Vec::new() }
    }

    fn load(&mut self, _problem: &P, _memory: &Memory<P>) -> Result<(), Error> {
        Ok(())
    }
}
