//! A user's function and its constraints, each in Python or compiled, as a problem.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;

use super::arrays::{Object, array_of};
use super::compiled::Compiled;
use super::foreign;
use super::scores::{PyScore, Scalar};
use super::settings::field;
use super::view::{Buffers, View, Viewed};
use super::violation::Entries;
use crate::score::{Number, Objectives};
use crate::{Change, Parent, Problem, Rng, Score};

/// A `Callee` of `_evaluation/function.py`.
#[derive(FromPyObject)]
struct Callee {
    function: Py<PyAny>,
    view: usize,
    compiled: Option<Compiled>,
}

pub(crate) struct Function<G> {
    maximize: bool,
    views: Vec<View>,
    f: Callee,
    incremental: Option<Callee>,
    constraints: Vec<Callee>,
    /// The `ErrorFlag`, which is set if compiled code raised an exception, and its address.
    error_flag: Option<(Py<PyAny>, usize)>,
    /// Checks and converts whatever the fast path does not take.
    to_score: Py<PyAny>,
    /// Set once `to_score` has accepted a number; from then on numbers skip it.
    returns_numbers: AtomicBool,
    has_seen_nan: AtomicBool,
    has_seen_nan_constraint: AtomicBool,
    failed: AtomicBool,
    error: Mutex<Option<PyErr>>,
    /// Any point of the space.
    blank: G,
}

#[derive(Clone)]
pub struct State {
    /// The point in each view: one for Python, and one for compiled code.
    views: [Buffers; 2],
    /// What a compiled function receives, and may overwrite.
    copy: Buffers,
    flipped: Vec<i64>,
}

impl<G: Viewed> Function<G> {
    pub fn new(space: &Object<'_>, spec: &Object<'_>) -> PyResult<Self> {
        let (f, flag): (Callee, Option<Object<'_>>) =
            (field!(spec, "f")?, field!(spec, "error_flag")?);
        let with_address =
            |flag: Object<'_>| PyResult::Ok((flag.clone().unbind(), field!(flag, "address")?));
        Ok(Self {
            maximize: field!(spec, "maximize")?,
            views: spec
                .getattr("views")?
                .try_iter()?
                .map(|view| View::new(&view?))
                .collect::<PyResult<_>>()?,
            returns_numbers: f.compiled.is_some().into(),
            f,
            incremental: field!(spec, "incremental")?,
            constraints: field!(spec, "constraints")?,
            error_flag: flag.map(with_address).transpose()?,
            to_score: field!(spec, "to_score")?,
            has_seen_nan: false.into(),
            has_seen_nan_constraint: false.into(),
            failed: false.into(),
            error: None.into(),
            blank: G::blank(space, field!(space, "n")?)?,
        })
    }

    pub fn needs_interpreter(&self) -> bool {
        let mut callees = self.constraints.iter().chain(&self.incremental).chain([&self.f]);
        callees.any(|callee| callee.compiled.is_none())
    }

    /// Returns the exception that interrupted the run, and lets the run go on.
    pub fn take_error(&self) -> Option<PyErr> {
        self.failed.store(false, Relaxed);
        self.error.lock().ok()?.take()
    }

    /// Runs Python code. After an exception it returns `None`, and the run is interrupted.
    #[inline(always)]
    fn attach<T>(&self, work: impl FnOnce(Python<'_>) -> PyResult<T>) -> Option<T> {
        let fail = |error| {
            *self.error.lock().unwrap_or_else(PoisonError::into_inner) = Some(error);
            self.failed.store(true, Relaxed);
        };
        Python::attach(work).map_err(fail).ok()
    }

    /// What compiled code returned, unless it raised an exception.
    #[inline(always)]
    fn unless_raised(&self, returned: Scalar) -> Option<Scalar> {
        if let Some((flag, address)) = &self.error_flag
        // SAFETY: `flag` keeps the byte alive, and only this thread writes to it.
        && unsafe { (*address as *const u8).read_volatile() } != 0
        {
            self.attach(|py| flag.call_method0(py, "raise_if_set").map(drop))?;
        }
        Some(returned)
    }

    #[inline(always)]
    fn call_compiled(
        &self,
        (compiled, view): (Compiled, usize),
        state: &mut State,
        edits: &[G::Edit],
    ) -> Option<Scalar> {
        let State { views, copy, .. } = state;
        let Buffers { bytes, words } = &views[view];
        if words.is_empty() {
            copy.bytes.clone_from(bytes)
        } else {
            copy.words.clone_from(words)
        }
        G::edit(&self.views[view], 0, &mut copy.bytes, &mut copy.words, edits);
        self.unless_raised(compiled.call(copy))
    }

    #[inline(always)]
    fn call_python<'py>(
        &self,
        py: Python<'py>,
        callee: &Callee,
        state: &mut State,
        edits: &[G::Edit],
    ) -> PyResult<Object<'py>> {
        let x = self.views[callee.view].to_python::<G>(py, &state.views[callee.view], edits)?;
        foreign::call_one(callee.function.bind(py), &x)
    }

    /// The violation of the constraint in this place.
    fn violation(
        &self,
        place: usize,
        state: &mut State,
        edits: &[G::Edit],
        entries: &mut Entries,
    ) -> Option<f64> {
        let (g, before) = (&self.constraints[place], entries.broken.len());
        let check = |values: Object<'_>, entries: &mut Entries| {
            let rules = self.to_score.bind(values.py()).getattr("rules")?;
            let (sum, broken): (f64, Vec<_>) = foreign::call(&rules, (place, values))?.extract()?;
            entries.broken.splice(before.., broken);
            Ok(sum)
        };
        entries.begin(place);
        let Some(compiled) = g.compiled else {
            return self.attach(|py| {
                let values = self.call_python(py, g, state, edits)?;
                let sum = entries.add_all(&values).filter(|sum| !sum.is_nan());
                sum.map_or_else(|| check(values, entries), Ok)
            });
        };
        let value = self.call_compiled((compiled, g.view), state, edits)?;
        match entries.add(value.as_float()) {
            excess if !excess.is_nan() => Some(excess),
            _ if self.has_seen_nan_constraint.swap(true, Relaxed) => Some(f64::INFINITY),
            _ => self.attach(|py| check(value.to_python(py)?, entries)),
        }
    }

    #[cold]
    fn checked_score(&self, value: &Object<'_>, violation: Option<f64>) -> PyResult<Score> {
        let to_score = self.to_score.bind(value.py());
        let score = match violation {
            Some(violation) => {
                foreign::call(&to_score.getattr("constrained")?, (value, violation))?
            }
            None => foreign::call(to_score, (value,))?,
        };
        let is_number = Scalar::of(value).is_some_and(|number| !number.as_float().is_nan());
        self.returns_numbers.fetch_or(is_number, Relaxed);
        Score::from_python(&score)
    }

    #[inline(always)]
    fn score_of_scalar(&self, value: Scalar, violation: Option<f64>) -> Option<Score> {
        match (value.signed(self.maximize), violation) {
            (Some(value), None) => Some(Score::new(Objectives::One(value.into()))),
            _ => self.score_of_unusual(value, violation),
        }
    }

    /// Python has to look at the first NaN, of which it warns, and at an integer without a negation.
    #[inline(never)]
    fn score_of_unusual(&self, value: Scalar, violation: Option<f64>) -> Option<Score> {
        let is_nan = value.as_float().is_nan();
        match (value.signed(self.maximize), violation) {
            (Some(value), Some(violation)) => {
                Some(Score::new(Objectives::One(value.into())).with_violation(violation))
            }
            (_, Some(violation)) if is_nan && violation > 0.0 => {
                Some(Score::NAN.with_violation(violation))
            }
            _ if is_nan && self.has_seen_nan.swap(true, Relaxed) => Some(Score::NAN),
            _ => self.attach(|py| self.checked_score(&value.to_python(py)?, violation)),
        }
    }

    /// A number is scored outside `attach`, from which a whole score would be copied twice.
    #[inline(always)]
    fn score_of_call(
        &self,
        call: impl FnOnce(Python<'_>) -> PyResult<Object<'_>>,
        violation: Option<f64>,
    ) -> Option<Score> {
        let mut checked = None;
        let number = self.attach(|py| {
            let value = call(py)?;
            let number = Scalar::of(&value).filter(|_| self.returns_numbers.load(Relaxed));
            if number.is_none() {
                checked = Some(self.checked_score(&value, violation)?);
            }
            Ok(number)
        });
        match number? {
            Some(number) => self.score_of_scalar(number, violation),
            None => checked,
        }
    }

    /// The score of the point of `state` with `edits`.
    #[inline(always)]
    fn score(&self, state: &mut State, edits: &[G::Edit]) -> Option<Score> {
        if self.constraints.is_empty() {
            self.score_of_f(state, edits, None)
        } else {
            self.constrained_score(state, edits)
        }
    }

    /// The constraints come first.
    #[inline(never)]
    fn constrained_score(&self, state: &mut State, edits: &[G::Edit]) -> Option<Score> {
        let (mut violation, mut entries) = (0.0, Entries::default());
        for place in 0..self.constraints.len() {
            violation += self.violation(place, state, edits, &mut entries)?;
        }
        entries.broken.sort_unstable_by_key(|&(key, _)| key);
        Some(self.score_of_f(state, edits, Some(violation))?.with_entries(entries.broken))
    }

    #[inline(always)]
    fn score_of_f(
        &self,
        state: &mut State,
        edits: &[G::Edit],
        violation: Option<f64>,
    ) -> Option<Score> {
        match self.f.compiled {
            Some(compiled) => self.score_of_scalar(
                self.call_compiled((compiled, self.f.view), state, edits)?,
                violation,
            ),
            None => self.score_of_call(|py| self.call_python(py, &self.f, state, edits), violation),
        }
    }

    /// As `score`, from the score of the parent.
    #[inline(always)]
    fn update(
        &self,
        incremental: &Callee,
        state: &mut State,
        edits: &[G::Edit],
        old: &Score,
    ) -> Option<Score> {
        let State { views, flipped, .. } = state;
        flipped.clear();
        flipped.extend(edits.iter().filter_map(|&edit| G::position(edit)).map(|i| i as i64));
        flipped.sort_unstable();
        let parent = &views[0].bytes;
        let Some(compiled) = incremental.compiled else {
            return self.score_of_call(
                |py| {
                    let arguments =
                        (array_of(py, parent), array_of(py, flipped), old.to_python(py)?);
                    foreign::call(incremental.function.bind(py), arguments)
                },
                None,
            );
        };
        let old = match old.objectives {
            Objectives::One(Number::Int(old)) => Scalar::Int(old).signed(self.maximize),
            Objectives::One(Number::Float(old)) => Scalar::Float(old).signed(self.maximize),
            _ => None,
        };
        match old.and_then(|old| compiled.update(parent, flipped, old)) {
            Some(new) => self.score_of_scalar(self.unless_raised(new)?, None),
            None => self.score(state, edits),
        }
    }
}

impl<G: Viewed> Problem for Function<G> {
    type Genome = G;
    type Fitness = Score;
    type State = State;

    // A function's cost can jump at any call, so the clock is never far away.
    const FIRST_STRIDE: u64 = 1;
    const MAX_STRIDE: u64 = 8;

    fn size(&self) -> usize {
        self.blank.size()
    }

    fn sites(&self) -> usize {
        self.blank.sites()
    }

    fn random(&self, rng: &mut Rng) -> G {
        self.blank.random_like(rng)
    }

    fn state(&self, x: &G) -> State {
        let views =
            [0, 1].map(|i| self.views.get(i).map(|view| x.buffers(view)).unwrap_or_default());
        State { views, copy: Buffers::default(), flipped: Vec::new() }
    }

    fn evaluate(&self, x: &G, _state: &State) -> Score {
        self.fitness_of(x)
    }

    fn fitness_of(&self, x: &G) -> Score {
        self.score(&mut self.state(x), &[]).unwrap_or(Score::NAN)
    }

    fn apply(&self, x: &mut G, state: &mut State, edit: G::Edit) {
        for (view, Buffers { bytes, words }) in self.views.iter().zip(&mut state.views) {
            G::edit(view, 0, bytes, words, &[edit]);
        }
        x.apply(edit);
    }

    #[inline(always)]
    fn probe(
        &self,
        Parent { x, state, fitness }: Parent<'_, Self>,
        change: &mut G::Change,
        _wanted: impl Fn(&Score) -> bool,
    ) -> Option<Score> {
        match &self.incremental {
            Some(incremental) if !fitness.is_nan() => {
                self.update(incremental, state, change.edits(x), fitness)
            }
            _ => self.score(state, change.edits(x)),
        }
    }

    fn interrupted(&self) -> bool {
        self.failed.load(Relaxed)
    }
}
