//! Decides the offspring of a batch, and where it is asked to, avoids the points that it has seen.

use super::{AdaptiveAnnealing, Counters, moves};
use crate::problems::ChangeOf;
use crate::rng::mix;
use crate::{Change, Genome, Problem, Streams};

/// After so many draws of known points it takes more steps at once, and then random points.
const ATTEMPTS: (u64, u64) = (8, 64);
/// It gives up after this many more for each point of the space, which only reals with a handful of
/// values can cause.
const ATTEMPTS_PER_POINT: u64 = 200;

/// One offspring: its kind of move, the site of a single step, and the draws that it passes over.
#[derive(Clone, Copy)]
pub struct Planned {
    pub kind: usize,
    pub turn: u64,
    pub attempt: u64,
}

/// It has 52 bits, so that a float holds it.
pub fn fingerprint(x: &impl Genome) -> u64 {
    let cells = (0..x.size()).filter_map(|position| x.cell(position));
    cells.fold(0, |hash, (_, cell)| mix(mix(hash + 1) ^ cell as u64) >> 12)
}

impl<P: Problem> AdaptiveAnnealing<P> {
    pub(super) fn plan_batch(&mut self) {
        let Counters { batch_size, turn, .. } = self.counters;
        let left = self.points.map_or(u64::MAX, |all| all.saturating_sub(self.seen.len() as u64));
        let (mut turn, mut taken) = (turn as u64, Vec::new());
        self.planned.clear();
        for number in (self.batch_start..).take((batch_size as u64).min(left.max(1)) as usize) {
            let kind = self.shares.pick(self.setup.streams.offspring(number).unit());
            let mut planned = Planned { kind, turn, attempt: 0 };
            if self.points.is_some() && left > 0 {
                planned.attempt = self.first_new_attempt(number, planned, &mut taken);
            }
            self.planned.push(planned);
            turn += u64::from(kind == 0);
        }
    }

    /// The first that gives a point which is neither seen nor `taken`, and which it then adds to those.
    #[inline(never)]
    fn first_new_attempt(&self, number: u64, mut planned: Planned, taken: &mut Vec<u64>) -> u64 {
        let (x, points) = (&self.current.x, self.points.unwrap_or(0));
        let mut change = Change::new(x.size());
        while planned.attempt < ATTEMPTS.1 + ATTEMPTS_PER_POINT * points.min(1 << 20) {
            self.draw(number, planned, &mut change);
            let key = fingerprint(&x.edited(change.edits(x)));
            if !self.seen.contains(&key) && !taken.contains(&key) {
                taken.push(key);
                break;
            }
            planned.attempt += 1;
        }
        planned.attempt
    }

    #[inline(always)]
    pub(super) fn draw(&self, number: u64, planned: Planned, change: &mut ChangeOf<P>) {
        let (Planned { kind, turn, attempt }, x) = (planned, &self.current.x);
        let mut rng = self.setup.streams.offspring(number);
        // The first word has picked the kind.
        let word = rng.word();
        if attempt > 0 {
            rng = Streams::new(word).offspring(attempt);
        }
        if attempt < ATTEMPTS.0 {
            moves::draw(x, &self.moves[kind], turn.wrapping_add(attempt), rng, change);
        } else if attempt < ATTEMPTS.1 {
            change.draw(
                (1 + (attempt / ATTEMPTS.0) as usize).min(x.sites()),
                &moves::ORDER_MOVES,
                rng,
            );
        } else {
            x.diff(&x.random_like(&mut rng), change.clear());
        }
    }
}
