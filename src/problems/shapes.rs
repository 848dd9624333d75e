//! The functions of the number of ones.

use super::Shape;
use crate::error::require;
use crate::{Error, Pair};

pub struct OneMax;

impl Shape for OneMax {
    type Fitness = i64;

    const RISES: bool = true;

    #[inline(always)]
    fn value(&self, ones: usize) -> i64 {
        ones as i64
    }

    #[inline(always)]
    fn bound(&self, ones: usize) -> i64 {
        ones as i64
    }

    fn fits(&self, _n: usize) -> bool {
        true
    }
}

/// OneMax plus m, with a valley just before the optimum (the paper's Section 3.1).
pub struct Jump {
    n: usize,
    m: usize,
}

impl Jump {
    pub fn new(n: usize, m: usize) -> Result<Self, Error> {
        require((1..=n).contains(&m), "m must be from 1 to n")?;
        Ok(Self { n, m })
    }

    #[inline(always)]
    fn in_valley(&self, ones: usize) -> bool {
        (ones + self.m > self.n) & (ones < self.n)
    }
}

impl Shape for Jump {
    type Fitness = i64;

    #[inline(always)]
    fn value(&self, ones: usize) -> i64 {
        (if self.in_valley(ones) { self.n - ones } else { self.m + ones }) as i64
    }

    #[inline(always)]
    fn bound(&self, ones: usize) -> i64 {
        let before_valley = self.n - (ones + self.m + self.n) % 2;
        std::hint::select_unpredictable(self.in_valley(ones), before_valley, self.m + ones) as i64
    }

    fn fits(&self, n: usize) -> bool {
        n == self.n
    }
}

/// Two objectives: Jump on the ones and Jump on the zeros.
pub struct OneJumpZeroJump(pub Jump);

impl Shape for OneJumpZeroJump {
    type Fitness = Pair;

    fn value(&self, ones: usize) -> Pair {
        Pair(self.0.value(ones), self.0.value(self.0.n - ones))
    }

    fn bound(&self, ones: usize) -> Pair {
        Pair(self.0.bound(ones), self.0.value(self.0.n))
    }

    fn fits(&self, n: usize) -> bool {
        self.0.fits(n)
    }
}

/// Two objectives: the zeros and the ones of this many bits (Giel and Lehre 2010).
pub struct OneMinMax(pub usize);

impl Shape for OneMinMax {
    type Fitness = Pair;

    fn value(&self, ones: usize) -> Pair {
        Pair((self.0 - ones) as i64, ones as i64)
    }

    fn bound(&self, ones: usize) -> Pair {
        Pair(self.0 as i64, ones as i64)
    }

    fn fits(&self, n: usize) -> bool {
        n == self.0
    }
}

/// Any function of the number of ones, as a table of n + 1 values.
pub struct Values {
    values: Vec<i64>,
    bounds: Vec<i64>,
}

impl Values {
    pub fn new(values: Vec<i64>) -> Result<Self, Error> {
        require(
            values.iter().all(|value| value.unsigned_abs() < 1 << 62),
            "values must lie within ±2^62",
        )?;
        let mut bounds = values.clone();
        (2..bounds.len()).for_each(|ones| bounds[ones] = bounds[ones].max(bounds[ones - 2]));
        Ok(Self { values, bounds })
    }
}

impl Shape for Values {
    type Fitness = i64;

    #[inline(always)]
    fn value(&self, ones: usize) -> i64 {
        self.values[ones]
    }

    #[inline(always)]
    fn bound(&self, ones: usize) -> i64 {
        self.bounds[ones]
    }

    fn fits(&self, n: usize) -> bool {
        self.values.len() == n + 1
    }
}
