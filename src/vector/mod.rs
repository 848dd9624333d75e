//! Vector code, chosen at run time so that one build runs on every processor of its family.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx2_draws;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod bytes;
mod draws;
mod gather;
mod lanes;

use crate::BitString;
use crate::distributions::Counts;
use crate::rng::Leap;
use bytes::{pack_with, pack_word, unpack_with, unpack_word};
pub use draws::{JUDGED, LANES, Offspring, StepLeaps};
pub use gather::Gather;
pub use lanes::{Kernel, Lanes, Register};

/// The instructions to use. Only detection makes a path other than the portable one, which is
/// what every `unsafe` block below relies on.
#[derive(Clone, Copy, Debug)]
pub struct Path {
    has_avx2: bool,
    has_avx512: bool,
}

impl Path {
    /// Without AVX-512, whose detection only those should pay for who use it.
    #[inline]
    pub fn best() -> Self {
        Self {
            #[cfg(target_arch = "x86_64")]
            has_avx2: is_x86_feature_detected!("avx2")
                && is_x86_feature_detected!("popcnt")
                && is_x86_feature_detected!("bmi1")
                && is_x86_feature_detected!("bmi2"),
            #[cfg(not(target_arch = "x86_64"))]
            has_avx2: false,
            has_avx512: false,
        }
    }

    /// The first processors with AVX-512 slow down under it. VBMI2 marks those that came later.
    pub fn widest() -> Self {
        #[cfg(target_arch = "x86_64")]
        if Self::best().has_avx2
            && is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512cd")
            && is_x86_feature_detected!("avx512vbmi2")
        {
            return Self { has_avx2: true, has_avx512: true };
        }
        Self::best()
    }

    pub fn has_vectors(self) -> bool {
        self.has_avx2
    }

    #[cfg(test)]
    pub fn all() -> [Self; 3] {
        let portable = Self { has_avx2: false, has_avx512: false };
        [portable, Self::best(), Self::widest()]
    }

    /// As `run`, but it also compiles `kernel` for AVX-512, and tells it the path as a constant.
    #[inline(always)]
    pub fn run_widest<R>(self, kernel: impl FnOnce(Self) -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx512 {
            // SAFETY: the processor has the instructions.
            return unsafe {
                avx512::run(
                    #[inline(always)]
                    || kernel(Self { has_avx2: true, has_avx512: true }),
                )
            };
        } else if self.has_avx2 {
            // SAFETY: the processor has the instructions.
            return unsafe {
                avx2::run(
                    #[inline(always)]
                    || kernel(Self { has_avx2: true, has_avx512: false }),
                )
            };
        }
        kernel(Self { has_avx2: false, has_avx512: false })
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

    /// See `draws::open_streams`. The length is a multiple of 8.
    pub(crate) fn open_streams(
        self,
        counter: (u64, u64),
        leap: &Leap,
        hashes: &mut [u64],
        words: &mut [u64],
    ) {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx512 {
            // SAFETY: the processor has the instructions.
            return unsafe { avx512::open_streams(counter, leap, hashes, words) };
        } else if self.has_avx2 {
            // SAFETY: the processor has the instructions.
            return unsafe { avx2_draws::open_streams(counter, leap, hashes, words) };
        }
        draws::open_streams(counter, leap, hashes, words);
    }

    /// See `draws::keep`. The length is a multiple of 8.
    pub(crate) fn keep(
        self,
        all: Offspring<'_>,
        table: Counts<'_>,
        hashes: &mut [u64; LANES],
        counts: &mut [u64; LANES],
        lanes: &mut [[u32; 2]; LANES],
    ) -> usize {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx512 {
            // SAFETY: the processor has the instructions.
            return unsafe { avx512::keep(all, table, hashes, counts, lanes) };
        }
        draws::keep(all, table, hashes, counts, lanes)
    }

    /// See `draws::first_positions`. The length is a multiple of 8.
    pub(crate) fn first_positions(
        self,
        n: u64,
        leaps: &[Leap; 4],
        hashes: &[u64],
        counts: &[u64],
        positions: &mut [[u32; 4]],
    ) {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx512 {
            // SAFETY: the processor has the instructions.
            return unsafe { avx512::first_positions(n, leaps, hashes, counts, positions) };
        } else if self.has_avx2 {
            // SAFETY: the processor has the instructions.
            return unsafe { avx2_draws::first_positions(n, leaps, hashes, counts, positions) };
        }
        draws::first_positions(n, leaps, hashes, counts, positions);
    }

    /// See `draws::not_ruled_out`.
    #[inline(always)]
    pub(crate) fn not_ruled_out(
        self,
        verdicts: &[u32; JUDGED],
        x: &BitString,
        lanes: &[[u32; 2]],
        positions: &[[u32; 4]],
    ) -> (u32, usize) {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx512 {
            // SAFETY: the processor has the instructions.
            return (
                unsafe { avx512::not_ruled_out(verdicts, x.words(), lanes, positions) },
                lanes.len().min(16),
            );
        } else if self.has_avx2 {
            // SAFETY: the processor has the instructions.
            return (
                unsafe { avx2_draws::not_ruled_out(verdicts, x.words(), lanes, positions) },
                lanes.len().min(16),
            );
        }
        draws::not_ruled_out(verdicts, x, lanes, positions)
    }

    /// Whether `are_enough` passes a number of the `count` flips of a stream that surely hit ones.
    /// The portable path does not look.
    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    pub(crate) fn are_hits_enough(
        self,
        stream: (&StepLeaps, u64),
        (x, n): (&BitString, usize),
        count: usize,
        are_enough: impl Fn(usize) -> bool,
    ) -> bool {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx512 {
            // SAFETY: the processor has the instructions.
            return unsafe { avx512::are_hits_enough(stream, (x.words(), n), count, are_enough) };
        } else if self.has_avx2 {
            // SAFETY: the processor has the instructions.
            return unsafe {
                avx2_draws::are_hits_enough(stream, (x.words(), n), count, are_enough)
            };
        }
        false
    }

    /// A number of leading places at which the field times the sign, 1 or -1, is negative. The
    /// portable path does not look.
    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    pub(crate) fn leading_losses(self, fields: &[i64], signs: &[i8]) -> usize {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx2 {
            // SAFETY: the processor has the instructions.
            return unsafe { avx2::leading_losses(fields, signs) };
        }
        0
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
            let [first, later @ ..] = streams.first_leaps();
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
