use pyo3::prelude::*;

use super::arrays::Cells;
use super::settings;
use super::spaces::with_genome;

trait AnyMutator: Send + Sync {
    fn mutate(&mut self, rows: &Bound<'_, PyAny>, first: u64) -> PyResult<()>;
}

/// A mutator with a stand-in parent, for the mutations that do not read theirs.
impl<G: Cells> AnyMutator for (crate::Mutator<G>, G) {
    fn mutate(&mut self, rows: &Bound<'_, PyAny>, first: u64) -> PyResult<()> {
        G::mutate_rows(&mut self.0, &mut self.1, rows, first)
    }
}

#[pyclass(module = "fastga_rs._native")]
pub struct Mutator(Box<dyn AnyMutator>);

#[pymethods]
impl Mutator {
    #[new]
    fn new(space: &str, n: usize, mutation: &Bound<'_, PyAny>, seed: u64) -> PyResult<Self> {
        let mutation = settings::mutation(mutation)?;
        Ok(with_genome!(space, G => {
            Self(Box::new((crate::Mutator::<G>::new(n, &mutation, seed)?, G::stand_in(n))))
        }))
    }

    /// Mutates the rows in place, as the individuals from `first` on.
    fn mutate(&mut self, rows: &Bound<'_, PyAny>, first: u64) -> PyResult<()> {
        self.0.mutate(rows, first)
    }
}
