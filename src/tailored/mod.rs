//! Iterated local search (Lourenço, Martin and Stützle 2003) in which a problem supplies its start
//! and its local search.
//!
//! A run is a sequence of rounds. Each begins afresh from one point, the incumbent, and from the
//! seed. So a checkpoint holds only the incumbent and replays the round, and islands meet between
//! rounds.
//!
//! "The benchmark files" below are those of "Solution quality" in docs/benchmarks.md. Constants
//! were tuned by hand on these and on generated instances, for runs of 2 s.

mod forest;
mod graph;
mod island;
mod job;
mod kick;
mod knapsack;
mod lane;
mod matching;
mod metropolis;
mod qap;
mod quadratic;
mod rounds;
mod sat;
mod shared;
mod shares;
mod sparse_set;
#[cfg(test)]
mod testing;
mod tour;

use std::sync::Arc;

pub(crate) use forest::ForestTailor;
pub(crate) use graph::graph_tailor;
pub(crate) use kick::Kick;
pub(crate) use knapsack::KnapsackTailor;
pub(crate) use matching::MatchingTailor;
pub(crate) use qap::qap_tailor;
pub(crate) use quadratic::quadratic_tailor;
pub(crate) use rounds::Rounds;
pub(crate) use sat::sat_tailor;
pub(crate) use shared::SharedTailor;
use shares::Shares;
pub(crate) use tour::tour_tailor;

use crate::run::Proof;
use crate::{Fitness, Genome, Rng};

/// What a problem has prepared for its search. All runs and islands share it.
pub(crate) trait Tailor<G: Genome, F: Fitness>: Send + Sync {
    fn begin(self: Arc<Self>, incumbent: &(G, F), round: Round) -> Box<dyn LocalSearch<G, F>>;

    /// How many methods it has. Each round is one of them, and those that gain get more rounds.
    fn methods(&self) -> usize {
        1
    }

    /// The point of the problem that a point of the search stands for.
    fn lift(&self, x: &G) -> G {
        x.clone()
    }

    /// A point of the problem that is at least as good as both.
    fn cross(&self, incumbent: (G, F), other: (G, F)) -> (G, F) {
        if other.1 >= incumbent.1 { other } else { incumbent }
    }
}

/// One island during one round.
pub(crate) trait LocalSearch<G: Genome, F: Fitness>: Send + Sync {
    /// Does a little work, though enough to pay for a copy of the point.
    fn step(&mut self) -> Step;
    /// The exact fitness of `point`, once it is lifted.
    fn fitness(&self) -> F;
    fn point(&self) -> G;

    /// At the end of its round: how likely its method is to help, apart from its gains.
    fn prior(&self) -> f64 {
        1.0
    }
}

pub(crate) struct Step {
    /// The moves that were priced. A step counts as one at least.
    pub evaluations: u64,
    /// The same in the units of `Shares`, where there are several methods.
    pub effort: u64,
    pub ends_round: bool,
    pub proof: Option<Proof>,
}

impl Step {
    fn new(evaluations: u64, ends_round: bool) -> Self {
        Self { evaluations, effort: evaluations, ends_round, proof: None }
    }

    /// The first step of a search whose start is known to be optimal.
    fn of_proof() -> Self {
        Self { proof: Some(Proof::Optimal), ..Self::new(1, false) }
    }
}

/// A round that only reports a point which is known to be optimal.
struct Solved<G, F>((G, F));

impl<G: Genome, F: Fitness> LocalSearch<G, F> for Solved<G, F> {
    fn step(&mut self) -> Step {
        Step { ends_round: true, ..Step::of_proof() }
    }

    fn fitness(&self) -> F {
        self.0.1.clone()
    }

    fn point(&self) -> G {
        self.0.0.clone()
    }
}

pub(crate) struct Round {
    /// Counted from 0.
    pub number: u64,
    pub method: usize,
    /// Grows by one with each round of this method that gains nothing, and falls with each that gains.
    pub stall: u64,
    /// This island's own stream.
    pub rng: Rng,
    /// The same on every island, for what decides how long the round takes.
    pub common: Rng,
    pub kick: Arc<Kick>,
}

impl Round {
    fn strength(&mut self) -> usize {
        self.kick.strength(&mut self.rng)
    }
}
