//! How a script sees a fitness.

use pyo3::prelude::*;

use crate::bindings::scores::PyScore;
use crate::{Pair, Score};

/// A broken constraint costs this much for each unit.
const PENALTY: f64 = 1e200;

/// `Units` of `_config/units.py`.
#[derive(FromPyObject)]
pub struct Units {
    pub scale: f64,
    #[pyo3(attribute("scale"), from_py_with = inverse)]
    inverse: f64,
    span: i128,
    tier: Option<(i128, f64)>,
    offset: f64,
}

fn inverse(scale: &Bound<'_, PyAny>) -> PyResult<f64> {
    scale.extract().map(f64::recip)
}

impl Units {
    #[inline(always)]
    fn of(&self, score: i128) -> f64 {
        match (self.tier, i64::try_from(score)) {
            // By a power of two, the quicker product is exact too.
            (None, Ok(small)) if self.scale.to_bits() << 12 == 0 => {
                small as f64 * self.inverse + self.offset
            }
            (None, Ok(small)) => small as f64 / self.scale + self.offset,
            _ => self.of_huge(score),
        }
    }

    #[inline(never)]
    fn of_huge(&self, score: i128) -> f64 {
        let Some((step, unit)) = self.tier else { return score as f64 / self.scale + self.offset };
        let count = (score + step / 2).div_euclid(step);
        let huge = if count == 0 { 0.0 } else { count as f64 * unit };
        huge + ((score - count * step) as f64 / self.scale + self.offset)
    }
}

/// A fitness as a script sees it. Several objectives have no such number.
pub trait Shown: PyScore {
    fn shown(&self, units: &Units) -> Option<f64>;

    /// Appends each objective, as `Gsemo` compares them. NaN has none.
    fn show_each(&self, units: &Units, objectives: &mut Vec<f64>) {
        objectives.extend(self.shown(units));
    }
}

impl Shown for i64 {
    #[inline(always)]
    fn shown(&self, units: &Units) -> Option<f64> {
        Some(units.of((*self).into()))
    }
}

impl Shown for Pair {
    #[inline(always)]
    fn shown(&self, units: &Units) -> Option<f64> {
        (units.span > 0).then(|| units.of(i128::from(self.0) * units.span + i128::from(self.1)))
    }

    fn show_each(&self, units: &Units, objectives: &mut Vec<f64>) {
        objectives.extend([self.0 as f64, units.of(self.1.into())]);
    }
}

impl Shown for Score {
    #[inline(always)]
    fn shown(&self, _units: &Units) -> Option<f64> {
        let mut objectives = self.objectives();
        let first = objectives.next().filter(|_| self.violation() == 0.0);
        objectives.next().is_none().then(|| first.unwrap_or(-PENALTY * self.violation()))
    }

    fn show_each(&self, _units: &Units, objectives: &mut Vec<f64>) {
        let penalty = (self.violation() > 0.0).then(|| -PENALTY * self.violation());
        objectives.extend(self.objectives().map(|own| penalty.unwrap_or(own)));
    }
}
