use std::sync::OnceLock;

use super::owned_pairs::OwnedPairs;
use super::terms::Terms;
use super::{Parent, Problem, Rows, Slices, require_edges, require_summable};
use crate::error::require;
use crate::vector::Lanes;
use crate::{BitString, Change, Error, FlipList};

/// `constant + Σ linear[i]·x[i] + Σ weight·x[u]·x[v]`: QUBO, MaxCut, and edge counts.
pub struct Quadratic {
    pub(crate) constant: i64,
    pub(crate) linear: Vec<i64>,
    pub(crate) neighbours: Rows<(u32, i64)>,
    owned: OwnedPairs,
    /// The most that one pair of variables can add.
    strongest: i64,
    /// For full evaluations, which a search does not need. The box tells the compiler that the
    /// other fields never change.
    terms: Box<OnceLock<Terms>>,
}

#[derive(Clone)]
pub struct Fields {
    pub(super) value: i64,
    /// What each variable adds when it turns from 0 to 1.
    field: Vec<i64>,
    /// The directions of the flips under trial; all zero between probes.
    flipped: Vec<i8>,
}

impl Quadratic {
    /// The pairs are distinct and sorted, each with its lower variable first.
    pub fn new(
        constant: i64,
        linear: Vec<i64>,
        pairs: &[[u32; 2]],
        weights: &[i64],
    ) -> Result<Self, Error> {
        let n = linear.len();
        require_edges(n, pairs)?;
        require(
            pairs.is_sorted_by(|a, b| a < b) && pairs.iter().all(|[u, v]| u < v),
            "pairs must be distinct and sorted",
        )?;
        require(pairs.len() == weights.len(), "give one weight for each pair")?;
        // Four times over, to leave room for the bounds.
        require_summable(
            std::iter::repeat_n(linear.iter().chain(weights).chain([&constant]), 4).flatten(),
        )?;
        let terms = pairs.iter().zip(weights);
        let both_ways = terms
            .flat_map(|(&[u, v], &weight)| [(u as usize, (v, weight)), (v as usize, (u, weight))]);
        let owned = OwnedPairs::new(n, pairs, weights);
        let strongest = weights.iter().map(|weight| weight.abs()).max().unwrap_or(0);
        let (neighbours, terms) = (Rows::new(n, both_ways), Box::default());
        Ok(Self { constant, linear, neighbours, owned, strongest, terms })
    }

    fn terms(&self) -> &Terms {
        self.terms.get_or_init(|| Terms::new(&self.linear, |i| self.neighbours.get(i)))
    }

    pub(super) fn values_of_columns(&self, columns: &[Lanes]) -> Vec<i64> {
        self.terms().values(columns, self.constant)
    }

    /// The value after `flips`, unless `wanted` refuses a bound on it.
    #[inline(always)]
    pub(super) fn value_after(
        &self,
        x: &BitString,
        fields: &mut Fields,
        flips: &mut FlipList,
        wanted: impl Fn(i64) -> bool,
    ) -> Option<i64> {
        match flips.single(x) {
            Some(position) => self.after_flip(x, fields, position),
            None => self.value_after_several(x, fields, flips.edits(x), wanted),
        }
    }

    /// Adds the single gains, then corrects for the pairs that flip together.
    fn value_after_several(
        &self,
        x: &BitString,
        fields: &mut Fields,
        flips: &[u32],
        wanted: impl Fn(i64) -> bool,
    ) -> Option<i64> {
        let positions = flips.iter().map(|&i| i as usize);
        let (mut value, mut reach) = (fields.value, 0);
        for i in positions.clone() {
            value += x.direction(i) * fields.field[i];
            reach += self.owned.reach[i];
        }

        let pairs = (flips.len() * flips.len().saturating_sub(1) / 2) as i64;
        if !wanted(value + reach.min(pairs.saturating_mul(self.strongest))) {
            return None;
        }
        let flipped = &mut fields.flipped[..];
        positions.clone().for_each(|i| flipped[i] = x.direction(i) as i8);
        let survives = positions.clone().all(|i| {
            value += self.owned.sum(i, flipped) * i64::from(flipped[i]);
            reach -= self.owned.reach[i];
            wanted(value + reach)
        });
        positions.for_each(|i| flipped[i] = 0);
        survives.then_some(value)
    }
}

impl Problem for Quadratic {
    type Genome = BitString;
    type Fitness = i64;
    type State = Fields;

    const CACHES_GAINS: bool = true;

    fn size(&self) -> usize {
        self.linear.len()
    }

    fn state(&self, x: &BitString) -> Fields {
        let mut fields = Fields {
            value: self.constant,
            field: self.linear.clone(),
            flipped: vec![0; self.size() + 1],
        };
        let mut partial = BitString::zeros(self.size());
        x.ones().for_each(|i| self.apply(&mut partial, &mut fields, i as u32));
        fields
    }

    fn evaluate(&self, _x: &BitString, fields: &Fields) -> i64 {
        fields.value
    }

    fn fitness_of(&self, x: &BitString) -> i64 {
        self.constant + self.terms().value(x)
    }

    fn fitness_of_slices(&self, slices: &Slices<'_>) -> Option<Vec<i64>> {
        Some(self.values_of_columns(&slices.columns()))
    }

    #[inline(always)]
    fn apply(&self, x: &mut BitString, fields: &mut Fields, position: u32) {
        let (i, field) = (position as usize, &mut fields.field[..]);
        let direction = x.direction(i);
        fields.value += direction * field[i];
        self.neighbours
            .get(i)
            .iter()
            .for_each(|&(j, weight)| field[j as usize] += direction * weight);
        x.flip(i);
    }

    #[inline(always)]
    fn after_flip(&self, x: &BitString, fields: &Fields, position: usize) -> Option<i64> {
        Some(fields.value + x.direction(position) * fields.field[position])
    }

    #[inline(always)]
    fn probe(
        &self,
        parent: Parent<'_, Self>,
        flips: &mut FlipList,
        wanted: impl Fn(&i64) -> bool,
    ) -> Option<i64> {
        self.value_after(parent.x, parent.state, flips, |bound| wanted(&bound))
    }
}
