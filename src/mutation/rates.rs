//! The changing mutation rates that the paper compares with (its Section 2.2).

use crate::{BitString, Genome, Rng};

#[derive(Debug)]
pub enum Rate {
    Cyclic,
    RandomPowerOfTwo,
    LeadingOnes,
    OneMax { lambda: f64 },
}

impl Rate {
    /// The rate for individual `number`, a child of `parent`.
    pub fn get(&self, parent: &BitString, number: u64, rng: &mut Rng) -> f64 {
        let n = parent.size() as f64;
        let powers = u64::from(parent.size().next_power_of_two().ilog2().max(2) - 1);
        match self {
            Self::Cyclic => (1u64 << (number.saturating_sub(1) % powers)) as f64 / n,
            Self::RandomPowerOfTwo => (1u64 << rng.below(powers as usize)) as f64 / n,
            Self::LeadingOnes => 1.0 / (parent.next_zero(0) + 1) as f64,
            Self::OneMax { lambda } => {
                let zeros = (parent.size() - parent.count_ones()).max(1) as f64;
                (lambda.ln() / (1.0 + (n / zeros).ln())).max(1.0) / n
            }
        }
    }
}
