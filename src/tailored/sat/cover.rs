//! Recognises a set cover: each hard clause is a row, and the literals that satisfy it are columns,
//! which cost what the soft unit clauses say.

use super::formula::Formula;
use crate::problems::Csr;
use crate::{BitString, Problem};

#[derive(Clone)]
pub struct Cover {
    /// The literal of each column. Its cost is positive.
    pub literals: Vec<u32>,
    pub costs: Vec<i64>,
    pub rows_of: Csr<u32>,
    pub columns_of: Csr<u32>,
    /// The point that takes no column, and what it pays for the soft clauses.
    pub empty: (BitString, i64),
}

impl Cover {
    pub fn of(formula: &Formula) -> Option<Self> {
        let n = formula.problem.size();
        let (mut costs, mut is_used) = (vec![0; 2 * n], vec![false; 2 * n]);
        for &clause in &formula.soft {
            let &[literal] = formula.literals.get(clause as usize) else { return None };
            costs[literal as usize ^ 1] += formula.weight(clause);
        }
        let hard = (0..formula.literals.count()).filter(|&clause| formula.is_hard(clause as u32));
        let hard = Vec::from_iter(hard.map(|clause| formula.literals.get(clause)));
        hard.iter().copied().flatten().for_each(|&literal| is_used[literal as usize] = true);
        let (mut x, mut paid, mut literals) =
            (BitString::zeros(n), formula.unavoidable, Vec::new());
        for variable in 0..n {
            let [zero, one] = [2 * variable, 2 * variable + 1];
            let key = |literal: usize| (costs[literal], !is_used[literal]);
            let cheap = if key(one) < key(zero) { one } else { zero };
            if is_used[zero] && is_used[one] {
                return None;
            }
            (cheap == one).then(|| x.flip(variable));
            paid += costs[cheap];
            literals.extend(is_used[cheap ^ 1].then_some(cheap as u32 ^ 1));
        }
        let mut columns = vec![u32::MAX; 2 * n];
        (0..).zip(&literals).for_each(|(column, &literal)| columns[literal as usize] = column);
        // The other rows hold at no cost.
        let open =
            hard.into_iter().filter(|row| row.iter().all(|&own| columns[own as usize] != u32::MAX));
        let (open, columns) = (Vec::from_iter(open), &columns);
        let entries = open
            .iter()
            .enumerate()
            .flat_map(|(row, own)| own.iter().map(move |&l| (row, columns[l as usize])));
        let costs =
            literals.iter().map(|&own| costs[own as usize] - costs[own as usize ^ 1]).collect();
        let is_sound = !open.is_empty() && open.iter().all(|row| !row.is_empty());
        is_sound.then(|| Self::new(literals, costs, Csr::new(open.len(), entries), (x, paid)))
    }

    fn new(
        literals: Vec<u32>,
        costs: Vec<i64>,
        columns_of: Csr<u32>,
        empty: (BitString, i64),
    ) -> Self {
        let in_row =
            |row: usize| columns_of.get(row).iter().map(move |&own| (own as usize, row as u32));
        let rows_of = Csr::new(costs.len(), (0..columns_of.count()).flat_map(in_row));
        Self { literals, costs, rows_of, columns_of, empty }
    }

    /// The same rows with only these columns.
    pub fn restricted(&self, is_kept: &[bool]) -> Self {
        let kept = Vec::from_iter((0..self.costs.len()).filter(|&column| is_kept[column]));
        let entries = (0..).zip(&kept).flat_map(|(new, &old)| {
            self.rows_of.get(old).iter().map(move |&row| (row as usize, new))
        });
        let (literals, costs) =
            kept.iter().map(|&old| (self.literals[old], self.costs[old])).unzip();
        Self::new(literals, costs, Csr::new(self.columns_of.count(), entries), self.empty.clone())
    }

    pub fn point(&self, columns: &[u32]) -> BitString {
        let mut x = self.empty.0.clone();
        columns.iter().for_each(|&column| x.flip(self.literals[column as usize] as usize / 2));
        x
    }
}
