//! Prices the rows of a set cover by subgradient steps (Held and Karp 1971), and so finds the few columns
//! that are worth a search (Caprara, Fischetti and Toth 1999).

use super::cover::Cover;

// Tuned on rail507 and on the tuned cover of benches/encodings.py.
const STEPS: u32 = 250;
/// Polyak's step aims this far above the best bound, at first and at last.
const EXCESS: (f64, f64) = (0.2, 0.002);
/// The share of the last direction in the next, which keeps the steps from a zigzag.
const MOMENTUM: f64 = 0.7;

pub struct Lagrangian {
    prices: Vec<f64>,
    direction: Vec<f64>,
    /// The greatest lower bound so far.
    best: f64,
    steps: u32,
}

impl Lagrangian {
    pub fn new(cover: &Cover) -> Self {
        let share = |&column: &u32| {
            cover.costs[column as usize] as f64 / cover.rows_of.get(column as usize).len() as f64
        };
        let least = |row| cover.columns_of.get(row).iter().map(share).fold(f64::INFINITY, f64::min);
        let prices = Vec::from_iter((0..cover.columns_of.count()).map(least));
        Self { direction: vec![0.0; prices.len()], best: prices.iter().sum(), prices, steps: 0 }
    }

    #[inline(always)]
    fn reduced_cost(&self, cover: &Cover, column: usize) -> f64 {
        let rows = cover.rows_of.get(column).iter();
        cover.costs[column] as f64 - rows.map(|&row| self.prices[row as usize]).sum::<f64>()
    }

    /// Returns whether it has more to make.
    pub fn step(&mut self, cover: &Cover) -> bool {
        self.direction.iter_mut().for_each(|own| *own = MOMENTUM * *own + 1.0);
        let mut bound: f64 = self.prices.iter().sum();
        for column in 0..cover.costs.len() {
            let cost = self.reduced_cost(cover, column);
            if cost < 0.0 {
                bound += cost;
                cover
                    .rows_of
                    .get(column)
                    .iter()
                    .for_each(|&row| self.direction[row as usize] -= 1.0);
            }
        }
        let is_free = |&(price, own): &(&f64, &f64)| *price > 0.0 || *own > 0.0;
        let norm: f64 =
            self.prices.iter().zip(&self.direction).filter(is_free).map(|(_, own)| own * own).sum();
        let excess =
            EXCESS.0 * (EXCESS.1 / EXCESS.0).powf(f64::from(self.steps) / f64::from(STEPS));
        self.best = self.best.max(bound);
        let length = (self.best * (1.0 + excess) - bound) / norm.max(1.0);
        for (price, own) in self.prices.iter_mut().zip(&self.direction) {
            *price = (*price + length * own).max(0.0);
        }
        self.steps += 1;
        self.steps < STEPS
    }

    /// For each row, so many of its columns with the least reduced costs.
    pub fn core(&self, cover: &Cover, for_each_row: usize) -> Cover {
        let costs = Vec::from_iter((0..cover.costs.len()).map(|own| self.reduced_cost(cover, own)));
        let mut is_kept = vec![false; costs.len()];
        for row in 0..cover.columns_of.count() {
            let mut columns = cover.columns_of.get(row).to_vec();
            if columns.len() > for_each_row {
                let order = |a: &u32, b: &u32| {
                    costs[*a as usize].total_cmp(&costs[*b as usize]).then(a.cmp(b))
                };
                columns.select_nth_unstable_by(for_each_row, order);
            }
            columns.iter().take(for_each_row).for_each(|&own| is_kept[own as usize] = true);
        }
        cover.restricted(&is_kept)
    }
}
