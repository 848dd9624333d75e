//! Points as keys that are small for any n.

use std::hash::{BuildHasherDefault, DefaultHasher, Hash, Hasher};

pub(crate) fn digest<G: Hash>(x: &G) -> u128 {
    let mut hasher = DefaultHasher::new();
    x.hash(&mut hasher);
    // Finishing leaves the hasher's 256 bits of state intact, so the halves are independent.
    let low = hasher.finish();
    hasher.write_u8(0);
    u128::from(hasher.finish()) << 64 | u128::from(low)
}

/// For tables of digests, which need no second hashing.
pub(crate) type ByDigest = BuildHasherDefault<LowBits>;

#[derive(Default)]
pub(crate) struct LowBits(u64);

impl Hasher for LowBits {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.first_chunk().map_or(0, |&eight| u64::from_ne_bytes(eight));
    }
}
