//! Annealing by sweeps over cached fields (Isakov, Zintchenko, Rønnow and Troyer 2015). A stronger
//! kick reheats more, and cools for longer.

use std::sync::Arc;

use super::crossover::cross;
use super::fields::Fields;
use super::form::Form;
use crate::tailored::lane::Lane;
use crate::tailored::metropolis::{BLOCK, Metropolis, Temperatures};
use crate::tailored::{LocalSearch, Round, Step};
use crate::vector::Path;
use crate::{BitString, Genome};

// Tuned on the benchmark's cuts and QUBOs.
/// The shortest cooling. Shorter ones give the crossover more points, and worse ones.
const SWEEPS: f64 = 25.0;
/// The shares of the highest temperature that long and short coolings start from. More change more
/// of the incumbent, and leave the crossover fewer separate parts.
const LONG_REHEAT: f64 = 0.7;
const SHORT_REHEAT: f64 = 0.58;
/// The length of a short cooling, and the most of a long one, in shortest coolings.
const LENGTHS: (f64, u64) = (1.2, 4000);
/// The least evaluations of a round, which has at least one cooling. Each round sets its fields up
/// anew, and longer ones let islands meet less often.
const ROUND: u64 = 400_000;
/// A round on a lattice is this many times as long as its long cooling. Tuned on G32 and G57.
const LATTICE_ROUND: u64 = 3;

pub struct Annealing<T> {
    point: Fields<T>,
    round: Round,
    incumbent: (BitString, i64),
    cooling: Temperatures,
    /// The evaluations that are left in this round.
    left: u64,
}

impl<T: Lane> Annealing<T> {
    pub fn new(form: Arc<Form<T>>, incumbent: &(BitString, i64), mut round: Round) -> Self {
        let first = long_cooling(&form, &mut round);
        // Short coolings fill the rest. They gain where the crossover finds many parts: on lattices.
        let long = first.sweeps() * form.width as u64;
        let left = ROUND.max(if form.is_local { LATTICE_ROUND * long } else { long * 5 / 4 });
        let (point, incumbent) = (Fields::new(form, &incumbent.0), incumbent.clone());
        Self { point, round, incumbent, cooling: first, left }
    }

    #[inline(always)]
    fn sweep(&mut self, temperature: f32) {
        let point = &mut self.point;
        for start in (0..point.form.width).step_by(BLOCK) {
            let metropolis = Metropolis::new(temperature, &mut self.round.rng);
            let (fields, directions) =
                (&point.fields[start..][..BLOCK], &point.directions[start..][..BLOCK]);
            let gains: [T; BLOCK] = std::array::from_fn(|lane| fields[lane] * directions[lane]);
            let mut mask = metropolis.mask(&gains, T::float);
            while mask != 0 {
                let lane = mask.trailing_zeros() as usize;
                mask &= mask - 1;
                if metropolis.passes(point.gain(start + lane).float(), lane)
                    && start + lane < point.x.size()
                {
                    point.flip(start + lane);
                }
            }
        }
    }
}

/// The first cooling of a round. These lengthen while they fail, which random graphs need.
fn long_cooling<T: Lane>(form: &Form<T>, round: &mut Round) -> Temperatures {
    let reheat = if round.number == 0 { 1.0 } else { LONG_REHEAT };
    cooling(form, round, reheat, (1 + round.stall).saturating_pow(2).min(LENGTHS.1) as f64)
}

fn cooling<T: Lane>(form: &Form<T>, round: &mut Round, reheat: f64, length: f64) -> Temperatures {
    let strength = round.kick.strength(&mut round.common) as f64;
    let reheat = (reheat * strength.powf(0.1)).min(1.0);
    Temperatures::new(reheat * form.hot, form.cold, (SWEEPS * length * strength.sqrt()) as u64)
}

impl<T: Lane> LocalSearch<BitString, i64> for Annealing<T> {
    fn step(&mut self) -> Step {
        let n = self.point.x.size() as u64;
        if let Some(temperature) = self.cooling.next() {
            Path::best().run(
                #[inline(always)]
                || self.sweep(temperature),
            );
            self.left = self.left.saturating_sub(n);
            return Step { effort: n / 2 + self.point.take_effort(), ..Step::new(n, false) };
        }
        if self.left > 0 {
            let point = &mut self.point;
            self.incumbent = cross(&point.form, (point.x.clone(), point.value), &self.incumbent);
            point.move_to(&self.incumbent.0);
            self.cooling = cooling(&point.form, &mut self.round, SHORT_REHEAT, LENGTHS.0);
        }
        Step { effort: 20 * n, ..Step::new(1, self.left == 0) }
    }

    fn fitness(&self) -> i64 {
        self.point.value
    }

    fn point(&self) -> BitString {
        self.point.x.clone()
    }
}
