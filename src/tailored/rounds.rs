//! Runs the islands round by round, and counts their evaluations as if they took turns.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::island::{Event, Island};
use super::job::Job;
use super::{Kick, Round, SharedTailor, Shares};
use crate::algorithms::WRONG_MEMORY;
use crate::run::{AnySearch, Progress, Proof, RunState, Saved};
use crate::{Error, Fitness, Genome, Limits, Streams};

/// How long the islands work between two looks at the limits: on this thread, and where threads
/// have to start.
const SLICES: [Duration; 2] = [Duration::from_millis(1), Duration::from_millis(10)];

/// A saved run numbers them from 1.
const PROOFS: [Proof; 2] = [Proof::Optimal, Proof::Infeasible];

/// What a job hands back.
enum Done<G: Genome, F: Fitness> {
    Islands(Vec<Island<G, F>>),
    /// The end of a round: the new incumbent, and the shares and the `base` of the next.
    Crossed((G, F), Box<Shares>, u64),
}

pub(crate) struct Rounds<G: Genome, F: Fitness> {
    tailor: Arc<SharedTailor<G, F>>,
    kick: Arc<Kick>,
    count: usize,
    stops_at_proof: bool,
    number: u64,
    shares: Shares,
    /// The evaluations before this round; 0 until the first begins.
    base: u64,
    incumbent: (G, F),
    /// Empty between rounds, and while a job has them.
    islands: Vec<Island<G, F>>,
    job: Option<Job<Done<G, F>>>,
    best: (G, F),
    is_lifted: bool,
    proof: Option<Proof>,
}

impl<G: Genome, F: Fitness> Rounds<G, F> {
    pub fn new(
        tailor: Arc<SharedTailor<G, F>>,
        kick: Arc<Kick>,
        count: usize,
        stops_at_proof: bool,
        first: (G, F),
    ) -> Self {
        let (incumbent, best, islands) = (first.clone(), first, Vec::new());
        let (number, base, is_lifted, proof) = (0, 0, true, None);
        Self {
            tailor,
            kick,
            count,
            stops_at_proof,
            number,
            shares: Shares::default(),
            base,
            incumbent,
            islands,
            job: None,
            best,
            is_lifted,
            proof,
        }
    }

    fn begin(&self, streams: Streams) -> Job<Done<G, F>> {
        let mut common = streams.selection(self.number);
        let (own, number, shares) = (Streams::new(common.word()), self.number, self.shares);
        let (tailor, incumbent) = (self.tailor.clone(), self.incumbent.clone());
        let (kick, count) = (self.kick.clone(), self.count as u64);
        Job::start(tailor.may_take_long(), move || {
            let method = shares.next(tailor.get().methods());
            let island = |island| {
                let (rng, common, kick) = (own.offspring(island), common.clone(), kick.clone());
                let round =
                    Round { number, method, stall: shares.stall(method), rng, common, kick };
                Island::new(tailor.get().clone().begin(&incumbent, round), &incumbent)
            };
            Done::Islands((0..count).map(island).collect())
        })
    }

    fn work(&mut self, most: u64, target: Option<F>) -> Job<Done<G, F>> {
        let (mut islands, is_large) =
            (std::mem::take(&mut self.islands), self.tailor.may_take_long());
        let until = Instant::now() + SLICES[usize::from(self.count > 1 || is_large)];
        Job::start(is_large, move || {
            let busy = islands.iter().filter(|island| !island.is_done).count();
            let waiting = Mutex::new(islands.iter_mut().filter(|island| !island.is_done));
            let work = || {
                while let Some(island) = waiting.lock().ok().and_then(|mut rest| rest.next()) {
                    island.work(until, most, target.as_ref());
                }
            };
            std::thread::scope(|scope| {
                // If the system refuses a thread, the others take over its island.
                (1..busy).for_each(|_| _ = std::thread::Builder::new().spawn_scoped(scope, work));
                work();
            });
            Done::Islands(islands)
        })
    }

    /// The run's evaluations when island `index` has made `time` of them.
    fn count_at(&self, time: u64, index: usize) -> u64 {
        let share = |(other, island): (usize, &Island<G, F>)| {
            let turns = time.saturating_sub(u64::from(other > index));
            if island.is_done { turns.min(island.time) } else { turns }
        };
        self.base + self.islands.iter().enumerate().map(share).sum::<u64>()
    }

    /// The time up to which every island has reported.
    fn horizon(&self) -> u64 {
        let busy = self.islands.iter().filter(|island| !island.is_done);
        busy.map(|island| island.time).min().unwrap_or(u64::MAX)
    }

    /// Counts what all islands have passed. Returns whether the run may go on.
    fn count_events(
        &mut self,
        progress: &mut Progress<G, F>,
        limits: &Limits<F>,
        pause: bool,
    ) -> bool {
        let horizon = self.horizon();
        loop {
            let first = |(index, island): (usize, &Island<G, F>)| {
                Some((island.events.front()?.0, index)).filter(|&(time, _)| time <= horizon)
            };
            let next = self.islands.iter().enumerate().filter_map(first).min();
            let (time, index) = next.unwrap_or((horizon, self.count));
            let (count, deadline) = (self.count_at(time, index), progress.deadline(limits).0);
            // While a round is replayed, the count is ahead of the islands.
            progress.evaluations = progress.evaluations.max(count.min(deadline));
            if next.is_none() || count > deadline {
                return progress.evaluations < deadline;
            }
            let mut pauses = false;
            while let Some((_, events)) =
                self.islands[index].events.pop_front_if(|(at, _)| *at == time)
            {
                match events {
                    Event::Better(x, fitness) if fitness > self.best.1 => {
                        progress.improve(fitness.clone());
                        (self.best, self.is_lifted, pauses) = ((x, fitness), false, pause);
                    }
                    Event::Better(..) => {}
                    Event::Proof(proof) => self.proof = Some(proof),
                }
            }
            if pauses || progress.has_reached(limits) || self.is_exhausted() {
                return false;
            }
        }
    }

    /// Crossing the islands' points counts as one evaluation.
    fn cross(&mut self) -> Job<Done<G, F>> {
        let (base, mut shares) = (self.count_at(u64::MAX, self.count) + 1, self.shares);
        let (tailor, islands) = (self.tailor.clone(), std::mem::take(&mut self.islands));
        let mut incumbent = self.incumbent.clone();
        Job::start(tailor.may_take_long(), move || {
            // Each island counts as a round, so that more of them lengthen a cooling sooner.
            let count = tailor.get().methods();
            let method = shares.next(count);
            for island in islands {
                let effort = island.effort;
                shares.set_prior(method, island.prior());
                let ((x, fitness), before) = (island.result(), incumbent.1.clone());
                incumbent = tailor.get().cross(incumbent, (tailor.get().lift(&x), fitness));
                shares.charge(method, count, effort, incumbent.1 > before);
            }
            Done::Crossed(incumbent, shares.into(), base)
        })
    }
}

impl<G: Genome, F: Fitness> AnySearch<G, F> for Rounds<G, F> {
    /// It reads the clock itself, since its evaluations differ a hundredfold in cost.
    fn evolve(
        &mut self,
        RunState { streams, progress, .. }: &mut RunState<G, F>,
        limits: &Limits<F>,
        _end: u64,
        pause: bool,
    ) {
        if self.base == 0 {
            self.base = progress.evaluations;
        }
        let mut job = match self.job.take() {
            Some(job) => job,
            None if self.islands.is_empty() => self.begin(*streams),
            None if !self.count_events(progress, limits, pause) => return,
            None if self.islands.iter().all(|island| island.is_done) => self.cross(),
            None => self
                .work(progress.deadline(limits).0.saturating_sub(self.base), limits.target.clone()),
        };
        match job.wait(2 * SLICES[1]) {
            None => self.job = Some(job),
            Some(Done::Islands(islands)) => {
                self.islands = islands;
                self.count_events(progress, limits, pause);
            }
            Some(Done::Crossed(incumbent, shares, base)) => {
                (self.incumbent, self.shares, self.base) = (incumbent, *shares, base);
                (self.number, progress.evaluations) =
                    (self.number + 1, progress.evaluations.max(base));
                if self.incumbent.1 > self.best.1 {
                    progress.improve(self.incumbent.1.clone());
                    (self.best, self.is_lifted) = (self.incumbent.clone(), true);
                }
            }
        }
    }

    fn tell(&mut self, RunState { progress, .. }: &mut RunState<G, F>, x: &G, fitness: F) {
        progress.evaluations += 1;
        if fitness > self.best.1 {
            progress.improve(fitness.clone());
            self.incumbent = (x.clone(), fitness);
            (self.best, self.is_lifted) = (self.incumbent.clone(), true);
        }
    }

    fn is_exhausted(&self) -> bool {
        self.stops_at_proof && self.proof.is_some()
    }

    fn proof(&self) -> Option<Proof> {
        self.proof
    }

    fn best(&self) -> (G, F) {
        let (x, fitness) = &self.best;
        (if self.is_lifted { x.clone() } else { self.tailor.get().lift(x) }, fitness.clone())
    }

    fn save(&self) -> Saved<G, F> {
        let proof = (1..).zip(PROOFS).find(|&(_, proof)| Some(proof) == self.proof);
        // The third is what earlier releases had in place of the shares.
        let counts = [proof.map_or(0, |(number, _)| number), self.number, 0, self.base];
        let numbers = counts.map(|count| count as f64).into_iter().chain(self.shares.save());
        (vec![self.best(), self.incumbent.clone()], numbers.collect())
    }

    fn load(&mut self, (points, numbers): Saved<G, F>) -> Result<(), Error> {
        let ([_, incumbent], &[proof, number, _, base, ref shares @ ..]) =
            (&points[..], &numbers[..])
        else {
            return Err(WRONG_MEMORY);
        };
        self.proof = PROOFS.get((proof as usize).wrapping_sub(1)).copied();
        (self.number, self.base, self.shares) = (number as u64, base as u64, Shares::load(shares));
        self.incumbent = incumbent.clone();
        Ok(())
    }
}
