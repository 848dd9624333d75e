//! The graph of a compiled function. `_compiler/program.py` describes what it is built from.

use std::mem::transmute;
use std::sync::Arc;

use pyo3::prelude::*;

use super::arrays::{Object, array_of, elements};
use super::cells::Cells;
use super::foreign::{self, surviving_exit};
use super::problem::{AnyProblem, NativeProblem, plan, scores_of_rows, script};
use super::run::{Run, Start, TakeError, TypedRun};
use super::script::ScriptRun;
use super::settings::field;
use super::spaces::with_genome;
use crate::Score;
use crate::algorithms::AdaptiveAnnealing;
use crate::error::require;
use crate::problems::graph::{self, Compiled, External, Flat, Model, Outputs, Tape};
use crate::run::Planner;

fn array(holder: &Object<'_>, name: &str) -> PyResult<Vec<i64>> {
    elements(&holder.getattr(name)?)
}

fn entries(holder: &Object<'_>, name: &str) -> PyResult<Vec<u32>> {
    Ok(array(holder, name)?.into_iter().map(|entry| entry as u32).collect())
}

fn tape(given: &Object<'_>) -> PyResult<Tape> {
    Ok(Tape {
        names: field!(given, "names")?,
        kinds: array(given, "kinds")?.into_iter().map(|kind| kind as u8).collect(),
        operands: entries(given, "operands")?.as_chunks().0.to_vec(),
        terms: entries(given, "terms")?,
        factors: array(given, "factors")?,
        words: array(given, "words")?,
        cells: array(given, "cells")?.as_chunks().0.to_vec(),
    })
}

/// `code` keeps the function at `address` alive.
fn external((code, address): (Py<PyAny>, usize)) -> External {
    Box::new(move |cells| {
        let _ = &code;
        // SAFETY: `_compiler/jit.py` has made it with this signature, and for so many cells.
        surviving_exit(|| unsafe {
            transmute::<usize, unsafe extern "C-unwind" fn(*mut i64)>(address)(cells.as_mut_ptr())
        })
    })
}

#[pyclass(frozen, module = "fastga_rs._native")]
pub struct Graph(Arc<Model>);

#[pymethods]
impl Graph {
    #[new]
    fn new(program: &Object<'_>, n: usize, externals: Vec<(Py<PyAny>, usize)>) -> PyResult<Self> {
        let (tape, outputs, entries) = (
            tape(&program.getattr("tape")?)?,
            entries(program, "outputs")?,
            entries(program, "entries")?,
        );
        let (keys, mut are_floats) = (
            array(program, "keys")?,
            Vec::from_iter(array(program, "are_floats")?.into_iter().map(|own| own != 0)),
        );
        let fits = outputs.len() > 2
            && are_floats.len() == outputs.len() + entries.len()
            && keys.len() == entries.len();
        require(
            fits && n <= tape.cells.len(),
            "the outputs do not fit the graph; compile the function again",
        )?;
        let keys = keys.into_iter().map(|key| key as u64);
        let meaning = Outputs {
            maximize: field!(program, "maximize")?,
            is_tuple: field!(program, "is_tuple")?,
            is_constrained: field!(program, "is_constrained")?,
            entries: keys.zip(are_floats.split_off(outputs.len())).collect(),
            are_floats,
        };
        let graph = program.py().detach(|| graph::Graph::new(tape, &outputs, &entries))?;
        Ok(Self(
            Model::new(graph, n, externals.into_iter().map(external).collect(), meaning).into(),
        ))
    }

    /// The least and the greatest value of each of the `entries`, one after the other.
    #[staticmethod]
    fn ranges<'py>(given: &Object<'py>, entries: Vec<u32>) -> PyResult<Object<'py>> {
        Ok(array_of(given.py(), graph::Graph::ranges(tape(given)?, &entries)?.as_flattened()))
    }

    /// Its nodes, its edges and the names of its kernels.
    fn size(&self) -> (usize, usize, Vec<&'static str>) {
        (self.0.graph.nodes(), self.0.graph.edges(), self.0.graph.kernels())
    }

    /// The mean work of a step from the first of the rows to one of them.
    fn work(&self, space: &Object<'_>, rows: &Object<'_>) -> PyResult<usize> {
        with_genome!(space, G => {
            let blank = G::blank(space, field!(space, "n")?)?;
            let points: Vec<_> = rows.try_iter()?.map(|row| blank.like(&row?)).collect::<PyResult<_>>()?;
            Ok(self.0.work(points.first().unwrap_or(&blank), &points))
        })
    }

    /// `examine` gets a point with NaN or a fault, and whether it has a fault. Then it has to raise.
    fn problem(&self, space: &Object<'_>, examine: Py<PyAny>) -> PyResult<NativeProblem> {
        let (model, examine) = (self.0.clone(), Arc::new(examine));
        Ok(with_genome!(space, G => {
            let problem = Compiled::new(model, G::blank(space, field!(space, "n")?)?);
            NativeProblem::new(Runs { problem, examine })
        }))
    }
}

struct Runs<G: Cells> {
    problem: Compiled<G>,
    examine: Arc<Py<PyAny>>,
}

fn take_error<G: Cells + Flat>(problem: &Compiled<G>, examine: &Py<PyAny>) -> Option<PyErr> {
    let (x, has_fault) = problem.take_unusual()?;
    Python::attach(|py| foreign::call(examine.bind(py), (x.to_array(py), has_fault)).err())
}

impl<G: Cells + Flat> Runs<G> {
    /// The planner of one run, and what raises the errors of that run.
    fn for_run(&self) -> (Planner<G, Score>, TakeError) {
        let (problem, examine) = (Arc::new(self.problem.for_run()), self.examine.clone());
        let mut planner = Planner::new(problem.clone());
        planner.specialise::<_, AdaptiveAnnealing<_>>(problem.clone());
        (planner, Arc::new(move || take_error(&problem, &examine)))
    }
}

impl<G: Cells + Flat> AnyProblem for Runs<G> {
    fn script(&self, host: &Object<'_>) -> PyResult<ScriptRun> {
        let (planner, take_error) = self.for_run();
        script(&planner, host, take_error)
    }

    fn start(
        &self,
        algorithm: &Object<'_>,
        limits: &Object<'_>,
        seed: u64,
        start: Start<'_, '_>,
    ) -> PyResult<Run> {
        let (planner, take_error) = self.for_run();
        TypedRun::start(plan(&planner, algorithm, limits)?.start(seed), start, false, take_error)
    }

    fn scores<'py>(
        &self,
        x: &Object<'py>,
        space: &Object<'_>,
        _threads: usize,
    ) -> PyResult<Object<'py>> {
        let scores = scores_of_rows(&self.problem, x, space)?;
        take_error(&self.problem, &self.examine).map_or(Ok(scores), Err)
    }
}
