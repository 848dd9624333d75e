use std::sync::Arc;

use super::{Mutation, Operator};
use crate::{BitString, Change, Error, Genome, Streams};

/// A seeded mutation on its own, for use in another search loop.
pub struct Mutator<G: Genome> {
    operator: Arc<Operator>,
    streams: Streams,
    change: G::Change,
}

impl Mutator<BitString> {
    /// Shows `flip` each position of `edits` as it is drawn.
    #[inline]
    pub fn for_each_flip(&mut self, parent: &BitString, number: u64, mut flip: impl FnMut(usize)) {
        self.operator.mutate(parent, number, self.streams.offspring(number), &mut self.change);
        self.change.all(parent, |position| {
            flip(position);
            true
        });
    }
}

impl<G: Genome> Mutator<G> {
    /// For `Variables`, `n` is their number of `sites`.
    pub fn new(n: usize, mutation: &Mutation, seed: u64) -> Result<Self, Error> {
        let operator = Operator::shared::<G>(mutation, n)?;
        Ok(Self { operator, streams: Streams::new(seed), change: G::Change::new(n) })
    }

    /// Whether the law of the edits depends on the parent. If not, any parent may stand in.
    pub fn reads_parent(&self) -> bool {
        self.operator.reads_parent()
    }

    /// The edits that make individual `number` from `parent`, as in a (1+1) run with this seed.
    #[inline]
    pub fn edits(&mut self, parent: &G, number: u64) -> &[G::Edit] {
        self.operator.mutate(parent, number, self.streams.offspring(number), &mut self.change);
        self.change.edits(parent)
    }
}
