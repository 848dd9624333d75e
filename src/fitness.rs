//! What algorithms need to know about a fitness. Greater is always better.

use std::cmp::Ordering;

/// The key of an entry of the constraints, and by how much that is broken.
pub(crate) type Excess = (u64, f64);

/// An entry whose excess differs between a parent and its offspring. One that is met has 0.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct EntryChange {
    pub(crate) key: u64,
    pub(crate) old: f64,
    pub(crate) new: f64,
}

/// A totally ordered fitness.
pub trait Fitness: Clone + PartialOrd + Send + Sync + 'static {
    /// Whether this is at least as good as `other` in every objective.
    fn covers(&self, other: &Self) -> bool {
        self >= other
    }

    /// Whether it has at most two objectives and orders them lexicographically. A front of such
    /// values is sorted in both, and needs no scan.
    #[doc(hidden)]
    fn has_few_objectives(&self) -> bool {
        false
    }

    /// Whether a constraint is broken or an objective is infinitely bad.
    #[doc(hidden)]
    fn has_failed(&self) -> bool {
        false
    }

    /// Whether `broken` has anything to list.
    #[doc(hidden)]
    fn is_infeasible(&self) -> bool {
        false
    }

    /// The entries of the constraints that are broken, in the order of their keys.
    #[doc(hidden)]
    fn broken(&self) -> Vec<Excess> {
        Vec::new()
    }

    /// Its objectives, as far as it tells them.
    #[doc(hidden)]
    fn as_floats(&self) -> Vec<f64> {
        Vec::new()
    }

    /// A copy that is as small as it can be, for a history.
    #[doc(hidden)]
    fn without_entries(&self) -> Self {
        self.clone()
    }

    /// How much worse its first objective is, whatever the constraints say.
    #[doc(hidden)]
    fn first_loss(&self, parent: &Self) -> f64 {
        self.loss(parent, f64::INFINITY)
    }

    /// Its objective plus `error`, both times `factor`; `None` if that does not fit.
    #[doc(hidden)]
    fn with_error(self, factor: i64, error: f64) -> Option<Self> {
        (factor == 1 && error == 0.0).then_some(self)
    }

    /// How much worse this is than `parent`, where a unit of constraint violation costs `penalty`.
    fn loss(&self, parent: &Self, penalty: f64) -> f64;
}

impl Fitness for i64 {
    fn with_error(self, factor: i64, error: f64) -> Option<Self> {
        let sum = self.checked_mul(factor)?.checked_add((error * factor as f64) as i64)?;
        (sum.unsigned_abs() < 1 << 62).then_some(sum)
    }

    #[inline(always)]
    fn loss(&self, parent: &Self, _penalty: f64) -> f64 {
        (parent - self) as f64
    }
}

/// Two objectives in lexicographic order. A constrained problem puts minus its violation first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pair(pub i64, pub i64);

impl Ord for Pair {
    /// As one number, which takes no branch.
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        let joined = |own: &Self| i128::from(own.0) << 64 | i128::from((own.1 ^ i64::MIN) as u64);
        joined(self).cmp(&joined(other))
    }
}

impl PartialOrd for Pair {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Fitness for Pair {
    fn with_error(self, factor: i64, error: f64) -> Option<Self> {
        Some(Self(self.0, self.1.with_error(factor, error)?))
    }

    fn is_infeasible(&self) -> bool {
        self.0 < 0
    }

    fn as_floats(&self) -> Vec<f64> {
        vec![self.0 as f64, self.1 as f64]
    }

    fn broken(&self) -> Vec<Excess> {
        Vec::from_iter(self.is_infeasible().then(|| (0, -(self.0 as f64))))
    }

    /// A first entry above 0 is no violation, but an objective.
    fn first_loss(&self, parent: &Self) -> f64 {
        (if self.0.max(parent.0) > 0 { parent.0 - self.0 } else { parent.1 - self.1 }) as f64
    }

    fn has_few_objectives(&self) -> bool {
        true
    }

    fn covers(&self, other: &Self) -> bool {
        (self.0 >= other.0) & (self.1 >= other.1)
    }

    #[inline(always)]
    fn loss(&self, parent: &Self, penalty: f64) -> f64 {
        let loss = (parent.1 - self.1) as f64;
        // An infinite penalty times no change would be NaN.
        if self.0 == parent.0 { loss } else { loss + penalty * (parent.0 - self.0) as f64 }
    }
}

impl std::ops::AddAssign for Pair {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = Self(self.0 + other.0, self.1 + other.1);
    }
}

impl std::ops::SubAssign for Pair {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = Self(self.0 - other.0, self.1 - other.1);
    }
}
