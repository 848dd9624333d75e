//! `^`, `&`, `|` and `!` on references to bit strings and populations. A bit string on the right of
//! a population applies to each row. They panic if the sizes differ.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use crate::{BitString, Genome, Population};

/// Repeats `others` along `words`.
fn combine(words: &[u64], others: &[u64], operator: impl Fn(u64, u64) -> u64) -> Vec<u64> {
    let mut combined = words.to_vec();
    for part in combined.chunks_mut(others.len().max(1)) {
        part.iter_mut().zip(others).for_each(|(word, &other)| *word = operator(*word, other));
    }
    combined
}

macro_rules! binary {
    ($trait:ident, $method:ident) => {
        binary!($trait, $method, BitString, BitString, size);
        binary!($trait, $method, Population, BitString, size);
        binary!($trait, $method, Population, Population, size, len);
    };
    ($trait:ident, $method:ident, $left:ident, $right:ident, $($measure:ident),*) => {
        impl $trait<&$right> for &$left {
            type Output = $left;

            fn $method(self, other: &$right) -> $left {
                $(assert!(self.$measure() == other.$measure(), "the sizes must be equal");)*
                $left::from_words(self.size(), combine(self.words(), other.words(), u64::$method))
            }
        }
    };
}

macro_rules! complement {
    ($type:ident) => {
        impl Not for &$type {
            type Output = $type;

            fn not(self) -> $type {
                $type::from_words(self.size(), self.words().iter().map(|word| !word).collect())
            }
        }
    };
}

binary!(BitXor, bitxor);
binary!(BitAnd, bitand);
binary!(BitOr, bitor);
complement!(BitString);
complement!(Population);
