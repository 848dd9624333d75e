//! A histogram of the recent losses, which sets the temperature.

/// A bin holds the floats that differ only in these last bits, which makes four bins to an octave.
const BIN_BITS: u32 = 50;
/// A bin that has faded to this count is dropped.
const FADED: f64 = 0.01;
/// A loss of so many times the temperature is as good as never accepted.
const HOPELESS: f64 = 20.0;

#[derive(Default)]
pub struct Losses {
    /// From the bin `first` on.
    counts: Vec<f64>,
    first: usize,
}

impl Losses {
    /// For a loss that is positive and finite.
    #[inline(always)]
    pub fn observe(&mut self, loss: f64) {
        let bin = (loss.to_bits() >> BIN_BITS) as usize;
        match self.counts.get_mut(bin.wrapping_sub(self.first)) {
            Some(count) => *count += 1.0,
            None => *self.widened_to(bin) = 1.0,
        }
    }

    #[cold]
    fn widened_to(&mut self, bin: usize) -> &mut f64 {
        let old = if self.counts.is_empty() { bin } else { self.first };
        self.first = old.min(bin);
        self.counts.splice(..0, std::iter::repeat_n(0.0, old - self.first));
        self.counts.resize(self.counts.len().max(bin + 1 - self.first), 0.0);
        &mut self.counts[bin - self.first]
    }

    fn bins(&self) -> impl Iterator<Item = (u64, f64)> {
        (self.first as u64..).zip(self.counts.iter().copied()).filter(|&(_, count)| count > 0.0)
    }

    /// It is 0 if there are none.
    pub fn quantile(&self, share: f64) -> f64 {
        let mut left = share * self.counts.iter().sum::<f64>();
        let bin = self.bins().find(|&(_, count)| {
            left -= count;
            left <= 0.0
        });
        bin.map_or(0.0, |(bin, _)| f64::from_bits(bin << BIN_BITS))
    }

    /// One step from `temperature` towards that which accepts this `share` of the losses, as if they
    /// were all of one size. It is 0 if there are none.
    pub fn nearer_to(&self, share: f64, temperature: f64) -> f64 {
        let total: f64 = self.counts.iter().sum();
        let ratios =
            self.bins().map(|(bin, count)| (f64::from_bits(bin << BIN_BITS) / temperature, count));
        let accepted = ratios
            .take_while(|own| own.0 < HOPELESS)
            .fold(0.0, |sum, (ratio, count)| sum + count * (-ratio).exp());
        let factor = if accepted > 0.0 { (accepted / total).ln() / share.ln() } else { 2.0 };
        if total > 0.0 { temperature * factor.clamp(0.5, 2.0) } else { 0.0 }
    }

    pub fn fade(&mut self, kept: f64) {
        for count in &mut self.counts {
            *count = if *count * kept > FADED { *count * kept } else { 0.0 };
        }
    }

    pub fn save(&self, numbers: &mut Vec<f64>) {
        numbers.push(self.bins().count() as f64);
        numbers.extend(self.bins().flat_map(|(bin, count)| [bin as f64, count]));
    }

    pub fn load(&mut self, numbers: &mut impl Iterator<Item = f64>) -> Option<()> {
        for _ in 0..numbers.next()? as usize {
            let bin = Some(numbers.next()? as usize).filter(|&bin| bin < 1 << (63 - BIN_BITS))?;
            *self.widened_to(bin) = numbers.next()?;
        }
        Some(())
    }
}
