//! Many independent runs on scoped threads. A global pool would hang in a forked child.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use super::{Plan, StopReason};
use crate::Problem;

/// How long a run goes on before it looks whether it is cancelled, in seconds.
const SLICE: f64 = 0.01;

/// How one of many runs ended.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome<F> {
    pub evaluations: u64,
    pub fitness: F,
    pub reason: StopReason,
    pub seconds: f64,
}

impl<P: Problem> Plan<P> {
    /// One run for each seed, in their order. Returns `None` if `cancel` is set before the end.
    pub fn repeat(
        &self,
        seeds: &[u64],
        threads: usize,
        cancel: &AtomicBool,
    ) -> Option<Vec<Outcome<P::Fitness>>> {
        let done = self.finished_runs(seeds, &[], threads, cancel);
        (done.len() == seeds.len()).then(|| done.into_iter().map(|(_, outcome)| outcome).collect())
    }

    /// The runs that ended before `cancel` was set, in order and with the places of their seeds.
    /// The `given` points are the first individuals of each.
    pub(crate) fn finished_runs(
        &self,
        seeds: &[u64],
        given: &[P::Genome],
        threads: usize,
        cancel: &AtomicBool,
    ) -> Vec<(usize, Outcome<P::Fitness>)> {
        let next = AtomicUsize::new(0);
        let work = || {
            let mut done = Vec::new();
            loop {
                let index = next.fetch_add(1, Relaxed);
                match seeds.get(index).and_then(|&seed| self.outcome(seed, given, cancel)) {
                    Some(outcome) => done.push((index, outcome)),
                    None => return done,
                }
            }
        };
        let mut done = std::thread::scope(|scope| {
            // If the system refuses a thread, the others take over its share.
            let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, work).ok();
            let helpers: Vec<_> = (1..threads.min(seeds.len())).filter_map(spawn).collect();
            let mut done = work();
            done.extend(helpers.into_iter().flat_map(|helper| helper.join().unwrap_or_default()));
            done
        });
        done.sort_unstable_by_key(|(index, _)| *index);
        done
    }

    fn outcome(
        &self,
        seed: u64,
        given: &[P::Genome],
        cancel: &AtomicBool,
    ) -> Option<Outcome<P::Fitness>> {
        let (started, mut seconds) = (Instant::now(), 0.0);
        let mut run = self.start(seed).starting_with(given.to_vec()).ok()?;
        while !cancel.load(Relaxed) && !self.problem.interrupted() {
            let reason = run.try_advance(seconds, SLICE, false).ok()?;
            seconds = started.elapsed().as_secs_f64();
            if let Some(reason) = reason {
                return Some(Outcome {
                    evaluations: run.evaluations(),
                    fitness: run.history().last()?.1.clone(),
                    reason,
                    seconds,
                });
            }
        }
        None
    }
}
