use crate::Rng;

const GUIDE_BITS: u32 = 12;

/// Draws an index in proportion to its weight, by inversion with a guide table.
#[derive(Debug)]
pub struct Table {
    /// The cumulative probabilities times 2^53.
    ends: Vec<u64>,
    /// For each value of a draw's top bits, the first index that it can select.
    guide: Box<[u32; 1 << GUIDE_BITS]>,
}

impl Table {
    /// The weights are finite, and not all zero.
    pub fn new(weights: &[f64]) -> Self {
        let total: f64 = weights.iter().sum();
        let mut sum = 0.0;
        let end = |weight: &f64| {
            sum += weight;
            (sum / total * (1u64 << 53) as f64).ceil() as u64
        };
        let ends: Vec<u64> = weights.iter().map(end).collect();
        let mut index = 0;
        let guide = Box::new(std::array::from_fn(|top| {
            while ends[index] <= (top as u64) << (53 - GUIDE_BITS) {
                index += 1;
            }
            index as u32
        }));
        Self { ends, guide }
    }

    #[inline(always)]
    pub fn sample(&self, rng: &mut Rng) -> usize {
        self.selector()(rng.word())
    }

    pub fn entries(&self) -> usize {
        self.ends.len()
    }

    /// The index for a random word. It holds its own slices, which a loop then keeps in registers.
    #[inline(always)]
    pub fn selector(&self) -> impl Fn(u64) -> usize {
        let (ends, guide) = (&self.ends[..], &*self.guide);
        move |word| {
            let mut index = guide[(word >> (64 - GUIDE_BITS)) as usize] as usize;
            while ends[index] <= word >> 11 {
                std::hint::cold_path();
                index += 1;
            }
            index
        }
    }
}

/// A table whose entry i stands for `first + i` edits if i is below `direct`. The other entries
/// need more draws.
#[derive(Clone, Copy)]
pub struct Counts<'a> {
    pub table: &'a Table,
    pub first: usize,
    pub direct: usize,
}
