//! MaxSAT. No one method suits all formulas, so several take turns and share their best point.

mod annealing;
mod clause_state;
mod cores;
mod cover;
mod covering;
mod decision;
mod formula;
mod graph_form;
mod lagrangian;
mod method;
mod oracle;
mod portfolio;
mod prob_sat;
mod repairs;
mod row_weighting;
#[cfg(test)]
mod tests;
mod totalizer;
mod weighting;

use std::sync::Arc;

use formula::Formula;

use super::Tailor;
use crate::problems::MaxSat;
use crate::{BitString, Pair};

pub(crate) fn sat_tailor(problem: Arc<MaxSat>, huge: i64) -> Arc<dyn Tailor<BitString, Pair>> {
    let formula = Formula::new(problem, huge);
    match graph_form::as_graph(&formula) {
        Some(graph) => Arc::new(graph),
        None => Arc::new(formula),
    }
}
