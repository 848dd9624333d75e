//! The private module `fastga_rs._native`; `_native.pyi` describes it.

mod arrays;
mod c_interface;
mod cells;
mod compiled;
mod foreign;
mod function;
mod graph;
mod mutator;
mod numba_memory;
mod packed;
mod problem;
mod registry;
mod run;
mod sampler;
mod scores;
mod script;
mod settings;
mod spaces;
mod stages;
mod view;
mod violation;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

impl From<crate::Error> for PyErr {
    fn from(error: crate::Error) -> Self {
        PyValueError::new_err(error.0)
    }
}

// Runs and mutators are borrowed across calls, and arrays are read in place.
#[pymodule(gil_used = true)]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<graph::Graph>()?;
    module.add_class::<mutator::Mutator>()?;
    module.add_class::<packed::Packed>()?;
    module.add_class::<sampler::Sampler>()?;
    module.add_class::<problem::NativeProblem>()?;
    module.add_function(wrap_pyfunction!(registry::built_in, module)?)?;
    module.add_class::<script::ScriptRun>()?;
    module.add_class::<script::ScriptParent>()?;
    module.add_function(wrap_pyfunction!(c_interface::c_interface, module)?)?;
    module.add_function(wrap_pyfunction!(c_interface::raise_failure, module)?)?;
    module.add_class::<run::Run>()
}
