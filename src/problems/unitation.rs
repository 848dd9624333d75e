use super::{Parent, Problem};
use crate::distributions::{binomial_ceiling, binomial_floor};
use crate::error::require;
use crate::{BitString, Change, Error, Fitness, FlipList, Glimpse, Rng};

/// A fitness for each number of ones.
pub trait Shape: Send + Sync {
    type Fitness: Fitness;

    /// Whether each further one raises the value.
    #[doc(hidden)]
    const RISES: bool = false;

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

    /// The best that `count` flips can reach if at least `on_ones` of them hit ones.
    #[inline(always)]
    fn bound(&self, x: &BitString, count: usize, on_ones: usize) -> S::Fitness {
        let all_on_zeros = x.count_ones() + count;
        self.shape.bound((all_on_zeros - 2 * on_ones).min(2 * self.n - all_on_zeros))
    }
}

impl<S: Shape> Problem for Unitation<S> {
    type Genome = BitString;
    type Fitness = S::Fitness;
    type State = ();

    const SIEVES: bool = true;
    const COUNTS_STAY_CLOSED: bool = S::RISES;

    fn size(&self) -> usize {
        self.n
    }

    fn state(&self, _x: &BitString) {}

    fn evaluate(&self, x: &BitString, _state: &()) -> S::Fitness {
        self.shape.value(x.count_ones())
    }

    #[inline(always)]
    fn apply(&self, x: &mut BitString, _state: &mut (), position: u32) {
        x.flip(position as usize);
    }

    #[inline(always)]
    fn of_ones(&self, ones: usize) -> Option<S::Fitness> {
        Some(self.shape.value(ones))
    }

    #[inline(always)]
    fn bound_for_count(&self, x: &BitString, count: usize) -> Option<S::Fitness> {
        Some(self.bound(x, count, 0))
    }

    #[inline(always)]
    fn bound_for_hits(&self, x: &BitString, count: usize, on_ones: usize) -> Option<S::Fitness> {
        Some(self.bound(x, count, on_ones))
    }

    #[inline(always)]
    fn bound_for_glimpse(
        &self,
        x: &BitString,
        _state: &(),
        glimpse: &Glimpse,
    ) -> Option<S::Fitness> {
        Some(self.bound(x, glimpse.count, glimpse.hits_among::<4>(|i| x.get(i))))
    }

    /// A step surely hits a one if both its positions hold one, which needs no record of the flips.
    #[inline(always)]
    fn is_worse_on_sight(
        &self,
        (x, _, fitness): (&BitString, &(), &S::Fitness),
        glimpse: &Glimpse,
        later: impl Iterator<Item = [usize; 2]>,
    ) -> bool {
        if 4 * x.count_ones() < 3 * self.n {
            return false;
        }
        let mut on_ones = glimpse.hits_among::<4>(|i| x.get(i));
        for [position, instead] in later {
            on_ones += usize::from(x.get(position) & x.get(instead));
            if 2 * on_ones > glimpse.count && self.bound(x, glimpse.count, on_ones) < *fitness {
                return true;
            }
        }
        false
    }

    #[inline(never)]
    fn bound_at_rate(
        &self,
        x: &BitString,
        draw: impl FnOnce() -> Option<(f64, Rng)>,
    ) -> Option<S::Fitness> {
        let (ones, (rate, mut rng)) = (x.count_ones(), draw()?);
        let gained = binomial_ceiling(self.n - ones, rate, &mut rng);
        let most = ones + gained - binomial_floor(ones, rate, &mut rng);
        // The offspring has at most that many ones, of either parity.
        let [even, odd] = [most, most.saturating_sub(1)].map(|ones| self.shape.bound(ones));
        Some(if even > odd { even } else { odd })
    }

    #[inline(always)]
    fn probe(
        &self,
        Parent { x, .. }: Parent<'_, Self>,
        flips: &mut FlipList,
        wanted: impl Fn(&S::Fitness) -> bool,
    ) -> Option<S::Fitness> {
        let (count, known) = (flips.count(), flips.exactly_on_ones());
        let mut on_ones = known.unwrap_or(0);
        let survives = known.is_some()
            || wanted(&self.bound(x, count, 0))
                && flips.all(x, |i| {
                    on_ones += usize::from(x.get(i));
                    wanted(&self.bound(x, count, on_ones))
                });
        survives.then(|| self.shape.value(x.count_ones() + count - 2 * on_ones))
    }
}
