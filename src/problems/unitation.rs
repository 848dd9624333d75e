use super::{Parent, Problem};
use crate::error::require;
use crate::{BitString, Error, Fitness, FlipList};

/// A fitness for each number of ones.
pub trait Shape: Send + Sync {
    type Fitness: Fitness;

    fn value(&self, ones: usize) -> Self::Fitness;

    /// At least the value of `ones`, `ones - 2`, `ones - 4` and so on: what an offspring can
    /// still reach, since each flip that goes the wrong way costs two.
    fn bound(&self, ones: usize) -> Self::Fitness;

    /// Whether the shape is meant for `n` bits.
    fn fits(&self, n: usize) -> bool;
}

/// A function of the number of ones.
pub struct Unitation<S> {
    n: usize,
    shape: S,
}

impl<S: Shape> Unitation<S> {
    pub fn new(n: usize, shape: S) -> Result<Self, Error> {
        require(shape.fits(n), "the shape is for another n")?;
        Ok(Self { n, shape })
    }
}

impl<S: Shape> Problem for Unitation<S> {
    type Genome = BitString;
    type Fitness = S::Fitness;
    type State = usize;

    fn size(&self) -> usize {
        self.n
    }

    fn state(&self, x: &BitString) -> usize {
        x.count_ones()
    }

    fn evaluate(&self, _x: &BitString, ones: &usize) -> S::Fitness {
        self.shape.value(*ones)
    }

    #[inline(always)]
    fn apply(&self, x: &mut BitString, ones: &mut usize, position: u32) {
        *ones = ones.wrapping_add_signed(x.direction(position as usize) as isize);
        x.flip(position as usize);
    }

    #[inline(always)]
    fn probe(
        &self,
        parent: Parent<'_, Self>,
        flips: &mut FlipList,
        wanted: impl Fn(&S::Fitness) -> bool,
    ) -> Option<S::Fitness> {
        // The ones of the offspring if every flip to come hits a zero, and if all zeros are hit.
        let mut hoped = *parent.state + flips.count();
        let most = 2 * self.n - hoped;
        let has_chance = |hoped: usize| wanted(&self.shape.bound(hoped.min(most)));
        let survives = has_chance(hoped)
            && flips.all(|i| {
                hoped -= 2 * usize::from(parent.x.get(i));
                has_chance(hoped)
            });
        survives.then(|| self.shape.value(hoped))
    }
}
