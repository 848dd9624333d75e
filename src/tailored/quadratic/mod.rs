//! MaxCut and QUBO. Each round anneals the incumbent, by single flips or by chains of them, and the
//! cooled point is crossed with it.

mod annealing;
mod chain;
mod chain_annealing;
mod crossover;
mod enumeration;
mod fields;
mod form;

use std::sync::Arc;

use annealing::Annealing;
use chain_annealing::ChainAnnealing;
use form::Form;

use super::lane::{Lane, Narrow, Wide};
use super::{LocalSearch, Round, Solved, Tailor};
use crate::problems::Quadratic;
use crate::{BitString, Problem};

pub(crate) fn quadratic_tailor(
    problem: Arc<Quadratic>,
    huge: i64,
) -> Arc<dyn Tailor<BitString, i64>> {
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
        incumbent: &(BitString, i64),
        round: Round,
    ) -> Box<dyn LocalSearch<BitString, i64>> {
        match (&self.optimum, round.method) {
            (Some(best), _) if round.number == 0 => Box::new(Solved(best.clone())),
            (_, 0) => Box::new(Annealing::new(self, incumbent, round)),
            _ => Box::new(ChainAnnealing::new(self, &incumbent.0, round)),
        }
    }

    fn methods(&self) -> usize {
        2
    }

    fn cross(&self, incumbent: (BitString, i64), other: (BitString, i64)) -> (BitString, i64) {
        crossover::cross(self, other, &incumbent)
    }
}

#[cfg(test)]
mod tests {
    use super::form::Couplings;
    use super::*;
    use crate::tailored::testing::*;

    fn form(n: usize, percent: usize, most: i64, rng: &mut crate::Rng) -> Arc<Quadratic> {
        let pairs = edges(n, percent, rng);
        let [linear, weights] = [n, pairs.len()].map(|count| integers(count, -most, most, rng));
        Arc::new(Quadratic::new(0, linear, &pairs, &weights).unwrap())
    }

    #[test]
    fn each_method_alone_finds_the_optimum_in_every_layout() {
        let mut layouts = [0; 3];
        let kinds = [(15, 9), (100, 9), (100, 1 << 20), (100, 1 << 40)];
        for (mut rng, (percent, most)) in instances(20).zip(kinds.into_iter().cycle()) {
            let problem = form(13, percent, most, &mut rng);
            let mut form = Form::<Wide>::new(problem.clone(), i64::MAX);
            layouts[match form.couplings {
                Couplings::Sparse(_) => 0,
                Couplings::Dense(_) => 1,
                Couplings::DenseAndSmall(_) => 2,
            }] += 1;
            let best = optimum(&*problem);
            assert_eq!(
                form.optimum.take().map(|(x, own)| (problem.fitness_of(&x), own)),
                Some((best, best))
            );
            let form = Arc::new(form);
            assert_eq!(search(&*problem, form.clone(), 6, 1000).0, best);
            let mut chains = ChainAnnealing::new(form, &BitString::zeros(13), round(0));
            while chains.fitness() < best {
                assert!(!chains.step().ends_round);
            }
            assert_eq!(problem.fitness_of(&chains.point()), best);
        }
        assert_eq!(layouts, [5, 10, 5]);
    }

    #[test]
    fn a_dense_form_is_crossed_by_its_heavy_couplings() {
        // Pairs that have to agree, of which each parent has every second one right.
        let (n, mut rng) = (40, instances(1).next().unwrap());
        let pairs = edges(n, 100, &mut rng);
        let weight = |&[u, v]: &[u32; 2]| if u / 2 == v / 2 { 10_000 } else { 1 };
        let weights = Vec::from_iter(pairs.iter().map(weight));
        let problem = Arc::new(Quadratic::new(0, vec![-1000; n], &pairs, &weights).unwrap());
        let [a, b] = [0, 1].map(|own| {
            let x =
                BitString::from_bytes(&Vec::from_iter((0..n).map(|i| u8::from(i / 2 % 2 == own))));
            (x.clone(), problem.fitness_of(&x))
        });
        let (x, value) = Form::<Wide>::new(problem.clone(), i64::MAX).cross(a, b);
        assert_eq!((x.count_ones(), value), (n, problem.fitness_of(&x)));
    }
}
