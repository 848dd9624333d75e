//! Any problem as one type, so that the loop and the algorithms are compiled once for each kind of
//! genome and fitness, and not once for each problem.

use std::any::Any;
use std::sync::Arc;

use crate::algorithms::Individual;
use crate::fitness::EntryChange;
use crate::problems::{ChangeOf, EditOf, Slices};
use crate::{Fitness, Genome, Parent, Problem, Rng};

const OWN_STATE: &str = "a state only ever returns to the problem that made it";

trait AnyState: Any + Send + Sync {
    fn copy(&self) -> State;
    fn copy_into(&self, other: &mut State);
}

impl<S: Any + Clone + Send + Sync> AnyState for S {
    fn copy(&self) -> State {
        State(Box::new(self.clone()))
    }

    fn copy_into(&self, other: &mut State) {
        other.get_mut::<S>().clone_from(self);
    }
}

pub struct State(Box<dyn AnyState>);

impl State {
    #[inline(always)]
    fn get<S: Any>(&self) -> &S {
        (&*self.0 as &dyn Any).downcast_ref().expect(OWN_STATE)
    }

    #[inline(always)]
    fn get_mut<S: Any>(&mut self) -> &mut S {
        (&mut *self.0 as &mut dyn Any).downcast_mut().expect(OWN_STATE)
    }
}

impl Clone for State {
    fn clone(&self) -> Self {
        (*self.0).copy()
    }

    fn clone_from(&mut self, source: &Self) {
        (*source.0).copy_into(self);
    }
}

trait AnyProblem<G: Genome, F: Fitness>: Send + Sync {
    fn sites(&self) -> usize;
    fn random(&self, rng: &mut Rng) -> G;
    fn state(&self, x: &G) -> State;
    fn evaluate(&self, x: &G, state: &State) -> F;
    fn fitness_of(&self, x: &G) -> F;
    fn of_ones(&self, ones: usize) -> Option<F>;
    fn fitness_of_slices(&self, slices: &Slices<'_>) -> Option<Vec<F>>;
    fn apply(&self, x: &mut G, state: &mut State, edit: G::Edit);
    fn propose(
        &self,
        parent: Parent<'_, Erased<G, F>>,
        change: &mut G::Change,
        wanted: &dyn Fn(&F) -> bool,
    ) -> Option<F>;
    fn price(&self, parent: Parent<'_, Erased<G, F>>, change: &mut G::Change) -> Option<F>;
    fn commit(&self, x: &mut G, state: &mut State, edits: &[G::Edit]);
    fn revert(&self, x: &mut G, state: &mut State, change: &mut G::Change);
    fn interrupted(&self) -> bool;
    fn changed_entries(&self, state: &State, offspring: &F, changes: &mut Vec<EntryChange>)
    -> bool;
}

impl<P: Problem + 'static> AnyProblem<P::Genome, P::Fitness> for P {
    fn sites(&self) -> usize {
        Problem::sites(self)
    }

    fn random(&self, rng: &mut Rng) -> P::Genome {
        Problem::random(self, rng)
    }

    fn state(&self, x: &P::Genome) -> State {
        State(Box::new(Problem::state(self, x)))
    }

    fn evaluate(&self, x: &P::Genome, state: &State) -> P::Fitness {
        Problem::evaluate(self, x, state.get())
    }

    fn fitness_of(&self, x: &P::Genome) -> P::Fitness {
        Problem::fitness_of(self, x)
    }

    fn of_ones(&self, ones: usize) -> Option<P::Fitness> {
        Problem::of_ones(self, ones)
    }

    fn fitness_of_slices(&self, slices: &Slices<'_>) -> Option<Vec<P::Fitness>> {
        Problem::fitness_of_slices(self, slices)
    }

    fn apply(&self, x: &mut P::Genome, state: &mut State, edit: EditOf<P>) {
        Problem::apply(self, x, state.get_mut(), edit);
    }

    fn propose(
        &self,
        Parent { x, state, fitness }: Parent<'_, ErasedOf<P>>,
        change: &mut ChangeOf<P>,
        wanted: &dyn Fn(&P::Fitness) -> bool,
    ) -> Option<P::Fitness> {
        Problem::propose(self, Parent { x, state: state.get_mut(), fitness }, change, wanted)
    }

    fn price(
        &self,
        Parent { x, state, fitness }: Parent<'_, ErasedOf<P>>,
        change: &mut ChangeOf<P>,
    ) -> Option<P::Fitness> {
        Problem::price(self, Parent { x, state: state.get_mut(), fitness }, change)
    }

    fn commit(&self, x: &mut P::Genome, state: &mut State, edits: &[EditOf<P>]) {
        Problem::commit(self, x, state.get_mut(), edits);
    }

    fn revert(&self, x: &mut P::Genome, state: &mut State, change: &mut ChangeOf<P>) {
        Problem::revert(self, x, state.get_mut(), change);
    }

    fn interrupted(&self) -> bool {
        Problem::interrupted(self)
    }

    fn changed_entries(
        &self,
        state: &State,
        offspring: &P::Fitness,
        changes: &mut Vec<EntryChange>,
    ) -> bool {
        Problem::changed_entries(self, state.get(), offspring, changes)
    }
}

/// It makes the same runs as the problem itself, at a few indirect calls for each offspring.
pub struct Erased<G, F> {
    n: usize,
    /// Saves the call of `revert` where that does nothing.
    proposes_in_place: bool,
    /// Such a problem is never interrupted, and any other need not be asked `of_ones`.
    goes_by_ones: bool,
    problem: Arc<dyn AnyProblem<G, F>>,
}

pub type ErasedOf<P> = Erased<<P as Problem>::Genome, <P as Problem>::Fitness>;

impl<G: Genome, F: Fitness> Erased<G, F> {
    pub fn new<P: Problem<Genome = G, Fitness = F> + 'static>(problem: Arc<P>) -> Self {
        let goes_by_ones = Problem::of_ones(&*problem, 0).is_some();
        Self { n: problem.size(), proposes_in_place: P::PROPOSES_IN_PLACE, goes_by_ones, problem }
    }
}

/// The individual as the problem behind the erased one knows it.
pub fn reveal<P: Problem + 'static>(
    Individual { x, state, fitness }: Individual<ErasedOf<P>>,
) -> Individual<P> {
    Individual { x, state: *(state.0 as Box<dyn Any>).downcast().expect(OWN_STATE), fitness }
}

impl<G: Genome, F: Fitness> Problem for Erased<G, F> {
    type Genome = G;
    type Fitness = F;
    type State = State;

    const PROPOSES_IN_PLACE: bool = true;

    fn size(&self) -> usize {
        self.n
    }

    fn sites(&self) -> usize {
        self.problem.sites()
    }

    fn random(&self, rng: &mut Rng) -> G {
        self.problem.random(rng)
    }

    fn state(&self, x: &G) -> State {
        self.problem.state(x)
    }

    fn evaluate(&self, x: &G, state: &State) -> F {
        self.problem.evaluate(x, state)
    }

    fn fitness_of(&self, x: &G) -> F {
        self.problem.fitness_of(x)
    }

    #[inline(always)]
    fn of_ones(&self, ones: usize) -> Option<F> {
        if self.goes_by_ones { self.problem.of_ones(ones) } else { None }
    }

    fn fitness_of_slices(&self, slices: &Slices<'_>) -> Option<Vec<F>> {
        self.problem.fitness_of_slices(slices)
    }

    fn apply(&self, x: &mut G, state: &mut State, edit: G::Edit) {
        self.problem.apply(x, state, edit);
    }

    #[inline(always)]
    fn propose(
        &self,
        parent: Parent<'_, Self>,
        change: &mut G::Change,
        wanted: impl Fn(&F) -> bool,
    ) -> Option<F> {
        self.problem.propose(parent, change, &wanted)
    }

    #[inline(always)]
    fn price(&self, parent: Parent<'_, Self>, change: &mut G::Change) -> Option<F> {
        self.problem.price(parent, change)
    }

    #[inline(always)]
    fn commit(&self, x: &mut G, state: &mut State, edits: &[G::Edit]) {
        self.problem.commit(x, state, edits);
    }

    #[inline(always)]
    fn revert(&self, x: &mut G, state: &mut State, change: &mut G::Change) {
        if self.proposes_in_place {
            self.problem.revert(x, state, change);
        }
    }

    #[inline(always)]
    fn interrupted(&self) -> bool {
        !self.goes_by_ones && self.problem.interrupted()
    }

    fn changed_entries(
        &self,
        state: &State,
        offspring: &F,
        changes: &mut Vec<EntryChange>,
    ) -> bool {
        self.problem.changed_entries(state, offspring, changes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::Planner;
    use crate::{Algorithm, Assignment, Domain, Limits, Mutation, Plan, Variables};
    use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

    /// The sum of the cells. It fails from its 50th evaluation on.
    struct Sum(Variables, AtomicU64);

    impl Problem for Sum {
        type Genome = Variables;
        type Fitness = i64;
        type State = ();

        fn size(&self) -> usize {
            self.0.size()
        }

        fn sites(&self) -> usize {
            self.0.sites()
        }

        fn random(&self, rng: &mut Rng) -> Variables {
            self.0.random_like(rng)
        }

        fn state(&self, _x: &Variables) {}

        fn evaluate(&self, x: &Variables, (): &()) -> i64 {
            self.1.fetch_add(1, Relaxed);
            x.cells().iter().sum()
        }

        fn apply(&self, x: &mut Variables, (): &mut (), edit: Assignment) {
            x.apply(edit);
        }

        fn interrupted(&self) -> bool {
            self.1.load(Relaxed) >= 50
        }
    }

    #[test]
    fn a_problem_on_variables_makes_the_same_run_when_it_is_erased() {
        let domains =
            [Domain::Integer { low: 100, high: 900 }, Domain::Subset { n: 60, least: 1, most: 9 }];
        let problem = || Arc::new(Sum(Variables::new(&domains).unwrap(), 0.into()));
        let algorithm = Algorithm::OnePlusOne(Mutation::power_law(1.5));
        let limits = Limits { max_evaluations: Some(1000), ..Limits::default() };
        let mut plain = Plan::new(problem(), &algorithm, limits.clone()).unwrap().start(1);
        let mut erased = Planner::new(problem()).plan(&algorithm, limits).unwrap().start(1);
        assert_eq!((plain.finish(), erased.finish()), (None, None));
        assert_eq!((erased.evaluations(), erased.best()), (49, plain.best()));
    }
}
