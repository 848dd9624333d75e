//! Which kinds of move pay: each is drawn by the change that its accepted moves have brought,
//! for each try (Hustin and Sangiovanni-Vincentelli 1987). The mean root is squared, which tames the
//! rare large changes.

/// The other kinds together are expected to pay this much beside single steps, with the confidence of
/// `PRIOR_TRIES`. More would find them sooner, and cost a short run evaluations.
const OTHERS: f64 = 0.12;
const PRIOR_TRIES: f64 = 32.0;
/// A kind keeps this much of its expected share, so that it is tried again.
const LEAST: f64 = 0.2;
/// Single steps keep more in a long run. That is mostly incremental, so they cost a third of an exchange.
const LEAST_OF_CHEAP: f64 = 0.9;

pub struct Shares {
    /// For each kind: its recent tries, and what they brought.
    counts: Vec<[f64; 2]>,
    /// The sums of the shares up to each kind.
    ends: Vec<f64>,
}

impl Shares {
    pub fn new(kinds: usize) -> Self {
        let mut shares = Self { counts: vec![[0.0; 2]; kinds], ends: vec![0.0; kinds] };
        shares.update(1.0, false);
        shares
    }

    #[inline(always)]
    pub fn pick(&self, unit: f64) -> usize {
        // They ascend, so a count finds the place without a branch.
        self.ends[..self.ends.len() - 1].iter().filter(|&&end| end <= unit).count()
    }

    #[inline(always)]
    pub fn observe(&mut self, kind: usize, change: f64) {
        self.counts[kind][0] += 1.0;
        if change > 0.0 {
            self.counts[kind][1] += change.sqrt();
        }
    }

    /// Sets the shares, and keeps the fraction `kept` of the counts.
    pub fn update(&mut self, kept: f64, is_long: bool) {
        let [tries, gain] =
            self.counts.iter().fold([0.0; 2], |[a, b], [tries, gain]| [a + tries, b + gain]);
        let (mean, others) = (if gain > 0.0 { gain / tries } else { 1.0 }, self.ends.len() - 1);
        let mut total = 0.0;
        for (kind, ([tries, gain], end)) in self.counts.iter_mut().zip(&mut self.ends).enumerate() {
            // Single steps are expected to pay as all moves do, and the others less.
            let prior = if kind == 0 { 1.0 } else { OTHERS / others as f64 };
            let quality = (*gain / mean + PRIOR_TRIES * prior) / (*tries + PRIOR_TRIES);
            let least = if is_long && kind == 0 { LEAST_OF_CHEAP } else { LEAST };
            total += (quality * quality).max(least * prior);
            (*end, *tries, *gain) = (total, *tries * kept, *gain * kept);
        }
        self.ends.iter_mut().for_each(|end| *end /= total);
    }

    pub fn save(&self, numbers: &mut Vec<f64>) {
        numbers.extend(self.counts.as_flattened().iter().chain(&self.ends));
    }

    pub fn load(&mut self, numbers: &mut impl Iterator<Item = f64>) -> Option<()> {
        for number in self.counts.as_flattened_mut().iter_mut().chain(&mut self.ends) {
            *number = numbers.next()?;
        }
        Some(())
    }
}
