//! The run of a script, for plain Python and for the C interface. `_reference/script.py` is its twin.

mod noise;
mod records;
mod typed;
mod units;

use std::cell::UnsafeCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyFloat;
pub use typed::AnyMember;
use typed::{Answer, AnyScriptRun, Stop, Typed};
pub use units::Shown;

use super::arrays::{Object, array_of, new_array, wrong_array};
use super::cells::Cells;
use super::foreign;
use super::packed::Content::{Many, One};
use super::packed::{Packed, with_places};
use super::run::{TakeError, name};
use super::settings::field;
use crate::run::{Noise, Series};
use crate::{BitString, Problem};

/// What a script gets as `run`.
#[pyclass(frozen, module = "fastga_rs._native")]
pub struct ScriptRun {
    /// The length of a point.
    #[pyo3(get)]
    pub n: usize,
    run: UnsafeCell<Box<dyn AnyScriptRun>>,
    /// `Turns` of `_run/scripts.py`.
    host: Py<PyAny>,
    take_error: TakeError,
    keeps_front: bool,
    /// Whether the host may still have rows of `x0`.
    has_starts: AtomicBool,
}

// SAFETY: `with` says who may use the cell.
unsafe impl Sync for ScriptRun {}

impl ScriptRun {
    pub fn new<P: Problem<Genome = BitString, Fitness: Shown> + 'static>(
        problem: Arc<P>,
        host: &Object<'_>,
        noise: Option<Noise>,
        take_error: TakeError,
    ) -> PyResult<Self> {
        Ok(Self {
            n: problem.size(),
            run: UnsafeCell::new(Box::new(Typed::new(problem, host, noise)?)),
            take_error,
            host: host.getattr("turns")?.unbind(),
            keeps_front: field!(host, "keeps_front")?,
            has_starts: true.into(),
        })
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
            Stop::Fault => (self.take_error)(),
            Stop::Over => self.call_host("leave").err(),
        };
        raised.unwrap_or_else(|| PyValueError::new_err("the run is over"))
    }

    #[inline(always)]
    pub fn require_length(&self, n: usize) -> PyResult<()> {
        Ok(crate::error::require(n == self.n, "a point must have the length run.n")?)
    }

    /// The objectives of one row after the other.
    pub fn evaluate_each(&self, words: &[u64]) -> PyResult<Vec<f64>> {
        let (stride, mut objectives) = (self.n.div_ceil(64), Vec::with_capacity(2 * words.len()));
        for row in words.chunks(stride) {
            self.ask(|run| run.evaluate_each(row, &mut objectives))?;
        }
        Ok(objectives)
    }

    /// Overwrites the first of these new random strings with what is left of `x0`.
    #[cold]
    pub fn put_starts(&self, n: usize, words: &mut [u64]) -> PyResult<()> {
        if n != self.n || words.is_empty() || !self.has_starts.load(Relaxed) {
            return Ok(());
        }
        let rows = words.len() / n.div_ceil(64);
        let put = |py: Python<'_>| {
            let starts =
                self.host.bind(py).call_method1("starts", (rows,))?.cast_into::<Packed>()?;
            let starts = starts.get().content()?.words();
            self.has_starts.store(starts.len() == words.len(), Relaxed);
            words.iter_mut().zip(starts).for_each(|(word, given)| *word = *given);
            Ok(())
        };
        Python::try_attach(put).unwrap_or(Ok(()))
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
            One(own) if self.keeps_front => Ok(array_of(x.py(), &self.evaluate_each(own.words())?)),
            Many(rows) if self.keeps_front => {
                let (objectives, count) = (self.evaluate_each(rows.words())?, rows.rows().count());
                let width = objectives.len().checked_div(count).unwrap_or(2);
                Ok(new_array(x.py(), Some(count), width, &mut |cells| {
                    cells.copy_from_slice(&objectives)
                }))
            }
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

    /// Notes a number under a name, at the present count of evaluations.
    fn record(&self, name: &Object<'_>, value: &Object<'_>) -> PyResult<()> {
        let (name, value): (Vec<i64>, f64) = match (name.extract::<&str>(), value.cast::<PyFloat>())
        {
            (Ok(name), Ok(value)) => (name.chars().map(|own| own as i64).collect(), value.value()),
            _ => self.host.bind(name.py()).call_method1("recorded", (name, value))?.extract()?,
        };
        self.ask(|run| Ok((run.record(&name, value)?, false)))
    }

    /// Tells the run which evaluated points the script holds now.
    fn set_population(&self, people: &Object<'_>) -> PyResult<()> {
        let people = self.packed(people)?;
        let words = people.get().content()?.words();
        self.with(|run| run.set_population(words));
        Ok(())
    }

    fn _front<'py>(&self, py: Python<'py>) -> PyResult<Vec<(Object<'py>, Object<'py>)>> {
        self.with(|run| run.front()).into_iter().map(|convert| convert(py)).collect()
    }

    /// With whether the script has set it. If not, it is only for an observer.
    fn _population<'py>(&self, py: Python<'py>) -> (Vec<Object<'py>>, bool) {
        let (words, is_set) = self.with(|run| (run.population().0.to_vec(), run.population().1));
        let point = |row: &[u64]| BitString::from_words(self.n, row.to_vec()).to_array(py);
        (words.chunks(self.n.div_ceil(64)).map(point).collect(), is_set)
    }

    fn _records(&self) -> Vec<(records::Name, Vec<(u64, f64)>)> {
        self.with(|run| run.records().points())
    }

    fn _coverage(&self) -> Vec<(u64, f64)> {
        self.with(|run| run.coverage().map_or_else(Vec::new, Series::points))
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
        self.with(|run| run.best()).map(|convert| convert(py)).transpose()
    }

    fn _history<'py>(&self, py: Python<'py>) -> PyResult<(Object<'py>, Object<'py>)> {
        self.with(|run| run.history())(py)
    }

    /// Warns of a NaN that the problem has noted.
    fn _examine(&self) -> PyResult<()> {
        (self.take_error)().map_or(Ok(()), Err)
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
