use std::ops::Range;
use std::sync::Arc;

use super::whole_strings::WholeStrings;
use super::{Algorithm, Best, Front, Individual, Iteration, Memory, Search, Setup};
use crate::mutation::Operator;
use crate::problems::{ChangeOf, Point};
use crate::{Error, Fitness, Genome, Parent, Problem, Rng, Streams};

/// The global simple evolutionary multi-objective optimiser (Giel 2003).
pub struct Gsemo<P: Problem> {
    operator: Arc<Operator>,
    max_front: usize,
    front: Front<Individual<P>>,
    whole: Option<WholeStrings>,
    /// For those, where the front has last had each number of ones.
    slots_by_ones: Vec<usize>,
}

/// Deb, Pratap, Agarwal and Meyarivan (2002).
fn crowding_distances(values: &[Vec<f64>]) -> Vec<f64> {
    let mut distances = vec![0.0; values.len()];
    for objective in 0..values.iter().map(Vec::len).min().unwrap_or(0) {
        let mut order: Vec<_> = values.iter().map(|own| own[objective] + 0.0).zip(0..).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let ((low, first), (high, last)) = (order[0], order[order.len() - 1]);
        for three in order.windows(3).filter(|_| low < high && (high - low).is_finite()) {
            distances[three[1].1] += (three[2].0 - three[0].0) / (high - low);
        }
        (distances[first], distances[last]) = (f64::INFINITY, f64::INFINITY);
    }
    distances
}

impl<P: Problem> Gsemo<P> {
    /// The rank of the member with the least crowding distance, the newest among equals. The best
    /// member is spared.
    fn most_crowded(&self) -> usize {
        let values: Vec<_> = self.front.members().map(|own| own.fitness.as_floats()).collect();
        let distances = crowding_distances(&values);
        let best = self.best_rank();
        let others = (0..values.len()).rev().filter(|&rank| rank != best);
        others.min_by(|&a, &b| distances[a].total_cmp(&distances[b])).unwrap_or(0)
    }

    fn best_rank(&self) -> usize {
        let fitness = |rank| &self.front.get(rank).fitness;
        (0..self.front.len()).fold(0, |best, own| {
            if Self::is_better(fitness(own), fitness(best)) { own } else { best }
        })
    }
}

impl<P: Problem> Search<P> for Gsemo<P> {
    type Settings = (Arc<Operator>, usize, Option<WholeStrings>);

    fn prepare(algorithm: &Algorithm, problem: &P) -> Result<Option<Self::Settings>, Error> {
        let (mutation, max_front) = match algorithm {
            Algorithm::Gsemo(mutation) => (mutation, usize::MAX),
            Algorithm::BoundedGsemo(mutation, most) => (mutation, *most),
            _ => return Ok(None),
        };
        crate::error::require(max_front >= 2, "a front must have room for two points")?;
        let operator = Operator::shared::<P::Genome>(mutation, problem.sites())?;
        let whole = WholeStrings::new(problem, &operator);
        Ok(Some((operator, max_front, whole)))
    }

    fn start((operator, max_front, whole): Self::Settings, first: Individual<P>, _: Setup) -> Self {
        let slots_by_ones = vec![0; whole.as_ref().map_or(0, |_| first.x.size() + 1)];
        Self { operator, max_front, front: Front::new([first]), whole, slots_by_ones }
    }

    /// Deals with the offspring that a member covers.
    #[inline(always)]
    fn skip(&mut self, problem: &P, streams: Streams, numbers: Range<u64>, _: Best<'_, P>) -> u64 {
        let Self { operator, front, whole, slots_by_ones, .. } = self;
        let whole = whole.as_mut().filter(|_| P::Genome::IS_BITS && !front.has_index());
        let Some((whole, counts)) = whole.zip(operator.count_table()) else { return numbers.start };
        for number in numbers.clone() {
            let mut rng = streams.offspring(number);
            if let Some(parent) = front.get(rng.below(front.len())).x.as_bits()
                && let Some(ones) = whole.draw(counts, parent, None, rng)
                && let Some(fitness) = problem.of_ones(ones)
                && front.renew(&fitness, &mut slots_by_ones[ones], |own| whole.move_to(&mut own.x))
            {
                continue;
            }
            return number;
        }
        numbers.end
    }

    #[inline(always)]
    fn ask(&self, number: u64, mut rng: Rng, change: &mut ChangeOf<P>) -> usize {
        let slot = rng.below(self.front.len());
        self.operator.mutate(&self.front.get(slot).x, number, rng, change);
        slot
    }

    #[inline(always)]
    fn member(&self, slot: usize) -> &Individual<P> {
        self.front.get(slot)
    }

    #[inline(always)]
    fn member_mut(&mut self, slot: usize) -> &mut Individual<P> {
        self.front.get_mut(slot)
    }

    #[inline(always)]
    fn trial(
        &mut self,
        slot: usize,
        _iteration: Iteration,
    ) -> (Parent<'_, P>, impl Fn(&P::Fitness) -> bool) {
        (self.front.get_mut(slot).as_parent(), |_| true)
    }

    #[inline(always)]
    fn tell(
        &mut self,
        problem: &P,
        _iteration: Iteration,
        slot: usize,
        change: &mut ChangeOf<P>,
        fitness: Option<&P::Fitness>,
    ) -> bool {
        let Some(fitness) = fitness else { return false };
        let is_new = self.front.offer(problem, (slot, change), fitness);
        if self.front.len() <= self.max_front {
            return is_new;
        }
        let rank = self.most_crowded();
        self.front.remove(rank);
        rank < self.max_front
    }

    /// A point that has failed in one objective is no better for leading in another.
    fn is_better(fitness: &P::Fitness, other: &P::Fitness) -> bool {
        (!fitness.has_failed(), fitness) > (!other.has_failed(), other)
    }

    fn best(&self) -> Point<P> {
        self.front.get(self.best_rank()).point()
    }

    fn front(&self) -> Option<&Front<Individual<P>>> {
        Some(&self.front)
    }

    fn is_front_full(&self) -> bool {
        self.front.len() >= self.max_front
    }

    fn save(&self) -> Memory<P> {
        Memory {
            points: self.front.members().map(Individual::point).collect(),
            numbers: Vec::new(),
        }
    }

    fn load(&mut self, problem: &P, memory: &Memory<P>) -> Result<(), Error> {
        self.front =
            Front::new(memory.points.iter().map(|point| Individual::new(problem, point.clone())));
        Ok(())
    }
}
