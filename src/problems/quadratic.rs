use std::ops::Range;
use std::sync::OnceLock;

use super::bit_rows::BitRows;
use super::flip_rows::{FlipRows, STEP};
use super::owned_pairs::OwnedPairs;
use super::terms::Terms;
use super::{Csr, Parent, Problem, Slices, require_edges, require_summable};
use crate::error::require;
use crate::vector::{Lanes, Path};
use crate::{BitString, Error, FlipList, Glimpse};

/// `constant + Σ linear[i]·x[i] + Σ weight·x[u]·x[v]`: QUBO, MaxCut, and edge counts.
pub struct Quadratic {
    pub(crate) constant: i64,
    pub(crate) linear: Vec<i64>,
    pub(crate) neighbours: Csr<(u32, i64)>,
    rows: FlipRows,
    /// The most that one pair of variables can add.
    strongest: i64,
    /// For full evaluations, which a search does not need. The box tells the compiler that the
    /// other fields never change.
    terms: Box<OnceLock<Terms>>,
    /// For offspring with several flips.
    owned: Box<OnceLock<(OwnedPairs, Option<BitRows>)>>,
    path: Path,
}

pub struct Fields {
    pub(super) value: i64,
    /// What each variable adds when it turns from 0 to 1, and the spare cells of `FlipRows`.
    field: Vec<i64>,
    directions: Vec<i8>,
}

impl Clone for Fields {
    fn clone(&self) -> Self {
        Self { value: self.value, field: self.field.clone(), directions: self.directions.clone() }
    }

    /// Unlike the derived one, it allocates nothing.
    fn clone_from(&mut self, source: &Self) {
        self.value = source.value;
        self.field.clone_from(&source.field);
        self.directions.clone_from(&source.directions);
    }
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
        let strongest = weights.iter().map(|weight| weight.abs()).max().unwrap_or(0);
        let (neighbours, terms) = (Csr::new(n, both_ways), Box::default());
        let rows = FlipRows::new(&neighbours, weights, strongest);
        let (owned, path) = (Box::default(), Path::best());
        Ok(Self { constant, linear, neighbours, rows, owned, strongest, terms, path })
    }

    fn terms(&self) -> &Terms {
        self.terms.get_or_init(|| Terms::new(&self.linear, |i| self.neighbours.get(i)))
    }

    pub(super) fn values_of_columns(&self, columns: &[Lanes]) -> Vec<i64> {
        self.terms().values(columns, self.constant)
    }

    /// The value after `flips`, unless a bound on it is refused. `judge` makes the test for that
    /// from the positions and what each flip adds to its bit.
    #[inline(always)]
    pub(super) fn value_after<W: Fn(i64) -> bool>(
        &self,
        x: &BitString,
        fields: &Fields,
        flips: &mut FlipList,
        judge: impl FnOnce(&[u32], &[i8]) -> W,
    ) -> Option<i64> {
        self.path.run(
            #[inline(always)]
            || {
                flips.with_directions(
                    &fields.directions,
                    #[inline(always)]
                    |flips, directions| {
                        self.sum_up((x, fields), (flips, directions), judge(flips, directions))
                    },
                )
            },
        )
    }

    /// Adds the single gains, then corrects for the pairs that flip together.
    #[inline(always)]
    fn sum_up(
        &self,
        (x, Fields { value, field, .. }): (&BitString, &Fields),
        (flips, directions): (&[u32], &[i8]),
        wanted: impl Fn(i64) -> bool,
    ) -> Option<i64> {
        let (n, neighbours) = (self.linear.len(), &self.neighbours);
        let (owned, bits) = self
            .owned
            .get_or_init(|| (OwnedPairs::new(n, neighbours), BitRows::new(n, neighbours)));
        if let Some(bits) = bits.as_ref().filter(|_| BitRows::pays(flips.len(), n))
            && !bits.is_hopeful((x, &self.linear, &field[..n]), (flips, directions), |gain| {
                wanted(value + gain)
            })
        {
            return None;
        }
        let (mut value, mut reach, reaches) = (*value, 0, &owned.reach[..n]);
        for i in flips.iter().map(|&i| i as usize) {
            value += i64::from(directions[i]) * field[i];
            reach += reaches[i];
        }
        wanted(value + reach.min(self.most_of_pairs(flips.len()))).then_some(())?;
        owned.correct((value, reach), flips, directions, wanted)
    }

    /// The most that the pairs among `count` flips can add to their single gains.
    #[inline(always)]
    fn most_of_pairs(&self, count: usize) -> i64 {
        ((count * count.saturating_sub(1) / 2) as i64).saturating_mul(self.strongest)
    }
}

impl Problem for Quadratic {
    type Genome = BitString;
    type Fitness = i64;
    type State = Fields;

    const SIEVES: bool = true;
    const CACHES_GAINS: bool = true;

    fn size(&self) -> usize {
        self.linear.len()
    }

    fn state(&self, x: &BitString) -> Fields {
        let mut fields = Fields {
            value: self.constant,
            field: [&self.linear[..], &[0; STEP]].concat(),
            directions: vec![1; self.size()],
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
        self.rows.add(&self.neighbours, i, direction, field);
        fields.directions[i] = -direction as i8;
        x.flip(i);
    }

    #[inline(always)]
    fn bound_for_glimpse(&self, _x: &BitString, fields: &Fields, glimpse: &Glimpse) -> Option<i64> {
        if glimpse.count > 4 {
            return None;
        }
        let gains = glimpse.sum(|i| i64::from(fields.directions[i]) * fields.field[i]);
        Some((fields.value + gains).saturating_add(self.most_of_pairs(glimpse.count)))
    }

    #[inline(always)]
    fn after_flip(&self, _x: &BitString, fields: &Fields, position: usize) -> Option<i64> {
        Some(fields.value + i64::from(fields.directions[position]) * fields.field[position])
    }

    #[inline(always)]
    fn leading_losses(&self, fields: &Fields, positions: Range<usize>) -> usize {
        self.path.leading_losses(&fields.field[positions.clone()], &fields.directions[positions])
    }

    #[inline(always)]
    fn probe(
        &self,
        parent: Parent<'_, Self>,
        flips: &mut FlipList,
        wanted: impl Fn(&i64) -> bool,
    ) -> Option<i64> {
        match flips.single(parent.x) {
            Some(position) => self.after_flip(parent.x, parent.state, position),
            None => self.value_after(parent.x, parent.state, flips, |_, _| |bound| wanted(&bound)),
        }
    }
}
