//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) that learns its temperature, the
//! weights of the constraints and the shares of its moves.

mod losses;
mod moves;
mod penalties;
mod planning;
mod saving;
mod shares;

use std::collections::BTreeSet;
use std::sync::Arc;

use losses::Losses;
pub use moves::Grid;
use moves::Kind;
use penalties::Penalties;
use planning::{Planned, fingerprint};
use shares::Shares;

use super::{Algorithm, Horizon, Individual, Iteration, Memory, Search, Setup, WRONG_MEMORY};
use crate::error::require;
use crate::fitness::{EntryChange, Excess};
use crate::problems::{ChangeOf, EditOf, Point};
use crate::run::Record;
use crate::{Change, Error, Fitness, Genome, Parent, Problem, Rng};

// The constants were tuned on a roster, a set cover, a colouring, coverage, assignment and budget
// problems, at 200 to 300,000 evaluations. docs/benchmarks.md reports on other jobs too.

/// The temperature is a quantile of the recent losses over a divisor. These are the first and the
/// last of each. Hotter starts leave deeper optima, and spend longer on coming back.
const QUANTILES: (f64, f64) = (0.2, 0.01);
const DIVISORS: (f64, f64) = (5.0, 9.0);
/// A cooling of this many evaluations for each neighbour starts half as hot as a long one.
const SHORT: f64 = 2.0;
/// From this many on, the temperature is that at which a given share of the losses is accepted. Its
/// first and its last value are each a constant, plus so many moves among the neighbours of a point.
/// They were tuned on a roster, a colouring, a p-median, a set cover, a flow shop and vehicle routing
/// at millions of evaluations, and on five small problems at 300,000.
const LONG: f64 = 100.0;
const ACCEPTED: [(f64, f64); 2] = [(0.015, 3.0), (2e-4, 0.05)];
const MOST_ACCEPTED: f64 = 0.2;
/// The shortest cooling where the end is not known, in evaluations for each neighbour.
const FIRST_COOLING: f64 = 4.0;
/// From this share of a cooling on, it climbs from its best point if that is feasible.
const POLISH: f64 = 0.95;
/// A weight changes by a factor of e in `MEMORY` evaluations for each neighbour, and at least
/// `MEMORIES` times in a cooling. Quicker weights swing, since the point cannot follow them.
const MEMORY: f64 = 4.0;
const MEMORIES: f64 = 16.0;
const LEAST_MEMORY: f64 = 20.0;
/// The updates in that time. A long cooling makes as few as the second, to save their cost, but
/// leaves no more than `LONGEST_PAUSE` evaluations between two for that.
const UPDATES: (f64, f64) = (16.0, 4.0);
const LONGEST_PAUSE: f64 = 128.0;
/// How fast a weight falls beside how fast it rises: at a feasible point, and while another entry
/// is broken. The second goes to 0, and the rise gains `LAST_RISE`, so that a cooling ends feasible.
const FALLS: (f64, f64) = (1.0, 0.03);
const LAST_RISE: f64 = 2.0;
/// The shares of the moves follow this many evaluations for each neighbour.
const SHARE_MEMORY: f64 = 6.0;
/// A batch holds this many accepted offspring on average. All but one of them are wasted.
const WASTE: f64 = 0.08;
const LARGEST_BATCH: f64 = 32.0;

/// The offspring of the open batch that will be accepted. Its lists are used again.
struct Winner<P: Problem> {
    fitness: Option<P::Fitness>,
    edits: Vec<EditOf<P>>,
    changes: Vec<EntryChange>,
}

/// The numbers that change as the search goes on. Counts are floats, as a checkpoint holds them.
#[derive(Clone, Default)]
struct Counters {
    /// The first evaluation of the cooling, and its length.
    start: f64,
    length: f64,
    /// From 0 to 1 within a cooling, as of the last update.
    progress: f64,
    temperature: f64,
    last_update: f64,
    /// The recent share of the offspring that passed the Metropolis test.
    acceptance: f64,
    /// The site of the next single step.
    turn: f64,
    batch_size: f64,
    /// The loss of the winner of the open batch.
    least_loss: f64,
}

pub struct AdaptiveAnnealing<P: Problem> {
    setup: Setup,
    fixed_batch: Option<u64>,
    /// How many points the space has, and those that were told, if none is to come twice.
    points: Option<u64>,
    seen: BTreeSet<u64>,
    moves: Vec<(Kind, Grid)>,
    neighbours: f64,
    /// The fraction of the time limit that has passed.
    clock: f64,
    counters: Counters,
    shares: Shares,
    losses: Losses,
    penalties: Penalties,
    current: Individual<P>,
    broken: Vec<Excess>,
    /// The best point before the open batch.
    record: Record<P::Genome>,
    best: P::Fitness,
    /// Those of the offspring that is being told.
    changes: Vec<EntryChange>,
    /// The number of the first offspring of the open batch, and how many have been told.
    batch_start: u64,
    told: usize,
    /// Of the open batch: its offspring, the one that will be accepted,
    /// and the edits to the best point if that is among them.
    planned: Vec<Planned>,
    winner: Winner<P>,
    improvement: Option<Vec<EditOf<P>>>,
}

impl<P: Problem> AdaptiveAnnealing<P> {
    /// Whether it climbs from its best point, and accepts nothing worse.
    fn is_polishing(&self) -> bool {
        self.counters.progress >= POLISH && !self.best.is_infeasible()
    }

    #[inline(never)]
    fn close_batch(&mut self, problem: &P, now: f64) {
        let (Winner { fitness, edits, changes }, mut is_best) = (&mut self.winner, false);
        if let Some(to_best) = self.improvement.take() {
            is_best = fitness.is_some() && *edits == to_best;
            if !is_best {
                self.record.replace(&self.current.x, &to_best, false);
            }
        }
        if let Some(fitness) = fitness.take() {
            self.current.accept(problem, edits, fitness);
            penalties::apply(changes, &mut self.broken);
            if is_best {
                self.record.replace(&self.current.x, edits, true)
            } else {
                self.record.follow(edits)
            }
        }
        self.counters.turn += self.planned.iter().filter(|own| own.kind == 0).count() as f64;
        let pause =
            if self.is_long() { (self.memory() / UPDATES.1).min(LONGEST_PAUSE) } else { 0.0 };
        if now - self.counters.last_update >= (self.memory() / UPDATES.0).max(pause) {
            self.update(problem, now);
        }
        let size = (WASTE / self.counters.acceptance).clamp(1.0, LARGEST_BATCH) as u32;
        self.counters.batch_size = self.fixed_batch.map_or(size.into(), |fixed| fixed as f64);
        self.batch_start = now as u64;
        self.plan_batch();
    }

    /// The evaluations in which a weight changes by a factor of e.
    fn memory(&self) -> f64 {
        (MEMORY * self.neighbours).min(self.counters.length / MEMORIES).max(LEAST_MEMORY)
    }

    /// The evaluations from `start` to the end of the budget.
    fn room(&self, start: f64) -> f64 {
        let Horizon::Evaluations(budget) = self.setup.horizon else { return f64::INFINITY };
        (budget as f64 - start).max(1.0)
    }

    /// The evaluations of a cooling that begins at `start`. They double if the end is not known.
    fn length_from(&self, start: f64) -> f64 {
        let (doubled, room) =
            (start.max(FIRST_COOLING * self.neighbours).max(200.0), self.room(start));
        let is_open = room.is_infinite() || (self.setup.may_end_early && room > 3.0 * doubled);
        // Ask and tell may go on beyond its budget.
        if is_open || room == 1.0 { doubled } else { room }
    }

    fn is_long(&self) -> bool {
        self.counters.length >= LONG * self.neighbours
    }

    /// At `t`, which runs from 0 to 1.
    fn temperature(&self, t: f64) -> f64 {
        let Counters { temperature, length, .. } = self.counters;
        if self.is_long() && temperature > 0.0 {
            let [first, last] =
                ACCEPTED.map(|(share, moves)| (share + moves / self.neighbours).min(MOST_ACCEPTED));
            return self.losses.nearer_to(first * (last / first).powf(t), temperature);
        }
        let hot = DIVISORS.0 * (1.0 + SHORT * self.neighbours / length);
        let quantile = self.losses.quantile(QUANTILES.0 * (QUANTILES.1 / QUANTILES.0).powf(t));
        quantile / (hot * (DIVISORS.1 / hot).max(1.0).powf(t))
    }

    #[cold]
    fn update(&mut self, problem: &P, now: f64) {
        let was_polishing = self.is_polishing();
        let (elapsed, memory) = (now - self.counters.last_update, self.memory());
        if self.setup.horizon == Horizon::Clock && !self.setup.may_end_early {
            self.counters.length = now / self.clock.max(1e-9);
        } else if now >= self.counters.start + self.counters.length {
            (self.counters.start, self.counters.length) = (now, self.length_from(now));
        }
        let Counters { start, length, .. } = self.counters;
        (self.counters.progress, self.counters.last_update) = ((now - start) / length, now);
        let (t, rate) = ((self.counters.progress / POLISH).min(1.0), (elapsed / memory).min(1.0));

        self.counters.temperature = self.temperature(t);
        self.losses.fade((-rate).exp());
        self.shares.update(
            (-elapsed / (SHARE_MEMORY * self.neighbours).min(length / 10.0).max(100.0)).exp(),
            self.is_long(),
        );

        if !was_polishing {
            let fall = if self.broken.is_empty() { FALLS.0 } else { FALLS.1 * (1.0 - t) };
            let rise = 1.0 + LAST_RISE * t.powf(8.0);
            self.penalties.update(&self.broken, (rate * rise).exp(), (-rate * fall).exp());
        }
        if self.is_polishing() && self.current.fitness < self.best {
            let edits = self.current.edits_to(&self.record.x);
            self.current.accept(problem, &edits, self.best.clone());
            self.record.follow(&edits);
            self.broken.clear();
        }
    }

    /// The loss of an offspring with its penalties, and whether it passes the Metropolis test.
    #[inline(always)]
    fn judge(
        &mut self,
        edits: &[EditOf<P>],
        fitness: &P::Fitness,
        iteration: Iteration,
    ) -> (f64, bool) {
        let parent = &self.current.fitness;
        let loss = self.penalties.price(fitness.first_loss(parent), &self.changes);
        if self.is_polishing() || loss == 0.0 || !loss.is_finite() {
            let size = if loss.is_finite() { loss.abs() } else { 0.0 };
            return if fitness >= parent { (-size, true) } else { (size, false) };
        }
        // Reals have steps of every size, which need no temperature and would drive it to 0.
        if loss < 0.0 || edits.iter().all(|&edit| self.current.x.is_continuous(edit)) {
            return (loss, loss < 0.0);
        }
        self.losses.observe(loss);
        let temperature = self.counters.temperature;
        // No logarithm below is less than -37.
        if loss > 37.0 * temperature {
            return (loss, false);
        }
        let unit = iteration.streams.selection(iteration.number).unit();
        // The first test follows from the second, and saves most logarithms.
        (
            loss,
            loss * (1.0 - unit) < 2.0 * unit * temperature
                && loss < -(1.0 - unit).ln() * temperature,
        )
    }
}

impl<P: Problem> Search<P> for AdaptiveAnnealing<P> {
    type Settings = (Option<u64>, Option<u64>, Arc<[Grid]>);

    fn prepare(algorithm: &Algorithm, problem: &P) -> Result<Option<Self::Settings>, Error> {
        let Algorithm::AdaptiveAnnealing { batch, points, grids } = algorithm else {
            return Ok(None);
        };
        require(
            batch.is_none_or(|size| (1..=1 << 20).contains(&size)),
            "batch must be from 1 to 2^20",
        )?;
        let fits = |Grid { cells, width }: &Grid| {
            *width > 0
                && cells.len() % width == 0
                && !cells.is_empty()
                && cells.end <= problem.size()
        };
        require(grids.iter().all(fits), "a grid must be whole rows of the variables")?;
        Ok(Some((*batch, *points, grids.as_slice().into())))
    }

    fn start(
        (fixed_batch, points, grids): Self::Settings,
        first: Individual<P>,
        setup: Setup,
    ) -> Self {
        let (moves, broken) = (moves::available(&first.x, &grids), first.fitness.broken());
        let batch_size = fixed_batch.unwrap_or(1) as f64;
        let mut search = Self {
            setup,
            fixed_batch,
            points,
            seen: points.iter().map(|_| fingerprint(&first.x)).collect(),
            neighbours: moves::neighbours(&first.x),
            clock: 0.0,
            counters: Counters { acceptance: 1.0, batch_size, ..Counters::default() },
            shares: Shares::new(moves.len()),
            moves,
            losses: Losses::default(),
            penalties: Penalties::new(),
            changes: Vec::new(),
            broken,
            record: Record::new(first.x.clone()),
            best: first.fitness.clone(),
            current: first,
            batch_start: 1,
            told: 0,
            planned: Vec::new(),
            winner: Winner { fitness: None, edits: Vec::new(), changes: Vec::new() },
            improvement: None,
        };
        search.counters.length = search.length_from(0.0);
        search.plan_batch();
        search
    }

    fn batch(&self) -> u64 {
        (self.planned.len() - self.told) as u64
    }

    #[inline(always)]
    fn ask(&self, number: u64, mut rng: Rng, change: &mut ChangeOf<P>) -> usize {
        let place = number.wrapping_sub(self.batch_start);
        let planned = self.planned.get(place as usize).copied().unwrap_or_else(|| Planned {
            kind: self.shares.pick(rng.unit()),
            turn: place.wrapping_add(self.counters.turn as u64),
            attempt: 0,
        });
        self.draw(number, planned, change);
        0
    }

    fn member(&self, _slot: usize) -> &Individual<P> {
        &self.current
    }

    fn member_mut(&mut self, _slot: usize) -> &mut Individual<P> {
        &mut self.current
    }

    /// It learns from every loss.
    fn trial(&mut self, _: usize, _: Iteration) -> (Parent<'_, P>, impl Fn(&P::Fitness) -> bool) {
        (self.current.as_parent(), |_| true)
    }

    #[inline(always)]
    fn tell(
        &mut self,
        problem: &P,
        iteration: Iteration,
        _slot: usize,
        change: &mut ChangeOf<P>,
        fitness: Option<&P::Fitness>,
    ) -> bool {
        if let Some(fitness) = fitness {
            let edits = change.edits(&self.current.x);
            if self.points.is_some() {
                self.seen.insert(fingerprint(&self.current.x.edited(edits)));
            }
            self.changes.clear();
            if !problem.changed_entries(&self.current.state, fitness, &mut self.changes)
                && (fitness.is_infeasible() || !self.broken.is_empty())
            {
                penalties::differences(&self.broken, &fitness.broken(), &mut self.changes);
            }
            let (loss, passes) = self.judge(edits, fitness, iteration);
            // A sideways move is worth as much as one by the temperature.
            let gain = if passes { loss.abs().max(self.counters.temperature) } else { 0.0 };
            self.shares.observe(self.planned[self.told].kind, gain);
            self.counters.acceptance += (f64::from(passes) - self.counters.acceptance) / 128.0;
            if *fitness > self.best {
                self.best = fitness.clone();
                self.improvement = Some(edits.to_vec());
            }
            if passes && (self.winner.fitness.is_none() || loss <= self.counters.least_loss) {
                (self.winner.fitness, self.counters.least_loss) = (Some(fitness.clone()), loss);
                edits.clone_into(&mut self.winner.edits);
                std::mem::swap(&mut self.changes, &mut self.winner.changes);
            }
        }
        self.told += 1;
        if self.batch() == 0 {
            self.told = 0;
            self.close_batch(problem, iteration.number as f64 + 1.0);
        }
        false
    }

    fn set_clock(&mut self, fraction: f64, _evaluations: u64) {
        self.clock = fraction;
    }

    fn is_exhausted(&self) -> bool {
        self.points == Some(self.seen.len() as u64)
    }

    fn best(&self) -> Point<P> {
        let x = self.improvement.as_ref().map(|edits| self.current.x.edited(edits));
        (x.unwrap_or_else(|| self.record.x.clone()), self.best.clone())
    }

    fn save(&self) -> Memory<P> {
        self.to_memory()
    }

    fn load(&mut self, _problem: &P, memory: &Memory<P>) -> Result<(), Error> {
        self.restore(memory).ok_or(WRONG_MEMORY)
    }
}
