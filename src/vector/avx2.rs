//! The AVX2 path. Nothing here may run unless the processor has the instructions.

use std::arch::x86_64::*;
use std::mem::transmute;

use std::ops::{BitAnd, BitOr, BitXor};

use super::bytes::{LOWEST, pack_with, unpack_with};
use super::{Kernel, Lanes, Register};

#[target_feature(enable = "avx2,popcnt,bmi1,bmi2")]
pub fn run<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

#[target_feature(enable = "avx2")]
pub fn pack(bytes: &[u8], words: &mut [u64]) {
    let zeros = |half| _mm256_movemask_epi8(_mm256_cmpeq_epi8(half, _mm256_setzero_si256())) as u32;
    pack_with(bytes, words, |chunk| {
        // SAFETY: both types are 64 bytes, and every value of either is valid.
        let [low, high] = unsafe { transmute::<[u8; 64], [__m256i; 2]>(*chunk) };
        !(u64::from(zeros(low)) | u64::from(zeros(high)) << 32)
    });
}

#[target_feature(enable = "avx2")]
pub fn unpack(words: &[u64], bytes: &mut [u8]) {
    let spread = _mm256_setr_epi64x(0, LOWEST as i64, 2 * LOWEST as i64, 3 * LOWEST as i64);
    let own_bit = _mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64);
    let half = |bits: u64| {
        let copies = _mm256_shuffle_epi8(_mm256_set1_epi32(bits as i32), spread);
        _mm256_min_epu8(_mm256_and_si256(copies, own_bit), _mm256_set1_epi8(1))
    };
    unpack_with(words, bytes, |word| {
        // SAFETY: both types are 64 bytes, and every value of either is valid.
        unsafe { transmute::<[__m256i; 2], [u8; 64]>([half(word), half(word >> 32)]) }
    });
}

/// So many places mostly hold the next flip of a sweep, which saves its mispredicted branch.
const WINDOW: usize = 32;

#[target_feature(enable = "avx2,bmi1")]
pub fn leading_losses(fields: &[i64], signs: &[i8]) -> usize {
    let windows = fields.as_chunks::<WINDOW>().0.iter().zip(signs.as_chunks::<WINDOW>().0);
    let mut count = 0;
    for (fields, signs) in windows {
        let mut losses = 0u32;
        for group in 0..WINDOW / 4 {
            // SAFETY: the types have the same sizes, and every value of each is valid.
            let (field, sign) = unsafe {
                (
                    transmute::<[i64; 4], __m256i>(fields.as_chunks().0[group]),
                    transmute::<[i8; 4], i32>(signs.as_chunks().0[group]),
                )
            };
            // The sign of 1 or -1 becomes 0 or -1, by which two's complement negates.
            let mask = _mm256_cmpgt_epi64(
                _mm256_setzero_si256(),
                _mm256_cvtepi8_epi64(_mm_cvtsi32_si128(sign)),
            );
            let gain = _mm256_sub_epi64(_mm256_xor_si256(field, mask), mask);
            losses |= (_mm256_movemask_pd(_mm256_castsi256_pd(gain)) as u32) << (4 * group);
        }
        count += losses.trailing_ones() as usize;
        if losses.trailing_ones() < WINDOW as u32 {
            break;
        }
    }
    count
}

#[target_feature(enable = "avx2,popcnt,bmi1,bmi2")]
pub fn run_kernel(kernel: impl Kernel) {
    kernel.run::<Wide>();
}

/// It is private, so only `run_kernel` ever makes one.
#[derive(Clone, Copy)]
struct Wide(__m256i);

macro_rules! operators {
    ($($trait:ident $method:ident $instruction:ident),*) => {$(
        impl $trait for Wide {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: where there is a `Wide`, the processor has the instruction.
                Self(unsafe { $instruction(self.0, other.0) })
            }
        }
    )*};
}
operators!(BitAnd bitand _mm256_and_si256, BitOr bitor _mm256_or_si256, BitXor bitxor _mm256_xor_si256);

impl Register for Wide {
    #[inline(always)]
    fn load(lanes: &Lanes) -> Self {
        // SAFETY: both types are 32 bytes, and every value of either is valid.
        Self(unsafe { transmute::<Lanes, __m256i>(*lanes) })
    }

    #[inline(always)]
    fn store(self) -> Lanes {
        // SAFETY: as in `load`.
        unsafe { transmute::<__m256i, Lanes>(self.0) }
    }

    #[inline(always)]
    fn left<const BITS: i32>(self) -> Self {
        // SAFETY: as for the operators.
        Self(unsafe { _mm256_slli_epi64::<BITS>(self.0) })
    }

    #[inline(always)]
    fn right<const BITS: i32>(self) -> Self {
        // SAFETY: as for the operators.
        Self(unsafe { _mm256_srli_epi64::<BITS>(self.0) })
    }
}
