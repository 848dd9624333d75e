//! The fitness of a function that the engine knows nothing about.

use std::cmp::Ordering;
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

use crate::Fitness;
use crate::fitness::Excess;

/// A number that is not NaN. Integers stay integers, so that all comparisons are exact.
#[derive(Clone, Debug)]
pub(crate) enum Number {
    Int(i64),
    Float(f64),
    Big(Arc<BigInt>),
}

impl Number {
    fn as_float(&self) -> f64 {
        match self {
            Self::Int(value) => *value as f64,
            Self::Float(value) => *value,
            Self::Big(value) => value.to_f64().unwrap_or(f64::NAN),
        }
    }

    /// Rounded towards zero; `None` for an infinity.
    fn as_big(&self) -> Option<BigInt> {
        match self {
            Self::Int(value) => Some((*value).into()),
            Self::Float(value) => BigInt::from_f64(*value),
            Self::Big(value) => Some((**value).clone()),
        }
    }

    fn order_of_kinds(&self, other: &Self) -> Option<Ordering> {
        if let (Self::Big(a), Self::Big(b)) = (self, other) {
            return Some(a.cmp(b));
        }
        let rounded = self.as_float().partial_cmp(&other.as_float())?;
        // Where they round to the same float, both are whole or one is infinite.
        Some(rounded.then_with(|| match (self, other) {
            (Self::Int(a), Self::Float(b)) => i128::from(*a).cmp(&(*b as i128)),
            (Self::Float(a), Self::Int(b)) => (*a as i128).cmp(&i128::from(*b)),
            _ => match (self.as_big(), other.as_big()) {
                (Some(a), Some(b)) => a.cmp(&b),
                (None, _) => self.as_float().total_cmp(&0.0),
                (_, None) => 0f64.total_cmp(&other.as_float()),
            },
        }))
    }

    /// How much less this is than `parent`. Two integers are subtracted exactly.
    #[inline]
    fn loss(&self, parent: &Self) -> f64 {
        let loss = match (self, parent) {
            _ if self == parent => return 0.0,
            (Self::Int(a), Self::Int(b)) => (i128::from(*b) - i128::from(*a)) as f64,
            (Self::Float(_), _) | (_, Self::Float(_)) => parent.as_float() - self.as_float(),
            _ => parent
                .as_big()
                .zip(self.as_big())
                .and_then(|(b, a)| (b - a).to_f64())
                .unwrap_or(f64::NAN),
        };
        if loss.is_nan() { unbounded(self < parent) } else { loss }
    }
}

fn unbounded(is_worse: bool) -> f64 {
    if is_worse { f64::INFINITY } else { f64::NEG_INFINITY }
}

impl PartialEq for Number {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Number {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => a.partial_cmp(b),
            (Self::Float(a), Self::Float(b)) => a.partial_cmp(b),
            _ => self.order_of_kinds(other),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Objectives {
    Nan,
    One(Number),
    Many(Arc<Vec<Number>>),
}

impl Objectives {
    pub fn as_slice(&self) -> &[Number] {
        match self {
            Self::Nan => &[],
            Self::One(number) => std::slice::from_ref(number),
            Self::Many(numbers) => numbers,
        }
    }
}

/// A constraint violation and one or more objectives to maximise, which are floats or integers.
///
/// Less violation ranks first, and then the objectives in their order. NaN ranks below all else.
///
/// ```
/// use fastga_rs::Score;
///
/// assert!(Score::from(0.5) > Score::from(9).with_violation(0.1));
/// assert!(Score::from(9).with_violation(0.1) > Score::from(f64::NAN));
/// assert!(Score::from([1.0, 3.0].as_slice()) < Score::from([2.0, 0.0].as_slice()));
/// ```
#[derive(Clone, Debug)]
pub struct Score {
    /// It is -0.0 where there are no constraints, which saves the hot loop a field to copy.
    violation: f64,
    pub(crate) objectives: Objectives,
    /// What the violation is the sum of, if that is known.
    pub(crate) entries: Option<Arc<Vec<Excess>>>,
}

impl Score {
    pub(crate) const NAN: Self =
        Self { violation: f64::INFINITY, objectives: Objectives::Nan, entries: None };

    #[inline(always)]
    pub(crate) fn new(objectives: Objectives) -> Self {
        Self { violation: -0.0, objectives, entries: None }
    }

    /// For a violation that is 0 or more, or else -0.0 where there are no constraints.
    #[inline(always)]
    pub(crate) fn of_parts(objective: Number, violation: f64) -> Self {
        Self { violation, objectives: Objectives::One(objective), entries: None }
    }

    /// The same objectives at a point that breaks the constraints by this much. At 0 or less it
    /// meets them, and NaN counts as infinite. Where they are broken, the objectives may be NaN.
    #[inline(always)]
    pub fn with_violation(self, violation: f64) -> Self {
        let violation = if violation.is_nan() { f64::INFINITY } else { violation.max(0.0).abs() };
        let objectives = match self.objectives {
            Objectives::Nan if violation == 0.0 => return Self::NAN,
            Objectives::Nan => Objectives::One(Number::Float(f64::NEG_INFINITY)),
            objectives => objectives,
        };
        Self { violation, objectives, entries: None }
    }

    pub(crate) fn with_entries(self, entries: Vec<Excess>) -> Self {
        Self { entries: (!entries.is_empty()).then(|| entries.into()), ..self }
    }

    /// It is 0 for a feasible point, and infinite for NaN.
    pub fn violation(&self) -> f64 {
        self.violation.abs()
    }

    /// Whether there are constraints, met or not.
    pub(crate) fn is_constrained(&self) -> bool {
        self.violation.is_sign_positive()
    }

    /// Each rounded to a float. NaN has none.
    pub fn objectives(&self) -> impl Iterator<Item = f64> {
        self.objectives.as_slice().iter().map(Number::as_float)
    }

    pub(crate) fn is_nan(&self) -> bool {
        matches!(self.objectives, Objectives::Nan)
    }

    fn pairs<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl DoubleEndedIterator<Item = (&'a Number, &'a Number)> {
        self.objectives.as_slice().iter().zip(other.objectives.as_slice())
    }

    fn order(&self, other: &Self) -> Option<Ordering> {
        let objectives = self.objectives.as_slice().partial_cmp(other.objectives.as_slice())?;
        Some(other.violation.partial_cmp(&self.violation)?.then(objectives))
    }
}

impl From<i64> for Score {
    #[inline(always)]
    fn from(value: i64) -> Self {
        Self::new(Objectives::One(Number::Int(value)))
    }
}

impl From<f64> for Score {
    #[inline(always)]
    fn from(value: f64) -> Self {
        if value.is_nan() { Self::NAN } else { Self::new(Objectives::One(Number::Float(value))) }
    }
}

impl From<&[f64]> for Score {
    fn from(values: &[f64]) -> Self {
        if values.is_empty() || values.iter().any(|value| value.is_nan()) {
            return Self::NAN;
        }
        Self::new(Objectives::Many(Arc::new(values.iter().copied().map(Number::Float).collect())))
    }
}

impl PartialEq for Score {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Score {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match (&self.objectives, &other.objectives) {
            (Objectives::One(a), Objectives::One(b)) if self.violation == other.violation => {
                a.partial_cmp(b)
            }
            (Objectives::One(_), Objectives::One(_)) => {
                other.violation.partial_cmp(&self.violation)
            }
            _ => self.order(other),
        }
    }
}

impl Fitness for Score {
    /// Only feasible points trade their objectives off.
    fn covers(&self, other: &Self) -> bool {
        if self.violation == 0.0 && other.violation == 0.0 {
            self.pairs(other).all(|(a, b)| a >= b)
        } else {
            self >= other
        }
    }

    fn has_few_objectives(&self) -> bool {
        self.objectives.as_slice().len() <= 2
    }

    fn has_failed(&self) -> bool {
        self.violation > 0.0
            || self.objectives.as_slice().contains(&Number::Float(f64::NEG_INFINITY))
    }

    #[inline(always)]
    fn is_infeasible(&self) -> bool {
        self.violation > 0.0
    }

    fn broken(&self) -> Vec<Excess> {
        match &self.entries {
            Some(entries) => entries.to_vec(),
            None => Vec::from_iter((self.violation > 0.0).then_some((0, self.violation))),
        }
    }

    fn as_floats(&self) -> Vec<f64> {
        self.objectives().collect()
    }

    fn without_entries(&self) -> Self {
        Self { violation: self.violation, objectives: self.objectives.clone(), entries: None }
    }

    #[inline(always)]
    fn first_loss(&self, parent: &Self) -> f64 {
        if let (Objectives::One(Number::Int(own)), Objectives::One(Number::Int(other))) =
            (&self.objectives, &parent.objectives)
            && let Some(loss) = other.checked_sub(*own)
        {
            return loss as f64;
        }
        self.pairs(parent).next().map_or(f64::NAN, |(own, other)| own.loss(other))
    }

    /// Each objective but the last counts as a constraint does.
    fn loss(&self, parent: &Self, penalty: f64) -> f64 {
        // An infinite penalty times no change would be NaN.
        let add = |sum: f64, loss: f64| if loss == 0.0 { sum } else { sum + penalty * loss };
        // Opposite infinities leave the decision to the lexicographic order.
        let or_order = |loss: f64, is_worse: &dyn Fn() -> bool| {
            if loss.is_nan() { unbounded(is_worse()) } else { loss }
        };
        if self.is_nan() || parent.is_nan() {
            return if self == parent { 0.0 } else { unbounded(self.is_nan()) };
        }
        let mut losses = self.pairs(parent).map(|(a, b)| a.loss(b));
        let last = losses.next_back().unwrap_or(0.0);
        let loss = or_order(losses.fold(last, add), &|| {
            self.objectives.as_slice() < parent.objectives.as_slice()
        });
        if self.violation == parent.violation {
            return loss;
        }
        or_order(add(loss, self.violation - parent.violation), &|| self < parent)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn big(digits: &str) -> Score {
        Score::new(Objectives::One(Number::Big(Arc::new(digits.parse().unwrap()))))
    }

    #[test]
    fn numbers_of_all_kinds_are_ordered_exactly() {
        let ascending = [
            Score::NAN,
            Score::from(9).with_violation(f64::NAN),
            Score::from(f64::NAN).with_violation(2.0),
            Score::from(0).with_violation(2.0),
            Score::from(-5).with_violation(1.0),
            Score::from(f64::NEG_INFINITY),
            big(&format!("-1{}", "0".repeat(400))),
            Score::from(-0.5).with_violation(-3.0),
            Score::from(2f64.powi(53)),
            Score::from((1 << 53) + 1),
            Score::from(i64::MAX),
            Score::from(2f64.powi(63)),
            big("9223372036854775809"),
            big(&format!("1{}", "0".repeat(400))),
            Score::from(f64::INFINITY),
        ];
        for (i, a) in ascending.iter().enumerate() {
            for (j, b) in ascending.iter().enumerate() {
                assert_eq!(a.partial_cmp(b), Some(i.cmp(&j)), "{a:?} and {b:?}");
            }
        }
    }

    #[test]
    fn a_loss_is_exact_and_prices_violation_by_the_penalty() {
        assert_eq!(Score::from(i64::MAX - 1).loss(&i64::MAX.into(), 1.0), 1.0);
        let (feasible, infeasible) = (Score::from(1.0), Score::from(4.0).with_violation(2.0));
        assert_eq!(infeasible.loss(&feasible, 10.0), 17.0);
        assert_eq!(feasible.loss(&infeasible, f64::INFINITY), f64::NEG_INFINITY);
        assert_eq!(feasible.loss(&3.0.into(), f64::INFINITY), 2.0);
        assert_eq!(Score::NAN.loss(&infeasible, 1.0), f64::INFINITY);
    }

    #[test]
    fn only_feasible_points_trade_objectives_off() {
        let [a, b] = [[1.0, 2.0], [2.0, 1.0]].map(|both| Score::from(both.as_slice()));
        assert!(!a.covers(&b) && !b.covers(&a));
        assert!(a.covers(&b.clone().with_violation(1.0)));
        assert!(b.with_violation(1.0).covers(&a.with_violation(1.0)));
    }
}
