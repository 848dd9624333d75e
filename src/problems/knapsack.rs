use super::sums::sums;
use super::{Parent, Problem, Slices, require_summable};
use crate::error::require;
use crate::{BitString, Error, FlipList, Pair};

/// Bits select items. The fitness is (-weight above the capacity, profit).
pub struct Knapsack {
    /// The weight and the profit of each item.
    pub(crate) items: Vec<Pair>,
    pub(crate) capacity: i64,
}

impl Knapsack {
    pub fn new(profits: &[i64], weights: &[i64], capacity: i64) -> Result<Self, Error> {
        require(profits.len() == weights.len(), "give one weight for each profit")?;
        require_summable(profits)?;
        require_summable(weights.iter().chain([&capacity]))?;
        Ok(Self {
            items: weights
                .iter()
                .zip(profits)
                .map(|(&weight, &profit)| Pair(weight, profit))
                .collect(),
            capacity,
        })
    }

    #[inline(always)]
    fn fitness(&self, weight: i64, profit: i64) -> Pair {
        Pair((self.capacity - weight).min(0), profit)
    }

    #[inline(always)]
    fn change(&self, x: &BitString, item: usize) -> Pair {
        let (direction, Pair(weight, profit)) = (x.direction(item), self.items[item]);
        Pair(direction * weight, direction * profit)
    }
}

impl Problem for Knapsack {
    type Genome = BitString;
    type Fitness = Pair;
    /// The weight and the profit of the selection.
    type State = Pair;

    fn size(&self) -> usize {
        self.items.len()
    }

    fn state(&self, x: &BitString) -> Pair {
        let mut sums = Pair(0, 0);
        x.ones().for_each(|item| sums += self.items[item]);
        sums
    }

    #[inline(always)]
    fn evaluate(&self, _x: &BitString, &Pair(weight, profit): &Pair) -> Pair {
        self.fitness(weight, profit)
    }

    fn fitness_of_slices(&self, slices: &Slices<'_>) -> Option<Vec<Pair>> {
        let columns = slices.columns();
        let weights = sums(&self.items, |i, item| (columns[i], item.0));
        let profits = sums(&self.items, |i, item| (columns[i], item.1));
        Some(
            weights.iter().zip(profits).map(|(&weight, gain)| self.fitness(weight, gain)).collect(),
        )
    }

    #[inline(always)]
    fn apply(&self, x: &mut BitString, sums: &mut Pair, item: u32) {
        *sums += self.change(x, item as usize);
        x.flip(item as usize);
    }

    #[inline(always)]
    fn probe(
        &self,
        parent: Parent<'_, Self>,
        flips: &mut FlipList,
        _wanted: impl Fn(&Pair) -> bool,
    ) -> Option<Pair> {
        let mut sums = *parent.state;
        flips.all(parent.x, |item| {
            sums += self.change(parent.x, item);
            true
        });
        Some(self.evaluate(parent.x, &sums))
    }
}
