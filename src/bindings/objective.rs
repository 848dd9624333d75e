//! Any problem behind one Python class.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use super::arrays::Cells;
use super::external::External;
use super::run::{Hosted, Run};
use super::scores::Score;
use super::settings::{self, field};
use crate::{BitString, Permutation, Plan, Problem, StopReason};

type Object<'py> = Bound<'py, PyAny>;
/// The evaluations, the scores, the seconds, and whether each run reached its target.
type Outcomes<'py> = (Object<'py>, Object<'py>, Object<'py>, Object<'py>);

/// A problem with what the bindings need to know about it.
struct Guest<P> {
    problem: Arc<P>,
    needs_interpreter: bool,
    take_error: fn(&P) -> Option<PyErr>,
}

trait AnyProblem: Send + Sync {
    fn start(
        &self,
        algorithm: &Object<'_>,
        limits: &Object<'_>,
        seed: u64,
        x0: Option<&Object<'_>>,
    ) -> PyResult<Run>;
    fn repeat<'py>(
        &self,
        algorithm: &Object<'py>,
        limits: &Object<'py>,
        seeds: &[u64],
        threads: usize,
    ) -> PyResult<Outcomes<'py>>;
}

impl<P: Problem<Genome: Cells, Fitness: Score>> Guest<P> {
    fn plan(&self, algorithm: &Object<'_>, limits: &Object<'_>) -> PyResult<Plan<P>> {
        Ok(Plan::new(
            self.problem.clone(),
            &settings::algorithm(algorithm)?,
            settings::limits(limits)?,
        )?)
    }
}

impl<P: Problem<Genome: Cells, Fitness: Score> + 'static> AnyProblem for Guest<P> {
    fn start(
        &self,
        algorithm: &Object<'_>,
        limits: &Object<'_>,
        seed: u64,
        x0: Option<&Object<'_>>,
    ) -> PyResult<Run> {
        let mut run = self.plan(algorithm, limits)?.start(seed);
        if let Some(x0) = x0 {
            run = run.starting_at(Cells::from_array(x0)?)?;
        }
        Ok(Run::of(Hosted {
            run,
            needs_interpreter: self.needs_interpreter,
            take_error: self.take_error,
        }))
    }

    fn repeat<'py>(
        &self,
        algorithm: &Object<'py>,
        limits: &Object<'py>,
        seeds: &[u64],
        threads: usize,
    ) -> PyResult<Outcomes<'py>> {
        let (py, plan) = (algorithm.py(), self.plan(algorithm, limits)?);
        let outcomes = py.detach(|| until_signal(|cancel| plan.repeat(seeds, threads, cancel)))?;
        Ok((
            PyArray1::from_iter(py, outcomes.iter().map(|outcome| outcome.evaluations as i64))
                .into_any(),
            Score::column(py, outcomes.iter().map(|outcome| &outcome.fitness))?,
            PyArray1::from_iter(py, outcomes.iter().map(|outcome| outcome.seconds)).into_any(),
            PyArray1::from_iter(
                py,
                outcomes.iter().map(|outcome| outcome.reason == StopReason::Target),
            )
            .into_any(),
        ))
    }
}

/// Runs `work` on another thread, because only this one can notice Ctrl-C.
fn until_signal<T: Send>(work: impl FnOnce(&AtomicBool) -> Option<T> + Send) -> PyResult<T> {
    let (cancel, (sender, receiver)) = (&AtomicBool::new(false), channel());
    std::thread::scope(|scope| {
        std::thread::Builder::new()
            .spawn_scoped(scope, move || sender.send(work(cancel)).is_ok())?;
        loop {
            match receiver.recv_timeout(Duration::from_millis(20)) {
                Ok(Some(result)) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())
                    .inspect_err(|_| cancel.store(true, Relaxed))?,
                _ => return Err(PyRuntimeError::new_err("the runs ended without a result")),
            }
        }
    })
}

#[pyclass(frozen, module = "fastga_rs._native")]
pub struct Objective(Box<dyn AnyProblem>);

impl Objective {
    pub fn of<P: Problem<Genome: Cells, Fitness: Score> + 'static>(problem: P) -> Self {
        Self(Box::new(Guest {
            problem: problem.into(),
            needs_interpreter: false,
            take_error: |_| None,
        }))
    }

    fn external<G: Cells>(function: &Object<'_>) -> PyResult<Self> {
        let problem = External::<G>::new(function)?;
        Ok(Self(Box::new(Guest {
            needs_interpreter: problem.needs_interpreter(),
            problem: problem.into(),
            take_error: External::take_error,
        })))
    }
}

#[pymethods]
impl Objective {
    #[staticmethod]
    fn built_in(name: &str, n: usize, parameters: &Object<'_>) -> PyResult<Self> {
        super::registry::build(name, n, parameters)
    }

    #[staticmethod]
    fn function(function: &Object<'_>) -> PyResult<Self> {
        if field(function, "is_bits")? {
            Self::external::<BitString>(function)
        } else {
            Self::external::<Permutation>(function)
        }
    }

    #[pyo3(signature = (algorithm, limits, seed, x0))]
    fn start(
        &self,
        algorithm: &Object<'_>,
        limits: &Object<'_>,
        seed: u64,
        x0: Option<&Object<'_>>,
    ) -> PyResult<Run> {
        self.0.start(algorithm, limits, seed, x0)
    }

    fn repeat<'py>(
        &self,
        algorithm: &Object<'py>,
        limits: &Object<'py>,
        seeds: PyReadonlyArray1<'py, u64>,
        threads: usize,
    ) -> PyResult<Outcomes<'py>> {
        self.0.repeat(algorithm, limits, &seeds.as_array().to_vec(), threads)
    }
}
