//! What a script sees of a problem under noise.

use std::collections::HashMap;

use crate::run::{ByDigest, Noise, digest};
use crate::{BitString, Change, FlipList, Streams};

/// At least so many of the last probes are remembered.
const REMEMBERED: usize = 50_000;

pub struct ScriptNoise {
    model: Noise,
    streams: Streams,
    /// Leads from the parent to the point that is evaluated instead.
    other: FlipList,
    /// What was seen of each offspring, by its parent's name and its flips. The newer come first.
    seen: [HashMap<u128, f64, ByDigest>; 2],
}

impl ScriptNoise {
    pub fn new(model: Noise, seed: u64, n: usize) -> Self {
        Self {
            model,
            streams: Streams::new(seed),
            other: FlipList::new(n),
            seen: Default::default(),
        }
    }

    /// What is added in evaluation `number`, and the flips that it is of instead, if there are any.
    pub fn draw(
        &mut self,
        number: u64,
        parent: &BitString,
        flips: &[u32],
    ) -> (f64, Option<&[u32]>) {
        let (error, is_other) =
            self.model.draw((self.streams, number), parent, flips, &mut self.other);
        (error, is_other.then(|| self.other.edits(parent)))
    }

    pub fn key(parent: u64, flips: &[u32]) -> u128 {
        digest(&(parent, flips))
    }

    pub fn remember(&mut self, key: u128, seen: f64) {
        if self.seen[0].len() == REMEMBERED {
            self.seen.swap(0, 1);
            self.seen[0].clear();
        }
        self.seen[0].insert(key, seen);
    }

    pub fn recall(&self, key: u128) -> Option<f64> {
        self.seen.iter().find_map(|own| own.get(&key).copied())
    }
}
