//! The weights of a quadratic form, laid out for adding those of one variable to all fields.

use super::Csr;
use crate::vector::{Gather, Path};

/// Rows are filled up to steps of this length, which saves their loops most mispredictions. The
/// fields have as many spare cells, so that no idle lane waits for another.
pub const STEP: usize = 8;

pub enum FlipRows {
    /// An n by n matrix, if a third of the pairs have a weight and the weights are small.
    Dense(Vec<i32>, usize),
    /// The one weight of an unweighted graph whose rows fill a step. With other weights to load, steps gain nothing.
    Equal(i64, Gather<STEP>),
    Plain,
}

impl FlipRows {
    pub fn new(neighbours: &Csr<(u32, i64)>, weights: &[i64], strongest: i64) -> Self {
        let (n, total) = (neighbours.count(), neighbours.total());
        if 3 * total >= n * n && strongest <= i32::MAX.into() {
            let mut cells = vec![0; n * n];
            for (i, row) in cells.chunks_mut(n.max(1)).enumerate() {
                neighbours.get(i).iter().for_each(|&(j, weight)| row[j as usize] = weight as i32);
            }
            return Self::Dense(cells, n);
        }
        if total < STEP * n || weights.iter().any(|&own| own != weights[0]) {
            return Self::Plain;
        }
        let filled = |own: &[(u32, i64)]| {
            std::array::from_fn(|lane| own.get(lane).map_or((n + lane) as u32, |&(j, _)| j))
        };
        let steps =
            (0..n).flat_map(|i| neighbours.get(i).chunks(STEP).map(move |own| (i, filled(own))));
        Self::Equal(weights[0], Gather::new(n, (n + STEP - 1) as u32, steps))
    }

    /// Adds row `i` of the `neighbours` that it was made of, times a `sign` of 1 or -1.
    #[inline(always)]
    pub fn add(&self, neighbours: &Csr<(u32, i64)>, i: usize, sign: i64, field: &mut [i64]) {
        match self {
            Self::Dense(cells, n) => add_dense(field, &cells[i * n..][..*n], sign > 0),
            Self::Equal(weight, rows) => rows.add(i, field, sign * weight),
            Self::Plain => {
                for &(j, weight) in neighbours.get(i) {
                    field[j as usize] += sign * weight;
                }
            }
        }
    }
}

#[inline(never)]
fn add_dense(field: &mut [i64], row: &[i32], is_added: bool) {
    // Two's complement negates without a multiplication, which AVX2 lacks at this width.
    let sign = i64::from(is_added) - 1;
    Path::best().run(
        #[inline(always)]
        move || {
            field
                .iter_mut()
                .zip(row)
                .for_each(|(sum, &cell)| *sum += (i64::from(cell) ^ sign) - sign)
        },
    );
}
