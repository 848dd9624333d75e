//! A built-in problem or a user's function, as the engine holds it, behind one Python class.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use super::arrays::{Object, Plain, array_of, elements, integers, wrong_array};
use super::cells::Cells;
use super::function::Function;
use super::packed::Content::{Many, One};
use super::packed::{Packed, if_large_detached};
use super::run::{Run, Start, TakeError, TypedRun, blank_and_given};
use super::scores::PyScore;
use super::script::{ScriptRun, Shown};
use super::settings::{self, field};
use super::spaces::with_genome;
use super::view::Viewed;
use crate::algorithms::OnePlusOne;
use crate::error::require;
use crate::run::{Erased, Noise, Planner};
use crate::{BitString, Plan, Population, Problem, StopReason};

/// For the runs that finished: their places, evaluations, scores and seconds, and whether they
/// reached the target. Then the exception that stopped the others, if there are any.
type Outcomes<'py> = ([Object<'py>; 5], Option<PyErr>);

pub trait AnyProblem: Send + Sync {
    fn start(
        &self,
        algorithm: &Object<'_>,
        limits: &Object<'_>,
        seed: u64,
        start: Start<'_, '_>,
    ) -> PyResult<Run>;

    fn repeat<'py>(
        &self,
        _algorithm: &Object<'py>,
        _limits: &Object<'py>,
        _seeds: &[u64],
        _start: Start<'_, '_>,
        _threads: usize,
    ) -> PyResult<Outcomes<'py>> {
        Err(PyValueError::new_err("only a built-in problem runs on threads"))
    }

    fn script(&self, _host: &Object<'_>) -> PyResult<ScriptRun> {
        Err(no_script())
    }

    fn under(&self, _noise: Noise) -> PyResult<NativeProblem> {
        Err(PyValueError::new_err("only a built-in problem takes noise"))
    }

    fn scores<'py>(
        &self,
        _x: &Object<'py>,
        _space: &Object<'_>,
        _threads: usize,
    ) -> PyResult<Object<'py>> {
        Err(PyValueError::new_err("only a built-in problem evaluates rows"))
    }
}

fn no_script() -> PyErr {
    PyValueError::new_err("only a problem on bits runs a script in the engine")
}

impl<G: Viewed> AnyProblem for Arc<Function<G>> {
    fn start(
        &self,
        algorithm: &Object<'_>,
        limits: &Object<'_>,
        seed: u64,
        start: Start<'_, '_>,
    ) -> PyResult<Run> {
        let (mut planner, function) = (Planner::new(self.clone()), self.clone());
        if G::IS_BITS {
            planner.specialise::<_, OnePlusOne<_>>(self.clone());
        }
        let run = plan(&planner, algorithm, limits)?.start(seed);
        TypedRun::start(
            run,
            start,
            self.needs_interpreter(),
            Arc::new(move || function.take_error()),
        )
    }
}

pub fn plan<G: Cells, F: PyScore>(
    planner: &Planner<G, F>,
    algorithm: &Object<'_>,
    limits: &Object<'_>,
) -> PyResult<Plan<Erased<G, F>>> {
    Ok(if field!(algorithm, "_prices_moves")? {
        planner.plan_tailored(
            &settings::mutation(&algorithm.getattr("kick")?)?,
            field!(algorithm, "islands")?,
            field!(limits, "stops_at_proof")?,
            settings::limits(limits)?,
        )?
    } else {
        planner.plan(&settings::algorithm(algorithm)?, settings::limits(limits)?)?
    })
}

pub fn script<G: Cells, F: Shown>(
    planner: &Planner<G, F>,
    host: &Object<'_>,
    take_error: TakeError,
) -> PyResult<ScriptRun> {
    let problem = (&planner.problem as &dyn Any).downcast_ref::<Arc<Erased<BitString, F>>>();
    ScriptRun::new(problem.ok_or_else(no_script)?.clone(), host, planner.noise, take_error)
}

impl<G: Cells, F: Shown> AnyProblem for Planner<G, F> {
    fn script(&self, host: &Object<'_>) -> PyResult<ScriptRun> {
        script(self, host, Arc::new(|| None))
    }

    fn under(&self, noise: Noise) -> PyResult<NativeProblem> {
        Ok(Planner::under(self, noise).into())
    }

    fn start(
        &self,
        algorithm: &Object<'_>,
        limits: &Object<'_>,
        seed: u64,
        start: Start<'_, '_>,
    ) -> PyResult<Run> {
        let plan = plan(self, algorithm, limits)?;
        TypedRun::start(plan.start(seed), start, false, Arc::new(|| None))
    }

    fn scores<'py>(
        &self,
        x: &Object<'py>,
        space: &Object<'_>,
        threads: usize,
    ) -> PyResult<Object<'py>> {
        let problem = &*self.problem;
        if let Some(problem) = (problem as &dyn Any).downcast_ref::<Erased<BitString, F>>() {
            return scores_of_bits(problem, x, threads);
        }
        scores_of_rows(problem, x, space)
    }

    fn repeat<'py>(
        &self,
        algorithm: &Object<'py>,
        limits: &Object<'py>,
        seeds: &[u64],
        start: Start<'_, '_>,
        threads: usize,
    ) -> PyResult<Outcomes<'py>> {
        let py = algorithm.py();
        let plan = plan(self, algorithm, limits)?;
        let (given, mut done) = (blank_and_given(start, self.problem.size())?.1, Vec::new());
        let ending = py.detach(|| {
            until_signal(&mut |cancel| {
                done = plan.finished_runs(seeds, &given, threads, cancel);
                done.len() == seeds.len()
            })
        });
        let (places, outcomes): (Vec<_>, Vec<_>) = done.into_iter().unzip();
        let evaluations: Vec<_> = outcomes.iter().map(|run| run.evaluations as usize).collect();
        let scores: Vec<_> = outcomes.iter().map(|run| run.fitness.clone()).collect();
        let seconds: Vec<_> = outcomes.iter().map(|run| run.seconds).collect();
        let reached: Vec<u8> =
            outcomes.iter().map(|run| (run.reason == StopReason::Target).into()).collect();
        let columns = [
            integers(py, &places),
            integers(py, &evaluations),
            F::column(py, &scores)?,
            array_of(py, &seconds),
            array_of(py, &reached),
        ];
        Ok((columns, ending.err()))
    }
}

pub fn scores_of_rows<'py, P: Problem<Genome: Cells, Fitness: PyScore>>(
    problem: &P,
    x: &Object<'py>,
    space: &Object<'_>,
) -> PyResult<Object<'py>> {
    let mut point = P::Genome::blank(space, problem.size())?;
    let mut scores = Vec::new();
    for row in elements(x)?.chunks_exact(problem.size()) {
        require(point.read(row), "a point is not of this space")?;
        scores.push(problem.fitness_of(&point));
    }
    match (Plain::of(x).map(Plain::shape), &scores[..]) {
        (Some([_]), [score]) => score.to_python(x.py()),
        _ => PyScore::column(x.py(), &scores),
    }
}

fn scores_of_bits<'py, F: PyScore>(
    problem: &Erased<BitString, F>,
    x: &Object<'py>,
    threads: usize,
) -> PyResult<Object<'py>> {
    let py = x.py();
    let packed;
    let content = if let Ok(x) = x.cast::<Packed>() {
        x.get().content()?
    } else {
        packed = match Plain::of(x).map(|x| (x.shape(), x.cells())) {
            Some(([_], Some(bytes))) => One(BitString::from_bytes(bytes)),
            Some((&[_, n], Some(bytes))) => Many(Population::from_bytes(n, bytes)?),
            _ => return Err(wrong_array()),
        };
        &packed
    };
    require(content.size() == problem.size(), "each row must have length n")?;
    match content {
        One(x) => problem.fitness_of(x).to_python(py),
        Many(rows) => {
            // A row of a problem costs far more than its words suggest.
            let work = 16 * rows.words().len();
            F::column(py, &if_large_detached(py, work, &|| rows.evaluate(problem, threads))?)
        }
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
                // While Python exits, a daemon thread may not attach.
                Err(RecvTimeoutError::Timeout) => Python::try_attach(|py| py.check_signals())
                    .unwrap_or(Ok(()))
                    .inspect_err(|_| cancel.store(true, Relaxed))?,
                _ => return Err(PyRuntimeError::new_err("the runs ended without a result")),
            }
        }
    })
}

#[pyclass(frozen, module = "fastga_rs._native")]
pub struct NativeProblem(Box<dyn AnyProblem>);

impl NativeProblem {
    pub fn new(problem: impl AnyProblem + 'static) -> Self {
        Self(Box::new(problem))
    }
}

impl<G: Cells, F: Shown> From<Planner<G, F>> for NativeProblem {
    fn from(planner: Planner<G, F>) -> Self {
        Self::new(planner)
    }
}

#[pymethods]
impl NativeProblem {
    #[staticmethod]
    fn function(space: &Object<'_>, function: &Object<'_>) -> PyResult<Self> {
        Ok(with_genome!(space, G => Self::new(Arc::new(Function::<G>::new(space, function)?))))
    }

    #[pyo3(signature = (space, algorithm, limits, seed, x0))]
    fn start(
        &self,
        space: &Object<'_>,
        algorithm: &Object<'_>,
        limits: &Object<'_>,
        seed: u64,
        x0: Option<&Object<'_>>,
    ) -> PyResult<Run> {
        self.0.start(algorithm, limits, seed, (space, x0))
    }

    /// `host` is a `Scripted` of `_run/scripts.py`.
    fn script(&self, host: &Object<'_>) -> PyResult<ScriptRun> {
        self.0.script(host)
    }

    /// For a problem on bits, and a `Noise` of `_config/noise.py`.
    fn under(&self, noise: &Object<'_>) -> PyResult<Self> {
        let (prior, rate, deviation, factor) = noise.extract()?;
        self.0.under(Noise { prior, rate, deviation, factor })
    }

    /// The score of a point, or a column with that of each row.
    fn scores<'py>(
        &self,
        x: &Object<'py>,
        space: &Object<'_>,
        threads: usize,
    ) -> PyResult<Object<'py>> {
        self.0.scores(x, space, threads)
    }

    #[pyo3(signature = (space, algorithm, limits, seeds, x0, threads))]
    fn repeat<'py>(
        &self,
        space: &Object<'py>,
        algorithm: &Object<'py>,
        limits: &Object<'py>,
        seeds: &Object<'_>,
        x0: Option<&Object<'py>>,
        threads: usize,
    ) -> PyResult<Outcomes<'py>> {
        self.0.repeat(algorithm, limits, &elements(seeds)?, (space, x0), threads)
    }
}
