//! The integers of a table of gains. Where 32 bits suffice, a vector holds twice as many.

use std::num::Wrapping;
use std::ops::{Add, AddAssign, Mul, Neg, Sub};

/// Sums may wrap on the way, and are still exact if the result fits.
pub(super) trait Lane:
    Copy
    + Default
    + Ord
    + Add<Output = Self>
    + AddAssign
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
    + Send
    + Sync
    + 'static
{
    const MAX: Self;
    fn of(value: i64) -> Self;
    fn wide(self) -> i64;
    fn float(self) -> f32;
}

pub(super) type Narrow = Wrapping<i32>;
pub(super) type Wide = Wrapping<i64>;

macro_rules! lanes {
    ($($integer:ty),*) => {$(
        impl Lane for Wrapping<$integer> {
            const MAX: Self = Wrapping(<$integer>::MAX);

            #[inline(always)]
            fn of(value: i64) -> Self {
                Wrapping(value as $integer)
            }

            #[inline(always)]
            fn wide(self) -> i64 {
                self.0.into()
            }

            #[inline(always)]
            fn float(self) -> f32 {
                self.0 as f32
            }
        }
    )*};
}

lanes!(i32, i64);
