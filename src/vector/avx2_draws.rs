//! `draws.rs` for four streams at a time. AVX2 multiplies only 32 bits by 32.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::draws::{JUDGED, STEPS, StepLeaps};
use crate::rng::{Leap, MIXERS};

#[inline]
#[target_feature(enable = "avx2")]
fn load(words: &[u64; 4]) -> __m256i {
    // SAFETY: both types are 32 bytes, and every value of either is valid.
    unsafe { transmute(*words) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn store(vector: __m256i) -> [u64; 4] {
    // SAFETY: as in `load`.
    unsafe { transmute(vector) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn all(word: u64) -> __m256i {
    _mm256_set1_epi64x(word as i64)
}

#[inline]
#[target_feature(enable = "avx2")]
fn high(vector: __m256i) -> __m256i {
    _mm256_srli_epi64::<32>(vector)
}

/// The product of the low halves, plus `rest`.
#[inline]
#[target_feature(enable = "avx2")]
fn product_plus(a: __m256i, b: __m256i, rest: __m256i) -> __m256i {
    _mm256_add_epi64(_mm256_mul_epu32(a, b), rest)
}

/// The product modulo 2^64, plus `rest`.
#[inline]
#[target_feature(enable = "avx2")]
fn times(a: __m256i, [low, upper]: [__m256i; 2], rest: __m256i) -> __m256i {
    let crossed = product_plus(a, upper, _mm256_mul_epu32(high(a), low));
    _mm256_add_epi64(product_plus(a, low, rest), _mm256_slli_epi64::<32>(crossed))
}

/// A `Leap`, in pieces that each fill a vector.
struct Limbs {
    factor: [__m256i; 4],
    offset: [__m256i; 3],
}

impl Limbs {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new(&Leap { factor, offset }: &Leap) -> Self {
        let limb = |number: u128, shift: u32| all(u64::from((number >> shift) as u32));
        // Hidden, or the compiler rebuilds 64-bit products from these and makes them longer.
        std::hint::black_box(Self {
            factor: [limb(factor, 0), limb(factor, 32), limb(factor, 64), limb(factor, 96)],
            offset: [limb(offset, 0), limb(offset, 32), all((offset >> 64) as u64)],
        })
    }

    /// Four leaps, as the low and the high halves of their factors, and then of their offsets.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn of_each([factor, upper, offset, upper_offset]: [__m256i; 4]) -> Self {
        let low_offset = _mm256_and_si256(offset, all(u32::MAX.into()));
        Self {
            factor: [factor, high(factor), upper, high(upper)],
            offset: [low_offset, high(offset), upper_offset],
        }
    }

    /// Long multiplication, in which no partial sum overflows.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn word(&self, hash: __m256i) -> __m256i {
        let ([a0, a1, a2, a3], [c0, c1, c2]) = (self.factor, self.offset);
        let first = product_plus(hash, a0, c0);
        let carried = product_plus(high(hash), a0, _mm256_add_epi64(high(first), c1));
        let second = product_plus(hash, a1, _mm256_and_si256(carried, all(u32::MAX.into())));
        let low = _mm256_blend_epi32::<0b1010_1010>(first, _mm256_slli_epi64::<32>(second));
        let carries = _mm256_add_epi64(high(carried), high(second));
        let top =
            _mm256_add_epi64(product_plus(high(hash), a1, carries), times(hash, [a2, a3], c2));
        let (folded, turn) = (_mm256_xor_si256(top, low), _mm256_srli_epi64::<58>(top));
        let wrapped = _mm256_sllv_epi64(folded, _mm256_sub_epi64(all(64), turn));
        _mm256_or_si256(_mm256_srlv_epi64(folded, turn), wrapped)
    }
}

#[target_feature(enable = "avx2")]
pub fn open_streams(
    (counter, step): (u64, u64),
    leap: &Leap,
    hashes: &mut [u64],
    words: &mut [u64],
) {
    let halves = |mixer: u64| [all(mixer), all(mixer >> 32)];
    let (mixers, limbs) =
        (std::hint::black_box([halves(MIXERS[0]), halves(MIXERS[1])]), Limbs::new(leap));
    let mut counters =
        load(&[0, 1, 2, 3].map(|lane| counter.wrapping_add(step.wrapping_mul(lane))));
    // Two short loops overlap their rounds better than one long one.
    for hash in hashes.as_chunks_mut().0 {
        let z =
            times(_mm256_xor_si256(counters, _mm256_srli_epi64::<30>(counters)), mixers[0], all(0));
        let z = times(_mm256_xor_si256(z, _mm256_srli_epi64::<27>(z)), mixers[1], all(0));
        *hash = store(_mm256_xor_si256(z, _mm256_srli_epi64::<31>(z)));
        counters = _mm256_add_epi64(counters, all(step.wrapping_mul(4)));
    }
    for (hash, word) in hashes.as_chunks().0.iter().zip(words.as_chunks_mut().0) {
        *word = store(limbs.word(load(hash)));
    }
}

#[target_feature(enable = "avx2")]
pub fn first_positions(
    n: u64,
    leaps: &[Leap; 4],
    hashes: &[u64],
    counts: &[u64],
    positions: &mut [[u32; 4]],
) {
    let (counts, rows) = (counts.as_chunks().0, positions.as_chunks_mut::<4>().0);
    // One step at a time keeps its constants in registers. Until the last loop, a group of four
    // rows holds the steps as its rows, and the lanes as its columns.
    for (step, leap) in leaps.iter().enumerate() {
        let (limbs, first_end) = (Limbs::new(leap), all(n + 1 + step as u64));
        for ((hash, count), rows) in hashes.as_chunks().0.iter().zip(counts).zip(&mut *rows) {
            let end = _mm256_min_epu32(_mm256_sub_epi64(first_end, load(count)), all(n));
            let word = limbs.word(load(hash));
            rows[step] =
                narrow::<1>(product_plus(high(word), end, high(_mm256_mul_epu32(word, end))));
        }
    }
    for (count, rows) in counts.iter().zip(rows) {
        let first_last = narrow::<0>(_mm256_sub_epi64(all(n), load(count)));
        let mut steps = [short(rows[0]), short(rows[1]), short(rows[2]), short(rows[3])];
        for step in 1..4 {
            let last = _mm_add_epi32(short(first_last), _mm_set1_epi32(step as i32));
            let mut is_taken = _mm_setzero_si128();
            for &old in &steps[..step] {
                is_taken = _mm_or_si128(is_taken, _mm_cmpeq_epi32(old, steps[step]));
            }
            let last = _mm_min_epu32(last, _mm_set1_epi32(n as i32 - 1));
            steps[step] = _mm_blendv_epi8(steps[step], last, is_taken);
        }
        let [a, b, c, d] = steps;
        let (ab, cd) = (_mm_unpacklo_epi32(a, b), _mm_unpacklo_epi32(c, d));
        (rows[0], rows[1]) =
            (unshort(_mm_unpacklo_epi64(ab, cd)), unshort(_mm_unpackhi_epi64(ab, cd)));
        let (ab, cd) = (_mm_unpackhi_epi32(a, b), _mm_unpackhi_epi32(c, d));
        (rows[2], rows[3]) =
            (unshort(_mm_unpacklo_epi64(ab, cd)), unshort(_mm_unpackhi_epi64(ab, cd)));
    }
}

/// The first 8 cells of 32 bits from cell `start` on, and 0 for those that are missing.
#[inline]
#[target_feature(enable = "avx2")]
fn cells<T>(items: &[T], start: usize) -> __m256i {
    let count = (size_of_val(items) / 4).saturating_sub(start).min(8);
    let mask = _mm256_cmpgt_epi32(_mm256_set1_epi32(count as i32), places());
    // SAFETY: the mask ends with the items, and a masked cell is not read.
    unsafe { _mm256_maskload_epi32(items.as_ptr().cast::<i32>().wrapping_add(start), mask) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn places() -> __m256i {
    _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7)
}

/// The top bit of each cell.
#[inline]
#[target_feature(enable = "avx2")]
fn signs(vector: __m256i) -> u32 {
    _mm256_movemask_ps(_mm256_castsi256_ps(vector)) as u32
}

/// For each cell, the second where bit `31 - SHIFT` of `choice` is set.
#[inline]
#[target_feature(enable = "avx2")]
fn either<const SHIFT: i32>([a, b]: [__m256i; 2], choice: __m256i) -> __m256i {
    let [a, b, choice] =
        [a, b, _mm256_slli_epi32::<SHIFT>(choice)].map(|own| _mm256_castsi256_ps(own));
    _mm256_castps_si256(_mm256_blendv_ps(a, b, choice))
}

/// The high halves of the words of both, in their order.
#[inline]
#[target_feature(enable = "avx2")]
fn high_halves(first: __m256i, second: __m256i) -> __m256i {
    let mixed = _mm256_blend_epi32::<0b1010_1010>(high(first), second);
    _mm256_permutevar8x32_epi32(mixed, _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7))
}

/// A bit string, which registers hold if it is short.
struct Bits<'a> {
    words: &'a [u64],
    quarters: [__m256i; 4],
}

impl<'a> Bits<'a> {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new(words: &'a [u64]) -> Self {
        assert!(!words.is_empty());
        Self {
            words,
            quarters: [cells(words, 0), cells(words, 8), cells(words, 16), cells(words, 24)],
        }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn are_ones(&self, positions: __m256i) -> u32 {
        let places = _mm256_srli_epi32::<5>(positions);
        let of = |quarter: usize| _mm256_permutevar8x32_epi32(self.quarters[quarter], places);
        let cells = match self.words.len() {
            ..=4 => of(0),
            5..=16 => {
                let halves =
                    [either::<28>([of(0), of(1)], places), either::<28>([of(2), of(3)], places)];
                either::<27>(halves, places)
            }
            words => {
                let places = _mm256_min_epu32(places, _mm256_set1_epi32(2 * words as i32 - 1));
                // SAFETY: no place is beyond the words.
                unsafe { _mm256_i32gather_epi32::<4>(self.words.as_ptr().cast(), places) }
            }
        };
        signs(_mm256_sllv_epi32(cells, _mm256_andnot_si256(positions, _mm256_set1_epi32(31))))
    }
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn not_ruled_out(
    verdicts: &[u32; JUDGED],
    words: &[u64],
    lanes: &[[u32; 2]],
    positions: &[[u32; 4]],
) -> u32 {
    let (x, mut passes) = (Bits::new(words), 0);
    for half in [0, 8] {
        let mut patterns = 0;
        for pair in 0..4 {
            patterns |= x.are_ones(cells(positions, 4 * half + 8 * pair)) << (8 * pair);
        }
        let patterns =
            _mm256_srlv_epi32(_mm256_set1_epi32(patterns as i32), _mm256_slli_epi32::<2>(places()));
        let counts = high_halves(cells(lanes, 2 * half), cells(lanes, 2 * half + 8));
        let counts = _mm256_min_epu32(counts, _mm256_set1_epi32(JUDGED as i32 - 1));
        let of = |start| _mm256_permutevar8x32_epi32(cells(verdicts, start), counts);
        let verdict = _mm256_srlv_epi32(
            either::<28>([of(0), of(8)], counts),
            _mm256_and_si256(patterns, _mm256_set1_epi32(15)),
        );
        passes |= (signs(_mm256_slli_epi32::<31>(verdict)) ^ 255) << half;
    }
    passes & ((1 << lanes.len().min(16)) - 1)
}

#[inline]
#[target_feature(enable = "avx2,popcnt")]
pub fn are_hits_enough(
    (leaps, hash): (&StepLeaps, u64),
    (words, n): (&[u64], usize),
    count: usize,
    are_enough: impl Fn(usize) -> bool,
) -> bool {
    let (x, mut hits) = (Bits::new(words), 0);
    for (done, leaps) in (0..count.min(STEPS)).step_by(8).zip(&leaps.0) {
        let first = n - count + done;
        let drawn = |half: usize| {
            let of = |row: usize| load(&leaps[row].as_chunks().0[half]);
            let word = Limbs::of_each([of(0), of(1), of(2), of(3)]).word(all(hash));
            let end = _mm256_add_epi64(all((first + 4 * half) as u64), load(&[1, 2, 3, 4]));
            product_plus(high(word), end, high(_mm256_mul_epu32(word, end)))
        };
        // A step surely hits a one if both its positions hold one.
        let two =
            [first / 64, (first / 64 + 1).min(words.len() - 1)].map(|own| u128::from(words[own]));
        let lasts =
            ((two[0] | two[1] << 64) >> (first % 64)) as u32 & ((1 << (count - done).min(8)) - 1);
        hits += (x.are_ones(high_halves(drawn(0), drawn(1))) & lasts).count_ones() as usize;
        if are_enough(hits) {
            return true;
        }
    }
    false
}

/// The low (0) or the high (1) half of each word.
#[inline]
#[target_feature(enable = "avx2")]
fn narrow<const HALF: i32>(vector: __m256i) -> [u32; 4] {
    let order = _mm256_setr_epi32(HALF, 2 + HALF, 4 + HALF, 6 + HALF, 0, 0, 0, 0);
    unshort(_mm256_castsi256_si128(_mm256_permutevar8x32_epi32(vector, order)))
}

#[inline(always)]
fn short(cells: [u32; 4]) -> __m128i {
    // SAFETY: both types are 16 bytes, and every value of either is valid.
    unsafe { transmute(cells) }
}

#[inline(always)]
fn unshort(vector: __m128i) -> [u32; 4] {
    // SAFETY: as in `short`.
    unsafe { transmute(vector) }
}
