//! The run of a script on one type of problem, behind a trait object.

use std::any::Any;
use std::sync::Arc;

use pyo3::exceptions::{PyIndexError, PyTypeError};
use pyo3::prelude::*;

use super::noise::ScriptNoise;
use super::records::Records;
use super::units::{Shown, Units};
use crate::bindings::arrays::{Object, integers};
use crate::bindings::cells::Cells;
use crate::bindings::scores::PyScore;
use crate::bindings::settings::{self, field};
use crate::run::{Noise, ScriptFront, Series};
use crate::{BitString, Error, Genome, Member, Problem, ScriptRun, StopReason};

/// Python gets a turn this often, in seconds, to notice Ctrl-C and to report.
const SLICE: f64 = 0.02;
/// After the end of the run, so many more evaluations are answered before the script is left. That
/// takes an exception, and numba then frees nothing.
const GRACE: u64 = 10_000;

pub type AnyMember = Box<dyn Any + Send + Sync>;

/// Why a script gets no answer.
pub enum Stop {
    Error(PyErr),
    /// The problem has a fault, of which `take_error` tells.
    Fault,
    Over,
}

impl From<Error> for Box<Stop> {
    #[cold]
    fn from(error: Error) -> Self {
        let is_index = error.0.starts_with("a position");
        Box::new(Stop::Error(if is_index { PyIndexError::new_err(error.0) } else { error.into() }))
    }
}

pub type Answer<T> = Result<T, Box<Stop>>;

/// Converts something for Python, once the run is no longer borrowed.
type ForPython = Box<dyn for<'py> FnOnce(Python<'py>) -> PyResult<(Object<'py>, Object<'py>)>>;

/// No method runs Python code. A `bool` beside an answer says that Python's turn is due.
pub trait AnyScriptRun: Send + Sync {
    fn goes_on(&mut self) -> (bool, bool);
    /// For the words of a point of the run's length.
    fn evaluate(&mut self, words: &[u64]) -> Answer<(f64, bool)>;
    /// The same with several objectives, which it appends.
    fn evaluate_each(&mut self, words: &[u64], objectives: &mut Vec<f64>) -> Answer<((), bool)>;
    fn start(&mut self, x: BitString) -> Answer<((AnyMember, f64), bool)>;
    fn probe(&mut self, member: &mut AnyMember, flips: &[i64]) -> Answer<(f64, bool)>;
    fn flip(&mut self, member: &mut AnyMember, flips: &[i64]) -> Answer<(f64, bool)>;
    fn copy(&self, member: &AnyMember) -> Answer<AnyMember>;
    fn x<'a>(&self, member: &'a AnyMember) -> Answer<&'a BitString>;
    fn record(&mut self, name: &[i64], value: f64) -> Answer<()>;
    /// For the words of one row after the other.
    fn set_population(&mut self, words: &[u64]);
    fn evaluations(&self) -> u64;
    fn improvements(&self) -> usize;
    fn stop_reason(&self) -> Option<StopReason>;
    fn history(&self) -> ForPython;
    fn best(&self) -> Option<ForPython>;
    fn front(&self) -> Vec<ForPython>;
    /// The words of the population, and whether the script has set it.
    fn population(&self) -> (&[u64], bool);
    fn records(&self) -> &Records;
    fn coverage(&self) -> Option<&Series>;
}

pub struct Typed<P: Problem<Genome = BitString>> {
    run: ScriptRun<P>,
    problem: Arc<P>,
    units: Units,
    point: BitString,
    /// The evaluations that were asked for after the end.
    late: u64,
    /// When Python has its next turn. If it wants one at each improvement, how many it has seen.
    next_turn: f64,
    reported: Option<usize>,
    /// It also has one at this evaluation, and then at each multiple of `pause_every`.
    pause_at: u64,
    pause_every: Option<u64>,
    records: Records,
    /// Until the script sets one, an observer sees the parent that moved last.
    population: Vec<u64>,
    has_population: bool,
    front: Option<ScriptFront<P::Fitness>>,
    /// How many objectives the last evaluation had.
    width: usize,
    noise: Option<ScriptNoise>,
    /// How many points parents have been at under noise.
    names: u64,
}

/// Under noise it has a name, which changes with its point, and the fitness that was seen of it.
struct Parent<P: Problem> {
    member: Member<P>,
    name: u64,
    seen: f64,
}

const OTHER_RUN: Error = Error("this parent belongs to another run");

/// Negative ones count from the end.
#[inline(always)]
fn places(flips: &[i64], n: usize) -> impl Iterator<Item = usize> {
    flips.iter().map(move |&own| (own + (own >> 63 & n as i64)) as usize)
}

fn point_for_python<F: PyScore>((x, score): (BitString, F)) -> ForPython {
    Box::new(move |py| Ok((x.to_array(py), score.to_python(py)?)))
}

impl<P: Problem<Genome = BitString, Fitness: Shown> + 'static> Typed<P> {
    /// `host` is a `Scripted` of `_run/scripts.py`.
    pub fn new(problem: Arc<P>, host: &Object<'_>, noise: Option<Noise>) -> PyResult<Self> {
        let (n, mut limits) = (problem.size(), settings::limits(&host.getattr("limits")?)?);
        let (front, seed) = (field!(host, "keeps_front" as bool)?, field!(host, "seed")?);
        Ok(Self {
            front: front.then(|| ScriptFront::new(&mut limits)),
            run: ScriptRun::new(problem.clone(), limits),
            problem,
            units: field!(host, "units")?,
            point: BitString::zeros(n),
            late: 0,
            next_turn: SLICE,
            reported: field!(host, "pauses" as bool)?.then_some(0),
            pause_at: field!(host, "first_pause" as Option<u64>)?.unwrap_or(u64::MAX),
            pause_every: field!(host, "every")?,
            records: Records::default(),
            population: Vec::new(),
            has_population: false,
            width: 2,
            noise: noise.map(|model| ScriptNoise::new(model, seed, n)),
            names: 0,
        })
    }

    #[inline(always)]
    fn is_due(&mut self) -> bool {
        let is_due = self.run.seconds() > self.next_turn
            || self.run.evaluations() >= self.pause_at
            || self.reported.is_some_and(|seen| seen < self.run.history().len());
        if is_due {
            self.plan_next_turn();
        }
        is_due
    }

    #[cold]
    fn plan_next_turn(&mut self) {
        let evaluations = self.run.evaluations();
        self.next_turn = self.run.seconds() + SLICE;
        self.reported = self.reported.map(|_| self.run.history().len());
        if evaluations >= self.pause_at {
            let next = self
                .pause_every
                .and_then(|every| (evaluations + 1).checked_next_multiple_of(every));
            self.pause_at = next.unwrap_or(u64::MAX);
        }
    }

    /// The number of the evaluation that is about to be made.
    #[inline(always)]
    fn next_number(&mut self) -> u64 {
        let number = self.run.evaluations() + self.late;
        self.late += u64::from(self.run.stop_reason().is_some());
        number
    }

    #[inline(always)]
    fn shown(&self, fitness: &P::Fitness) -> Answer<f64> {
        match fitness.shown(&self.units) {
            Some(shown) if self.late <= GRACE && !self.problem.interrupted() => Ok(shown),
            shown => Err(self.stop(shown.is_none())),
        }
    }

    #[cold]
    fn stop(&self, has_several: bool) -> Box<Stop> {
        Box::new(match () {
            _ if self.problem.interrupted() => Stop::Fault,
            _ if has_several => Stop::Error(PyTypeError::new_err(
                "this script compares single numbers, but the problem has several objectives; weigh them in a sum, use Gsemo, or write a script with multi_objective=True",
            )),
            _ => Stop::Over,
        })
    }

    /// What is seen of `point`.
    #[inline(always)]
    fn seen_of_point(&mut self, number: u64, truth: &P::Fitness) -> Answer<f64> {
        let Some(noise) = &mut self.noise else { return self.shown(truth) };
        let (error, other) = noise.draw(number, &self.point, &[]);
        let read = other.map(|flips| self.problem.fitness_of(&self.point.edited(flips)));
        Ok(self.shown(read.as_ref().unwrap_or(truth))? + error / self.units.scale)
    }

    /// What is seen of the offspring that was just probed.
    #[inline(never)]
    fn seen_of_offspring(
        &mut self,
        number: u64,
        parent: &mut Parent<P>,
        truth: &P::Fitness,
    ) -> Answer<f64> {
        let Some(noise) = &mut self.noise else { return self.shown(truth) };
        let flips = self.run.last_flips(&parent.member);
        let key = ScriptNoise::key(parent.name, flips);
        let (error, other) = noise.draw(number, parent.member.x(), flips);
        let other = other.map(|flips| flips.iter().map(|&own| own as usize));
        let read = other.map(|flips| self.run.price(&mut parent.member, flips)).transpose()?;
        let seen = self.shown(read.as_ref().unwrap_or(truth))? + error / self.units.scale;
        self.noise.iter_mut().for_each(|noise| noise.remember(key, seen));
        Ok(seen)
    }

    /// Gives the parent what was seen of the offspring with these flips, before it moves there.
    #[inline(never)]
    fn recall(&mut self, parent: &mut Parent<P>, flips: &[i64]) -> Answer<()> {
        self.run.price(&mut parent.member, places(flips, self.point.size()))?;
        let key = ScriptNoise::key(parent.name, self.run.last_flips(&parent.member));
        let seen = self.noise.as_ref().and_then(|noise| noise.recall(key));
        parent.seen = seen.or(flips.is_empty().then_some(parent.seen)).ok_or(Error(
            "under noise a parent takes the fitness that was seen of its offspring; probe before you flip",
        ))?;
        self.names += 1;
        parent.name = self.names;
        Ok(())
    }

    #[inline(always)]
    fn has_moved(&mut self, parent: &Parent<P>) {
        if self.pause_every.is_some() && !self.has_population && self.late == 0 {
            parent.member.x().words().clone_into(&mut self.population);
        }
    }
}

impl<P: Problem<Genome = BitString, Fitness: Shown> + 'static> AnyScriptRun for Typed<P> {
    fn goes_on(&mut self) -> (bool, bool) {
        (self.run.goes_on(), self.is_due())
    }

    fn evaluate(&mut self, words: &[u64]) -> Answer<(f64, bool)> {
        self.point.assign_words(words);
        let number = self.next_number();
        let fitness = self.run.evaluate(&self.point)?;
        Ok((self.seen_of_point(number, &fitness)?, self.is_due()))
    }

    fn evaluate_each(&mut self, words: &[u64], objectives: &mut Vec<f64>) -> Answer<((), bool)> {
        self.point.assign_words(words);
        self.next_number();
        let front = self.front.as_mut().ok_or(Error("this script has one objective"))?;
        let (fitness, before) = (front.evaluate(&mut self.run, &self.point)?, objectives.len());
        if self.late > GRACE || self.problem.interrupted() {
            return Err(self.stop(false));
        }
        fitness.show_each(&self.units, objectives);
        match objectives.len() - before {
            0 => objectives.resize(before + self.width, f64::NEG_INFINITY),
            width if before > 0 && width != self.width => {
                // The rows so far were all NaN.
                *objectives = [
                    vec![f64::NEG_INFINITY; before / self.width * width],
                    objectives.split_off(before),
                ]
                .concat();
                self.width = width;
            }
            width => self.width = width,
        }
        Ok(((), self.is_due()))
    }

    fn start(&mut self, x: BitString) -> Answer<((AnyMember, f64), bool)> {
        if self.front.is_some() {
            return Err(Error("a parent has one objective; use run.evaluate for several").into());
        }
        let number = self.next_number();
        let member = self.run.start(x)?;
        self.point.clone_from(member.x());
        let seen = self.seen_of_point(number, member.fitness())?;
        self.names += 1;
        let parent = Parent { member, name: self.names, seen };
        self.has_moved(&parent);
        Ok(((Box::new(parent), seen), self.is_due()))
    }

    fn probe(&mut self, member: &mut AnyMember, flips: &[i64]) -> Answer<(f64, bool)> {
        let parent: &mut Parent<P> = member.downcast_mut().ok_or(OTHER_RUN)?;
        let number = self.next_number();
        let fitness = self.run.probe(&mut parent.member, places(flips, self.point.size()))?;
        let seen = match self.noise {
            None => self.shown(&fitness)?,
            Some(_) => self.seen_of_offspring(number, parent, &fitness)?,
        };
        Ok((seen, self.is_due()))
    }

    fn flip(&mut self, member: &mut AnyMember, flips: &[i64]) -> Answer<(f64, bool)> {
        let parent: &mut Parent<P> = member.downcast_mut().ok_or(OTHER_RUN)?;
        if self.noise.is_some() {
            self.recall(parent, flips)?;
        }
        self.run.flip(&mut parent.member, places(flips, self.point.size()))?;
        self.has_moved(parent);
        let truth = self.shown(parent.member.fitness())?;
        Ok((if self.noise.is_some() { parent.seen } else { truth }, self.is_due()))
    }

    fn copy(&self, member: &AnyMember) -> Answer<AnyMember> {
        let parent: &Parent<P> = member.downcast_ref().ok_or(OTHER_RUN)?;
        Ok(Box::new(Parent { member: parent.member.clone(), ..*parent }))
    }

    fn x<'a>(&self, member: &'a AnyMember) -> Answer<&'a BitString> {
        Ok(member.downcast_ref::<Parent<P>>().ok_or(OTHER_RUN)?.member.x())
    }

    fn record(&mut self, name: &[i64], value: f64) -> Answer<()> {
        if self.late == 0 {
            self.records.push(name, self.run.evaluations(), value)?;
        }
        Ok(())
    }

    fn set_population(&mut self, words: &[u64]) {
        if self.late == 0 {
            words.clone_into(&mut self.population);
            self.has_population = true;
            if let Some(front) = &mut self.front {
                front.set_population(&mut self.run, words, &mut self.point);
            }
        }
    }

    fn evaluations(&self) -> u64 {
        self.run.evaluations()
    }

    fn improvements(&self) -> usize {
        self.run.history().len()
    }

    fn stop_reason(&self) -> Option<StopReason> {
        self.run.stop_reason()
    }

    fn history(&self) -> ForPython {
        let (evaluations, scores): (Vec<_>, Vec<_>) =
            self.run.history().iter().map(|(at, score)| (*at as usize, score.clone())).unzip();
        Box::new(move |py| Ok((integers(py, &evaluations), PyScore::column(py, &scores)?)))
    }

    fn best(&self) -> Option<ForPython> {
        self.run.best().map(point_for_python)
    }

    fn front(&self) -> Vec<ForPython> {
        self.front.iter().flat_map(ScriptFront::members).map(point_for_python).collect()
    }

    fn population(&self) -> (&[u64], bool) {
        (&self.population, self.has_population)
    }

    fn records(&self) -> &Records {
        &self.records
    }

    fn coverage(&self) -> Option<&Series> {
        self.front.as_ref()?.coverage()
    }
}
