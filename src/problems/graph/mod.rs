//! A traced function as a graph of single values, which is updated from what a step changes.
//!
//! `tape` builds `expressions`, which fold what they can into `tables`. Then `float_sums` makes the
//! sums free of drift, and `lowering` finds the `kernels` and orders the steps. `values` runs them,
//! and `problem` makes scores of the result.
#![cfg_attr(not(feature = "python"), allow(dead_code, unused_imports))]

mod expressions;
mod float_sums;
mod folding;
mod kernels;
mod lowering;
mod op;
mod problem;
mod tables;
mod tape;
mod values;

use kernels::{Kernel, Minimum};
use op::Op;
pub use op::Range;
pub use problem::{Compiled, External, Flat, Model, Outputs};
pub use tape::Tape;

use super::Csr;
use crate::Error;

/// A change of its source, times `factor`, goes into the sum of its target.
#[derive(Clone, Copy, Default)]
struct Edge {
    target: u32,
    factor: i64,
}

/// How a step gets its value. The first two take it from their sum, and the others read slots.
#[derive(Clone, Copy)]
enum Kind {
    Linear,
    Lookup,
    Apply(Op, [u32; 3]),
    /// These two refer to `lists`.
    Dot(u32, u32),
    Select(u32),
    Minimum(u32),
}

struct Step {
    kind: Kind,
    /// Its sum where all its sources are 0.
    constant: i64,
    /// It is above that of its sources. The cells have level 0, and the entries alone have the last.
    level: u32,
}

/// Each step has a slot, after those of its sources. The first slots are the cells of the point.
pub struct Graph {
    steps: Vec<Step>,
    /// Where the queue of each level starts. Each has a place to spare.
    queues: Vec<u32>,
    edges: Csr<Edge>,
    /// For a cell, what turns its value into a row of `option_edges`. Those count while it has that value.
    first_options: Vec<Option<i64>>,
    option_edges: Csr<Edge>,
    /// It is false if only kernels read the cells.
    has_edges_from_cells: bool,
    words: Vec<i64>,
    lists: Vec<(u32, f64)>,
    /// Each with the slot that it adds to.
    kernels: Vec<(Kernel, u32)>,
    minima: Vec<Minimum>,
    outputs: Vec<u32>,
    first_entry: u32,
}

impl Graph {
    /// The `outputs` are read after every step. Of the `entries`, only those that change are.
    pub fn new(tape: Tape, outputs: &[u32], entries: &[u32]) -> Result<Self, Error> {
        let cells = tape.cells.clone();
        let (mut graph, roots) = tape.replay(&[outputs, entries].concat())?;
        float_sums::replace_float_sums(&mut graph, &roots);
        let (outputs, entries) = roots.split_at(outputs.len());
        Ok(lowering::lower(graph, cells, outputs, entries))
    }

    /// Bounds on the integers in some entries of a tape.
    pub fn ranges(tape: Tape, entries: &[u32]) -> Result<Vec<Range>, Error> {
        let (graph, ids) = tape.replay(entries)?;
        Ok(ids.into_iter().map(|id| graph.range(id)).collect())
    }

    pub fn nodes(&self) -> usize {
        self.steps.len()
    }

    pub fn edges(&self) -> usize {
        self.edges.total() + self.option_edges.total()
    }

    /// Whether anything depends on one of the first `n` cells.
    fn reads_cells(&self, n: usize) -> bool {
        let is_read = |cell| !self.edges.get(cell).is_empty() || self.first_options[cell].is_some();
        !self.kernels.is_empty()
            || self.outputs.iter().any(|&slot| (slot as usize) < n)
            || (0..n).any(is_read)
    }

    pub fn kernels(&self) -> Vec<&'static str> {
        let minima = self.minima.iter().map(|_| "a minimum over rows");
        self.kernels.iter().map(|(kernel, _)| kernel.name()).chain(minima).collect()
    }
}
