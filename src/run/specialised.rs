//! Searches that are compiled for one problem: the hot pairs, and searches made for that problem.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use super::erased::{Erased, reveal};
use super::general::General;
use super::searches::Starter;
use super::{Limits, Noise, Plan, Prepared};
use crate::algorithms::Search;
use crate::error::{require, require_size};
use crate::tailored::{Kick, Rounds, SharedTailor, Tailor};
use crate::{Algorithm, Error, Fitness, Genome, Mutation, Problem};

type Offer<P> = Box<dyn Fn(&Algorithm) -> Result<Option<Starter<P>>, Error> + Send + Sync>;

/// Plans runs on one problem: with a search of its own if it has that one, else with a general one.
pub(crate) struct Planner<G: Genome, F: Fitness> {
    pub problem: Arc<Erased<G, F>>,
    strides: (u64, u64),
    offers: Vec<Offer<Erased<G, F>>>,
    tailor: Option<Arc<SharedTailor<G, F>>>,
    pub noise: Option<Noise>,
}

impl<G: Genome, F: Fitness> Planner<G, F> {
    pub fn new<P: Problem<Genome = G, Fitness = F> + 'static>(problem: Arc<P>) -> Self {
        let strides = (P::FIRST_STRIDE, P::MAX_STRIDE);
        Self {
            problem: Erased::new(problem).into(),
            strides,
            offers: Vec::new(),
            tailor: None,
            noise: None,
        }
    }

    /// The same problem under noise, where only the general searches run.
    pub fn under(&self, noise: Noise) -> Self {
        let (problem, strides) = (self.problem.clone(), self.strides);
        Self { problem, strides, offers: Vec::new(), tailor: None, noise: Some(noise) }
    }

    /// Compiles the search `S` for `problem`, which is the one that was given to `new`.
    pub fn specialise<P, S>(&mut self, problem: Arc<P>)
    where
        P: Problem<Genome = G, Fitness = F> + 'static,
        S: Search<P> + 'static,
    {
        self.offers.push(Box::new(move |algorithm| {
            let Some(settings) = S::prepare(algorithm, &problem)? else { return Ok(None) };
            let problem = problem.clone();
            Ok(Some(Arc::new(move |first, setup| {
                let search = S::start(settings.clone(), reveal(first), setup);
                Box::new(General { problem: problem.clone(), search })
            })))
        }));
    }

    /// Gives the problem a search of its own, which `prepare` makes when a run first needs it.
    /// The instance holds so many `numbers`.
    pub fn tailored(
        mut self,
        numbers: usize,
        prepare: impl Fn() -> Arc<dyn Tailor<G, F>> + Send + Sync + 'static,
    ) -> Self {
        self.tailor = Some(Arc::new(SharedTailor::new(numbers, prepare)));
        self
    }

    pub fn plan_tailored(
        &self,
        kick: &Mutation,
        islands: usize,
        stops_at_proof: bool,
        limits: Limits<F>,
    ) -> Result<Plan<Erased<G, F>>, Error> {
        require_size(self.problem.size())?;
        require(islands >= 1, "islands must be at least 1")?;
        let tailor = self.tailor.clone().ok_or(Error("this problem has no search of its own"))?;
        let kick = Arc::new(Kick::new(kick)?);
        let starter: Starter<Erased<G, F>> = Arc::new(move |first, _| {
            let first = (first.x, first.fitness);
            Box::new(Rounds::new(tailor.clone(), kick.clone(), islands, stops_at_proof, first))
        });
        Ok(self.plan_of(Prepared::Specialised(AssertUnwindSafe(starter)), limits))
    }

    pub fn plan(
        &self,
        algorithm: &Algorithm,
        limits: Limits<F>,
    ) -> Result<Plan<Erased<G, F>>, Error> {
        require_size(self.problem.size())?;
        let algorithm = match self.offers.iter().find_map(|offer| offer(algorithm).transpose()) {
            Some(starter) => Prepared::Specialised(AssertUnwindSafe(starter?)),
            None => Prepared::new(algorithm, &*self.problem)?,
        };
        Ok(self.plan_of(algorithm, limits))
    }

    fn plan_of(&self, algorithm: Prepared<Erased<G, F>>, limits: Limits<F>) -> Plan<Erased<G, F>> {
        let (problem, strides, noise) = (self.problem.clone(), self.strides, self.noise);
        Plan { problem, limits, algorithm, strides, noise }
    }
}
