//! Counts and finds the ones in a row of bits, in logarithmic time (Fenwick 1994).

use std::hint::select_unpredictable;

/// The tree counts whole words, which saves a search its last six steps.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fenwick {
    /// The last has room to spare.
    words: Vec<u64>,
    /// Node `i` counts the ones among the `i & -i` words that end with word `i - 1`.
    nodes: Vec<u32>,
}

impl Fenwick {
    pub fn rebuild(&mut self, bits: impl Iterator<Item = bool>) {
        let Self { words, nodes } = self;
        words.splice(.., [0]);
        for (position, bit) in bits.enumerate() {
            words[position / 64] |= u64::from(bit) << (position % 64);
            words.extend((position % 64 == 63).then_some(0));
        }
        nodes.splice(.., [0].into_iter().chain(words.iter().map(|word| word.count_ones())));
        for node in 1..nodes.len() {
            let count = nodes[node];
            nodes.get_mut(node + lowest_bit(node)).into_iter().for_each(|above| *above += count);
        }
    }

    /// `change` is 1, 0 or -1. It does nothing to a tree that was never built.
    #[inline]
    pub fn add(&mut self, position: usize, change: i32) {
        let Some(word) = self.words.get_mut(position / 64) else { return };
        *word ^= u64::from(change != 0) << (position % 64);
        let mut node = position / 64 + 1;
        while let Some(count) = self.nodes.get_mut(node) {
            *count = count.wrapping_add_signed(change);
            node += lowest_bit(node);
        }
    }

    #[inline]
    pub fn ones_before(&self, position: usize) -> usize {
        let mut node = position / 64;
        let mut ones = (self.words[node] & ((1 << (position % 64)) - 1)).count_ones();
        while node > 0 {
            ones += self.nodes[node];
            node -= lowest_bit(node);
        }
        ones as usize
    }

    /// The position of the cell that is 1, or is not, and has `rank` such cells before it.
    #[inline(always)]
    pub fn select(&self, is_one: bool, mut rank: usize) -> usize {
        let (mut index, last) = (0, self.words.len() - 1);
        for level in (0..usize::BITS - last.leading_zeros()).rev() {
            let (width, ones) = (1 << level, self.nodes[(index + (1 << level)).min(last)] as usize);
            let count = if is_one { ones } else { (64usize << level).wrapping_sub(ones) };
            let passes = (count <= rank) & (index + width <= last);
            (index, rank) = select_unpredictable(
                passes,
                (index + width, rank.wrapping_sub(count)),
                (index, rank),
            );
        }
        64 * index
            + select_in_word(if is_one { self.words[index] } else { !self.words[index] }, rank)
    }
}

/// Finds the byte by sums of all bytes at once (Vigna 2008), and the bit in a table.
#[inline(always)]
fn select_in_word(word: u64, rank: usize) -> usize {
    const BYTES: u64 = u64::MAX / 255;
    static PLACES: [[u8; 8]; 256] = {
        let (mut places, mut entry) = ([[0; 8]; 256], 0usize);
        while entry < 8 * 256 {
            let (byte, bit) = (entry / 8, entry % 8);
            places[byte][(byte % (1 << bit)).count_ones() as usize] = bit as u8;
            entry += 1;
        }
        places
    };
    let pairs = word - (word >> 1 & (0x55 * BYTES));
    let fours = (pairs & (0x33 * BYTES)) + (pairs >> 2 & (0x33 * BYTES));
    let sums = ((fours + (fours >> 4)) & (0x0F * BYTES)).wrapping_mul(BYTES);
    let are_passed = (((rank as u64 | 0x80) * BYTES) - sums) >> 7 & BYTES;
    let shift = 8 * (are_passed.wrapping_mul(BYTES) >> 56);
    let before = (sums << 8 >> shift) as u8;
    shift as usize
        + usize::from(PLACES[usize::from((word >> shift) as u8)][rank - usize::from(before)])
}

fn lowest_bit(node: usize) -> usize {
    node & node.wrapping_neg()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Streams;

    #[test]
    fn it_agrees_with_a_scan_after_every_change() {
        let mut rng = Streams::new(1).offspring(0);
        for n in (1..9).chain([63, 64, 65, 128, 200, 256, 330, 450]) {
            let mut cells: Vec<i64> = (0..n).map(|_| rng.below(3) as i64).collect();
            let mut tree = Fenwick::default();
            tree.rebuild(cells.iter().map(|&cell| cell == 1));
            for _ in 0..20 {
                let (position, new) = (rng.below(n), rng.below(3) as i64);
                tree.add(position, i32::from(new == 1) - i32::from(cells[position] == 1));
                cells[position] = new;
                for (position, &cell) in cells.iter().enumerate() {
                    let ones = cells[..position].iter().filter(|&&cell| cell == 1).count();
                    assert_eq!(tree.ones_before(position), ones);
                    let rank = if cell == 1 { ones } else { position - ones };
                    assert_eq!(tree.select(cell == 1, rank), position);
                }
            }
        }
    }
}
