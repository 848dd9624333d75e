//! Any run behind one Python class. `_reference/run.py` has the same methods.

use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;

use super::arrays::Cells;
use super::scores::{Score, all_from_python};
use crate::problems::Point;
use crate::{Memory, Problem, Snapshot, StopReason};

type Object<'py> = Bound<'py, PyAny>;
type PyPoint<'py> = (Object<'py>, Object<'py>);
/// The evaluation of the last progress, the algorithm's points and its numbers.
type State<'py> = (u64, Vec<PyPoint<'py>>, Vec<f64>);

pub struct HostedRun<P: Problem> {
    pub run: crate::Run<P>,
    pub needs_interpreter: bool,
    pub take_error: fn(&P) -> Option<PyErr>,
}

trait AnyRun: Send + Sync {
    fn evaluations(&self) -> u64;
    fn advance(
        &mut self,
        py: Python<'_>,
        elapsed: f64,
        seconds: f64,
        pause: bool,
    ) -> PyResult<Option<StopReason>>;
    fn check(&mut self, elapsed: f64) -> Option<StopReason>;
    fn batch(&self) -> u64;
    fn ask<'py>(&mut self, py: Python<'py>, first: u64, count: usize) -> PyResult<Object<'py>>;
    fn tell(&mut self, x: &Object<'_>, score: &Object<'_>) -> PyResult<bool>;
    fn improvements(&self) -> usize;
    fn best<'py>(&self, py: Python<'py>) -> PyResult<Option<PyPoint<'py>>>;
    fn front<'py>(&self, py: Python<'py>) -> PyResult<Vec<PyPoint<'py>>>;
    fn history<'py>(&self, py: Python<'py>) -> PyResult<(Object<'py>, Object<'py>)>;
    fn save<'py>(&self, py: Python<'py>) -> PyResult<State<'py>>;
    fn load(
        &mut self,
        evaluations: u64,
        history: (Vec<u64>, Object<'_>),
        state: State<'_>,
    ) -> PyResult<()>;
}

fn to_python<'py>(
    py: Python<'py>,
    points: impl IntoIterator<Item = (impl Cells, impl Score)>,
) -> PyResult<Vec<PyPoint<'py>>> {
    points.into_iter().map(|(x, score)| Ok((x.to_array(py), score.to_python(py)?))).collect()
}

impl<P: Problem<Genome: Cells, Fitness: Score>> AnyRun for HostedRun<P> {
    fn evaluations(&self) -> u64 {
        self.run.evaluations()
    }

    fn advance(
        &mut self,
        py: Python<'_>,
        elapsed: f64,
        seconds: f64,
        pause: bool,
    ) -> PyResult<Option<StopReason>> {
        let mut advance = || self.run.advance(elapsed, seconds, pause);
        let reason = if self.needs_interpreter { advance() } else { py.detach(advance) };
        (self.take_error)(self.run.problem()).map_or(Ok(reason), Err)
    }

    fn check(&mut self, elapsed: f64) -> Option<StopReason> {
        self.run.check(elapsed)
    }

    fn batch(&self) -> u64 {
        self.run.batch()
    }

    fn ask<'py>(&mut self, py: Python<'py>, first: u64, count: usize) -> PyResult<Object<'py>> {
        let n = self.run.problem().size();
        let mut cells = Vec::with_capacity(count * n);
        (first..).take(count).for_each(|number| cells.extend(self.run.ask(number).cells()));
        Ok(PyArray1::from_vec(py, cells).reshape([count, n])?.into_any())
    }

    fn tell(&mut self, x: &Object<'_>, score: &Object<'_>) -> PyResult<bool> {
        Ok(self.run.tell(Cells::from_array(x)?, Score::from_python(score)?)?)
    }

    fn improvements(&self) -> usize {
        self.run.history().len()
    }

    fn best<'py>(&self, py: Python<'py>) -> PyResult<Option<PyPoint<'py>>> {
        Ok(to_python(py, self.run.best())?.pop())
    }

    fn front<'py>(&self, py: Python<'py>) -> PyResult<Vec<PyPoint<'py>>> {
        to_python(py, self.run.front())
    }

    fn history<'py>(&self, py: Python<'py>) -> PyResult<(Object<'py>, Object<'py>)> {
        let history = self.run.history();
        let evaluations =
            PyArray1::from_iter(py, history.iter().map(|(evaluation, _)| *evaluation as i64));
        Ok((evaluations.into_any(), Score::column(py, history.iter().map(|(_, score)| score))?))
    }

    fn save<'py>(&self, py: Python<'py>) -> PyResult<State<'py>> {
        let Snapshot { last_progress, memory, .. } = self.run.save();
        Ok((last_progress, to_python(py, memory.points)?, memory.numbers))
    }

    fn load(
        &mut self,
        evaluations: u64,
        (improved_at, scores): (Vec<u64>, Object<'_>),
        (last_progress, points, numbers): State<'_>,
    ) -> PyResult<()> {
        let point =
            |(x, score): &PyPoint<'_>| Ok((Cells::from_array(x)?, Score::from_python(score)?));
        let points = points.iter().map(point).collect::<PyResult<Vec<Point<P>>>>()?;
        let history = improved_at.into_iter().zip(all_from_python(&scores)?).collect();
        Ok(self.run.load(Snapshot {
            evaluations,
            last_progress,
            history,
            memory: Memory { points, numbers },
        })?)
    }
}

fn name(reason: StopReason) -> &'static str {
    match reason {
        StopReason::Target => "target",
        StopReason::MaxEvaluations => "max_evaluations",
        StopReason::Patience => "patience",
        StopReason::MaxSeconds => "max_seconds",
    }
}

#[pyclass(module = "fastga_rs._native")]
pub struct Run(Box<dyn AnyRun>);

impl Run {
    pub fn of<P: Problem<Genome: Cells, Fitness: Score> + 'static>(hosted: HostedRun<P>) -> Self {
        Self(Box::new(hosted))
    }
}

#[pymethods]
impl Run {
    #[getter]
    fn evaluations(&self) -> u64 {
        self.0.evaluations()
    }

    #[getter]
    fn improvements(&self) -> usize {
        self.0.improvements()
    }

    fn advance(
        &mut self,
        py: Python<'_>,
        elapsed: f64,
        seconds: f64,
        pause: bool,
    ) -> PyResult<Option<&'static str>> {
        Ok(self.0.advance(py, elapsed, seconds, pause)?.map(name))
    }

    fn check(&mut self, elapsed: f64) -> Option<&'static str> {
        self.0.check(elapsed).map(name)
    }

    fn batch(&self) -> u64 {
        self.0.batch()
    }

    fn ask<'py>(&mut self, py: Python<'py>, first: u64, count: usize) -> PyResult<Object<'py>> {
        self.0.ask(py, first, count)
    }

    fn tell(&mut self, x: &Object<'_>, score: &Object<'_>) -> PyResult<bool> {
        self.0.tell(x, score)
    }

    fn best<'py>(&self, py: Python<'py>) -> PyResult<Option<PyPoint<'py>>> {
        self.0.best(py)
    }

    fn front<'py>(&self, py: Python<'py>) -> PyResult<Vec<PyPoint<'py>>> {
        self.0.front(py)
    }

    fn history<'py>(&self, py: Python<'py>) -> PyResult<(Object<'py>, Object<'py>)> {
        self.0.history(py)
    }

    fn save<'py>(&self, py: Python<'py>) -> PyResult<State<'py>> {
        self.0.save(py)
    }

    fn load(
        &mut self,
        evaluations: u64,
        history: (Vec<u64>, Object<'_>),
        state: State<'_>,
    ) -> PyResult<()> {
        self.0.load(evaluations, history, state)
    }
}
