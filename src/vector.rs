//! Vector code, chosen at run time so that one build runs on every processor of its family.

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

#[inline(always)]
fn pack_with(bytes: &[u8], words: &mut [u64], pack: impl Fn(&[u8; 64]) -> u64) {
    let (whole, rest) = bytes.as_chunks();
    for (word, chunk) in words.iter_mut().zip(whole) {
        *word = pack(chunk);
    }
    if !rest.is_empty() {
        words[whole.len()] = match bytes.last_chunk() {
            Some(last) => pack(last) >> (64 - rest.len()),
            None => {
                let mut padded = [0; 64];
                padded[..rest.len()].copy_from_slice(rest);
                pack(&padded)
            }
        };
    }
}

#[inline(always)]
fn unpack_with(words: &[u64], bytes: &mut [u8], unpack: impl Fn(u64) -> [u8; 64]) {
    let (whole, rest) = (bytes.len() / 64, bytes.len() % 64);
    for (chunk, &word) in bytes.as_chunks_mut().0.iter_mut().zip(words) {
        *chunk = unpack(word);
    }
    if rest > 0 {
        match bytes.last_chunk_mut() {
            Some(last) => *last = unpack(words[whole] << (64 - rest) | words[whole - 1] >> rest),
            None => bytes.copy_from_slice(&unpack(words[0])[..rest]),
        }
    }
}

const LOWEST: u64 = 0x0101_0101_0101_0101;

/// The lowest bit of each byte tells whether that byte of `eight` is not zero.
#[inline(always)]
fn nonzero(eight: u64) -> u64 {
    (((eight & (0x7F * LOWEST)) + 0x7F * LOWEST) | eight) >> 7 & LOWEST
}

fn pack_word(bytes: &[u8; 64]) -> u64 {
    bytes.as_chunks().0.iter().rfold(0, |word, &eight| {
        word << 8 | nonzero(u64::from_le_bytes(eight)).wrapping_mul(0x0102_0408_1020_4080) >> 56
    })
}

fn unpack_word(word: u64) -> [u8; 64] {
    let mut bytes = [0; 64];
    for (eight, byte) in bytes.as_chunks_mut().0.iter_mut().zip(word.to_le_bytes()) {
        *eight = nonzero((u64::from(byte) * LOWEST) & 0x8040_2010_0804_0201).to_le_bytes();
    }
    bytes
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::LOWEST;

    #[target_feature(enable = "avx2,popcnt")]
    pub fn run<R>(kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    #[target_feature(enable = "avx2")]
    pub fn pack(bytes: &[u8], words: &mut [u64]) {
        let zeros =
            |half| _mm256_movemask_epi8(_mm256_cmpeq_epi8(half, _mm256_setzero_si256())) as u32;
        super::pack_with(bytes, words, |chunk| {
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
        super::unpack_with(words, bytes, |word| {
            // SAFETY: both types are 64 bytes, and every value of either is valid.
            unsafe { transmute::<[__m256i; 2], [u8; 64]>([half(word), half(word >> 32)]) }
        });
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
