//! Builds each built-in problem from the name and the arrays that its Python class gives.

use numpy::Element;
use pyo3::prelude::*;

use super::arrays::elements;
use super::objective::Objective;
use super::settings::unknown;
use crate::error::require;
use crate::problems::*;

struct Parameters<'a, 'py>(&'a Bound<'py, PyAny>);

impl<'py> Parameters<'_, 'py> {
    fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<T> {
        self.0.get_item(name)?.extract().map_err(Into::into)
    }

    fn array<T: Element + Copy>(&self, name: &str) -> PyResult<Vec<T>> {
        elements(&self.0.get_item(name)?)
    }

    fn rows<T: Element + Copy, const WIDTH: usize>(&self, name: &str) -> PyResult<Vec<[T; WIDTH]>> {
        Ok(self.array(name)?.as_chunks().0.to_vec())
    }
}

pub fn build(name: &str, n: usize, parameters: &Bound<'_, PyAny>) -> PyResult<Objective> {
    let p = Parameters(parameters);
    let jump = || PyResult::Ok(Jump::new(n, p.get("m")?)?);
    let subset = |goal| PyResult::Ok(Subset::new(goal, n, &p.rows("edges")?, &p.array("loops")?)?);
    let quadratic = || {
        PyResult::Ok(Quadratic::new(
            0,
            p.array("linear")?,
            &p.rows("pairs")?,
            &p.array("weights")?,
        )?)
    };
    Ok(match name {
        "one_max" => Objective::of(Unitation::new(n, OneMax)?),
        "jump" => Objective::of(Unitation::new(n, jump()?)?),
        "one_jump_zero_jump" => Objective::of(Unitation::new(n, OneJumpZeroJump(jump()?))?),
        "unitation" => Objective::of(Unitation::new(n, Values::new(p.array("values")?)?)?),
        "leading_ones" => Objective::of(LeadingOnes(n)),
        "vertex_cover" => Objective::of(subset(Goal::VertexCover)?),
        "independent_set" => Objective::of(subset(Goal::IndependentSet)?),
        "clique" => Objective::of(subset(Goal::Clique)?),
        "matching" => Objective::of(Matching::new(p.get("vertices")?, p.rows("edges")?)?),
        "spanning_tree" => Objective::of(SpanningTree::new(
            p.get("vertices")?,
            p.rows("edges")?,
            p.array("weights")?,
        )?),
        "makespan" => Objective::of(Makespan::new(p.array("times")?)?),
        "quadratic" => Objective::of(quadratic()?),
        "knapsack" => Objective::of(Knapsack::new(
            &p.array("profits")?,
            &p.array("weights")?,
            p.get("capacity")?,
        )?),
        "max_sat" => Objective::of(max_sat(n, &p)?),
        "nk" => Objective::of(Nk::new(n, &p.array("links")?, p.array("tables")?)?),
        "tsp_matrix" => Objective::of(Tsp::from_matrix(n, p.array("matrix")?)?),
        "tsp_points" => Objective::of(Tsp::from_points(
            p.rows("points")?,
            metric(&p.get::<String>("metric")?)?,
        )?),
        "qap" => Objective::of(Qap::new(n, p.array("a")?, p.array("b")?)?),
        // For the benchmark of early rejection.
        "exhaustive one_max" => Objective::of(Exhaustive(Unitation::new(n, OneMax)?)),
        "exhaustive jump" => Objective::of(Exhaustive(Unitation::new(n, jump()?)?)),
        "exhaustive quadratic" => Objective::of(Exhaustive(quadratic()?)),
        other => return Err(unknown(other)),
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
