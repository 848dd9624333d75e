//! A number over time, in bounded memory. `_base/series.py` is its twin.

const MOST: usize = 1000;

/// It keeps every `stride`-th value and the last, and doubles the stride when it is full.
#[derive(Clone)]
pub struct Series {
    kept: Vec<(u64, f64)>,
    last: Option<(u64, f64)>,
    count: u64,
    stride: u64,
}

impl Default for Series {
    fn default() -> Self {
        Self { kept: Vec::new(), last: None, count: 0, stride: 1 }
    }
}

impl Series {
    #[inline]
    pub fn push(&mut self, evaluation: u64, value: f64) {
        if self.count & (self.stride - 1) == 0 {
            self.kept.push((evaluation, value));
        }
        (self.last, self.count) = (Some((evaluation, value)), self.count + 1);
        if self.kept.len() == MOST {
            self.kept = self.kept.iter().copied().step_by(2).collect();
            self.stride *= 2;
        }
    }

    pub fn points(&self) -> Vec<(u64, f64)> {
        let last = self.last.filter(|_| !(self.count - 1).is_multiple_of(self.stride));
        self.kept.iter().copied().chain(last).collect()
    }
}
