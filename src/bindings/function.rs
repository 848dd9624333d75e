//! A user's function, in Python or compiled, as a problem.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use pyo3::prelude::*;

use super::arrays::{array_of, new_array};
use super::cells::Cells;
use super::foreign::{self, surviving_exit};
use super::scores::{Number, Score};
use super::settings::field;
use super::value::Value;
use crate::{Change, Parent, Problem, Rng};

/// The addresses of C functions whose signatures `_evaluation/compiled.py` has checked.
#[derive(Clone, Copy)]
struct Compiled {
    full: usize,
    incremental: Option<usize>,
    returns_int: bool,
    /// The flag of the `Alarm`, which is set if the function raised an exception.
    alarm: usize,
}

impl Compiled {
    #[inline(always)]
    fn has_raised(self) -> bool {
        // SAFETY: `Function::alarm` keeps the flag alive, and only this thread writes to it.
        unsafe { (self.alarm as *const u8).read_volatile() != 0 }
    }
}

type Full<Cell, R> = unsafe extern "C-unwind" fn(*mut Cell, isize) -> R;
type Incremental<Cell, R> =
    unsafe extern "C-unwind" fn(*const Cell, isize, *const i64, isize, R) -> R;

pub struct Function<G> {
    n: usize,
    minimised: bool,
    function: Py<PyAny>,
    incremental: Option<Py<PyAny>>,
    compiled: Option<Compiled>,
    alarm: Py<PyAny>,
    /// Checks and converts whatever the fast path does not take.
    to_score: Py<PyAny>,
    /// Set once `to_score` has accepted a number; from then on numbers skip it.
    returns_numbers: AtomicBool,
    warned: AtomicBool,
    failed: AtomicBool,
    error: Mutex<Option<PyErr>>,
    /// Any point of the space.
    blank: G,
}

#[derive(Clone)]
pub struct Unpacked<Cell> {
    cells: Vec<Cell>,
    /// What a compiled function receives, and may overwrite.
    copy: Vec<Cell>,
    positions: Vec<i64>,
}

impl<G: Cells> Function<G> {
    pub fn new(space: &Bound<'_, PyAny>, spec: &Bound<'_, PyAny>) -> PyResult<Self> {
        let compiled: Option<(usize, Option<usize>, bool)> = field(spec, "compiled")?;
        let alarm = spec.getattr("alarm")?;
        let address = if compiled.is_some() { field(&alarm, "address")? } else { 0 };
        Ok(Self {
            alarm: alarm.unbind(),
            n: field(spec, "n")?,
            minimised: !field::<bool>(spec, "maximize")?,
            function: field(spec, "call")?,
            incremental: field(spec, "incremental")?,
            compiled: compiled.map(|(full, incremental, returns_int)| Compiled {
                full,
                incremental,
                returns_int,
                alarm: address,
            }),
            to_score: field(spec, "to_score")?,
            returns_numbers: compiled.is_some().into(),
            warned: false.into(),
            failed: false.into(),
            error: None.into(),
            blank: G::blank(space, field(space, "n")?)?,
        })
    }

    pub fn needs_interpreter(&self) -> bool {
        self.compiled.is_none()
    }

    /// Returns the exception that interrupted the run, and lets the run go on.
    pub fn take_error(&self) -> Option<PyErr> {
        self.failed.store(false, Relaxed);
        self.error.lock().ok()?.take()
    }

    fn or_fail(&self, value: PyResult<Value>) -> Value {
        value.unwrap_or_else(|error| {
            if let Ok(mut slot) = self.error.lock() {
                *slot = Some(error);
            }
            self.failed.store(true, Relaxed);
            Value::Missing
        })
    }

    #[inline(always)]
    fn signed(&self, number: Number) -> Option<Value> {
        match number {
            // The first NaN takes the slow path, which warns.
            Number::Float(value) if value.is_nan() => {
                self.warned.swap(true, Relaxed).then_some(Value::Missing)
            }
            _ => number.signed(!self.minimised).map(Value::from),
        }
    }

    fn score(&self, returned: &Bound<'_, PyAny>) -> PyResult<Value> {
        let py = returned.py();
        let number = Number::plain(returned).filter(|_| self.returns_numbers.load(Relaxed));
        let quick = number.and_then(|number| self.signed(number));
        if let Some(value) = quick {
            return Ok(value);
        }
        let value = Value::from_python(&foreign::call(self.to_score.bind(py), (returned,))?)?;
        self.returns_numbers.fetch_or(matches!(value, Value::Int(_) | Value::Float(_)), Relaxed);
        Ok(value)
    }

    #[cold]
    fn score_slowly(&self, returned: impl for<'py> IntoPyObject<'py>) -> Value {
        self.or_fail(Python::attach(|py| {
            Value::from_python(&foreign::call(self.to_score.bind(py), (returned,))?)
        }))
    }

    #[cold]
    fn raise(&self) -> Value {
        self.or_fail(Python::attach(|py| self.alarm.call0(py).map(|_| Value::Missing)))
    }

    /// Evaluates the parent with `edits` applied; by the incremental function if `known` is the
    /// parent's fitness.
    #[inline(always)]
    fn call(
        &self,
        parent: &mut Unpacked<G::Cell>,
        edits: &[G::Edit],
        known: Option<&Value>,
    ) -> Value {
        let known = known
            .filter(|fitness| self.incremental.is_some() && !matches!(fitness, Value::Missing));
        if known.is_some() {
            parent.positions.clear();
            parent
                .positions
                .extend(edits.iter().filter_map(|&edit| G::position(edit)).map(|i| i as i64));
            parent.positions.sort_unstable();
        }
        let Some(compiled) = self.compiled else {
            return self.or_fail(Python::attach(|py| self.call_python(py, parent, edits, known)));
        };
        if compiled.returns_int {
            let known = known.and_then(|fitness| {
                if let Value::Int(score) = *fitness {
                    Some(if self.minimised { -score } else { score })
                } else {
                    None
                }
            });
            let returned = self.call_compiled(compiled, parent, edits, known);
            if compiled.has_raised() {
                return self.raise();
            }
            self.signed(Number::Int(returned)).unwrap_or_else(|| self.score_slowly(returned))
        } else {
            let known = known.and_then(|fitness| {
                if let Value::Float(score) = *fitness {
                    Some(if self.minimised { -score } else { score })
                } else {
                    None
                }
            });
            let returned = self.call_compiled(compiled, parent, edits, known);
            if compiled.has_raised() {
                return self.raise();
            }
            self.signed(Number::Float(returned)).unwrap_or_else(|| self.score_slowly(returned))
        }
    }

    #[inline(always)]
    fn call_compiled<R>(
        &self,
        compiled: Compiled,
        parent: &mut Unpacked<G::Cell>,
        edits: &[G::Edit],
        known: Option<R>,
    ) -> R {
        let (n, Unpacked { cells, copy, positions }) = (self.n as isize, parent);
        if let (Some(address), Some(fitness)) = (compiled.incremental, known) {
            // SAFETY: Python checked the signature, `self.incremental` keeps the code alive, and
            // both arrays have the lengths that are passed.
            return surviving_exit(|| unsafe {
                std::mem::transmute::<usize, Incremental<G::Cell, R>>(address)(
                    cells.as_ptr(),
                    n,
                    positions.as_ptr(),
                    positions.len() as isize,
                    fitness,
                )
            });
        }
        copy.clear();
        copy.extend_from_slice(cells);
        edits.iter().for_each(|&edit| G::edit_cells(copy, edit));
        // SAFETY: as above, with `self.function`. What it writes to `copy` is never read.
        surviving_exit(|| unsafe {
            std::mem::transmute::<usize, Full<G::Cell, R>>(compiled.full)(copy.as_mut_ptr(), n)
        })
    }

    fn call_python(
        &self,
        py: Python<'_>,
        parent: &Unpacked<G::Cell>,
        edits: &[G::Edit],
        known: Option<&Value>,
    ) -> PyResult<Value> {
        if let (Some(incremental), Some(score)) = (&self.incremental, known) {
            let (x, flipped) = (array_of(py, &parent.cells), array_of(py, &parent.positions));
            return self
                .score(&foreign::call(incremental.bind(py), (x, flipped, score.to_python(py)?))?);
        }
        let x = new_array(py, None, self.n, &mut |cells| {
            cells.copy_from_slice(&parent.cells);
            edits.iter().for_each(|&edit| G::edit_cells(cells, edit));
        });
        self.score(&foreign::call(self.function.bind(py), (x,))?)
    }
}

impl<G: Cells> Problem for Function<G> {
    type Genome = G;
    type Fitness = Value;
    type State = Unpacked<G::Cell>;

    // A function's cost can jump at any call, so the clock is never far away.
    const FIRST_STRIDE: u64 = 1;
    const MAX_STRIDE: u64 = 8;

    fn size(&self) -> usize {
        self.n
    }

    fn sites(&self) -> usize {
        self.blank.sites()
    }

    fn random(&self, rng: &mut Rng) -> G {
        self.blank.random_like(rng)
    }

    fn state(&self, x: &G) -> Self::State {
        let mut cells = vec![G::Cell::default(); self.n];
        x.write(&mut cells);
        Unpacked { cells, copy: Vec::new(), positions: Vec::new() }
    }

    fn evaluate(&self, x: &G, _state: &Self::State) -> Value {
        self.fitness_of(x)
    }

    fn fitness_of(&self, x: &G) -> Value {
        if self.compiled.is_some() {
            return self.call(&mut self.state(x), &[], None);
        }
        self.or_fail(Python::attach(|py| {
            self.score(&foreign::call(self.function.bind(py), (x.to_array(py),))?)
        }))
    }

    fn apply(&self, x: &mut G, state: &mut Self::State, edit: G::Edit) {
        G::edit_cells(&mut state.cells, edit);
        x.apply(edit);
    }

    #[inline(always)]
    fn probe(
        &self,
        parent: Parent<'_, Self>,
        change: &mut G::Change,
        _wanted: impl Fn(&Value) -> bool,
    ) -> Option<Value> {
        Some(self.call(parent.state, change.edits(parent.x), Some(parent.fitness)))
    }

    fn interrupted(&self) -> bool {
        self.failed.load(Relaxed)
    }
}
