//! Draws all flips of an offspring, and marks each with what it adds to its bit.
//!
//! They are those of `FlipList::all`. With no early exit to serve, the loops need fewer branches.
//! The parent is given as what a flip would add to each of its bits.

use super::floyd;
use crate::Rng;

#[inline(always)]
pub fn uniformly(parent: &[i8], rng: Rng, slots: &mut [u32], directions: &mut [i8]) {
    let parent = &parent[..directions.len()];
    for ([mut position, last], slot) in floyd::steps(directions.len(), slots.len(), rng).zip(slots)
    {
        if directions[position] != 0 {
            std::hint::cold_path();
            position = last;
        }
        (*slot, directions[position]) = (position as u32, parent[position]);
    }
}

/// Uniform positions, skipping those that are taken or whose kind is complete.
#[inline(always)]
pub fn by_kind(
    parent: &[i8],
    on_zeros: usize,
    mut rng: Rng,
    slots: &mut [u32],
    directions: &mut [i8],
) {
    let parent = &parent[..directions.len()];
    let (n, on_ones) = (directions.len(), slots.len() - on_zeros);
    let (mut drawn, mut balance) = (0, 0isize);
    let missing = |drawn: usize, balance: isize| {
        let zeros = drawn.wrapping_add_signed(balance) / 2;
        (on_zeros - zeros, on_ones - (drawn - zeros))
    };
    // As many draws as the nearer kind lacks cannot overfill either.
    while let (zeros @ 1.., ones @ 1..) = missing(drawn, balance) {
        for _ in 0..zeros.min(ones) {
            let position = rng.below(n);
            let direction = parent[position];
            // A branch, or each load would wait for the place of the store before it.
            if std::mem::replace(&mut directions[position], direction) == 0 {
                slots[drawn] = position as u32;
                drawn += 1;
                balance += isize::from(direction);
            }
        }
    }
    let lacking = if missing(drawn, balance).0 > 0 { 1 } else { -1 };
    while drawn < slots.len() {
        let position = rng.below(n);
        let fits = (parent[position] == lacking) & (directions[position] == 0);
        directions[position] += lacking & -i8::from(fits);
        slots[drawn] = position as u32;
        drawn += usize::from(fits);
    }
}
