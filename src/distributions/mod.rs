//! One distribution in each file. Making one validates it, so a draw cannot fail.

mod bernoulli;
mod binomial;
mod gaps;
mod masses;
mod power_law;
mod table;

pub(crate) use bernoulli::Bernoulli;
pub(crate) use binomial::{PositiveBinomial, binomial, binomial_ceiling, binomial_floor};
use gaps::Gaps;
pub(crate) use masses::Masses;
pub(crate) use power_law::PowerLaw;
pub(crate) use table::{Counts, Table};
