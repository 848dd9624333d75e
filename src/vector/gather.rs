//! Reads and changes listed cells, without a bounds check for each.

use crate::problems::Csr;

/// Rows of indices, in steps, of which none exceeds `most`.
pub struct Gather<const STEP: usize> {
    most: usize,
    rows: Csr<[u32; STEP]>,
}

impl<const STEP: usize> Gather<STEP>
where
    [u32; STEP]: Default,
{
    /// An index above `most` becomes `most`.
    pub fn new(
        count: usize,
        most: u32,
        steps: impl Iterator<Item = (usize, [u32; STEP])> + Clone,
    ) -> Self {
        let clamped = steps.map(|(row, step)| (row, step.map(|index| index.min(most))));
        Self { most: most as usize, rows: Csr::new(count, clamped) }
    }

    #[inline(always)]
    pub fn cells(&self, row: usize, cells: &[i8]) -> impl Iterator<Item = [i8; STEP]> {
        let cells = &cells[..=self.most];
        // SAFETY: `new` stores no index above `most`, and nothing changes the rows after it.
        let cell = |index: u32| unsafe { *cells.get_unchecked(index as usize) };
        self.rows.get(row).iter().map(move |step| step.map(cell))
    }

    /// The sums wrap around, since no one reads those of the cells that only fill a step.
    #[inline(always)]
    pub fn add(&self, row: usize, cells: &mut [i64], amount: i64) {
        let cells = &mut cells[..=self.most];
        for step in self.rows.get(row) {
            for &index in step {
                // SAFETY: as in `cells`.
                let cell = unsafe { cells.get_unchecked_mut(index as usize) };
                *cell = cell.wrapping_add(amount);
            }
        }
    }
}
