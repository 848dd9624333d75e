//! One distribution in each file. Making one validates it, so a draw cannot fail.

mod binomial;
mod masses;
mod power_law;
mod table;

pub(crate) use binomial::{binomial, positive_binomial};
pub(crate) use masses::Masses;
pub(crate) use power_law::PowerLaw;
pub(crate) use table::{Counts, Table};
