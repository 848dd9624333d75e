//! The first words of many streams at once: the portable path.

use std::hint::select_unpredictable;

use crate::rng::{Leap, mix};

/// The hashes of the counters from `counter` on, and the word of each that `leap` leads to.
pub fn open_streams(
    (mut counter, step): (u64, u64),
    leap: &Leap,
    hashes: &mut [u64],
    words: &mut [u64],
) {
    for (hash, word) in hashes.iter_mut().zip(words) {
        *hash = mix(counter);
        *word = leap.word(*hash);
        counter = counter.wrapping_add(step);
    }
}

/// The first four steps of Floyd's algorithm for `count` of `n` positions. Where there are fewer
/// steps, the rest are still positions.
pub fn first_positions(
    n: u64,
    leaps: &[Leap; 4],
    hashes: &[u64],
    counts: &[u64],
    positions: &mut [[u32; 4]],
) {
    for ((&hash, &count), chosen) in hashes.iter().zip(counts).zip(positions) {
        for step in 0..4 {
            let end = (n - count + 1 + step as u64).min(n);
            let position = ((u128::from(leaps[step].word(hash)) * u128::from(end)) >> 64) as u32;
            let is_taken = chosen[..step].iter().fold(false, |any, &old| any | (old == position));
            chosen[step] = select_unpredictable(is_taken, end as u32 - 1, position);
        }
    }
}
