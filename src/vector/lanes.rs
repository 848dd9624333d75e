//! 256 bits that are worked on together.

use std::ops::{BitAnd, BitOr, BitXor, Not};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(align(32))]
pub struct Lanes(pub [u64; 4]);

macro_rules! lanewise {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, Self(other): Self) -> Self {
                let Self([a, b, c, d]) = self;
                Self([a.$method(other[0]), b.$method(other[1]), c.$method(other[2]), d.$method(other[3])])
            }
        }
    )*};
}
lanewise!(BitAnd bitand, BitOr bitor, BitXor bitxor);

impl Not for Lanes {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self([u64::MAX; 4])
    }
}

/// `Lanes` while they are computed with. The compiler does not find the vector code by itself.
pub trait Register:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self>
{
    fn load(lanes: &Lanes) -> Self;
    fn store(self) -> Lanes;
    /// Shifts each of the four words.
    fn left<const BITS: i32>(self) -> Self;
    fn right<const BITS: i32>(self) -> Self;
}

impl Register for Lanes {
    #[inline(always)]
    fn load(lanes: &Lanes) -> Self {
        *lanes
    }

    #[inline(always)]
    fn store(self) -> Lanes {
        self
    }

    #[inline(always)]
    fn left<const BITS: i32>(self) -> Self {
        Self(self.0.map(|word| word << BITS))
    }

    #[inline(always)]
    fn right<const BITS: i32>(self) -> Self {
        Self(self.0.map(|word| word >> BITS))
    }
}

/// Code for any register. Mark `run` as `#[inline(always)]`, or it loses the vector instructions.
pub trait Kernel {
    fn run<R: Register>(self);
}
