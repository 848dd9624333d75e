//! The stages of the sieve with AVX-512. Nothing here may run unless the processor has the instructions.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::draws::{JUDGED, LANES, Offspring, STEPS, StepLeaps};
use crate::distributions::Counts;
use crate::rng::{Leap, MIXERS};

macro_rules! with_avx512 {
    ($($item:item)*) => {$(
        #[target_feature(enable = "avx512f,avx512dq,avx512cd,avx2,popcnt,bmi1,bmi2")]
        #[inline]
        $item
    )*};
}

#[inline(always)]
fn load(words: &[u64; 8]) -> __m512i {
    // SAFETY: both types are 64 bytes, and every value of either is valid.
    unsafe { transmute(*words) }
}

#[inline(always)]
fn store(vector: __m512i) -> [u64; 8] {
    // SAFETY: as in `load`.
    unsafe { transmute(vector) }
}

const PLACES: [u64; 8] = [0, 1, 2, 3, 4, 5, 6, 7];

/// A bit string, which registers hold if it is short.
struct Bits<'a> {
    words: &'a [u64],
    halves: [__m512i; 2],
}

with_avx512! {
    pub fn run<R>(kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    fn all(word: u64) -> __m512i {
        _mm512_set1_epi64(word as i64)
    }

    fn high(vector: __m512i) -> __m512i {
        _mm512_srli_epi64::<32>(vector)
    }

    /// The first 16 cells of 32 bits from cell `start` on, and 0 for those that are missing.
    fn cells<T>(items: &[T], start: usize) -> __m512i {
        let count = (size_of_val(items) / 4).saturating_sub(start).min(16);
        // SAFETY: the mask ends with the items, and a masked cell is not read.
        unsafe { _mm512_maskz_loadu_epi32(((1u32 << count) - 1) as u16, items.as_ptr().cast::<i32>().wrapping_add(start)) }
    }

    fn evens(first: __m512i, second: __m512i, offset: i32) -> __m512i {
        let places = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
        _mm512_permutex2var_epi32(first, _mm512_add_epi32(places, _mm512_set1_epi32(offset)), second)
    }

    fn bits(words: &[u64]) -> Bits<'_> {
        assert!(!words.is_empty());
        Bits { words, halves: [cells(words, 0), cells(words, 16)] }
    }

    fn are_ones(&Bits { words, halves }: &Bits<'_>, positions: __m512i) -> u16 {
        let places = _mm512_srli_epi32::<5>(positions);
        let cells = if words.len() <= 16 {
            _mm512_permutex2var_epi32(halves[0], places, halves[1])
        } else {
            let places = _mm512_min_epu32(places, _mm512_set1_epi32(2 * words.len() as i32 - 1));
            // SAFETY: no place is beyond the words.
            unsafe { _mm512_i32gather_epi32::<4>(places, words.as_ptr().cast()) }
        };
        _mm512_test_epi32_mask(cells, _mm512_rolv_epi32(_mm512_set1_epi32(1), positions))
    }

    fn halves(&Leap { factor, offset }: &Leap) -> [__m512i; 4] {
        [all(factor as u64), all((factor >> 64) as u64), all(offset as u64), all((offset >> 64) as u64)]
    }

    /// `Leap::word`, for the low and the high half of the factor, and then of the offset.
    fn word(hash: __m512i, [factor, upper, offset, upper_offset]: [__m512i; 4]) -> __m512i {
        let (plus, times, low_half) = (_mm512_add_epi64, _mm512_mul_epu32, all(u32::MAX.into()));
        let first = plus(times(hash, factor), _mm512_and_si512(offset, low_half));
        let carried = plus(plus(times(high(hash), factor), high(first)), high(offset));
        let second = plus(times(hash, high(factor)), _mm512_and_si512(carried, low_half));
        let low = _mm512_mask_blend_epi32(0xAAAA, first, _mm512_slli_epi64::<32>(second));
        let top = plus(
            plus(times(high(hash), high(factor)), plus(high(carried), high(second))),
            plus(_mm512_mullo_epi64(hash, upper), upper_offset),
        );
        _mm512_rorv_epi64(_mm512_xor_si512(top, low), _mm512_srli_epi64::<58>(top))
    }

    /// `Rng::below`, in the high half of each word.
    fn below(word: __m512i, end: __m512i) -> __m512i {
        _mm512_add_epi64(_mm512_mul_epu32(high(word), end), high(_mm512_mul_epu32(word, end)))
    }

    pub fn open_streams((counter, step): (u64, u64), leap: &Leap, hashes: &mut [u64], words: &mut [u64]) {
        let (mut counters, leap) = (load(&PLACES.map(|lane| counter.wrapping_add(step.wrapping_mul(lane)))), halves(leap));
        for hash in hashes.as_chunks_mut().0 {
            let z = _mm512_mullo_epi64(_mm512_xor_si512(counters, _mm512_srli_epi64::<30>(counters)), all(MIXERS[0]));
            let z = _mm512_mullo_epi64(_mm512_xor_si512(z, _mm512_srli_epi64::<27>(z)), all(MIXERS[1]));
            *hash = store(_mm512_xor_si512(z, _mm512_srli_epi64::<31>(z)));
            counters = _mm512_add_epi64(counters, all(step.wrapping_mul(8)));
        }
        for (hash, own) in hashes.as_chunks().0.iter().zip(words.as_chunks_mut().0) {
            *own = store(word(load(hash), leap));
        }
    }

    pub fn keep(given: Offspring<'_>, table: Counts<'_>, hashes: &mut [u64; LANES], counts: &mut [u64; LANES], lanes: &mut [[u32; 2]; LANES]) -> usize {
        let (mut length, mut offsets) = (0, _mm512_add_epi64(load(&PLACES), all(given.first.into())));
        let groups = given.entries.as_chunks::<8>().0.iter().zip(given.is_kept.as_chunks::<8>().0);
        for (hash, (entries, is_kept)) in given.hashes.as_chunks().0.iter().zip(groups) {
            let (entry, is_kept) = (load(&entries.map(u64::from)), load(&is_kept.map(u64::from)));
            let (is_kept, is_direct) = (_mm512_test_epi64_mask(is_kept, is_kept), _mm512_cmplt_epu64_mask(entry, all(table.direct as u64)));
            let count = _mm512_maskz_add_epi64(is_direct, entry, all(table.first as u64));
            let lane = store(_mm512_maskz_compress_epi64(is_kept, _mm512_or_si512(offsets, _mm512_slli_epi64::<32>(count))));
            hashes[length..][..8].copy_from_slice(&store(_mm512_maskz_compress_epi64(is_kept, load(hash))));
            counts[length..][..8].copy_from_slice(&store(_mm512_maskz_compress_epi64(is_kept, count)));
            // SAFETY: both types are 64 bytes, and every value of either is valid.
            lanes[length..][..8].copy_from_slice(&unsafe { transmute::<[u64; 8], [[u32; 2]; 8]>(lane) });
            (length, offsets) = (length + is_kept.count_ones() as usize, _mm512_add_epi64(offsets, all(8)));
        }
        length
    }

    pub fn first_positions(n: u64, leaps: &[Leap; 4], hashes: &[u64], counts: &[u64], positions: &mut [[u32; 4]]) {
        let lanes = hashes.as_chunks().0.iter().zip(counts.as_chunks().0);
        for ((hash, count), rows) in lanes.zip(positions.as_chunks_mut::<8>().0) {
            let mut steps = [all(0); 4];
            for (step, leap) in leaps.iter().enumerate() {
                let end = _mm512_min_epu64(_mm512_sub_epi64(all(n + 1 + step as u64), load(count)), all(n));
                let position = high(below(word(load(hash), halves(leap)), end));
                let mut is_taken = 0;
                for &old in &steps[..step] {
                    is_taken |= _mm512_cmpeq_epu64_mask(old, position);
                }
                steps[step] = _mm512_mask_sub_epi64(position, is_taken, end, all(1));
            }
            let ab = _mm512_or_si512(steps[0], _mm512_slli_epi64::<32>(steps[1]));
            let cd = _mm512_or_si512(steps[2], _mm512_slli_epi64::<32>(steps[3]));
            let order = [load(&[0, 8, 1, 9, 2, 10, 3, 11]), load(&[4, 12, 5, 13, 6, 14, 7, 15])];
            let both = [_mm512_permutex2var_epi64(ab, order[0], cd), _mm512_permutex2var_epi64(ab, order[1], cd)];
            // SAFETY: both types are 128 bytes, and every value of either is valid.
            *rows = unsafe { transmute::<[__m512i; 2], [[u32; 4]; 8]>(both) };
        }
    }

    pub fn not_ruled_out(verdicts: &[u32; JUDGED], words: &[u64], lanes: &[[u32; 2]], positions: &[[u32; 4]]) -> u32 {
        let (x, mut patterns) = (bits(words), 0);
        for group in 0..4 {
            patterns |= u64::from(are_ones(&x, cells(positions, 16 * group))) << (16 * group);
        }
        let shifts = _mm512_slli_epi64::<2>(load(&PLACES));
        let patterns = evens(_mm512_srlv_epi64(all(patterns), shifts), _mm512_srlv_epi64(all(patterns >> 32), shifts), 0);
        let counts = _mm512_min_epu32(evens(cells(lanes, 0), cells(lanes, 16), 1), _mm512_set1_epi32(JUDGED as i32 - 1));
        let bit = _mm512_sllv_epi32(_mm512_set1_epi32(1), _mm512_and_si512(patterns, _mm512_set1_epi32(15)));
        let passes = _mm512_testn_epi32_mask(_mm512_permutexvar_epi32(counts, cells(verdicts, 0)), bit);
        u32::from(passes) & ((1 << lanes.len().min(16)) - 1)
    }

    pub fn are_hits_enough(
        (leaps, hash): (&StepLeaps, u64),
        (words, n): (&[u64], usize),
        count: usize,
        are_enough: impl Fn(usize) -> bool,
    ) -> bool {
        let (x, mut hits) = (bits(words), 0);
        for (done, leaps) in (0..count.min(STEPS)).step_by(16).zip(leaps.0.as_chunks::<2>().0) {
            let (mut lasts, mut drawn) = ([all(0); 2], [all(0); 2]);
            for (half, [a, b, c, d]) in leaps.iter().enumerate() {
                lasts[half] = _mm512_add_epi64(all((n - count + done + 8 * half) as u64), load(&PLACES));
                let word = word(all(hash), [load(a), load(b), load(c), load(d)]);
                drawn[half] = below(word, _mm512_add_epi64(lasts[half], all(1)));
            }
            let (positions, steps) = (evens(drawn[0], drawn[1], 1), ((1u32 << (count - done).min(16)) - 1) as u16);
            // Until a position comes twice, each step takes the one that it has drawn.
            let repeats = _mm512_conflict_epi32(positions);
            let mut is_sure = are_ones(&x, positions) & steps;
            if done > 0 || _mm512_mask_test_epi32_mask(steps, repeats, repeats) != 0 {
                is_sure &= are_ones(&x, evens(lasts[0], lasts[1], 0));
            }
            hits += is_sure.count_ones() as usize;
            if are_enough(hits) {
                return true;
            }
        }
        false
    }
}
