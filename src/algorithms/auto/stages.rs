//! The moves that each stage gives, and which stage follows which.

use super::course::{Course, ELITE, Kind, Move, Progress, ROVER, Stage};
use super::pyramid;
use super::walker::{kick, shuffled};
use crate::distributions::PowerLaw;
use crate::{Fitness, Genome, Rng};

/// The shares of the kicks that the losses guide, without and with a spell of pairs.
const GUIDED: [f64; 2] = [0.65, 0.35];
/// The share of pairs among the kicks of such a spell.
const PAIRS: f64 = 0.7;
/// The rover's climb ends after this many sweeps, since mixing does better from there.
const ROVER_SWEEPS: usize = 2;
const LONGEST_REST: usize = 15;

impl<F: Fitness> Course<F> {
    /// Neutral bits may gain only together, or once the others have changed.
    pub fn neutral_bits(&self) -> Move {
        let flips = self.order.iter().copied().filter(|&i| self.walker().is_neutral(i)).collect();
        Move { flips, kind: Kind::Neutral }
    }

    pub fn next_move(&mut self, law: &PowerLaw, rng: &mut Rng) -> Option<Move> {
        let (x, Progress { given, idle, mark, gain, spell, .. }) =
            (&self.walker().x, self.progress);
        let (n, mut flips) = (x.size(), Vec::new());
        match self.stage {
            Stage::Climb if idle < n && (self.active == ELITE || given < ROVER_SWEEPS * n) => {
                flips.push(self.order[given % n]);
                if given % n == n - 1 {
                    self.queue.push(self.neutral_bits());
                }
            }
            Stage::Kick if given < n && gain == 0 => {
                let k = if spell > 0 && rng.unit() < PAIRS { n.min(2) } else { law.sample(rng) };
                let is_guided = rng.unit() < GUIDED[usize::from(spell > 0)];
                flips = kick(k, &self.order, mark, is_guided, rng);
            }
            Stage::Leap if given == 0 => x.diff(&self.seen.random(rng), &mut flips),
            Stage::Mix => {
                let cluster = self.clusters.pop()?;
                flips = self.pyramid.donation(mark, &cluster, &self.walker().x, rng);
            }
            _ => return None,
        }
        (self.progress.given, self.progress.idle) = (given + 1, idle + 1);
        Some(Move::plain(flips))
    }

    pub fn begin(&mut self, stage: Stage, rng: &mut Rng) {
        let (walker, progress) = (&self.walkers[self.active], &mut self.progress);
        (self.stage, progress.given, progress.idle, progress.gain) = (stage, 0, 0, 0);
        match stage {
            Stage::Climb => self.order = shuffled(walker.x.size(), rng),
            Stage::Kick => {
                self.order = walker.ranked(rng);
                progress.mark = self.order.partition_point(|&i| walker.is_neutral(i));
                self.queue.push(Move::plain(walker.steepest(&self.order)));
            }
            Stage::Mix => self.clusters = self.pyramid.clusters(progress.mark, rng),
            Stage::Leap => {}
        }
    }

    pub fn end_stage(&mut self, rng: &mut Rng) {
        let progress = &mut self.progress;
        let Progress { gain, mark, rest, .. } = *progress;
        match self.stage {
            Stage::Leap => return self.begin(Stage::Climb, rng),
            Stage::Climb if self.active == ROVER => return self.enter_pyramid(rng),
            // Climbs that find nothing after a pair has gained grow rarer.
            Stage::Climb => {
                progress.rest = if gain > 0 { rest / 2 } else { LONGEST_REST.min(2 * rest + 1) };
                progress.rested = 0;
            }
            Stage::Kick if gain > 0 => {
                (progress.hands_over, progress.rested) = (true, progress.rested + 1);
                if gain > 2 || mark > 0 || progress.rested > rest {
                    return self.begin(Stage::Climb, rng);
                }
            }
            Stage::Kick => {}
            Stage::Mix => {
                if gain > 0 {
                    self.pyramid.add(&self.walkers[ROVER].x, mark + 1);
                }
                if mark + 1 < self.pyramid.levels.len() {
                    progress.mark += 1;
                    return self.begin(Stage::Mix, rng);
                }
            }
        }
        self.next_turn(rng);
    }

    fn enter_pyramid(&mut self, rng: &mut Rng) {
        let x = &self.walkers[ROVER].x;
        self.pyramid.add(x, 0);
        self.queue.push(Move::plain(self.pyramid.vote(x)));
        self.progress.mark = 0;
        self.begin(Stage::Mix, rng);
    }

    /// The walker that has spent less goes next.
    fn next_turn(&mut self, rng: &mut Rng) {
        let ([elite, rover], progress) = (&mut self.walkers, &mut self.progress);
        // A turn that finds nothing new to try costs something too.
        progress.spent[self.active] += 1;
        let has_pyramid = elite.x.size() <= pyramid::MAX_BITS;
        self.active = usize::from(has_pyramid && progress.spent[ROVER] < progress.spent[ELITE]);
        if self.active == ROVER && std::mem::take(&mut progress.hands_over) {
            rover.clone_from(elite);
            self.enter_pyramid(rng);
        } else if self.active == ROVER {
            self.begin(Stage::Leap, rng);
        } else if self.best.fitness > elite.fitness {
            (elite.x, elite.key) = (self.best.x.clone(), self.best.key);
            elite.fitness = self.best.fitness.clone();
            // The climb passes over the neighbours that the rover has seen.
            if rover.key == elite.key {
                elite.losses.clone_from(&rover.losses);
            }
            self.begin(Stage::Climb, rng);
        } else {
            self.begin(Stage::Kick, rng);
        }
    }
}
