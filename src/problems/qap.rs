use super::{Parent, Problem};
use crate::error::require;
use crate::{Change, Error, Genome, Move, MoveList, Permutation};

/// Quadratic assignment. The fitness is minus `Σ a[i][j]·b[x[i]][x[j]]`.
pub struct Qap {
    n: usize,
    /// The matrices `[a, b]`, and their transposes unless both are symmetric.
    pub(crate) plain: [Vec<i64>; 2],
    pub(crate) transposed: Option<[Vec<i64>; 2]>,
}

impl Qap {
    /// Both matrices are n by n, row by row.
    pub fn new(n: usize, a: Vec<i64>, b: Vec<i64>) -> Result<Self, Error> {
        require(
            Some(a.len()) == n.checked_mul(n) && a.len() == b.len(),
            "both matrices must be n by n",
        )?;
        let sum: u128 = a.iter().map(|v| u128::from(v.unsigned_abs())).sum();
        let most = b.iter().map(|v| u128::from(v.unsigned_abs())).max().unwrap_or(0);
        require(sum.max(1).saturating_mul(most.max(1)) < 1 << 60, "a cost must be below 2^60")?;
        let plain = [a, b];
        let transposed =
            plain.each_ref().map(|m| (0..n * n).map(|i| m[i % n * n + i / n]).collect::<Vec<_>>());
        Ok(Self { n, transposed: (transposed != plain).then_some(transposed), plain })
    }

    /// How much swapping positions `r` and `s` adds to the cost, in time linear in n.
    pub(crate) fn growth(&self, x: &[u32], r: usize, s: usize) -> i64 {
        let (n, u, v) = (self.n, x[r] as usize, x[s] as usize);
        let along_rows = |[a, b]: &[Vec<i64>; 2]| {
            let [a_r, a_s, b_u, b_v] =
                [&a[r * n..][..n], &a[s * n..][..n], &b[u * n..][..n], &b[v * n..][..n]];
            let all: i64 = a_r
                .iter()
                .zip(a_s)
                .zip(x)
                .map(|((p, q), &w)| (p - q) * (b_v[w as usize] - b_u[w as usize]))
                .sum();
            all - (a_r[r] - a_s[r]) * (b_v[u] - b_u[u]) - (a_r[s] - a_s[s]) * (b_v[v] - b_u[v])
        };
        let (rows, [a, b]) = (along_rows(&self.plain), &self.plain);
        rows + self.transposed.as_ref().map_or(rows, along_rows)
            + (a[r * n + r] - a[s * n + s]) * (b[v * n + v] - b[u * n + u])
            + (a[r * n + s] - a[s * n + r]) * (b[v * n + u] - b[u * n + v])
    }
}

impl Problem for Qap {
    type Genome = Permutation;
    type Fitness = i64;
    /// The cost.
    type State = i64;

    const FIRST_STRIDE: u64 = 1;
    const MAX_STRIDE: u64 = 1024;

    fn size(&self) -> usize {
        self.n
    }

    fn state(&self, x: &Permutation) -> i64 {
        let ([a, b], x) = (&self.plain, x.items());
        let row_cost = |(row, &u): (&[i64], &u32)| -> i64 {
            row.iter().zip(x).map(|(flow, &v)| flow * b[u as usize * self.n + v as usize]).sum()
        };
        a.chunks(self.n).zip(x).map(row_cost).sum()
    }

    fn evaluate(&self, _x: &Permutation, cost: &i64) -> i64 {
        -cost
    }

    fn apply(&self, x: &mut Permutation, cost: &mut i64, edit: Move) {
        if let Move::Swap(r, s) = edit {
            *cost += self.growth(x.items(), r as usize, s as usize);
            x.apply(edit);
        } else {
            x.apply(edit);
            *cost = self.state(x);
        }
    }

    #[inline(always)]
    fn probe(
        &self,
        Parent { x, state, .. }: Parent<'_, Self>,
        moves: &mut MoveList,
        _wanted: impl Fn(&i64) -> bool,
    ) -> Option<i64> {
        let (moves, mut cost) = (moves.edits(x), *state);
        if let [Move::Swap(r, s)] = *moves {
            return Some(-cost - self.growth(x.items(), r as usize, s as usize));
        }
        if moves.len() < self.n / 2 && moves.iter().all(|edit| matches!(edit, Move::Swap(..))) {
            moves.iter().for_each(|&edit| self.apply(x, &mut cost, edit));
        } else {
            moves.iter().for_each(|&edit| x.apply(edit));
            cost = self.state(x);
        }
        moves.iter().rev().for_each(|&edit| x.apply(Permutation::inverse(edit)));
        Some(-cost)
    }
}
