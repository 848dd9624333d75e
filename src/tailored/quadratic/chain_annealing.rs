//! Annealing whose moves are chains. Its temperatures come from what chains lose at a local optimum, so
//! they suit the objective however large the penalties are.

use std::sync::Arc;

use super::chain::Chain;
use super::fields::Fields;
use super::form::Form;
use crate::tailored::lane::Lane;
use crate::tailored::{LocalSearch, Round, Step};
use crate::vector::Path;
use crate::{BitString, Genome};

// Tuned on the portfolio files and on the tuned kinds of benches/encodings.py.
/// The effort of the shortest cooling: at least, and in flips of every bit.
const EFFORT: (u64, u64) = (1_000_000, 30);
/// It climbs until so many chains in a row have lost, and takes its temperatures from those.
const SAMPLES: usize = 300;
/// The first and the last temperature, each as a share of a quantile of the losses. The higher
/// quantiles are of chains that mend nothing.
const HOT: (f64, f64) = (0.5, 0.2);
const COLD: (f64, f64) = (0.15, 0.03);
/// Each round multiplies or divides the first temperature by up to this.
const SPREAD: f64 = 3.0;
/// Its prior is the first, times how much less chains lose than single flips, up to the second. Where they
/// lose as much, its small gains would otherwise starve the long coolings by single flips. Tuned on Gset.
const PRIORS: (f64, f64) = (0.1, 10.0);

pub struct ChainAnnealing<T> {
    point: Fields<T>,
    chain: Chain,
    round: Round,
    losses: Vec<i64>,
    /// The first and the last temperature, once they are known.
    cooling: Option<(f64, f64)>,
    prior: f64,
    effort: u64,
    left: u64,
}

impl<T: Lane> ChainAnnealing<T> {
    pub fn new(form: Arc<Form<T>>, x: &BitString, round: Round) -> Self {
        let shortest = EFFORT.0 + EFFORT.1 * x.size() as u64 * form.flip_effort;
        let effort = shortest * (1 + round.stall).min(1000);
        let (point, chain) = (Fields::new(form, x), Chain::new(x.size()));
        Self {
            point,
            chain,
            round,
            losses: Vec::new(),
            cooling: None,
            prior: 1.0,
            effort,
            left: effort,
        }
    }

    fn note_loss(&mut self, loss: i64) {
        self.losses.push(loss);
        if self.losses.len() == SAMPLES {
            self.losses.sort_unstable();
            let [hot, cold] = [HOT, COLD].map(|(share, quantile)| {
                share * self.losses[(quantile * SAMPLES as f64) as usize] as f64
            });
            let hot = hot * SPREAD.powf(2.0 * self.round.rng.unit() - 1.0);
            let gains = (0..self.point.x.size()).map(|bit| self.point.gain(bit).wide());
            let mut single = Vec::from_iter(gains.filter(|&gain| gain < 0).map(|gain| -gain));
            single.sort_unstable();
            let [single, chained] = [&single, &self.losses].map(|own| {
                own.get((HOT.1 * own.len() as f64) as usize).map_or(1.0, |&loss| loss as f64)
            });
            self.prior = (PRIORS.0 * single / chained).clamp(PRIORS.0, PRIORS.1);
            self.cooling = Some((hot, cold.min(hot)));
        }
    }

    /// Until it has priced as many flips as a sweep would, or a chain has gained.
    #[inline(always)]
    fn sweep(&mut self) {
        let left = self.left as f64 / self.effort as f64;
        let temperature = self.cooling.map_or(0.0, |(hot, cold)| cold * (hot / cold).powf(left));
        while self.chain.evaluations < self.point.x.size() as u64 {
            let rng = &mut self.round.rng;
            // While it climbs, half of the chains go on past a flip that changes nothing.
            let wanted = (temperature * (1.0 - rng.unit()).ln()) as i64 - rng.below(2) as i64;
            let gain = self.chain.build(&self.point, wanted, rng);
            if gain > wanted {
                self.chain.flips.iter().for_each(|&bit| self.point.flip(bit as usize));
            }
            match self.cooling {
                None if gain > 0 => self.losses.clear(),
                None if gain < 0 => self.note_loss(-gain),
                Some(_) if gain > 0 => break,
                _ => {}
            }
        }
    }
}

impl<T: Lane> LocalSearch<BitString, i64> for ChainAnnealing<T> {
    fn step(&mut self) -> Step {
        (self.chain.evaluations, self.chain.effort) = (0, 0);
        Path::best().run(
            #[inline(always)]
            || self.sweep(),
        );
        let effort = self.chain.effort + self.point.take_effort();
        self.left = self.left.saturating_sub(effort);
        Step { effort, ..Step::new(self.chain.evaluations, self.left == 0) }
    }

    fn fitness(&self) -> i64 {
        self.point.value
    }

    fn point(&self) -> BitString {
        self.point.x.clone()
    }

    fn prior(&self) -> f64 {
        self.prior
    }
}
