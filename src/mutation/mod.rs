//! A mutation draws how many edits to make; the edits themselves are then uniform.

mod mutator;
mod operator;
mod rates;

pub use mutator::Mutator;
pub(crate) use operator::Operator;

use crate::MoveKind;

/// How an offspring differs from its parent. `at_least_one` draws again instead of making a clone.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Mutation {
    /// The paper's operator: rate α/n with α from a power law up to `max_strength` (n/2).
    /// On a permutation, α moves.
    PowerLaw { beta: f64, max_strength: Option<usize>, at_least_one: bool },
    /// Rate `strength`/n. On a permutation, a Poisson number of moves.
    Standard { strength: f64, at_least_one: bool },
    /// Exactly this many edits.
    Flips(usize),
    /// Exactly k edits, with k from a power law up to `max_flips` (n/2).
    PowerLawFlips { beta: f64, max_flips: Option<usize> },
    /// A Poisson number of edits; on a bit string, given that it is at most n.
    Poisson { mean: f64, at_least_one: bool },
    /// Each bit in turn, or each swap in turn.
    Sweep,
    /// On `Variables`: each site in turn, with k - 1 random others, where k is from a power law.
    PowerLawSweep { beta: f64 },
    /// The rates 1/n, 2/n, 4/n and so on in turn, below 1/2.
    CyclicRates,
    /// One of the cyclic rates at random.
    RandomPowerOfTwo,
    /// Rate 1/(LeadingOnes(parent) + 1).
    LeadingOnesRate,
    /// The fitness-dependent rate for the (1+λ) EA on OneMax.
    OneMaxRate { lambda: u64 },
    /// Moves of these kinds, as many as `count` draws. Without it a permutation gets swaps,
    /// reversals and insertions.
    Moves { kinds: Vec<MoveKind>, count: Box<Mutation> },
}

impl Mutation {
    /// Exactly the paper's operator.
    pub fn power_law(beta: f64) -> Self {
        Self::PowerLaw { beta, max_strength: None, at_least_one: false }
    }
}
