//! Vector code, chosen at run time so that one build runs on every processor of its family.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx2_draws;
mod bytes;
mod draws;
mod gather;
mod lanes;

use crate::rng::Leap;
use bytes::{pack_with, pack_word, unpack_with, unpack_word};
pub use gather::{Gather, STEP};
pub use lanes::{Kernel, Lanes, Register};

/// The instructions to use. Only detection makes a path other than the portable one, which is
/// what every `unsafe` block below relies on.
#[derive(Clone, Copy, Debug)]
pub struct Path {
    #[cfg(target_arch = "x86_64")]
    has_avx2: bool,
}

impl Path {
    #[inline]
    pub fn best() -> Self {
        Self {
            #[cfg(target_arch = "x86_64")]
            has_avx2: is_x86_feature_detected!("avx2")
                && is_x86_feature_detected!("popcnt")
                && is_x86_feature_detected!("bmi1")
                && is_x86_feature_detected!("bmi2"),
        }
    }

    #[cfg(test)]
    pub fn all() -> [Self; 2] {
        let portable = Self {
            #[cfg(target_arch = "x86_64")]
            has_avx2: false,
        };
        [portable, Self::best()]
    }

    /// Runs `kernel` as the compiler vectorises it for this path. Mark it `#[inline(always)]`.
    #[inline(always)]
    pub fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx2 {
            // SAFETY: the processor has the instructions.
            return unsafe { avx2::run(kernel) };
        }
        kernel()
    }

    pub fn run_kernel(self, kernel: impl Kernel) {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx2 {
            // SAFETY: the processor has the instructions.
            return unsafe { avx2::run_kernel(kernel) };
        }
        kernel.run::<Lanes>();
    }

    pub fn count_ones(self, words: &[u64]) -> usize {
        self.run(
            #[inline(always)]
            || {
                let mut count = 0;
                for word in words {
                    count += word.count_ones() as usize;
                }
                count
            },
        )
    }

    pub fn count_differences(self, words: &[u64], others: &[u64]) -> usize {
        self.run(
            #[inline(always)]
            || {
                let mut count = 0;
                for (word, other) in words.iter().zip(others) {
                    count += (word ^ other).count_ones() as usize;
                }
                count
            },
        )
    }

    /// See `draws::open_streams`. The length is a multiple of 4.
    pub(crate) fn open_streams(
        self,
        counter: (u64, u64),
        leap: &Leap,
        hashes: &mut [u64],
        words: &mut [u64],
    ) {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx2 {
            // SAFETY: the processor has the instructions.
            return unsafe { avx2_draws::open_streams(counter, leap, hashes, words) };
        }
        draws::open_streams(counter, leap, hashes, words);
    }

    /// See `draws::first_positions`. The length is a multiple of 4.
    pub(crate) fn first_positions(
        self,
        n: u64,
        leaps: &[Leap; 4],
        hashes: &[u64],
        counts: &[u64],
        positions: &mut [[u32; 4]],
    ) {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx2 {
            // SAFETY: the processor has the instructions.
            return unsafe { avx2_draws::first_positions(n, leaps, hashes, counts, positions) };
        }
        draws::first_positions(n, leaps, hashes, counts, positions);
    }

    /// One bit for each byte, lowest first; any byte but 0 is a one.
    pub fn pack(self, bytes: &[u8], words: &mut [u64]) {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx2 {
            // SAFETY: the processor has the instructions.
            return unsafe { avx2::pack(bytes, words) };
        }
        pack_with(bytes, words, pack_word);
    }

    pub fn pack_signed(self, bytes: &[i8], words: &mut [u64]) {
        // SAFETY: the two types have the same size, and every value of either is valid.
        self.pack(unsafe { std::slice::from_raw_parts(bytes.as_ptr().cast(), bytes.len()) }, words);
    }

    /// Fills `bytes` with 0 and 1.
    pub fn unpack(self, words: &[u64], bytes: &mut [u8]) {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx2 {
            // SAFETY: the processor has the instructions.
            return unsafe { avx2::unpack(words, bytes) };
        }
        unpack_with(words, bytes, unpack_word);
    }
}

#[cfg(test)]
mod tests {
    use super::Path;
    use crate::{BitString, Change, FlipList, Streams};

    #[test]
    fn every_path_draws_the_words_and_positions_of_the_streams() {
        let sizes = [1, 2, 3, 4, 5, 9, 100, 70_000, (1 << 31) - 1];
        for (n, path) in sizes.into_iter().flat_map(|n| Path::all().map(|path| (n, path))) {
            let (streams, start) = (Streams::new(n as u64), u64::MAX / 3);
            let [first, later @ ..] = streams.leaps::<5>();
            let (mut hashes, mut words, mut positions) = ([0; 400], [0; 400], [[0; 4]; 400]);
            let counts: [u64; 400] = std::array::from_fn(|lane| (lane % 9).min(n) as u64);
            path.open_streams(streams.counter(start), &first, &mut hashes, &mut words);
            path.first_positions(n as u64, &later, &hashes, &counts, &mut positions);

            let (parent, mut flips) = (BitString::zeros(n), FlipList::new(n));
            for lane in 0..400 {
                let (mut rng, count) =
                    (streams.offspring(start + lane as u64), counts[lane] as usize);
                assert_eq!(words[lane], rng.word(), "{path:?}");
                flips.draw(count, &[], rng);
                assert_eq!(
                    positions[lane][..count.min(4)],
                    flips.edits(&parent)[..count.min(4)],
                    "{path:?}"
                );
                assert!(positions[lane].iter().all(|&position| (position as usize) < n));
            }
        }
    }

    #[test]
    fn every_path_agrees_with_a_loop_over_single_bits() {
        for (n, path) in (0..700).flat_map(|n| Path::all().map(|path| (n, path))) {
            let mut rng = Streams::new(1).offspring(n as u64);
            let bytes: Vec<u8> = (0..n).map(|_| (rng.below(2) * rng.below(256)) as u8).collect();
            let bits: Vec<u8> = bytes.iter().map(|&byte| u8::from(byte != 0)).collect();
            let mut expected = vec![0; usize::div_ceil(n, 64)];
            (0..n).for_each(|i| expected[i / 64] |= u64::from(bits[i]) << (i % 64));

            let (mut words, mut unpacked) = (vec![u64::MAX; expected.len()], vec![9; n]);
            path.pack(&bytes, &mut words);
            path.unpack(&expected, &mut unpacked);
            assert_eq!((&words, &unpacked), (&expected, &bits), "{path:?}");

            let ones = bits.iter().filter(|&&bit| bit == 1).count();
            assert_eq!(path.count_ones(&words), ones, "{path:?}");
            let even = vec![0x5555_5555_5555_5555; words.len()];
            let differs = |&i: &usize| (bits.get(i) == Some(&1)) != (i % 2 == 0);
            let differences = (0..64 * words.len()).filter(differs).count();
            assert_eq!(path.count_differences(&words, &even), differences, "{path:?}");
        }
    }
}
