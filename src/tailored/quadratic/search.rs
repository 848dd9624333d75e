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
    /// What flipping each bit adds to the value, and to the bit.
    gains: Vec<T>,
    directions: Vec<T>,
    home: BitString,
    cooling: Cooling,
    /// The evaluations that are left in this round.
    left: u64,
}

impl<T: Lane> Anneals<T> {
    pub fn new(form: Arc<Form<T>>, (home, _): &(BitString, i64), mut round: Round) -> Self {
        let mut gains = Vec::from_iter(form.problem.linear.iter().map(|&gain| T::of(gain)));
        let mut directions = vec![T::of(1); gains.len()];
        gains.resize(form.width, -T::MAX);
        directions.resize(form.width, T::default());
        let first = long_cooling(&form, &mut round);
        // Short coolings fill the rest. They gain where the crossover finds many parts: on lattices.
        let left = ROUND.max(first.sweeps() * form.width as u64 * 5 / 4);
        let mut search = Self {
            x: BitString::zeros(home.size()),
            value: form.problem.constant,
            gains,
            directions,
            home: home.clone(),
            cooling: first,
            left,
            form,
            round,
        };
        search.move_to(home);
        search
    }

    fn move_to(&mut self, goal: &BitString) {
        let mut flips = Vec::new();
        self.x.diff(goal, &mut flips);
        flips.into_iter().for_each(|i| self.flip(i as usize));
    }

    #[inline(always)]
    fn flip(&mut self, i: usize) {
        let (gains, directions) = (&mut self.gains[..], &mut self.directions[..]);
        let direction = directions[i];
        self.value += gains[i].wide();
        (gains[i], directions[i]) = (-gains[i], -direction);
        match &self.form.couplings {
            Couplings::Sparse(rows) => {
                for &(j, weight) in rows.get(i) {
                    gains[j as usize] += weight * direction * directions[j as usize];
                }
            }
            Couplings::Dense(cells) => {
                let row = cells[i * gains.len()..].iter().zip(directions);
                gains.iter_mut().zip(row).for_each(|(gain, (&w, d))| *gain += w * direction * *d);
            }
        }
        self.x.flip(i);
    }

    #[inline(always)]
    fn sweep(&mut self, temperature: f32) {
        for start in (0..self.form.width).step_by(BLOCK) {
            let heat = Heat::new(temperature, &mut self.round.rng);
            let mut mask = heat.mask(&self.gains[start..], T::float);
            while mask != 0 {
                let lane = mask.trailing_zeros() as usize;
                mask &= mask - 1;
                if heat.passes(self.gains[start + lane].float(), lane)
                    && start + lane < self.x.size()
                {
                    self.flip(start + lane);
                }
            }
        }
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
            let (child, _) = cross(&self.form.problem, (self.x.clone(), self.value), &self.home);
            self.move_to(&child);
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
