//! A built-in problem or a user's function, hosted by the engine, behind one Python class.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use super::arrays::Cells;
use super::function::Function;
use super::run::{HostedRun, Run};
use super::scores::Score;
use super::settings;
use super::spaces::with_genome;
use crate::run::Planner;
use crate::{Plan, Problem, StopReason};

type Object<'py> = Bound<'py, PyAny>;
/// The evaluations, the scores, the seconds, and whether each run reached its target.
type Outcomes<'py> = (Object<'py>, Object<'py>, Object<'py>, Object<'py>);

trait AnyHosted: Send + Sync {
    fn start(
        &self,
        algorithm: &Object<'_>,
        limits: &Object<'_>,
        seed: u64,
        x0: Option<&Object<'_>>,
    ) -> PyResult<Run>;

    fn repeat<'py>(
        &self,
        _algorithm: &Object<'py>,
        _limits: &Object<'py>,
        _seeds: &[u64],
        _threads: usize,
    ) -> PyResult<Outcomes<'py>> {
        Err(PyValueError::new_err("only a built-in problem runs on threads"))
    }
}

fn start<P: Problem<Genome: Cells>>(
    plan: Plan<P>,
    seed: u64,
    x0: Option<&Object<'_>>,
) -> PyResult<crate::Run<P>> {
    let run = plan.start(seed);
    Ok(match x0 {
        Some(x0) => run.starting_at(Cells::from_array(x0)?)?,
        None => run,
    })
}

impl<G: Cells> AnyHosted for Arc<Function<G>> {
    fn start(
        &self,
        algorithm: &Object<'_>,
        limits: &Object<'_>,
        seed: u64,
        x0: Option<&Object<'_>>,
    ) -> PyResult<Run> {
        let plan =
            Plan::new(self.clone(), &settings::algorithm(algorithm)?, settings::limits(limits)?)?;
        Ok(Run::of(HostedRun {
            run: start(plan, seed, x0)?,
            needs_interpreter: self.needs_interpreter(),
            take_error: Function::take_error,
        }))
    }
}

impl<G: Cells, F: Score> AnyHosted for Planner<G, F> {
    fn start(
        &self,
        algorithm: &Object<'_>,
        limits: &Object<'_>,
        seed: u64,
        x0: Option<&Object<'_>>,
    ) -> PyResult<Run> {
        let plan = self.plan(&settings::algorithm(algorithm)?, settings::limits(limits)?)?;
        let run = start(plan, seed, x0)?;
        Ok(Run::of(HostedRun { run, needs_interpreter: false, take_error: |_| None }))
    }

    fn repeat<'py>(
        &self,
        algorithm: &Object<'py>,
        limits: &Object<'py>,
        seeds: &[u64],
        threads: usize,
    ) -> PyResult<Outcomes<'py>> {
        let py = algorithm.py();
        let plan = self.plan(&settings::algorithm(algorithm)?, settings::limits(limits)?)?;
        let mut outcomes = Vec::new();
        py.detach(|| {
            until_signal(&mut |cancel| {
                plan.repeat(seeds, threads, cancel).map(|all| outcomes = all).is_some()
            })
        })?;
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

/// Runs `work`, which tells whether it finished, on another thread: only this one notices Ctrl-C.
fn until_signal(work: &mut (dyn FnMut(&AtomicBool) -> bool + Send)) -> PyResult<()> {
    let (cancel, (sender, receiver)) = (&AtomicBool::new(false), channel());
    std::thread::scope(|scope| {
        std::thread::Builder::new()
            .spawn_scoped(scope, move || sender.send(work(cancel)).is_ok())?;
        loop {
            match receiver.recv_timeout(Duration::from_millis(20)) {
                Ok(true) => return Ok(()),
                Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())
                    .inspect_err(|_| cancel.store(true, Relaxed))?,
                _ => return Err(PyRuntimeError::new_err("the runs ended without a result")),
            }
        }
    })
}

#[pyclass(frozen, module = "fastga_rs._native")]
pub struct Hosted(Box<dyn AnyHosted>);

impl<G: Cells, F: Score> From<Planner<G, F>> for Hosted {
    fn from(planner: Planner<G, F>) -> Self {
        Self(Box::new(planner))
    }
}

#[pymethods]
impl Hosted {
    #[staticmethod]
    fn function(space: &str, function: &Object<'_>) -> PyResult<Self> {
        Ok(with_genome!(space, G => Self(Box::new(Arc::new(Function::<G>::new(function)?)))))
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
