//! MaxCut and QUBO: each kick reheats the home, and the cooled point is crossed with it.

mod crossover;
mod form;
mod search;

use std::sync::Arc;

use form::Form;
use search::Anneals;

use super::lane::{Lane, Narrow, Wide};
use super::{LocalSearch, Round, Tailor};
use crate::problems::Quadratic;
use crate::{BitString, Problem};

pub(crate) fn anneals(problem: Arc<Quadratic>, huge: i64) -> Arc<dyn Tailor<BitString, i64>> {
    let reach = |i: usize| {
        let row = problem.neighbours.get(i).iter();
        row.fold(problem.linear[i].abs(), |sum, (_, weight)| sum + weight.abs())
    };
    if (0..problem.size()).all(|i| reach(i) < i32::MAX.into()) {
        Arc::new(Form::<Narrow>::new(problem, huge))
    } else {
        Arc::new(Form::<Wide>::new(problem, huge))
    }
}

impl<T: Lane> Tailor<BitString, i64> for Form<T> {
    fn begin(
        self: Arc<Self>,
        home: &(BitString, i64),
        round: Round,
    ) -> Box<dyn LocalSearch<BitString, i64>> {
        Box::new(Anneals::new(self, home, round))
    }

    fn cross(&self, home: (BitString, i64), rival: (BitString, i64)) -> (BitString, i64) {
        crossover::cross(self, rival, &home)
    }
}
