//! Counts and finds the ones in a row of bits, in logarithmic time (Fenwick 1994).

/// Node `i` counts the ones among the `i & -i` cells that end with cell `i - 1`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fenwick(Vec<u32>);

impl Fenwick {
    pub fn rebuild(&mut self, bits: impl Iterator<Item = bool>) {
        self.0.clear();
        self.0.extend([0].into_iter().chain(bits.map(u32::from)));
        for node in 1..self.0.len() {
            let count = self.0[node];
            self.0.get_mut(node + lowest_bit(node)).into_iter().for_each(|above| *above += count);
        }
    }

    /// It does nothing to a tree that was never built.
    pub fn add(&mut self, position: usize, change: i32) {
        let mut node = position + 1;
        while let Some(count) = self.0.get_mut(node) {
            *count = count.wrapping_add_signed(change);
            node += lowest_bit(node);
        }
    }

    pub fn ones_before(&self, mut position: usize) -> usize {
        let mut ones = 0;
        while position > 0 {
            ones += self.0[position] as usize;
            position -= lowest_bit(position);
        }
        ones
    }

    pub fn is_one(&self, position: usize) -> bool {
        self.ones_before(position + 1) > self.ones_before(position)
    }

    /// The position of the cell that is 1, or is not, and has `rank` such cells before it.
    pub fn select(&self, is_one: bool, mut rank: usize) -> usize {
        let mut position = 0;
        for width in (0..=self.0.len().ilog2()).rev().map(|level| 1 << level) {
            let Some(&ones) = self.0.get(position + width) else { continue };
            let count = if is_one { ones as usize } else { width - ones as usize };
            let (step, passed) =
                std::hint::select_unpredictable(count <= rank, (width, count), (0, 0));
            (position, rank) = (position + step, rank - passed);
        }
        position
    }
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
        for n in 1..40 {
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
