//! The values that a variable, or a group of them, can take, and one random step among them.

use crate::Rng;
use crate::error::{Error, require};

/// A real's step is its range halved s times, where s runs up to this with a density of
/// 1/(s + `COARSE`). So a third of the steps cross the range, and some refine the last digit.
const OCTAVES: f64 = 52.0;
const COARSE: f64 = 4.0;
/// A range that is this many times as wide as the value stands for "unbounded", and its finest step
/// would move only the value's first six digits. Half of the steps then take `LOCAL` times the value
/// for the range.
const WIDE: f64 = (1u64 << 32) as f64;
const LOCAL: f64 = 4.0;

/// A part of a space of `Variables`. Bounds are inclusive.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Domain {
    Integer {
        low: i64,
        high: i64,
    },
    /// The whole part of a real from `low` to `high + 1` that is even in the logarithm.
    LogInteger {
        low: i64,
        high: i64,
    },
    /// One of `0..options`, which have no order.
    Choice {
        options: usize,
    },
    /// Its cell holds the bits of an `f64`. With `log`, it steps on the logarithm.
    Real {
        low: f64,
        high: f64,
        log: bool,
    },
    /// `n` cells of 0 or 1, of which `least` to `most` are 1.
    Subset {
        n: usize,
        least: usize,
        most: usize,
    },
    /// `n` cells that hold each of `0..n` once.
    Order {
        n: usize,
    },
}

impl Domain {
    pub(super) fn validate(self) -> Result<(), Error> {
        require(
            match self {
                Self::Integer { low, high } => -(1 << 61) <= low && low <= high && high <= 1 << 61,
                Self::LogInteger { low, high } => 1 <= low && low <= high && high <= 1 << 61,
                Self::Choice { options: n } | Self::Order { n } => (1..1 << 31).contains(&n),
                Self::Real { low, high, log } => {
                    low <= high && low.abs().max(high.abs()) < 1e307 && (!log || low > 0.0)
                }
                Self::Subset { n, least, most } => n < 1 << 31 && least <= most && most <= n,
            },
            "a domain is empty or too large",
        )
    }

    pub(super) fn cells(self) -> usize {
        match self {
            Self::Subset { n, .. } | Self::Order { n } => n,
            _ => 1,
        }
    }

    /// The most steps that one offspring can take here.
    pub(super) fn sites(self) -> usize {
        match self {
            Self::Integer { low, high } | Self::LogInteger { low, high } => usize::from(low < high),
            Self::Choice { options } => usize::from(options > 1),
            Self::Real { low, high, log } => usize::from(scaled(low, log) < scaled(high, log)),
            Self::Subset { n, least, most } => most.min(n - least),
            Self::Order { n } => n.saturating_sub(1),
        }
    }

    #[inline]
    pub(crate) fn holds(self, cells: &[i64]) -> bool {
        match self {
            Self::Integer { low, high } | Self::LogInteger { low, high } => {
                (low..=high).contains(&cells[0])
            }
            Self::Choice { options } => (cells[0] as u64) < options as u64,
            Self::Real { low, high, .. } => (low..=high).contains(&real(cells[0])),
            Self::Subset { least, most, .. } => {
                cells.iter().all(|&cell| cell as u64 <= 1)
                    && (least..=most).contains(&(cells.iter().sum::<i64>() as usize))
            }
            Self::Order { n } => {
                let mut unseen = vec![true; n];
                cells.iter().all(|&item| unseen.get_mut(item as usize).is_some_and(std::mem::take))
            }
        }
    }

    /// A uniform value; a subset gets a uniform size first.
    pub(super) fn fill(self, cells: &mut [i64], rng: &mut Rng) {
        match self {
            Self::Integer { low, high } => {
                cells[0] = low + rng.below((high - low + 1) as usize) as i64
            }
            Self::LogInteger { low, high } => {
                let (start, end) = ((low as f64).ln(), ((high + 1) as f64).ln());
                cells[0] = ((start + (end - start) * rng.unit()).exp() as i64).clamp(low, high);
            }
            Self::Choice { options } => cells[0] = rng.below(options) as i64,
            Self::Real { low, high, log } => {
                let (start, end) = (scaled(low, log), scaled(high, log));
                cells[0] = cell(start + (end - start) * rng.unit(), low, high, log);
            }
            Self::Subset { n, least, most } => {
                cells.fill(0);
                for last in n - (least + rng.below(most - least + 1))..n {
                    let drawn = rng.below(last + 1);
                    cells[if cells[drawn] == 0 { drawn } else { last }] = 1;
                }
            }
            Self::Order { n } => {
                (0..).zip(cells.iter_mut()).for_each(|(item, cell)| *cell = item);
                (1..n).for_each(|i| cells.swap(i, rng.below(i + 1)));
            }
        }
    }

    /// Another value for a single variable. `AssignmentList` takes the steps in larger parts.
    pub(super) fn step(self, old: i64, rng: &mut Rng) -> i64 {
        match self {
            // A step past a bound is mirrored, which unlike clipping piles nothing up there.
            Self::Integer { low, high } => loop {
                // Each doubling of the distance is equally likely: a power law with exponent 1.
                let distance = (((high - low + 1) as f64).powf(rng.unit()) as i64).min(high - low);
                let new = if rng.below(2) == 1 { old + distance } else { old - distance };
                let new = match new {
                    _ if new < low => low + (low - 1 - new),
                    _ if new > high => high - (new - 1 - high),
                    _ => new,
                };
                if new != old {
                    return new;
                }
            },
            // Factors of every size, from the whole range to the next integer.
            Self::LogInteger { low, high } => {
                let (start, end) = ((low as f64).ln(), ((high + 1) as f64).ln());
                let distance = (end - start) * ((old + 1) as f64).powf(-rng.unit()) * rng.unit();
                let from = (old as f64 + 0.5).ln();
                let new = if rng.below(2) == 1 { from + distance } else { from - distance };
                let new = new.max(2.0 * start - new).min(2.0 * end - new).exp() as i64;
                match new.clamp(low, high) {
                    new if new == old => Self::Integer { low, high }.step(old, rng),
                    new => new,
                }
            }
            Self::Choice { options } => Self::other_option(options, old, rng),
            Self::Real { low, high, log } => {
                let (start, end, from) =
                    (scaled(low, log), scaled(high, log), scaled(real(old), log));
                let size = from.abs().max(1.0);
                let is_wide = end - start > WIDE * size;
                loop {
                    let range =
                        if is_wide && rng.below(2) == 1 { LOCAL * size } else { end - start };
                    let halvings = COARSE * ((1.0 + OCTAVES / COARSE).powf(rng.unit()) - 1.0);
                    let distance = range * (-halvings * std::f64::consts::LN_2).exp();
                    let new = if rng.below(2) == 1 { from + distance } else { from - distance };
                    let new = cell(new.max(2.0 * start - new).min(2.0 * end - new), low, high, log);
                    if real(new) != real(old) {
                        return new;
                    }
                }
            }
            Self::Subset { .. } | Self::Order { .. } => old,
        }
    }

    #[inline(always)]
    pub(super) fn other_option(options: usize, old: i64, rng: &mut Rng) -> i64 {
        let other = rng.below(options - 1) as i64;
        other + i64::from(other >= old)
    }

    /// Takes a step, and gives `other` the opposite one. The step is cut short at a bound of that.
    pub(crate) fn transfer(
        self,
        old: i64,
        other: (Self, i64),
        rng: &mut Rng,
    ) -> Option<(i64, i64)> {
        let new = (self.sites() > 0).then(|| self.step(old, rng))?;
        let (new, others) = match other {
            (Self::Integer { low, high } | Self::LogInteger { low, high }, value) => {
                let left = (value - (new - old)).clamp(low, high);
                (old + (value - left), left)
            }
            (Self::Real { low, high, .. }, value) => {
                let left = (real(value) - (real(new) - real(old))).clamp(low, high);
                ((real(old) + (real(value) - left)).to_bits() as i64, left.to_bits() as i64)
            }
            _ => return None,
        };
        (new != old && others != other.1 && self.holds(&[new])).then_some((new, others))
    }

    /// Mixes `mate` into `cells`.
    pub(super) fn cross(self, cells: &mut [i64], mate: &[i64], rng: &mut Rng) {
        match self {
            // Trading members one for one keeps the size between those of the parents.
            Self::Subset { n, .. } => {
                let only = |own| (0..n).filter(|&i| cells[i] == own && mate[i] != own).collect();
                let mut sides: [Vec<usize>; 2] = [only(1), only(0)];
                while sides.iter().any(|side| !side.is_empty()) {
                    let is_taken = rng.below(2) == 1;
                    for side in sides.iter_mut().filter(|side| !side.is_empty()) {
                        cells[side.swap_remove(rng.below(side.len()))] ^= i64::from(is_taken);
                    }
                }
            }
            Self::Order { .. } => {
                super::permutation::cross_orders(cells, mate, |item| item as usize, rng)
            }
            _ if cells[0] != mate[0] && rng.below(2) == 1 => cells[0] = mate[0],
            _ => {}
        }
    }
}

fn real(cell: i64) -> f64 {
    f64::from_bits(cell as u64)
}

fn scaled(value: f64, log: bool) -> f64 {
    if log { value.ln() } else { value }
}

/// The clamp only undoes rounding.
fn cell(scaled: f64, low: f64, high: f64, log: bool) -> i64 {
    (if log { scaled.exp() } else { scaled }).clamp(low, high).to_bits() as i64
}
