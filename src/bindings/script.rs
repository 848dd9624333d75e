//! The run of a script, for plain Python and for the C interface. `_reference/script.py` is its twin.

use std::any::Any;
use std::cell::UnsafeCell;
use std::sync::Arc;

use pyo3::exceptions::{PyIndexError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyFloat;

use super::arrays::{Object, array_of, integers, wrong_array};
use super::cells::Cells;
use super::foreign;
use super::packed::Content::{Many, One};
use super::packed::{Packed, with_places};
use super::run::name;
use super::scores::PyScore;
use super::settings::{self, field};
use crate::{BitString, Genome, Member, Pair, Problem, Score, StopReason};

/// Python gets a turn this often, in seconds, to notice Ctrl-C and to report.
const SLICE: f64 = 0.02;
/// After the end of the run, so many more evaluations are answered before the script is left. That
/// takes an exception, and numba then frees nothing.
const GRACE: u64 = 10_000;
/// A broken constraint costs this much for each unit.
const PENALTY: f64 = 1e200;

/// `Units` of `_config/units.py`.
#[derive(FromPyObject)]
pub struct Units {
    scale: f64,
    span: i128,
    tier: Option<(i128, f64)>,
    offset: f64,
}

impl Units {
    #[inline(always)]
    fn of(&self, score: i128) -> f64 {
        match (self.tier, i64::try_from(score)) {
            (None, Ok(small)) if self.scale == 1.0 => small as f64 + self.offset,
            (None, Ok(small)) => small as f64 / self.scale + self.offset,
            _ => self.of_huge(score),
        }
    }

    #[inline(never)]
    fn of_huge(&self, score: i128) -> f64 {
        let Some((step, unit)) = self.tier else { return score as f64 / self.scale + self.offset };
        let count = (score + step / 2).div_euclid(step);
        let huge = if count == 0 { 0.0 } else { count as f64 * unit };
        huge + ((score - count * step) as f64 / self.scale + self.offset)
    }
}

/// A fitness as a script sees it. Several objectives have no such number.
pub trait Shown: PyScore {
    fn shown(&self, units: &Units) -> Option<f64>;
}

impl Shown for i64 {
    #[inline(always)]
    fn shown(&self, units: &Units) -> Option<f64> {
        Some(units.of((*self).into()))
    }
}

impl Shown for Pair {
    #[inline(always)]
    fn shown(&self, units: &Units) -> Option<f64> {
        (units.span > 0).then(|| units.of(i128::from(self.0) * units.span + i128::from(self.1)))
    }
}

impl Shown for Score {
    #[inline(always)]
    fn shown(&self, _units: &Units) -> Option<f64> {
        let mut objectives = self.objectives();
        let first = objectives.next().filter(|_| self.violation() == 0.0);
        objectives.next().is_none().then(|| first.unwrap_or(-PENALTY * self.violation()))
    }
}

pub type AnyMember = Box<dyn Any + Send + Sync>;

/// Why a script gets no answer.
pub enum Stop {
    Error(PyErr),
    /// The problem has a fault, of which `take_error` tells.
    Fault,
    Over,
}

impl From<crate::Error> for Box<Stop> {
    #[cold]
    fn from(error: crate::Error) -> Self {
        let is_index = error.0.starts_with("a position");
        Box::new(Stop::Error(if is_index { PyIndexError::new_err(error.0) } else { error.into() }))
    }
}

type Answer<T> = Result<T, Box<Stop>>;
type TakeError<P> = Arc<dyn Fn(&P) -> Option<PyErr> + Send + Sync>;

/// Converts something for Python, once the run is no longer borrowed.
type ForPython = Box<dyn for<'py> FnOnce(Python<'py>) -> PyResult<[Object<'py>; 2]>>;

/// No method runs Python code. A `bool` beside an answer says that Python's turn is due.
pub trait AnyScriptRun: Send + Sync {
    fn goes_on(&mut self) -> (bool, bool);
    /// For the words of a point of the run's length.
    fn evaluate(&mut self, words: &[u64]) -> Answer<(f64, bool)>;
    fn start(&mut self, x: BitString) -> Answer<((AnyMember, f64), bool)>;
    fn probe(&mut self, member: &mut AnyMember, flips: &[i64]) -> Answer<(f64, bool)>;
    fn flip(&mut self, member: &mut AnyMember, flips: &[i64]) -> Answer<(f64, bool)>;
    fn copy(&self, member: &AnyMember) -> Answer<AnyMember>;
    fn x<'a>(&self, member: &'a AnyMember) -> Answer<&'a BitString>;
    fn evaluations(&self) -> u64;
    fn improvements(&self) -> usize;
    fn stop_reason(&self) -> Option<StopReason>;
    fn records(&self) -> ForPython;
    fn best(&self) -> Option<ForPython>;
    /// What asks the user's function about an unusual point.
    fn examination(&self) -> Box<dyn FnOnce() -> Option<PyErr>>;
}

struct Typed<P: Problem<Genome = BitString>> {
    run: crate::ScriptRun<P>,
    problem: Arc<P>,
    take_error: TakeError<P>,
    units: Units,
    point: BitString,
    /// The evaluations that were asked for after the end.
    late: u64,
    /// When Python has its next turn. If it wants one at each improvement, how many it has seen.
    next_turn: f64,
    reported: Option<usize>,
}

const OTHER_RUN: crate::Error = crate::Error("this parent belongs to another run");

impl<P: Problem<Genome = BitString, Fitness: Shown> + 'static> Typed<P> {
    #[inline(always)]
    fn is_due(&mut self) -> bool {
        let improvements = self.run.history().len();
        let is_due = self.run.seconds() > self.next_turn
            || self.reported.is_some_and(|seen| seen < improvements);
        if is_due {
            (self.next_turn, self.reported) =
                (self.run.seconds() + SLICE, self.reported.map(|_| improvements));
        }
        is_due
    }

    #[inline(always)]
    fn answer(&mut self, fitness: &P::Fitness) -> Answer<(f64, bool)> {
        self.late += u64::from(self.run.stop_reason().is_some());
        match fitness.shown(&self.units) {
            Some(shown) if self.late <= GRACE && !self.problem.interrupted() => {
                Ok((shown, self.is_due()))
            }
            shown => Err(self.stop(shown.is_none())),
        }
    }

    #[cold]
    fn stop(&self, has_several: bool) -> Box<Stop> {
        Box::new(match () {
            _ if self.problem.interrupted() => Stop::Fault,
            _ if has_several => Stop::Error(PyTypeError::new_err(
                "a script compares single numbers, but this problem has several objectives; weigh them in a sum, or use Gsemo",
            )),
            _ => Stop::Over,
        })
    }
}

/// Negative ones count from the end.
#[inline(always)]
fn places(flips: &[i64], n: usize) -> impl Iterator<Item = usize> {
    flips.iter().map(move |&own| (own + (own >> 63 & n as i64)) as usize)
}

impl<P: Problem<Genome = BitString, Fitness: Shown> + 'static> AnyScriptRun for Typed<P> {
    fn goes_on(&mut self) -> (bool, bool) {
        (self.run.goes_on(), self.is_due())
    }

    fn evaluate(&mut self, words: &[u64]) -> Answer<(f64, bool)> {
        self.point.assign_words(words);
        let fitness = self.run.evaluate(&self.point)?;
        self.answer(&fitness)
    }

    fn start(&mut self, x: BitString) -> Answer<((AnyMember, f64), bool)> {
        let member = self.run.start(x)?;
        let (fitness, is_due) = self.answer(member.fitness())?;
        Ok(((Box::new(member), fitness), is_due))
    }

    fn probe(&mut self, member: &mut AnyMember, flips: &[i64]) -> Answer<(f64, bool)> {
        let fitness = self
            .run
            .probe(member.downcast_mut().ok_or(OTHER_RUN)?, places(flips, self.point.size()))?;
        self.answer(&fitness)
    }

    fn flip(&mut self, member: &mut AnyMember, flips: &[i64]) -> Answer<(f64, bool)> {
        let member: &mut Member<P> = member.downcast_mut().ok_or(OTHER_RUN)?;
        self.run.flip(member, places(flips, self.point.size()))?;
        self.answer(member.fitness())
    }

    fn copy(&self, member: &AnyMember) -> Answer<AnyMember> {
        Ok(Box::new(member.downcast_ref::<Member<P>>().ok_or(OTHER_RUN)?.clone()))
    }

    fn x<'a>(&self, member: &'a AnyMember) -> Answer<&'a BitString> {
        Ok(member.downcast_ref::<Member<P>>().ok_or(OTHER_RUN)?.x())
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

    fn records(&self) -> ForPython {
        let (evaluations, scores): (Vec<_>, Vec<_>) =
            self.run.history().iter().map(|(at, score)| (*at as usize, score.clone())).unzip();
        Box::new(move |py| Ok([integers(py, &evaluations), PyScore::column(py, &scores)?]))
    }

    fn best(&self) -> Option<ForPython> {
        let (x, score) = self.run.best()?;
        Some(Box::new(move |py| Ok([x.to_array(py), score.to_python(py)?])))
    }

    fn examination(&self) -> Box<dyn FnOnce() -> Option<PyErr>> {
        let (problem, take_error) = (self.problem.clone(), self.take_error.clone());
        Box::new(move || take_error(&problem))
    }
}

/// What a script gets as `run`.
#[pyclass(frozen, module = "fastga_rs._native")]
pub struct ScriptRun {
    /// The length of a point.
    #[pyo3(get)]
    pub n: usize,
    run: UnsafeCell<Box<dyn AnyScriptRun>>,
    /// `Turns` of `_run/scripts.py`.
    host: Py<PyAny>,
}

// SAFETY: `with` says who may use the cell.
unsafe impl Sync for ScriptRun {}

impl ScriptRun {
    pub fn new<P: Problem<Genome = BitString, Fitness: Shown> + 'static>(
        problem: Arc<P>,
        host: &Object<'_>,
        take_error: impl Fn(&P) -> Option<PyErr> + Send + Sync + 'static,
    ) -> PyResult<Self> {
        let (n, pauses): (_, bool) = (problem.size(), field!(host, "pauses")?);
        let run = Typed {
            run: crate::ScriptRun::new(
                problem.clone(),
                settings::limits(&host.getattr("limits")?)?,
            ),
            problem,
            take_error: Arc::new(take_error),
            units: field!(host, "units")?,
            point: BitString::zeros(n),
            late: 0,
            next_turn: SLICE,
            reported: pauses.then_some(0),
        };
        Ok(Self { n, run: UnsafeCell::new(Box::new(run)), host: host.getattr("turns")?.unbind() })
    }

    #[inline(always)]
    fn with<R>(&self, work: impl FnOnce(&mut dyn AnyScriptRun) -> R) -> R {
        // SAFETY: a plain script calls with the interpreter's lock, which no `work` gives up, since none runs
        // Python code. A compiled script is the only holder of its run, and Python's turns are on its thread.
        work(unsafe { &mut **self.run.get() })
    }

    /// Asks the run, and gives Python its turn if that is due.
    #[inline(always)]
    pub fn ask<T>(
        &self,
        work: impl FnOnce(&mut dyn AnyScriptRun) -> Answer<(T, bool)>,
    ) -> PyResult<T> {
        let (answer, is_due) = self.with(work).map_err(|stop| self.exception(*stop))?;
        if is_due {
            self.call_host("take")?;
        }
        Ok(answer)
    }

    #[cold]
    fn call_host(&self, method: &str) -> PyResult<()> {
        // While Python exits, a daemon thread may not attach.
        let call =
            |py: Python<'_>| foreign::call(&self.host.bind(py).getattr(method)?, ()).map(drop);
        Python::try_attach(call).unwrap_or(Ok(()))
    }

    #[cold]
    fn exception(&self, stop: Stop) -> PyErr {
        let raised = match stop {
            Stop::Error(error) => Some(error),
            Stop::Fault => self.with(|run| run.examination())(),
            Stop::Over => self.call_host("leave").err(),
        };
        raised.unwrap_or_else(|| PyValueError::new_err("the run is over"))
    }

    #[inline(always)]
    pub fn require_length(&self, n: usize) -> PyResult<()> {
        Ok(crate::error::require(n == self.n, "a point must have the length run.n")?)
    }

    fn packed<'py>(&self, x: &Object<'py>) -> PyResult<Bound<'py, Packed>> {
        let packed = x.cast::<Packed>().cloned().or_else(|_| {
            PyResult::Ok(self.host.bind(x.py()).call_method1("packed", (x,))?.cast_into()?)
        })?;
        self.require_length(packed.get().content()?.size())?;
        Ok(packed)
    }
}

#[pymethods]
impl ScriptRun {
    /// Whether no limit has been met.
    #[inline(always)]
    pub fn goes_on(&self) -> PyResult<bool> {
        self.ask(|run| Ok(run.goes_on()))
    }

    /// The evaluations so far.
    #[getter]
    pub fn evaluations(&self) -> u64 {
        self.with(|run| run.evaluations())
    }

    /// The fitness of a `BitString`, or an array with that of each row of a `Population`.
    fn evaluate<'py>(&self, x: &Object<'py>) -> PyResult<Object<'py>> {
        match self.packed(x)?.get().content()? {
            One(own) => {
                Ok(PyFloat::new(x.py(), self.ask(|run| run.evaluate(own.words()))?).into_any())
            }
            Many(rows) => {
                let fitnesses = rows.rows().map(|row| self.ask(|run| run.evaluate(row)));
                Ok(array_of(x.py(), &fitnesses.collect::<PyResult<Vec<_>>>()?))
            }
        }
    }

    /// Evaluates `x`, and makes it a parent.
    fn start(slf: &Bound<'_, Self>, x: &Object<'_>) -> PyResult<ScriptParent> {
        let packed = slf.get().packed(x)?;
        let One(x) = packed.get().content()? else {
            return Err(PyTypeError::new_err("a parent is one BitString"));
        };
        let (member, fitness) = slf.get().ask(|run| run.start(x.clone()))?;
        Ok(ScriptParent { run: slf.clone().unbind(), member, fitness })
    }

    #[getter]
    fn _address(&self) -> usize {
        std::ptr::from_ref(self) as usize
    }

    #[getter]
    fn _improvements(&self) -> usize {
        self.with(|run| run.improvements())
    }

    #[getter]
    fn _reason(&self) -> Option<&'static str> {
        self.with(|run| run.stop_reason()).map(name)
    }

    fn _best<'py>(&self, py: Python<'py>) -> PyResult<Option<(Object<'py>, Object<'py>)>> {
        self.with(|run| run.best()).map(|convert| convert(py).map(Into::into)).transpose()
    }

    fn _history<'py>(&self, py: Python<'py>) -> PyResult<(Object<'py>, Object<'py>)> {
        self.with(|run| run.records())(py).map(Into::into)
    }

    /// Warns of a NaN that the problem has noted.
    fn _examine(&self) -> PyResult<()> {
        self.with(|run| run.examination())().map_or(Ok(()), Err)
    }
}

/// An evaluated point whose offspring are priced incrementally.
#[pyclass(module = "fastga_rs._native")]
pub struct ScriptParent {
    run: Py<ScriptRun>,
    member: AnyMember,
    /// Greater is better.
    #[pyo3(get)]
    fitness: f64,
}

impl ScriptParent {
    fn with_flips(
        &mut self,
        flips: &Object<'_>,
        work: impl Fn(&mut dyn AnyScriptRun, &mut AnyMember, &[i64]) -> Answer<(f64, bool)>,
    ) -> PyResult<f64> {
        let Self { run, member, .. } = self;
        let run = run.get();
        let mut ask =
            |flips: &Object<'_>| with_places(flips, |own| run.with(|run| work(run, member, own)));
        let answer = match ask(flips) {
            Some(answer) => answer,
            None => ask(&run.host.bind(flips.py()).call_method1("places", (flips, run.n))?)
                .ok_or_else(wrong_array)?,
        };
        run.ask(|_| answer)
    }
}

#[pymethods]
impl ScriptParent {
    /// The fitness with these positions flipped. It is one evaluation.
    fn probe(&mut self, flips: &Object<'_>) -> PyResult<f64> {
        self.with_flips(flips, |run, member, flips| run.probe(member, flips))
    }

    /// Flips these positions. It is no evaluation.
    fn flip(&mut self, flips: &Object<'_>) -> PyResult<()> {
        self.fitness = self.with_flips(flips, |run, member, flips| run.flip(member, flips))?;
        Ok(())
    }

    /// Another parent at the same point. It is no evaluation.
    fn copy(&self, py: Python<'_>) -> PyResult<Self> {
        let member = self.run.get().ask(|run| Ok((run.copy(&self.member)?, false)))?;
        Ok(Self { run: self.run.clone_ref(py), member, fitness: self.fitness })
    }

    /// The point, as a `BitString`.
    #[getter]
    fn x<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        One(self.run.get().ask(|run| Ok((run.x(&self.member)?.clone(), false)))?).into_python(py)
    }
}
