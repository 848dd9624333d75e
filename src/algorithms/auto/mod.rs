//! `Auto`: a search for an unknown function of bits, which evaluates no point twice.

mod course;
mod linkage;
mod pyramid;
mod saving;
mod seen;
mod stages;
mod walker;

use std::any::Any;
use std::sync::Arc;

use course::Course;

use super::{Algorithm, Individual, Memory, Outset, Search, Turn, WRONG_MEMORY};
use crate::distributions::PowerLaw;
use crate::error::require;
use crate::problems::{ChangeOf, Point};
use crate::{BitString, Change, Error, Genome, Parent, Problem, Rng};

const BETA: f64 = 1.5;
const ONLY_BITS: &str = "Auto applies to bit strings only";

/// Joins the course, which knows only bits and fitness values, to the run.
pub struct Auto<P: Problem> {
    law: Arc<PowerLaw>,
    course: Box<Course<P::Fitness>>,
    /// The walker whose moves are under trial, with the problem's state.
    anchor: Individual<P>,
    /// The evaluation at which the batch began.
    start: u64,
}

/// The same value under the type that it has on bit strings, which `prepare` has made sure of.
fn as_bits<T: Any, B: Any>(value: &mut T) -> &mut B {
    (value as &mut dyn Any).downcast_mut().expect(ONLY_BITS)
}

impl<P: Problem> Auto<P> {
    fn genome(&self, bits: &BitString) -> P::Genome {
        (bits as &dyn Any).downcast_ref::<P::Genome>().expect(ONLY_BITS).clone()
    }

    fn follow_walker(&mut self, problem: &P) {
        let walker = self.course.walker();
        let edits = self.anchor.edits_to((&walker.x as &dyn Any).downcast_ref().expect(ONLY_BITS));
        self.anchor.accept(problem, &edits, walker.fitness.clone());
    }
}

impl<P: Problem> Search<P> for Auto<P> {
    type Settings = Arc<PowerLaw>;

    fn prepare(algorithm: &Algorithm, problem: &P) -> Result<Option<Self::Settings>, Error> {
        let Algorithm::Auto = algorithm else { return Ok(None) };
        require(P::Genome::IS_BITS, ONLY_BITS)?;
        Ok(Some(PowerLaw::strengths(BETA, (problem.size() / 2).max(1))?.into()))
    }

    fn start(law: Self::Settings, anchor: Individual<P>, outset: Outset) -> Self {
        let (x, rng) = (anchor.x.as_bits().expect(ONLY_BITS), &mut outset.streams.selection(0));
        let course = Course::new(x.clone(), anchor.fitness.clone(), &law, rng).into();
        Self { law, course, anchor, start: 1 }
    }

    fn batch(&self) -> u64 {
        self.course.batch.iter().filter(|(_, fitness)| fitness.is_none()).count() as u64
    }

    /// Whoever asks beyond the batch gets plain heavy-tailed mutation.
    fn propose(&self, number: u64, mut rng: Rng, change: &mut ChangeOf<P>) -> usize {
        match self.course.planned(number.wrapping_sub(self.start) as usize) {
            Some(planned) => as_bits::<_, Vec<u32>>(change.clear()).extend(&planned.flips),
            None => change.draw(self.law.sample(&mut rng), &[], rng),
        }
        0
    }

    fn member(&self, _slot: usize) -> &Individual<P> {
        &self.anchor
    }

    fn trial(
        &mut self,
        _slot: usize,
        _turn: Turn,
    ) -> (Parent<'_, P>, impl Fn(&P::Fitness) -> bool) {
        (self.anchor.as_parent(), |_| true)
    }

    fn hear(
        &mut self,
        problem: &P,
        turn: Turn,
        _slot: usize,
        change: &mut ChangeOf<P>,
        fitness: Option<P::Fitness>,
    ) -> bool {
        let Some(fitness) = fitness else { return false };
        let mut edits = change.edits(&self.anchor.x).to_vec();
        let (flips, rng) =
            (as_bits::<_, Vec<u32>>(&mut edits), &mut turn.streams.selection(turn.number));
        if self.course.hear(flips, fitness, &self.law, rng) {
            self.start = turn.number + 1;
            self.follow_walker(problem);
        }
        false
    }

    fn is_exhausted(&self) -> bool {
        self.course.seen.is_whole_space()
    }

    fn best(&self) -> Point<P> {
        (self.genome(&self.course.best.x), self.course.best.fitness.clone())
    }

    fn save(&self) -> Memory<P> {
        let (points, numbers) = self.course.save(self.start);
        let points = points.iter().map(|&(x, fitness)| (self.genome(x), fitness.clone())).collect();
        Memory { points, numbers }
    }

    fn load(&mut self, problem: &P, memory: &Memory<P>) -> Result<(), Error> {
        let as_bits =
            |(x, fitness): &Point<P>| (x.as_bits().expect(ONLY_BITS).clone(), fitness.clone());
        let points: Vec<_> = memory.points.iter().map(as_bits).collect();
        self.start = self.course.load(&points, &memory.numbers).ok_or(WRONG_MEMORY)?;
        self.follow_walker(problem);
        Ok(())
    }
}
