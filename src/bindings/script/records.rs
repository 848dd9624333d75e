//! The numbers that a script records.

use crate::error::{Error, require};
use crate::run::Series;

const MOST_NAMES: usize = 64;

/// A name is its code points, as numba can pass those without allocating.
pub type Name = Vec<i64>;

#[derive(Default)]
pub struct Records(Vec<(Name, Series)>);

impl Records {
    #[inline]
    pub fn push(&mut self, name: &[i64], evaluation: u64, value: f64) -> Result<(), Error> {
        let place = self.0.iter().position(|own| own.0 == name).unwrap_or(self.0.len());
        if place == self.0.len() {
            require(
                place < MOST_NAMES,
                "a run records at most 64 names; use one name for one quantity",
            )?;
            self.0.push((name.to_vec(), Series::default()));
        }
        self.0[place].1.push(evaluation, value);
        Ok(())
    }

    pub fn points(&self) -> Vec<(Name, Vec<(u64, f64)>)> {
        self.0.iter().map(|(name, series)| (name.clone(), series.points())).collect()
    }
}
