//! A local search that runs ahead of the count, and queues what it finds.

use std::collections::VecDeque;
use std::time::Instant;

use super::{LocalSearch, Proof};
use crate::{Fitness, Genome};

/// The queue holds points with about this many sites in all.
const QUEUED_SITES: usize = 1 << 23;
/// The clock is read after this many evaluations, or after one step if that has more.
const BETWEEN_READINGS: u64 = 256;

pub(super) enum Event<G, F> {
    Better(G, F),
    Proof(Proof),
}

pub(super) struct Island<G: Genome, F: Fitness> {
    search: Box<dyn LocalSearch<G, F>>,
    /// Its evaluations in this round.
    pub time: u64,
    pub effort: u64,
    pub is_done: bool,
    /// Each with the time at which it became known.
    pub events: VecDeque<(u64, Event<G, F>)>,
    /// The best of this round, if it beats the incumbent.
    record: Option<G>,
    to_beat: F,
    room: usize,
}

impl<G: Genome, F: Fitness> Island<G, F> {
    pub fn new(search: Box<dyn LocalSearch<G, F>>, (x, fitness): &(G, F)) -> Self {
        let (to_beat, room) = (fitness.clone(), QUEUED_SITES / x.size() + 1);
        Self {
            search,
            time: 0,
            effort: 0,
            is_done: false,
            events: VecDeque::new(),
            record: None,
            to_beat,
            room,
        }
    }

    /// Only the order and the times of the events matter, so stopping anywhere changes no run.
    pub fn work(&mut self, until: Instant, most: u64, target: Option<&F>) {
        let mut reading = self.time + BETWEEN_READINGS;
        while !self.is_done && self.time < most && self.events.len() < self.room {
            let step = self.search.step();
            self.time += step.evaluations.max(1);
            (self.effort, self.is_done) = (self.effort + step.effort, step.ends_round);
            let fitness = self.search.fitness();
            let is_better = fitness > self.to_beat;
            if is_better {
                let x = self.search.point();
                self.events.push_back((self.time, Event::Better(x.clone(), fitness.clone())));
                (self.record, self.to_beat) = (Some(x), fitness);
            }
            self.events.extend(step.proof.map(|proof| (self.time, Event::Proof(proof))));
            if step.proof.is_some() || is_better && target.is_some_and(|goal| self.to_beat >= *goal)
            {
                return;
            }
            if self.time >= reading || step.evaluations == 0 {
                if Instant::now() >= until {
                    return;
                }
                reading = self.time + BETWEEN_READINGS;
            }
        }
    }

    pub fn prior(&self) -> f64 {
        self.search.prior()
    }

    /// Where it ended, unless it was better on the way.
    pub fn result(self) -> (G, F) {
        match self.record {
            Some(x) if self.to_beat > self.search.fitness() => (x, self.to_beat),
            _ => (self.search.point(), self.search.fitness()),
        }
    }
}
