//! Any run behind one Python class. `_reference/run.py` has the same methods.

use std::num::NonZero;
use std::sync::Arc;

use pyo3::prelude::*;

use super::arrays::{Object, cells_of, integers, new_array, wrong_array};
use super::cells::Cells;
use super::scores::{PyScore, Scalar, all_from_python, extend_from_column};
use super::stages::{self, PyEvaluator};
use crate::error::require;
use crate::problems::{Ends, Point};
use crate::run::{Cache, Keep, Proof, Series, digest};
use crate::{Genome, Memory, Problem, Snapshot, StopReason};

/// A user's repair, and what checks its result.
type PyRepair = (Py<PyAny>, Py<PyAny>);
type PyPoint<'py> = (Object<'py>, Object<'py>);
/// The evaluation of the last progress, the algorithm's points and its numbers.
type State<'py> = (u64, Vec<PyPoint<'py>>, Vec<f64>);
/// Returns the exception that has interrupted a run, if any.
pub type TakeError = Arc<dyn Fn() -> Option<PyErr> + Send + Sync>;

/// The space, and the rows of the first individuals if any are given.
pub type Start<'a, 'py> = (&'a Object<'py>, Option<&'a Object<'py>>);

pub fn blank_and_given<G: Cells>((space, x0): Start<'_, '_>, n: usize) -> PyResult<(G, Vec<G>)> {
    let blank = G::blank(space, n)?;
    let rows = x0.map(|rows| rows.try_iter()).transpose()?.into_iter().flatten();
    let given = rows.map(|row| blank.like(&row?)).collect::<PyResult<_>>()?;
    Ok((blank, given))
}

pub struct TypedRun<P: Problem> {
    run: crate::Run<P>,
    /// The point that is being told.
    point: P::Genome,
    needs_interpreter: bool,
    take_error: TakeError,
}

impl<P: Problem<Genome: Cells, Fitness: PyScore> + 'static> TypedRun<P> {
    pub fn start(
        run: crate::Run<P>,
        start: Start<'_, '_>,
        needs_interpreter: bool,
        take_error: TakeError,
    ) -> PyResult<Run> {
        let (point, given) = blank_and_given(start, run.problem().size())?;
        let mut run = run.starting_with(given)?;
        run.follow_coverage();
        Ok(Run(Box::new(Self { run, point, needs_interpreter, take_error })))
    }

    fn points(&self, points: &[PyPoint<'_>]) -> PyResult<Vec<Point<P>>> {
        points
            .iter()
            .map(|(x, score)| Ok((self.point.like(x)?, PyScore::from_python(score)?)))
            .collect()
    }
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
    fn batch(&self) -> u64;
    fn set_threads(&mut self, threads: usize);
    fn pause_every(&mut self, evaluations: NonZero<u64>);
    fn coverage(&self) -> Vec<(u64, f64)>;
    fn set_stages(&mut self, repair: Option<PyRepair>, cache: usize, evaluator: Option<Py<PyAny>>);
    fn keep_best(
        &mut self,
        count: usize,
        points: &[PyPoint<'_>],
        ends: Option<Ends>,
    ) -> PyResult<()>;
    fn kept<'py>(&self, py: Python<'py>) -> PyResult<Vec<PyPoint<'py>>>;
    fn proof(&self) -> Option<Proof>;
    fn ask<'py>(&mut self, py: Python<'py>, first: u64, count: Option<usize>) -> Object<'py>;
    fn tell_plain(&mut self, x: &Object<'_>, score: Scalar) -> bool;
    fn tell_rows(&mut self, rows: &Object<'_>, scores: &Object<'_>) -> PyResult<()>;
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
    points: impl IntoIterator<Item = (impl Cells, impl PyScore)>,
) -> PyResult<Vec<PyPoint<'py>>> {
    points.into_iter().map(|(x, score)| Ok((x.to_array(py), score.to_python(py)?))).collect()
}

impl<P: Problem<Genome: Cells, Fitness: PyScore> + 'static> AnyRun for TypedRun<P> {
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
        let mut advance = || self.run.try_advance(elapsed, seconds, pause);
        let reason = if self.needs_interpreter { advance() } else { py.detach(advance) };
        let reason = reason.map_err(stages::exception)?;
        (self.take_error)().map_or(Ok(reason), Err)
    }

    fn batch(&self) -> u64 {
        self.run.batch()
    }

    fn set_threads(&mut self, threads: usize) {
        self.run.set_threads(threads);
    }

    fn pause_every(&mut self, evaluations: NonZero<u64>) {
        self.run.pause_every = evaluations.get();
    }

    fn coverage(&self) -> Vec<(u64, f64)> {
        self.run.coverage().map_or_else(Vec::new, Series::points)
    }

    fn set_stages(&mut self, repair: Option<PyRepair>, cache: usize, evaluator: Option<Py<PyAny>>) {
        self.needs_interpreter |= repair.is_some() || evaluator.is_some();
        let own = &mut self.run.stages;
        own.repair = repair.map(stages::repair);
        own.cache = NonZero::new(cache).map(Cache::new);
        own.evaluator = evaluator.map(|evaluator| Box::new(PyEvaluator(evaluator)) as _);
    }

    fn keep_best(
        &mut self,
        count: usize,
        points: &[PyPoint<'_>],
        ends: Option<Ends>,
    ) -> PyResult<()> {
        let key =
            move |x: &P::Genome| ends.map_or_else(|| digest(x), |ends| digest(&x.with_ends(ends)));
        let mut keep = Keep::new(count, PyScore::of_scalar(Scalar::Float(f64::NAN)), key);
        self.points(points)?.iter().for_each(|(x, score)| keep.offer(x, score));
        self.run.stages.keep = Some(keep);
        Ok(())
    }

    fn kept<'py>(&self, py: Python<'py>) -> PyResult<Vec<PyPoint<'py>>> {
        to_python(py, self.run.stages.keep.iter().flat_map(Keep::points))
    }

    fn proof(&self) -> Option<Proof> {
        self.run.proof()
    }

    fn ask<'py>(&mut self, py: Python<'py>, first: u64, count: Option<usize>) -> Object<'py> {
        let n = self.point.size();
        new_array(py, count, n, &mut |cells| {
            for (number, row) in (first..).zip(cells.chunks_mut(n)) {
                self.run.ask_with(number, |parent, edits| parent.write_edited(edits, row));
            }
        })
    }

    fn tell_plain(&mut self, x: &Object<'_>, score: Scalar) -> bool {
        let score = PyScore::of_scalar(score).filter(|_| self.point.read_plain(x));
        score.map(|score| self.run.tell_checked(&self.point, score)).is_some()
    }

    fn tell_rows(&mut self, rows: &Object<'_>, scores: &Object<'_>) -> PyResult<()> {
        let mut column = Vec::new();
        extend_from_column(&mut column, scores).then_some(()).ok_or_else(wrong_array)?;
        for (row, score) in cells_of(rows)?.chunks_exact(self.point.size()).zip(column) {
            require(self.point.read(row), "a point is not of this space")?;
            self.run.tell_checked(&self.point, score);
        }
        Ok(())
    }

    fn tell(&mut self, x: &Object<'_>, score: &Object<'_>) -> PyResult<bool> {
        Ok(self.run.tell_checked(&self.point.like(x)?, PyScore::from_python(score)?))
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
        let (evaluations, scores): (Vec<_>, Vec<_>) =
            self.run.history().iter().map(|(at, score)| (*at as usize, score.clone())).unzip();
        Ok((integers(py, &evaluations), PyScore::column(py, &scores)?))
    }

    fn save<'py>(&self, py: Python<'py>) -> PyResult<State<'py>> {
        let (last_progress, memory) = self.run.memory();
        Ok((last_progress, to_python(py, memory.points)?, memory.numbers))
    }

    fn load(
        &mut self,
        evaluations: u64,
        (improved_at, scores): (Vec<u64>, Object<'_>),
        (last_progress, points, numbers): State<'_>,
    ) -> PyResult<()> {
        let points = self.points(&points)?;
        let history = improved_at.into_iter().zip(all_from_python(&scores)?).collect();
        Ok(self.run.load(Snapshot {
            evaluations,
            last_progress,
            history,
            memory: Memory { points, numbers },
        })?)
    }
}

pub fn name(reason: StopReason) -> &'static str {
    match reason {
        StopReason::Target => "target",
        StopReason::MaxEvaluations => "max_evaluations",
        StopReason::Exhausted => "exhausted",
        StopReason::Patience => "patience",
        StopReason::MaxSeconds => "max_seconds",
    }
}

#[pyclass(module = "fastga_rs._native")]
pub struct Run(Box<dyn AnyRun>);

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

    fn batch(&self) -> u64 {
        self.0.batch()
    }

    /// The twin has no threads, and lacks this.
    fn set_threads(&mut self, threads: usize) {
        self.0.set_threads(threads);
    }

    /// Makes `advance` return at each multiple of this many evaluations.
    fn pause_every(&mut self, evaluations: NonZero<u64>) {
        self.0.pause_every(evaluations);
    }

    /// The share of the known front that is held, at each evaluation that changed it.
    fn coverage(&self) -> Vec<(u64, f64)> {
        self.0.coverage()
    }

    /// Makes `advance` repair each offspring, remember this many scores, and evaluate in batches.
    #[pyo3(signature = (repair, cache, evaluator))]
    fn set_stages(&mut self, repair: Option<PyRepair>, cache: usize, evaluator: Option<Py<PyAny>>) {
        self.0.set_stages(repair, cache, evaluator);
    }

    /// Keeps the best `count` distinct points, of `points` and of all that are told from now on.
    /// With the `ends` of an open path, those of one route are not distinct.
    #[pyo3(signature = (count, points, ends))]
    fn keep_best(
        &mut self,
        count: usize,
        points: Vec<PyPoint<'_>>,
        ends: Option<(Option<u32>, Option<u32>)>,
    ) -> PyResult<()> {
        self.0.keep_best(count, &points, ends.map(|(start, end)| Ends { start, end }))
    }

    fn kept<'py>(&self, py: Python<'py>) -> PyResult<Vec<PyPoint<'py>>> {
        self.0.kept(py)
    }

    #[getter]
    fn proof(&self) -> Option<&'static str> {
        self.0.proof().map(|proof| if proof == Proof::Optimal { "optimal" } else { "infeasible" })
    }

    #[pyo3(signature = (first, count))]
    fn ask<'py>(&mut self, py: Python<'py>, first: u64, count: Option<usize>) -> Object<'py> {
        self.0.ask(py, first, count)
    }

    /// Tells a fitness in the user's terms. Returns false, and tells nothing, unless both are plain.
    fn tell_plain(&mut self, x: &Object<'_>, fitness: &Object<'_>, maximize: bool) -> bool {
        let score = Scalar::of(fitness).and_then(|fitness| fitness.signed(maximize));
        score.is_some_and(|score| self.0.tell_plain(x, score))
    }

    /// Tells rows with an array of their scores.
    fn tell_rows(&mut self, rows: &Object<'_>, scores: &Object<'_>) -> PyResult<()> {
        self.0.tell_rows(rows, scores)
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
