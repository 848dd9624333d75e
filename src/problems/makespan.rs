use super::sums::sums;
use super::{Parent, Problem, Slices, require_summable};
use crate::{BitString, Error, FlipList};

/// Bits put jobs on one of two machines. The fitness is minus the larger load.
pub struct Makespan {
    times: Vec<i64>,
    total: i64,
}

impl Makespan {
    pub fn new(times: Vec<i64>) -> Result<Self, Error> {
        require_summable(&times)?;
        Ok(Self { total: times.iter().sum(), times })
    }
}

impl Problem for Makespan {
    type Genome = BitString;
    type Fitness = i64;
    /// The load of machine 1.
    type State = i64;

    fn size(&self) -> usize {
        self.times.len()
    }

    fn state(&self, x: &BitString) -> i64 {
        x.ones().map(|job| self.times[job]).sum()
    }

    fn evaluate(&self, _x: &BitString, load: &i64) -> i64 {
        -(self.total - load).max(*load)
    }

    fn fitness_of_slices(&self, slices: &Slices<'_>) -> Option<Vec<i64>> {
        let columns = slices.columns();
        let loads = sums(&self.times, |job, &time| (columns[job], time));
        Some(loads.iter().map(|&load| -(self.total - load).max(load)).collect())
    }

    fn apply(&self, x: &mut BitString, load: &mut i64, job: u32) {
        *load += x.direction(job as usize) * self.times[job as usize];
        x.flip(job as usize);
    }

    #[inline(always)]
    fn probe(
        &self,
        parent: Parent<'_, Self>,
        flips: &mut FlipList,
        _wanted: impl Fn(&i64) -> bool,
    ) -> Option<i64> {
        let mut load = *parent.state;
        flips.all(parent.x, |job| {
            load += parent.x.direction(job) * self.times[job];
            true
        });
        Some(self.evaluate(parent.x, &load))
    }
}
