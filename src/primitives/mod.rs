//! The parts of a search, for a loop of the user's own.

mod evaluation;
mod operators;
mod population;
mod rows;
mod sampler;

pub use population::Population;
pub use rows::Crossover;
pub use sampler::Sampler;
