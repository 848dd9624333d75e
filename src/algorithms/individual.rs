use crate::problems::{EditOf, Point};
use crate::{Genome, Parent, Problem};

/// An evaluated genome with the problem's incremental state.
pub struct Individual<P: Problem> {
    pub x: P::Genome,
    pub state: P::State,
    pub fitness: P::Fitness,
}

impl<P: Problem> Individual<P> {
    pub fn new(problem: &P, (x, fitness): Point<P>) -> Self {
        Self { state: problem.state(&x), x, fitness }
    }

    /// Turns into the offspring that the problem has just priced.
    #[inline(always)]
    pub fn commit(&mut self, problem: &P, edits: &[EditOf<P>], fitness: P::Fitness) {
        problem.commit(&mut self.x, &mut self.state, edits);
        self.fitness = fitness;
    }

    /// Turns into any offspring of its own.
    #[inline(always)]
    pub fn accept(&mut self, problem: &P, edits: &[EditOf<P>], fitness: P::Fitness) {
        for &edit in edits {
            problem.apply(&mut self.x, &mut self.state, edit);
        }
        self.fitness = fitness;
    }

    pub fn copy(&self) -> Self {
        Self { x: self.x.clone(), state: self.state.clone(), fitness: self.fitness.clone() }
    }

    /// Unlike `copy`, it uses the memory that it has.
    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        self.x.clone_from(&other.x);
        self.state.clone_from(&other.state);
        self.fitness.clone_from(&other.fitness);
    }

    pub fn child(&self, problem: &P, edits: &[EditOf<P>], fitness: P::Fitness) -> Self {
        let mut child = self.copy();
        child.accept(problem, edits, fitness);
        child
    }

    /// The edits that lead from here to `x`.
    pub fn edits_to(&self, x: &P::Genome) -> Vec<EditOf<P>> {
        let mut edits = Vec::new();
        self.x.diff(x, &mut edits);
        edits
    }

    #[inline(always)]
    pub fn as_parent(&mut self) -> Parent<'_, P> {
        Parent { x: &mut self.x, state: &mut self.state, fitness: &self.fitness }
    }

    pub fn point(&self) -> Point<P> {
        (self.x.clone(), self.fitness.clone())
    }
}
