//! Weighted sums for all rows of a block at once, held as one slice for each binary digit.

use super::slices::{Slices, Transpose};
use crate::vector::{Kernel, Lanes, Path, Register};

/// The terms that are added together. Their slices stay in the fastest cache.
const BATCH: usize = 256;

/// For each row, the sum of the weights of the terms in which its bit is set.
pub fn sums<T>(terms: &[T], term: impl Fn(usize, &T) -> (Lanes, i64)) -> Vec<i64> {
    let mut counter = Counter::new(Path::best());
    for (index, item) in terms.iter().enumerate() {
        let (slice, weight) = term(index, item);
        counter.add(slice, weight);
    }
    counter.totals()
}

/// The sum of two bits and `digit`, whose lower bit stays in `digit`. Returns the carry.
#[inline(always)]
fn carry<R: Register>(digit: &mut R, a: R, b: R) -> R {
    let carry = (a & b) | ((a ^ b) & *digit);
    *digit = *digit ^ (a ^ b);
    carry
}

pub struct Counter {
    path: Path,
    digits: [Lanes; 64],
    /// What every row's sum has besides its digits.
    offset: i64,
    /// The first `pending` of these are the terms that are not in the digits yet.
    slices: [Lanes; BATCH],
    weights: [i64; BATCH],
    pending: usize,
    /// The slices that are still to be added to the digit at hand.
    carries: [Lanes; 2 * BATCH + 2],
}

impl Counter {
    pub fn new(path: Path) -> Self {
        let zero = Lanes::default();
        let (slices, weights, carries) = ([zero; BATCH], [0; BATCH], [zero; 2 * BATCH + 2]);
        Self { path, digits: [zero; 64], offset: 0, slices, weights, pending: 0, carries }
    }

    #[inline(always)]
    pub fn add(&mut self, slice: Lanes, weight: i64) {
        if self.pending >= BATCH {
            self.settle();
        }
        (self.slices[self.pending], self.weights[self.pending]) = (slice, weight);
        self.pending += 1;
    }

    /// Adds `weight` for each pair of columns that differ.
    pub fn add_pairs(&mut self, columns: &[Lanes], pairs: &[[u32; 2]], weight: i64) {
        self.path.run_kernel(Pairs { counter: self, columns, pairs, weight });
    }

    #[inline(never)]
    fn settle(&mut self) {
        self.path.run_kernel(Settle(self));
    }

    pub fn totals(&mut self) -> Vec<i64> {
        self.settle();
        self.path.run_kernel(Transpose(&mut self.digits));
        (0..Slices::ROWS)
            .map(|row| self.digits[row % 64].0[row / 64] as i64 + self.offset)
            .collect()
    }
}

/// Sixteen pairs are counted in registers, and become one term (Harley and Seal's method).
struct Pairs<'a> {
    counter: &'a mut Counter,
    columns: &'a [Lanes],
    pairs: &'a [[u32; 2]],
    weight: i64,
}

impl Kernel for Pairs<'_> {
    #[inline(always)]
    fn run<R: Register>(self) {
        #[inline(always)]
        fn differ<R: Register>(columns: &[Lanes], [u, v]: [u32; 2]) -> R {
            R::load(&columns[u as usize]) ^ R::load(&columns[v as usize])
        }
        let Self { counter, columns, pairs, weight } = self;
        let ((sixteens, rest), zero) = (pairs.as_chunks::<16>(), R::load(&Lanes::default()));
        let [mut ones, mut twos, mut fours, mut eights] = [zero; 4];
        for pairs in sixteens {
            let mut quarters = [zero; 4];
            for (quarter, &[a, b, c, d]) in quarters.iter_mut().zip(pairs.as_chunks().0) {
                let first = carry(&mut ones, differ(columns, a), differ(columns, b));
                let second = carry(&mut ones, differ(columns, c), differ(columns, d));
                *quarter = carry(&mut twos, first, second);
            }
            let [a, b, c, d] = quarters;
            let (first, second) = (carry(&mut fours, a, b), carry(&mut fours, c, d));
            counter.add(carry(&mut eights, first, second).store(), 16 * weight);
        }
        if !sixteens.is_empty() {
            for (place, digit) in [ones, twos, fours, eights].into_iter().enumerate() {
                counter.add(digit.store(), weight << place);
            }
        }
        for &pair in rest {
            counter.add(differ(columns, pair), weight);
        }
    }
}

/// Moves the pending terms into the digits. Carry-save adders turn two slices of one digit into one
/// of the next, so a term costs one adder for each bit of its weight.
struct Settle<'a>(&'a mut Counter);

impl Kernel for Settle<'_> {
    #[inline(always)]
    fn run<R: Register>(self) {
        let Counter { digits, offset, slices, weights, pending, carries, .. } = self.0;
        let (count, zero) = (std::mem::take(pending), Lanes::default());
        let (slices, weights) = (&mut slices[..count], &mut weights[..count]);
        // A negative weight w on a bit is w in any case, and -w on the opposite bit.
        let (mut in_any, mut in_all, mut negative) = (0, -1, 0);
        for (slice, weight) in slices.iter_mut().zip(weights.iter_mut()) {
            let sign = *weight >> 63;
            *slice = (R::load(slice) ^ R::load(&Lanes([sign as u64; 4]))).store();
            negative += *weight & sign;
            *weight = weight.abs();
            (in_any, in_all) = (in_any | *weight, in_all & *weight);
        }
        *offset += negative;
        let mut waiting = 0;
        for (place, digit) in digits.iter_mut().enumerate() {
            if in_all >> place & 1 == 1 {
                carries[waiting..waiting + count].copy_from_slice(slices);
                waiting += count;
            } else if in_any >> place & 1 == 1 {
                for (slice, weight) in slices.iter().zip(weights.iter()) {
                    carries[waiting] = *slice;
                    waiting += (weight >> place & 1) as usize;
                }
            } else if in_any >> place == 0 && waiting <= 1 && carries[0] == zero {
                break;
            }
            carries[waiting] = zero;
            waiting = waiting.div_ceil(2);
            let mut sum = R::load(digit);
            for pair in 0..waiting {
                let (a, b) = (R::load(&carries[2 * pair]), R::load(&carries[2 * pair + 1]));
                carries[pair] = carry(&mut sum, a, b).store();
            }
            *digit = sum.store();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Streams;

    #[test]
    fn every_path_agrees_with_a_sum_for_each_row() {
        let mut rng = Streams::new(1).offspring(0);
        let ranges = [(0, 1), (1, 1), (-2, 1), (7, 1), (-3, 7), (-(1 << 50), 1 << 51)];
        for count in [0, 1, 2, 255, 256, 257, 1500] {
            for (least, width) in ranges {
                let mut term = |_| {
                    (Lanes(std::array::from_fn(|_| rng.word())), least + rng.below(width) as i64)
                };
                let terms: Vec<_> = (0..count).map(&mut term).collect();
                let sum = |row: usize| -> i64 {
                    terms.iter().map(|(on, w)| (on.0[row / 64] >> (row % 64) & 1) as i64 * w).sum()
                };
                let expected: Vec<_> = (0..Slices::ROWS).map(sum).collect();
                for path in Path::all() {
                    let mut counter = Counter::new(path);
                    terms.iter().for_each(|&(slice, weight)| counter.add(slice, weight));
                    assert_eq!(counter.totals(), expected, "{path:?}");
                    if width == 1 {
                        let mut columns: Vec<_> = terms.iter().map(|&(slice, _)| !slice).collect();
                        columns.push(!Lanes::default());
                        let pairs: Vec<_> = (0..count).map(|i| [i, count]).collect();
                        let mut counter = Counter::new(path);
                        counter.add_pairs(&columns, &pairs, least);
                        assert_eq!(counter.totals(), expected, "{path:?}");
                    }
                }
            }
        }
    }
}
