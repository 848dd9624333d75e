//! Between one byte and one bit for each position, in portable code.

#[inline(always)]
pub fn pack_with(bytes: &[u8], words: &mut [u64], pack: impl Fn(&[u8; 64]) -> u64) {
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
pub fn unpack_with(words: &[u64], bytes: &mut [u8], unpack: impl Fn(u64) -> [u8; 64]) {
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

pub const LOWEST: u64 = 0x0101_0101_0101_0101;

/// The lowest bit of each byte tells whether that byte of `eight` is not zero.
#[inline(always)]
fn nonzero(eight: u64) -> u64 {
    (((eight & (0x7F * LOWEST)) + 0x7F * LOWEST) | eight) >> 7 & LOWEST
}

pub fn pack_word(bytes: &[u8; 64]) -> u64 {
    bytes.as_chunks().0.iter().rfold(0, |word, &eight| {
        word << 8 | nonzero(u64::from_le_bytes(eight)).wrapping_mul(0x0102_0408_1020_4080) >> 56
    })
}

pub fn unpack_word(word: u64) -> [u8; 64] {
    let mut bytes = [0; 64];
    for (eight, byte) in bytes.as_chunks_mut().0.iter_mut().zip(word.to_le_bytes()) {
        *eight = nonzero((u64::from(byte) * LOWEST) & 0x8040_2010_0804_0201).to_le_bytes();
    }
    bytes
}
