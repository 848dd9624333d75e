//! Optimisation over bit strings, permutations and other variables by heavy-tailed mutation, after "Fast Genetic
//! Algorithms" (Doerr, Le, Makhmara, Nguyen 2017).
//!
//! ```
//! use fastga_rs::problems::{Jump, Unitation};
//! use fastga_rs::{Algorithm, Limits, Mutation, Plan, StopReason};
//!
//! let problem = Unitation::new(30, Jump::new(30, 4)?)?;
//! let algorithm = Algorithm::OnePlusOne(Mutation::power_law(1.5));
//! let limits = Limits { target: Some(34), ..Limits::default() };
//!
//! let mut run = Plan::new(problem.into(), &algorithm, limits)?.start(1);
//! assert_eq!(run.finish(), Some(StopReason::Target));
//! let (x, fitness) = run.best().unwrap();
//! assert_eq!((x.count_ones(), fitness), (30, 34));
//! # Ok::<(), fastga_rs::Error>(())
//! ```
//!
//! For a loop of your own, start from [`Sampler`] and [`ScriptRun`].

// Only the bindings start `tailored` and the stages of a run. The build with them finds dead code.
#![cfg_attr(not(feature = "python"), allow(dead_code, unused_imports))]

mod algorithms;
#[cfg(feature = "python")]
mod bindings;
mod distributions;
mod error;
mod fenwick;
mod fitness;
mod genome;
mod mutation;
mod primitives;
pub mod problems;
mod rng;
mod run;
mod score;
mod tailored;
mod vector;

pub use algorithms::{Algorithm, Cooling, Grid, Lambda, LambdaOptions, Memory};
pub use error::Error;
pub use fitness::{Fitness, Pair};
pub use genome::{
    Assignment, AssignmentList, BitString, Change, Domain, FlipList, Genome, Glimpse, Move,
    MoveKind, MoveList, Permutation, Variables,
};
pub use mutation::{Mutation, Mutator};
pub use primitives::{Crossover, Population, Sampler};
pub use problems::{Parent, Problem};
pub use rng::{Rng, Streams};
pub use run::{Limits, Member, Outcome, Plan, Run, ScriptRun, Snapshot, StopReason};
pub use score::Score;

#[cfg(doctest)]
#[doc = include_str!("../docs/scripting.md")]
struct Manual;
