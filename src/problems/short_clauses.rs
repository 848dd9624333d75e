//! The exact effect of many flips on clauses of two or three literals that all cost the same.
//!
//! Each variable lists the other literals of its clauses, so a flip reads one row and writes one byte.

use super::Csr;

/// A literal is twice its variable, plus the value that makes it true. The top bit of the first is
/// that value for the row's own variable.
pub struct ShortClauses(Csr<[u32; 2]>);

impl ShortClauses {
    /// From the clauses that each literal makes true. `None` if one has another length.
    pub fn new(satisfied_by: &Csr<u32>, clauses: usize) -> Option<Self> {
        let literals = satisfied_by.count();
        let all = || {
            (0..literals).flat_map(|own| {
                satisfied_by.get(own).iter().map(move |&clause| (clause as usize, own as u32))
            })
        };
        let members = Csr::new(clauses, all());
        (literals < 1 << 31 && (0..clauses).all(|own| (2..=3).contains(&members.get(own).len())))
            .then_some(())?;
        let others = |(clause, own): (usize, u32)| {
            let mut rest = members.get(clause).iter().copied().filter(|&other| other != own);
            let first = rest.next().unwrap_or(0);
            (own as usize / 2, [first | own << 31, rest.next().unwrap_or(first)])
        };
        Some(Self(Csr::new(literals / 2, all().map(others))))
    }

    /// How many more clauses are true after the `flips`. `directions` is 1 for a zero and -1 for a one.
    pub fn gain(&self, directions: &mut [i8], flips: &[u32]) -> i64 {
        let mut total = 0;
        for &variable in flips {
            let (mut decided, mut by_one) = (0, 0);
            for &[first, second] in self.0.get(variable as usize) {
                let is_false =
                    |literal: u32| (directions[literal as usize / 2] as u32 >> 31) ^ literal;
                let depends = is_false(first << 1 >> 1) & is_false(second) & 1;
                (decided, by_one) = (decided + depends, by_one + (depends & first >> 31));
            }
            let direction = &mut directions[variable as usize];
            total += i64::from(*direction) * (2 * i64::from(by_one) - i64::from(decided));
            *direction = -*direction;
        }
        flips.iter().for_each(|&variable| directions[variable as usize] *= -1);
        total
    }
}
