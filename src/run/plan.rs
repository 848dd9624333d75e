use std::sync::Arc;

use super::{Limits, Run};
use crate::algorithms::{
    Annealing, Control, Gsemo, Horizon, Individual, MuPlusLambda, OnePlusLambdaLambda, OnePlusOne,
    Sizes,
};
use crate::error::require_size;
use crate::mutation::Operator;
use crate::{Algorithm, Cooling, Error, Problem, Streams};

/// An algorithm whose settings are checked and whose tables are built.
#[derive(Clone)]
enum Prepared {
    OnePlusOne(Arc<Operator>),
    MuPlusLambda(Arc<Operator>, Sizes),
    OnePlusLambdaLambda(Arc<Control>),
    Annealing(Arc<Operator>, Cooling),
    Gsemo(Arc<Operator>),
}

/// An enum and not a trait object, so that each algorithm gets its own inlined loop.
pub(super) enum Active<P: Problem> {
    OnePlusOne(OnePlusOne<P>),
    MuPlusLambda(MuPlusLambda<P>),
    OnePlusLambdaLambda(OnePlusLambdaLambda<P>),
    Annealing(Annealing<P>),
    Gsemo(Gsemo<P>),
}

macro_rules! with_search {
    ($active:expr, $search:ident => $body:expr) => {
        match $active {
            Active::OnePlusOne($search) => $body,
            Active::MuPlusLambda($search) => $body,
            Active::OnePlusLambdaLambda($search) => $body,
            Active::Annealing($search) => $body,
            Active::Gsemo($search) => $body,
        }
    };
}
pub(super) use with_search;

/// Everything about a run but its seed. Runs that start from one plan share its tables.
pub struct Plan<P: Problem> {
    pub(super) problem: Arc<P>,
    pub(super) limits: Limits<P::Fitness>,
    algorithm: Prepared,
}

impl<P: Problem> Clone for Plan<P> {
    fn clone(&self) -> Self {
        Self {
            problem: self.problem.clone(),
            limits: self.limits.clone(),
            algorithm: self.algorithm.clone(),
        }
    }
}

impl<P: Problem> Plan<P> {
    pub fn new(
        problem: Arc<P>,
        algorithm: &Algorithm,
        limits: Limits<P::Fitness>,
    ) -> Result<Self, Error> {
        let n = problem.size();
        require_size(n)?;
        let operator = |mutation| Operator::shared::<P::Genome>(mutation, n);
        let algorithm = match algorithm {
            Algorithm::OnePlusOne(mutation) => Prepared::OnePlusOne(operator(mutation)?),
            Algorithm::MuPlusLambda { mu, lambda, mutation, crossover } => Prepared::MuPlusLambda(
                operator(mutation)?,
                Sizes::new::<P::Genome>(*mu, *lambda, *crossover)?,
            ),
            Algorithm::OnePlusLambdaLambda(lambda) => {
                Prepared::OnePlusLambdaLambda(Control::new::<P::Genome>(*lambda, n)?.into())
            }
            Algorithm::Annealing(mutation, cooling) => {
                Prepared::Annealing(operator(mutation)?, cooling.validated()?)
            }
            Algorithm::Gsemo(mutation) => Prepared::Gsemo(operator(mutation)?),
        };
        Ok(Self { problem, limits, algorithm })
    }

    /// A run from a random point.
    pub fn start(&self, seed: u64) -> Run<P> {
        Run::new(self.clone(), seed)
    }

    pub(super) fn activate(&self, first: Individual<P>, streams: Streams) -> Active<P> {
        let horizon = match (self.limits.max_evaluations, self.limits.max_seconds) {
            (Some(budget), _) => Horizon::Evaluations(budget),
            (None, Some(_)) => Horizon::Clock,
            (None, None) => Horizon::Unknown,
        };
        match self.algorithm.clone() {
            Prepared::OnePlusOne(operator) => Active::OnePlusOne(OnePlusOne::new(operator, first)),
            Prepared::MuPlusLambda(operator, sizes) => {
                Active::MuPlusLambda(MuPlusLambda::new(operator, sizes, first))
            }
            Prepared::OnePlusLambdaLambda(control) => Active::OnePlusLambdaLambda(
                OnePlusLambdaLambda::new(control, first, streams.selection(0)),
            ),
            Prepared::Annealing(operator, cooling) => {
                Active::Annealing(Annealing::new(operator, cooling, horizon, first))
            }
            Prepared::Gsemo(operator) => Active::Gsemo(Gsemo::new(operator, first)),
        }
    }
}
