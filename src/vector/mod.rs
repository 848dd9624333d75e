//! Vector code, chosen at run time so that one build runs on every processor of its family.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod bytes;
mod lanes;

use bytes::{pack_with, pack_word, unpack_with, unpack_word};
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
            has_avx2: is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt"),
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

    /// One bit for each byte, lowest first; any byte but 0 is a one.
    pub fn pack(self, bytes: &[u8], words: &mut [u64]) {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx2 {
            // SAFETY: the processor has the instructions.
            return unsafe { avx2::pack(bytes, words) };
        }
        pack_with(bytes, words, pack_word);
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
    use crate::Streams;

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
