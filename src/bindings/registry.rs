//! Builds each built-in problem from the name and the arrays that its Python class gives.

use std::sync::Arc;

use pyo3::prelude::*;

use super::arrays::{Cell, elements};
use super::hosted::Hosted;
use super::settings::unknown;
use crate::algorithms::{Annealing, OnePlusOne};
use crate::error::require;
use crate::problems::*;
use crate::run::Planner;

struct Parameters<'a, 'py>(&'a Bound<'py, PyAny>);

impl<'py> Parameters<'_, 'py> {
    fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<T> {
        self.0.get_item(name)?.extract().map_err(Into::into)
    }

    fn array<T: Cell>(&self, name: &str) -> PyResult<Vec<T>> {
        elements(&self.0.get_item(name)?)
    }

    fn rows<T: Cell, const WIDTH: usize>(&self, name: &str) -> PyResult<Vec<[T; WIDTH]>> {
        Ok(self.array(name)?.as_chunks().0.to_vec())
    }
}

/// Hosts a problem, with the searches that are compiled for it. Each of those adds to the build
/// time; the other algorithms reach the problem through a trait object.
macro_rules! host {
    ($problem:expr $(, $search:ident)*) => {{
        let problem = Arc::new($problem);
        #[allow(unused_mut)]
        let mut planner = Planner::new(problem.clone());
        $(planner.specialise::<_, $search<_>>(problem.clone());)*
        planner.into()
    }};
}

/// The benchmark of early rejection is fair only if both sides are compiled alike.
macro_rules! exhaustive {
    ($problem:expr) => {
        if cfg!(feature = "benchmarks") {
            host!(Exhaustive($problem), OnePlusOne)
        } else {
            host!(Exhaustive($problem))
        }
    };
}

#[pyfunction]
pub fn built_in(name: &str, n: usize, parameters: &Bound<'_, PyAny>) -> PyResult<Hosted> {
    let p = Parameters(parameters);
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
        "one_max" => host!(Unitation::new(n, OneMax)?, OnePlusOne),
        "jump" => host!(Unitation::new(n, jump()?)?, OnePlusOne),
        "one_jump_zero_jump" => host!(Unitation::new(n, OneJumpZeroJump(jump()?))?),
        "unitation" => host!(Unitation::new(n, Values::new(p.array("values")?)?)?, OnePlusOne),
        "leading_ones" => host!(LeadingOnes(n), OnePlusOne),
        "vertex_cover" | "independent_set" | "clique" => {
            host!(subset(name, n, &p)?, OnePlusOne, Annealing)
        }
        "matching" => host!(Matching::new(p.get("vertices")?, p.rows("edges")?)?, Annealing),
        "spanning_tree" => {
            host!(SpanningTree::new(p.get("vertices")?, p.rows("edges")?, p.array("weights")?)?)
        }
        "makespan" => host!(Makespan::new(p.array("times")?)?),
        "quadratic" => host!(quadratic()?, OnePlusOne, Annealing),
        "knapsack" => host!(knapsack(&p)?, Annealing),
        "max_sat" => host!(max_sat(n, &p)?, OnePlusOne, Annealing),
        "nk" => host!(Nk::new(n, &p.array("links")?, p.array("tables")?)?, Annealing),
        "tsp_matrix" | "tsp_points" => host!(tsp(name, n, &p)?, Annealing),
        "qap" => host!(Qap::new(n, p.array("a")?, p.array("b")?)?, Annealing),
        "exhaustive one_max" => exhaustive!(Unitation::new(n, OneMax)?),
        "exhaustive jump" => exhaustive!(Unitation::new(n, jump()?)?),
        "exhaustive quadratic" => exhaustive!(quadratic()?),
        other => return Err(unknown(other)),
    })
}

fn subset(name: &str, n: usize, p: &Parameters<'_, '_>) -> PyResult<Subset> {
    let goal = match name {
        "vertex_cover" => Goal::VertexCover,
        "independent_set" => Goal::IndependentSet,
        _ => Goal::Clique,
    };
    Ok(Subset::new(goal, n, &p.rows("edges")?, &p.array("loops")?)?)
}

fn knapsack(p: &Parameters<'_, '_>) -> PyResult<Knapsack> {
    Ok(Knapsack::new(&p.array("profits")?, &p.array("weights")?, p.get("capacity")?)?)
}

fn tsp(name: &str, n: usize, p: &Parameters<'_, '_>) -> PyResult<Tsp> {
    Ok(if name == "tsp_matrix" {
        Tsp::from_matrix(n, p.array("matrix")?)?
    } else {
        Tsp::from_points(p.rows("points")?, metric(&p.get::<String>("metric")?)?)?
    })
}

/// A weight of -1 marks a hard clause.
fn max_sat(n: usize, p: &Parameters<'_, '_>) -> PyResult<MaxSat> {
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
