//! Builds each built-in problem from the name and the arrays that its Python class gives.

use std::cell::Cell as Counter;
use std::sync::Arc;

use pyo3::prelude::*;

use super::arrays::{Cell, elements};
use super::problem::NativeProblem;
use super::settings::unknown;
use crate::algorithms::{
    Annealing, Gsemo, IteratedLocalSearch, MuPlusLambda, OnePlusLambdaLambda, OnePlusOne,
};
use crate::error::require;
use crate::problems::*;
use crate::run::Planner;
use crate::tailored::{
    ForestTailor, KnapsackTailor, MatchingTailor, graph_tailor, qap_tailor, quadratic_tailor,
    sat_tailor, tour_tailor,
};

/// With the count of the numbers in the arrays that have been read.
struct Parameters<'a>(&'a Py<PyAny>, Counter<usize>);

impl Parameters<'_> {
    fn get<T: for<'py> FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<T> {
        Python::attach(|py| self.0.bind(py).get_item(name)?.extract().map_err(Into::into))
    }

    fn has(&self, name: &str) -> PyResult<bool> {
        Python::attach(|py| self.0.bind(py).contains(name))
    }

    fn array<T: Cell>(&self, name: &str) -> PyResult<Vec<T>> {
        Python::attach(|py| elements(&self.0.bind(py).get_item(name)?))
            .inspect(|cells| self.1.update(|count| count + cells.len()))
    }

    fn rows<T: Cell, const WIDTH: usize>(&self, name: &str) -> PyResult<Vec<[T; WIDTH]>> {
        Ok(self.array(name)?.as_chunks().0.to_vec())
    }
}

/// Plans runs on a problem, with the searches that are compiled for it. Each of those adds to the
/// build time; the other algorithms reach the problem through a trait object.
macro_rules! planner {
    ($problem:expr $(, $search:ident)*) => {{
        #[allow(unused_mut)]
        let mut planner = Planner::new($problem.clone());
        $(planner.specialise::<_, $search<_>>($problem.clone());)*
        planner
    }};
}

/// Wraps a problem for Python. After a semicolon come its parameters, and what prepares a search
/// of its own.
macro_rules! native {
    ($problem:expr $(, $search:ident)* $(; $given:ident, $tailor:expr)?) => {{
        let problem = Arc::new($problem);
        planner!(problem $(, $search)*)$(.tailored($given.1.get(), move || $tailor(problem.clone())))?.into()
    }};
}

/// The benchmark of early rejection is fair only if both sides are compiled alike.
macro_rules! exhaustive {
    ($problem:expr) => {
        if cfg!(feature = "benchmarks") {
            native!(Exhaustive($problem), OnePlusOne)
        } else {
            native!(Exhaustive($problem))
        }
    };
}

/// Releases the interpreter, because a large instance takes seconds.
#[pyfunction]
pub fn built_in(
    py: Python<'_>,
    name: &str,
    n: usize,
    parameters: Py<PyAny>,
) -> PyResult<NativeProblem> {
    py.detach(|| build(name, n, Parameters(&parameters, n.into())))
}

fn build(name: &str, n: usize, p: Parameters<'_>) -> PyResult<NativeProblem> {
    // Weights from this size on stand for "must" or "must not", and set no temperature.
    let huge: i64 = p.get("huge")?;
    let jump = || PyResult::Ok(Jump::new(n, p.get("m")?)?);
    let quadratic = || {
        PyResult::Ok(Quadratic::new(
            0,
            p.array("linear")?,
            &p.rows("pairs")?,
            &p.array("weights")?,
        )?)
    };
    Ok(match name {
        "one_max" => native!(Unitation::new(n, OneMax)?, OnePlusOne, MuPlusLambda),
        "jump" => native!(Unitation::new(n, jump()?)?, OnePlusOne, MuPlusLambda),
        "one_jump_zero_jump" => native!(Unitation::new(n, OneJumpZeroJump(jump()?))?, Gsemo),
        "one_min_max" => native!(Unitation::new(n, OneMinMax(n))?, Gsemo),
        "leading_ones_trailing_zeros" => native!(LeadingOnesTrailingZeros(n)),
        "bin_val" => native!(BinVal(n)),
        "unitation" => native!(Unitation::new(n, Values::new(p.array("values")?)?)?, OnePlusOne),
        "leading_ones" => native!(LeadingOnes(n), OnePlusOne),
        "vertex_cover" | "independent_set" | "clique" => subset(name, n, &p)?,
        "matching" => matching(&p)?,
        "spanning_tree" => {
            let graph = (p.get("vertices")?, p.rows("edges")?, p.array("weights")?);
            native!(SpanningTree::new(graph.0, graph.1, graph.2)?; p, |p| Arc::new(ForestTailor::new(p)))
        }
        "makespan" => native!(Makespan::new(p.array("times")?)?),
        "quadratic" => {
            native!(quadratic()?, OnePlusOne, Annealing, IteratedLocalSearch; p, |p| quadratic_tailor(p, huge))
        }
        "knapsack" => native!(knapsack(&p)?, Annealing; p, |p| Arc::new(KnapsackTailor::new(p))),
        "max_sat" => {
            native!(max_sat(n, &p)?, OnePlusOne, OnePlusLambdaLambda, Annealing, IteratedLocalSearch; p, |p| sat_tailor(p, huge))
        }
        "nk" => native!(Nk::new(n, &p.array("links")?, p.array("tables")?)?, Annealing),
        "tsp_matrix" | "tsp_points" | "tsp_globe" => route(tsp(name, n, &p)?, &p)?,
        "qap" => native!(Qap::new(n, p.array("a")?, p.array("b")?)?, Annealing; p, qap_tailor),
        "exhaustive one_max" => exhaustive!(Unitation::new(n, OneMax)?),
        "exhaustive jump" => exhaustive!(Unitation::new(n, jump()?)?),
        "exhaustive quadratic" => exhaustive!(quadratic()?),
        other => return Err(unknown(other)),
    })
}

fn subset(name: &str, n: usize, p: &Parameters<'_>) -> PyResult<NativeProblem> {
    let goal = match name {
        "vertex_cover" => Goal::VertexCover,
        "independent_set" => Goal::IndependentSet,
        _ => Goal::Clique,
    };
    let loops = p.array("loops")?;
    let problem = Arc::new(Subset::new(goal, n, &p.rows("edges")?, &loops)?);
    let (planner, weights) = if p.has("weights")? {
        let (weights, sign) =
            (p.array::<i64>("weights")?, if goal == Goal::VertexCover { -1 } else { 1 });
        let values = weights.iter().map(|weight| sign * weight).collect();
        (Planner::new(Arc::new(Weighted::new(problem.clone(), values)?)), weights)
    } else {
        (planner!(problem, OnePlusOne, Annealing), vec![1; n])
    };
    Ok(planner.tailored(p.1.get(), move || graph_tailor(&problem, &loops, weights.clone())).into())
}

fn matching(p: &Parameters<'_>) -> PyResult<NativeProblem> {
    let problem = Arc::new(Matching::new(p.get("vertices")?, p.rows("edges")?)?);
    let (planner, weights) = if p.has("weights")? {
        let weights: Vec<i64> = p.array("weights")?;
        (Planner::new(Arc::new(Weighted::new(problem.clone(), weights.clone())?)), weights)
    } else {
        (planner!(problem, Annealing), vec![1; problem.size()])
    };
    Ok(planner
        .tailored(p.1.get(), move || {
            Arc::new(MatchingTailor::new(problem.clone(), weights.clone()))
        })
        .into())
}

fn route(tsp: Tsp, p: &Parameters<'_>) -> PyResult<NativeProblem> {
    let tsp = Arc::new(tsp);
    let (planner, ends) = if p.has("start")? {
        let ends = Ends { start: p.get("start")?, end: p.get("end")? };
        (Planner::new(Arc::new(OpenPath::new(tsp.clone(), ends)?)), Some(ends))
    } else {
        (planner!(tsp, Annealing), None)
    };
    Ok(planner.tailored(p.1.get(), move || tour_tailor(tsp.clone(), ends)).into())
}

fn knapsack(p: &Parameters<'_>) -> PyResult<Knapsack> {
    Ok(Knapsack::new(&p.array("profits")?, &p.array("weights")?, p.get("capacity")?)?)
}

fn tsp(name: &str, n: usize, p: &Parameters<'_>) -> PyResult<Tsp> {
    Ok(if name == "tsp_matrix" {
        Tsp::from_matrix(n, p.array("matrix")?)?
    } else if name == "tsp_globe" {
        Tsp::from_angles(p.rows("angles")?, p.get("scale")?)?
    } else {
        Tsp::from_points(p.rows("points")?, metric(&p.get::<String>("metric")?)?)?
    })
}

/// A weight of -1 marks a hard clause.
fn max_sat(n: usize, p: &Parameters<'_>) -> PyResult<MaxSat> {
    let (literals, starts, weights) =
        (p.array::<i64>("literals")?, p.array::<i64>("starts")?, p.array::<i64>("weights")?);
    require(
        starts.is_sorted() && starts.iter().all(|&start| start as usize <= literals.len()),
        "clauses must lie within the literals",
    )?;
    let clauses = starts.windows(2).map(|ends| &literals[ends[0] as usize..ends[1] as usize]);
    Ok(MaxSat::new(n, clauses.zip(weights.iter().map(|&weight| (weight >= 0).then_some(weight))))?)
}

fn metric(name: &str) -> PyResult<Metric> {
    Ok(match name {
        "EUC" => Metric::Euclidean,
        "CEIL" => Metric::Ceiling,
        "ATT" => Metric::Att,
        "MAN" => Metric::Manhattan,
        "MAX" => Metric::Maximum,
        other => return Err(unknown(other)),
    })
}
