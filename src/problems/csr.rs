/// Compressed sparse rows: lists of different lengths in one allocation.
#[derive(Clone)]
pub(crate) struct Csr<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T: Copy + Default> Csr<T> {
    /// Sorts `(row, item)` entries into `count` rows, keeping their order within each.
    pub fn new(count: usize, entries: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0; count + 2];
        entries.clone().for_each(|(row, _)| starts[row + 2] += 1);
        (2..count + 2).for_each(|i| starts[i] += starts[i - 1]);
        let mut items = vec![T::default(); starts[count + 1]];
        for (row, item) in entries {
            items[starts[row + 1]] = item;
            starts[row + 1] += 1;
        }
        starts.pop();
        assert!(
            starts.is_sorted() && starts[count] <= items.len(),
            "the entries must come twice alike"
        );
        Self { starts, items }
    }

    #[inline(always)]
    pub fn get(&self, row: usize) -> &[T] {
        let (end, start) = (self.starts[row + 1], self.starts[row]);
        debug_assert!(start <= end && end <= self.items.len());
        // SAFETY: the starts ascend from 0 to the number of items.
        unsafe { self.items.get_unchecked(start..end) }
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The items of all rows.
    pub fn total(&self) -> usize {
        self.items.len()
    }
}

impl<T: Copy + Default + Ord> Csr<T> {
    pub fn sorted_and_distinct(mut self) -> Self {
        let (count, mut kept) = (self.count(), 0);
        for row in 0..count {
            let (start, end) =
                (std::mem::replace(&mut self.starts[row], kept), self.starts[row + 1]);
            self.items[start..end].sort_unstable();
            for index in start..end {
                if index == start || self.items[index] != self.items[kept - 1] {
                    self.items[kept] = self.items[index];
                    kept += 1;
                }
            }
        }
        self.starts[count] = kept;
        self.items.truncate(kept);
        self.items.shrink_to_fit();
        self
    }
}
