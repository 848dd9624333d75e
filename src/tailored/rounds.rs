//! Runs the islands round by round, and counts their evaluations as if they took turns.

use std::sync::{Arc, LazyLock, Mutex};
use std::time::{Duration, Instant};

use super::island::{Island, News};
use super::{Kick, Proof, Round, Tailor};
use crate::algorithms::WRONG_MEMORY;
use crate::run::{AnySearch, Books, Erased, Tally};
use crate::{Change, Error, Fitness, Genome, Limits, Memory, Streams};

/// How long one island works between two looks at the limits, and how long several do, for which
/// threads have to start.
const SLICES: [Duration; 2] = [Duration::from_millis(1), Duration::from_millis(10)];

type Prepare<G, F> = Box<dyn FnOnce() -> Arc<dyn Tailor<G, F>> + Send>;
/// Prepared by the first run that needs it, on that run's clock.
pub(crate) type SharedTailor<G, F> = Arc<LazyLock<Arc<dyn Tailor<G, F>>, Prepare<G, F>>>;

pub(crate) struct Rounds<G: Genome, F: Fitness> {
    tailor: SharedTailor<G, F>,
    kick: Arc<Kick>,
    count: usize,
    stops_at_proof: bool,
    number: u64,
    stall: u64,
    /// The evaluations before this round; 0 until the first begins.
    base: u64,
    home: (G, F),
    /// Empty between rounds.
    islands: Vec<Island<G, F>>,
    best: (G, F),
    is_lifted: bool,
    proof: Option<Proof>,
}

impl<G: Genome, F: Fitness> Rounds<G, F> {
    pub fn new(
        tailor: SharedTailor<G, F>,
        kick: Arc<Kick>,
        count: usize,
        stops_at_proof: bool,
        first: (G, F),
    ) -> Self {
        let (home, best, islands) = (first.clone(), first, Vec::new());
        let (number, stall, base, is_lifted, proof) = (0, 0, 0, true, None);
        Self {
            tailor,
            kick,
            count,
            stops_at_proof,
            number,
            stall,
            base,
            home,
            islands,
            best,
            is_lifted,
            proof,
        }
    }

    fn begin(&mut self, streams: Streams) {
        let mut common = streams.selection(self.number);
        let own = Streams::new(common.word());
        for island in 0..self.count {
            let (rng, kick) = (own.offspring(island as u64), self.kick.clone());
            let round =
                Round { number: self.number, stall: self.stall, rng, common: common.clone(), kick };
            let search = Arc::clone(&**self.tailor).begin(&self.home, round);
            self.islands.push(Island::new(search, &self.home));
        }
    }

    fn work(&mut self, most: u64, target: Option<&F>) {
        let until = Instant::now() + SLICES[usize::from(self.count > 1)];
        let busy = self.islands.iter().filter(|island| !island.is_done).count();
        let waiting = Mutex::new(self.islands.iter_mut().filter(|island| !island.is_done));
        let work = || {
            while let Some(island) = waiting.lock().ok().and_then(|mut islands| islands.next()) {
                island.work(until, most, target);
            }
        };
        std::thread::scope(|scope| {
            // If the system refuses a thread, the others take over its island.
            (1..busy).for_each(|_| _ = std::thread::Builder::new().spawn_scoped(scope, work));
            work();
        });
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
    fn hear(&mut self, tally: &mut Tally<F>, limits: &Limits<F>, pause: bool) -> bool {
        let horizon = self.horizon();
        loop {
            let first = |(index, island): (usize, &Island<G, F>)| {
                Some((island.news.front()?.0, index)).filter(|&(time, _)| time <= horizon)
            };
            let next = self.islands.iter().enumerate().filter_map(first).min();
            let (time, index) = next.unwrap_or((horizon, self.count));
            let (count, deadline) = (self.count_at(time, index), tally.deadline(limits).0);
            // While a round is replayed, the count is ahead of the islands.
            tally.evaluations = tally.evaluations.max(count.min(deadline));
            if next.is_none() || count > deadline {
                return tally.evaluations < deadline;
            }
            let mut pauses = false;
            while let Some((_, news)) = self.islands[index].news.pop_front_if(|(at, _)| *at == time)
            {
                match news {
                    News::Better(x, fitness) if fitness > self.best.1 => {
                        tally.improve(fitness.clone());
                        (self.best, self.is_lifted, pauses) = ((x, fitness), false, pause);
                    }
                    News::Better(..) => {}
                    News::Proof(proof) => self.proof = Some(proof),
                }
            }
            if pauses || self.has_reached(tally, limits) || self.is_exhausted() {
                return false;
            }
        }
    }

    /// Crossing the islands' points counts as one evaluation.
    fn finish(&mut self, tally: &mut Tally<F>) {
        self.base = self.count_at(u64::MAX, self.count) + 1;
        tally.evaluations = tally.evaluations.max(self.base);
        self.number += 1;
        // Each island counts as a round of its own, so that more of them lengthen a cooling sooner.
        for island in self.islands.drain(..) {
            let ((x, fitness), before) = (island.result(), self.home.1.clone());
            self.home = self.tailor.cross(self.home.clone(), (self.tailor.lift(&x), fitness));
            let change = if self.home.1 > before { -1 } else { 1 };
            self.stall = self.stall.saturating_add_signed(change);
        }
        if self.home.1 > self.best.1 {
            tally.improve(self.home.1.clone());
            (self.best, self.is_lifted) = (self.home.clone(), true);
        }
    }
}

impl<G: Genome, F: Fitness> AnySearch<Erased<G, F>> for Rounds<G, F> {
    /// It reads the clock itself, since its evaluations differ a hundredfold in cost.
    fn evolve(
        &mut self,
        _problem: &Erased<G, F>,
        Books { streams, tally, .. }: &mut Books<G, F>,
        limits: &Limits<F>,
        _end: u64,
        pause: bool,
    ) {
        if self.islands.is_empty() {
            if self.base == 0 {
                self.base = tally.evaluations;
            }
            self.begin(*streams);
        }
        if !self.hear(tally, limits, pause) {
            return;
        }
        if self.islands.iter().all(|island| island.is_done) {
            return self.finish(tally);
        }
        self.work(tally.deadline(limits).0.saturating_sub(self.base), limits.target.as_ref());
        self.hear(tally, limits, pause);
    }

    fn has_reached(&self, tally: &Tally<F>, limits: &Limits<F>) -> bool {
        limits.target.is_some() && tally.best >= limits.target
    }

    /// The package never asks it for offspring, since it prices its own moves.
    fn ask<'a>(&'a self, books: &mut Books<G, F>, _number: u64) -> &'a G
    where
        Erased<G, F>: 'a,
    {
        books.change.clear();
        &self.home.0
    }

    /// Hears the further rows of `x0`.
    fn tell(&mut self, _problem: &Erased<G, F>, books: &mut Books<G, F>, x: &G, fitness: F) {
        books.tally.evaluations += 1;
        if fitness > self.best.1 {
            books.tally.improve(fitness.clone());
            self.home = (x.clone(), fitness);
            (self.best, self.is_lifted) = (self.home.clone(), true);
        }
    }

    fn is_exhausted(&self) -> bool {
        self.stops_at_proof && self.proof == Some(Proof::Optimal)
    }

    fn batch(&self) -> u64 {
        1
    }

    fn set_clock(&mut self, _fraction: f64, _evaluations: u64) {}

    fn best(&self) -> (G, F) {
        let (x, fitness) = &self.best;
        (if self.is_lifted { x.clone() } else { self.tailor.lift(x) }, fitness.clone())
    }

    fn front(&self) -> Vec<(G, F)> {
        Vec::new()
    }

    fn save(&self) -> Memory<Erased<G, F>> {
        let proof = self.proof.map_or(0, |proof| proof as u8);
        let numbers =
            vec![f64::from(proof), self.number as f64, self.stall as f64, self.base as f64];
        Memory { points: vec![self.best(), self.home.clone()], numbers }
    }

    fn load(&mut self, _problem: &Erased<G, F>, memory: Memory<Erased<G, F>>) -> Result<(), Error> {
        let ([_, home], &[proof, number, stall, base]) = (&memory.points[..], &memory.numbers[..])
        else {
            return Err(WRONG_MEMORY);
        };
        let proofs = [Proof::Optimal, Proof::Infeasible];
        self.proof = proofs.into_iter().find(|&known| f64::from(known as u8) == proof);
        [self.number, self.stall, self.base] = [number, stall, base].map(|count| count as u64);
        self.home = home.clone();
        Ok(())
    }
}
