//! Annealing by sweeps. A stronger kick reheats more, and cools for longer.

use std::sync::Arc;

use super::crossover::cross;
use super::form::{Couplings, Form};
use crate::tailored::heat::{BLOCK, Cooling, Heat};
use crate::tailored::lane::Lane;
use crate::tailored::{LocalSearch, Round, Step};
use crate::vector::Path;
use crate::{BitString, Genome};

/// The shortest cooling.
const SWEEPS: f64 = 25.0;
/// The shares of the highest temperature that coolings start from.
const LONG_WARMTH: f64 = 0.7;
const SHORT_WARMTH: f64 = 0.58;
/// The least evaluations of a round, which has at least one cooling.
const ROUND: u64 = 400_000;

pub struct Anneals<T> {
    form: Arc<Form<T>>,
    round: Round,
    x: BitString,
    value: i64,
    /// What each bit adds to the value when it turns from 0 to 1.
    fields: Vec<T>,
    /// What flipping each bit adds to it.
    directions: Vec<T>,
    home: (BitString, i64),
    cooling: Cooling,
    /// The evaluations that are left in this round.
    left: u64,
}

impl<T: Lane> Anneals<T> {
    pub fn new(form: Arc<Form<T>>, home: &(BitString, i64), mut round: Round) -> Self {
        let mut fields = Vec::from_iter(form.problem.linear.iter().map(|&field| T::of(field)));
        fields.resize(form.width, -T::MAX);
        let first = long_cooling(&form, &mut round);
        // Short coolings fill the rest. They gain where the crossover finds many parts: on lattices.
        let long = first.sweeps() * form.width as u64;
        let left = ROUND.max(if form.is_local { 3 * long } else { long * 5 / 4 });
        let mut search = Self {
            x: BitString::zeros(home.0.size()),
            value: form.problem.constant,
            fields,
            directions: vec![T::of(1); form.width],
            home: home.clone(),
            cooling: first,
            left,
            form,
            round,
        };
        search.move_to(&home.0);
        search
    }

    fn move_to(&mut self, goal: &BitString) {
        let mut flips = Vec::new();
        self.x.diff(goal, &mut flips);
        flips.into_iter().for_each(|i| self.flip(i as usize));
    }

    #[inline(always)]
    fn gain(&self, i: usize) -> T {
        self.fields[i] * self.directions[i]
    }

    #[inline(always)]
    fn flip(&mut self, i: usize) {
        self.value += self.gain(i).wide();
        let (fields, direction) = (&mut self.fields[..], self.directions[i]);
        self.directions[i] = -direction;
        let (start, is_added) = (i * fields.len(), direction > T::default());
        match &self.form.couplings {
            Couplings::Sparse(rows) => {
                for &(j, weight) in rows.get(i) {
                    fields[j as usize] += weight * direction;
                }
            }
            Couplings::Dense(cells) => add_row(fields, &cells[start..], is_added, |cell| cell),
            Couplings::DenseAndSmall(cells) => {
                add_row(fields, &cells[start..], is_added, |cell| T::of(cell.into()));
            }
        }
        self.x.flip(i);
    }

    #[inline(always)]
    fn sweep(&mut self, temperature: f32) {
        for start in (0..self.form.width).step_by(BLOCK) {
            let heat = Heat::new(temperature, &mut self.round.rng);
            let (fields, directions) =
                (&self.fields[start..][..BLOCK], &self.directions[start..][..BLOCK]);
            let gains: [T; BLOCK] = std::array::from_fn(|lane| fields[lane] * directions[lane]);
            let mut mask = heat.mask(&gains, T::float);
            while mask != 0 {
                let lane = mask.trailing_zeros() as usize;
                mask &= mask - 1;
                if heat.passes(self.gain(start + lane).float(), lane)
                    && start + lane < self.x.size()
                {
                    self.flip(start + lane);
                }
            }
        }
    }
}

#[inline(always)]
fn add_row<T: Lane, C: Copy>(fields: &mut [T], row: &[C], is_added: bool, widen: impl Fn(C) -> T) {
    let pairs = fields.iter_mut().zip(row);
    if is_added {
        pairs.for_each(|(field, &cell)| *field += widen(cell));
    } else {
        pairs.for_each(|(field, &cell)| *field = *field - widen(cell));
    }
}

/// The first cooling of a round. These lengthen while they fail, which random graphs need.
fn long_cooling<T: Lane>(form: &Form<T>, round: &mut Round) -> Cooling {
    let warmth = if round.number == 0 { 1.0 } else { LONG_WARMTH };
    cooling(form, round, warmth, (1 + round.stall).saturating_pow(2).min(4000) as f64)
}

fn cooling<T: Lane>(form: &Form<T>, round: &mut Round, warmth: f64, length: f64) -> Cooling {
    let strength = round.kick.strength(&mut round.common) as f64;
    let warmth = (warmth * strength.powf(0.1)).min(1.0);
    Cooling::new(warmth * form.hot, form.cold, (SWEEPS * length * strength.sqrt()) as u64)
}

impl<T: Lane> LocalSearch<BitString, i64> for Anneals<T> {
    fn step(&mut self) -> Step {
        if let Some(temperature) = self.cooling.next() {
            Path::best().run(
                #[inline(always)]
                || self.sweep(temperature),
            );
            self.left = self.left.saturating_sub(self.x.size() as u64);
            return Step::new(self.x.size() as u64, false);
        }
        if self.left > 0 {
            let child = cross(&self.form, (self.x.clone(), self.value), &self.home);
            self.move_to(&child.0);
            (self.home, self.cooling) =
                (child, cooling(&self.form, &mut self.round, SHORT_WARMTH, 1.2));
        }
        Step::new(1, self.left == 0)
    }

    fn fitness(&self) -> i64 {
        self.value
    }

    fn point(&self) -> BitString {
        self.x.clone()
    }
}
