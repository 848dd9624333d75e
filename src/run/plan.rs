use std::sync::Arc;

use super::{Active, Limits, Noise, Prepared, Run};
use crate::algorithms::{Horizon, Individual, Setup};
use crate::error::require_size;
use crate::{Algorithm, Error, Problem, Streams};

/// Everything about a run but its seed. Runs that start from one plan share its tables.
pub struct Plan<P: Problem> {
    pub(super) problem: Arc<P>,
    pub(super) limits: Limits<P::Fitness>,
    pub(super) algorithm: Prepared<P>,
    /// The evaluations between two readings of the clock, at first and at most.
    pub(super) strides: (u64, u64),
    pub(super) noise: Option<Noise>,
}

impl<P: Problem> Clone for Plan<P> {
    fn clone(&self) -> Self {
        Self {
            problem: self.problem.clone(),
            limits: self.limits.clone(),
            algorithm: self.algorithm.clone(),
            strides: self.strides,
            noise: self.noise,
        }
    }
}

impl<P: Problem> Plan<P> {
    pub fn new(
        problem: Arc<P>,
        algorithm: &Algorithm,
        limits: Limits<P::Fitness>,
    ) -> Result<Self, Error> {
        require_size(problem.size())?;
        let algorithm = Prepared::new(algorithm, &*problem)?;
        Ok(Self {
            problem,
            limits,
            algorithm,
            strides: (P::FIRST_STRIDE, P::MAX_STRIDE),
            noise: None,
        })
    }

    /// A run from a random point.
    pub fn start(&self, seed: u64) -> Run<P> {
        Run::new(self.clone(), seed)
    }

    pub(super) fn activate(
        &self,
        first: Individual<P>,
        streams: Streams,
        threads: usize,
    ) -> Active<P> {
        let horizon = match (self.limits.max_evaluations, self.limits.max_seconds) {
            (Some(budget), _) => Horizon::Evaluations(budget),
            (None, Some(_)) => Horizon::Clock,
            (None, None) => Horizon::Unknown,
        };
        let Limits { max_evaluations, max_seconds, patience, target, .. } = &self.limits;
        let has_both = max_evaluations.is_some() && max_seconds.is_some();
        let may_end_early = has_both || patience.is_some() || target.is_some();
        self.algorithm.start(
            &self.problem,
            first,
            Setup { streams, horizon, may_end_early, threads },
        )
    }
}
