//! The exact effect of many flips on clauses of two or three literals that all cost the same.
//!
//! Each variable lists the other literals of its clauses, so a flip reads one row and writes two bytes.

use super::Csr;

/// Rows are filled up to whole blocks, which saves their loops most mispredictions.
const BLOCK: usize = 8;

/// A signature has this many bits for each neighbour, which makes few of its ones false.
const BITS_PER_NEIGHBOUR: usize = 12;

pub struct ShortClauses {
    /// A literal is twice its variable, plus the value that makes it true. The top bit of the first is
    /// that value for the row's own variable.
    rows: Csr<[[u32; 2]; BLOCK]>,
    /// For each variable, `width` words with a one for each neighbour, modulo their length.
    signatures: Vec<u64>,
    width: usize,
    /// After so many flips, most variables have a flipped neighbour.
    few: usize,
}

/// For each literal, 1 if it is false. Its length is a power of two, and the last is always true.
#[derive(Clone)]
pub struct Literals(Vec<u8>);

impl Literals {
    pub fn new(x: &crate::BitString, n: usize) -> Self {
        let mut are_false = vec![0; (2 * n + 1).next_power_of_two()];
        (0..n).for_each(|variable| are_false[2 * variable + usize::from(!x.get(variable))] = 1);
        Self(are_false)
    }

    #[inline(always)]
    pub fn flip(&mut self, variable: u32) {
        self.0.swap(2 * variable as usize, 2 * variable as usize + 1);
    }
}

impl ShortClauses {
    /// From the clauses that each literal makes true. `None` if one has another length.
    pub fn new(satisfied_by: &Csr<u32>, clauses: usize) -> Option<Self> {
        let literals = satisfied_by.count();
        let of = |own: usize| {
            satisfied_by.get(own).iter().map(move |&clause| (clause as usize, own as u32))
        };
        let members = Csr::new(clauses, (0..literals).flat_map(of));
        let are_short = (0..clauses).all(|own| (2..=3).contains(&members.get(own).len()));
        (literals < 1 << 30 && are_short).then_some(())?;
        let others = |(clause, own): (usize, u32)| {
            let mut rest = members.get(clause).iter().copied().filter(|&other| other != own);
            let first = rest.next().unwrap_or(0);
            [first | own << 31, rest.next().unwrap_or(first)]
        };
        let mut blocks = Vec::new();
        for variable in 0..literals / 2 {
            let mut row = Vec::from_iter(of(2 * variable).chain(of(2 * variable + 1)).map(others));
            row.resize(row.len().next_multiple_of(BLOCK), [u32::MAX; 2]);
            blocks.extend(row.as_chunks().0.iter().map(|&block| (variable, block)));
        }
        let (n, total) = (literals / 2, members.total());
        let neighbours = (2 * total).div_ceil(n.max(1)).max(1);
        let width = (BITS_PER_NEIGHBOUR * neighbours).min(n).div_ceil(64).next_power_of_two();
        let mut signatures = vec![0; n * width];
        for (variable, block) in &blocks {
            for &literal in block.as_flattened().iter().filter(|&&own| own != u32::MAX) {
                let other = (literal << 1 >> 2) as usize;
                signatures[variable * width + other / 64 % width] |= 1 << (other % 64);
            }
        }
        let few = (64 * width).min(n) / neighbours;
        Some(Self { rows: Csr::new(n, blocks.iter().copied()), signatures, width, few })
    }

    #[inline(always)]
    fn may_share_a_clause(&self, variable: u32, others: &[u32]) -> bool {
        let signature = &self.signatures[variable as usize * self.width..][..self.width];
        let bit = |&own: &u32| signature[(own as usize / 64) & (self.width - 1)] >> (own % 64);
        others.iter().fold(0, |any, own| any | bit(own)) & 1 == 1
    }

    /// How many more clauses are true after the `flips`. It leaves out those that it shows to `alone`:
    /// no earlier flip has changed their gain.
    #[inline(always)]
    pub fn gain(&self, literals: &mut Literals, flips: &[u32], mut alone: impl FnMut(u32)) -> i64 {
        let (mask, mut total) = (literals.0.len().saturating_sub(1), 0);
        // All signatures are read before any decides a branch, so that their cache misses overlap.
        let mut are_alone = 0u64;
        for (done, &variable) in flips.iter().enumerate().take(self.few.min(63) + 1) {
            are_alone |= u64::from(!self.may_share_a_clause(variable, &flips[..done])) << done;
        }
        for &variable in flips {
            let is_alone = are_alone & 1 == 1;
            are_alone >>= 1;
            if is_alone {
                alone(variable);
                literals.flip(variable);
                continue;
            }
            // The clauses that depend on it alone, and those of them that want a one.
            let (are_false, mut decided, mut by_one) = (&literals.0[..=mask], 0, 0);
            for block in self.rows.get(variable as usize) {
                for &[first, second] in block {
                    let depends = u32::from(
                        are_false[first as usize & mask] & are_false[second as usize & mask],
                    );
                    (decided, by_one) = (decided + depends, by_one + (depends & first >> 31));
                }
            }
            let direction = 1 - 2 * i64::from(are_false[2 * variable as usize]);
            total += direction * (2 * i64::from(by_one) - i64::from(decided));
            literals.flip(variable);
        }
        flips.iter().for_each(|&variable| literals.flip(variable));
        total
    }
}
