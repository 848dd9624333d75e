//! The stages of the sieve, for many streams at once: the portable path.

use std::hint::select_unpredictable;

use crate::distributions::Counts;
use crate::rng::{Leap, mix};
use crate::{BitString, Glimpse, Streams};

/// The offspring that go through a stage together.
pub const LANES: usize = 256;
/// Verdicts are kept for counts below this. A glimpse of four flips seldom rules out more.
pub const JUDGED: usize = 16;
/// The flips of an offspring that have a leap.
pub const STEPS: usize = 128;

/// For eight flips at a time: the low and the high halves of their factors, and then of their offsets.
pub struct StepLeaps(pub(super) [[[u64; 8]; 4]; STEPS / 8]);

impl StepLeaps {
    /// The first word of a stream has selected the number of flips.
    pub fn new(streams: &Streams) -> Box<Self> {
        let mut own = Box::new(Self([[[0; 8]; 4]; _]));
        for (step, Leap { factor, offset }) in (0..STEPS).zip(streams.leaps().skip(1)) {
            for (row, half) in
                own.0[step / 8].iter_mut().zip([factor, factor >> 64, offset, offset >> 64])
            {
                row[step % 8] = half as u64;
            }
        }
        own
    }
}

/// A bit for each of the first lanes whose pattern of hits does not rule it out, and how many it has judged.
#[inline(always)]
pub fn not_ruled_out(
    verdicts: &[u32; JUDGED],
    x: &BitString,
    lanes: &[[u32; 2]],
    positions: &[[u32; 4]],
) -> (u32, usize) {
    let passes = |(&[_, count], &positions): (&[u32; 2], &[u32; 4])| {
        let glimpse = Glimpse { count: count as usize, positions };
        verdicts[glimpse.count.min(JUDGED - 1)] >> glimpse.pattern::<4>(|i| x.get(i)) & 1 == 0
    };
    lanes
        .iter()
        .zip(positions)
        .take(32)
        .position(passes)
        .map_or((0, lanes.len().min(32)), |lane| (1 << lane, lane + 1))
}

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

/// Consecutive offspring, with the entry of each in the table of counts.
pub struct Offspring<'a> {
    pub first: u32,
    pub hashes: &'a [u64],
    pub entries: &'a [u32; LANES],
    pub is_kept: &'a [u8; LANES],
}

/// Lists the hash, the number of flips and the lane of each that is kept, and returns their number.
#[inline(always)]
pub fn keep(
    all: Offspring<'_>,
    table: Counts<'_>,
    hashes: &mut [u64; LANES],
    counts: &mut [u64; LANES],
    lanes: &mut [[u32; 2]; LANES],
) -> usize {
    let mut kept = [0; _];
    let length = compact(&all.is_kept[..all.hashes.len()], &mut kept);
    for (place, &lane) in kept[..length.min(LANES)].iter().enumerate() {
        let entry = all.entries[usize::from(lane)] as usize;
        let count = select_unpredictable(entry < table.direct, table.first + entry, 0);
        (hashes[place], counts[place]) = (all.hashes[usize::from(lane)], count as u64);
        lanes[place] = [all.first + u32::from(lane), count as u32];
    }
    length
}

/// Lists the places of the ones among the bytes, eight at a time, and returns their number.
#[inline(always)]
fn compact(is_kept: &[u8], kept: &mut [u8; LANES + 8]) -> usize {
    /// For each byte, the places of its ones, one in each byte of a word; and their number.
    static PLACES: [(u64, u8); 256] = {
        let (mut all, mut byte) = ([(0, 0); 256], 1usize);
        while byte < 256 {
            let (rest, count) = all[byte & (byte - 1)];
            all[byte] = (rest << 8 | byte.trailing_zeros() as u64, count + 1);
            byte += 1;
        }
        all
    };
    let mut length = 0;
    for (group, &flags) in (0u64..).zip(is_kept.as_chunks().0) {
        let (places, count) =
            PLACES[(u64::from_le_bytes(flags).wrapping_mul(0x0102_0408_1020_4080) >> 56) as usize];
        kept[length..][..8]
            .copy_from_slice(&(places + group * 0x0808_0808_0808_0808).to_le_bytes());
        length += usize::from(count);
    }
    length
}
