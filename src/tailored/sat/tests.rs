use super::annealing::Annealing;
use super::cores::Cores;
use super::covering::Covering;
use super::decision::Decision;
use super::method::{Method, Shared};
use super::prob_sat::ProbSat;
use super::repairs::Repairs;
use super::weighting::Weighting;
use super::*;
use crate::tailored::Proof;
use crate::tailored::testing::*;
use crate::{Problem, Rng};

const N: usize = 10;

/// Hard clauses of three literals, and soft ones of `length`.
fn random(hard: usize, soft: usize, length: usize, rng: &mut Rng) -> Arc<MaxSat> {
    let mut clause = |index: usize| {
        let variables = integers(if index < hard { 3 } else { length }, 1, N as i64, rng);
        let literals = Vec::from_iter(variables.iter().map(|v| v * [1, -1][rng.below(2)]));
        (literals, (index >= hard).then(|| 1 + rng.below(5) as i64))
    };
    let clauses = Vec::from_iter((0..hard + soft).map(&mut clause));
    MaxSat::new(N, clauses.iter().map(|(literals, weight)| (&literals[..], *weight)))
        .unwrap()
        .into()
}

type Start = fn(&Formula, &BitString, &mut Rng) -> Box<dyn Method>;

/// What one method makes of the point without ones, by the time that it ends or is `done`.
fn alone(problem: &Arc<MaxSat>, start: Start, done: impl Fn(&Shared) -> bool) -> Shared {
    let (formula, x) = (Formula::new(problem.clone(), i64::MAX), BitString::zeros(N));
    let mut shared = Shared::new(&formula, (x.clone(), problem.fitness_of(&x)), round(0));
    let mut method = start(&formula, &x, &mut shared.round.rng);
    for _ in 0..2000 {
        (shared.work, shared.has_improved) = (0, false);
        if done(&shared) || !method.turn(&formula, &mut shared) {
            break;
        }
    }
    assert_eq!(problem.fitness_of(&shared.x), shared.fitness);
    shared
}

#[test]
fn each_local_search_alone_finds_the_optimum() {
    let starts: [Start; 3] = [
        |formula, x, _| Box::new(Weighting::new(formula, x)),
        |formula, x, _| Box::new(Annealing::new(formula, x)),
        |formula, _, rng| Box::new(Repairs::new(formula, rng)),
    ];
    for (mut rng, hard) in instances(20).zip([0, 15].into_iter().cycle()) {
        let problem = random(hard, 40, 2, &mut rng);
        let best = optimum(&*problem);
        for start in starts {
            assert_eq!(alone(&problem, start, |shared| shared.fitness == best).fitness, best);
        }
    }
}

#[test]
fn the_cores_alone_raise_the_bound_to_the_optimum() {
    for (mut rng, hard) in instances(30).zip([0, 15].into_iter().cycle()) {
        let problem = random(hard, 40, 2, &mut rng);
        let is_closed = |shared: &Shared| shared.fitness == Pair(0, -shared.bound);
        let shared =
            alone(&problem, |formula, _, rng| Box::new(Cores::new(formula, rng)), is_closed);
        assert!(shared.bound > 0 && is_closed(&shared));
        assert_eq!(shared.fitness, optimum(&*problem));
    }
}

#[test]
fn the_solver_and_the_walk_find_a_model_just_where_there_is_one() {
    let mut satisfiable = 0;
    for mut rng in instances(30) {
        let problem = random(0, 40, 3, &mut rng);
        let has_model = optimum(&*problem) == Pair(0, 0);
        let decided =
            alone(&problem, |formula, _, rng| Box::new(Decision::new(formula, rng)), |_| false);
        assert_eq!((decided.fitness == Pair(0, 0), decided.bound == 0), (has_model, has_model));
        if has_model {
            let is_model = |shared: &Shared| shared.fitness == Pair(0, 0);
            assert!(is_model(&alone(
                &problem,
                |formula, x, _| Box::new(ProbSat::new(formula, x)),
                is_model
            )));
            satisfiable += 1;
        }
    }
    assert!((5..=25).contains(&satisfiable), "{satisfiable}");
}

#[test]
fn the_portfolio_proves_what_brute_force_shows() {
    let mut infeasible = 0;
    for mut rng in instances(10) {
        let problem = random(40, 15, 2, &mut rng);
        let (best, proof) = search(&*problem, sat_tailor(problem.clone(), i64::MAX), 1, 100);
        match optimum(&*problem) {
            Pair(0, value) => assert_eq!((best, proof), (Pair(0, value), Some(Proof::Optimal))),
            _ => assert_eq!(proof, Some(Proof::Infeasible)),
        }
        infeasible += usize::from(best.0 < 0);
    }
    assert!((2..=8).contains(&infeasible), "{infeasible}");
}

#[test]
fn a_formula_of_exclusions_is_searched_as_a_graph() {
    for mut rng in instances(10) {
        let pair = |[u, v]: [u32; 2]| (vec![-1 - i64::from(u), -1 - i64::from(v)], None);
        let mut clauses = Vec::from_iter(edges(N, 50, &mut rng).into_iter().map(pair));
        clauses.extend((1..).zip(integers(N, 3, 5, &mut rng)).map(|(v, own)| (vec![v], Some(own))));
        let clauses = clauses.iter().map(|(literals, weight)| (&literals[..], *weight));
        let problem = Arc::new(MaxSat::new(N, clauses).unwrap());
        let graph = graph_form::as_graph(&Formula::new(problem.clone(), i64::MAX)).unwrap();
        assert_eq!(search(&*problem, Arc::new(graph), 4, 300).0, optimum(&*problem));
    }
}

#[test]
fn row_weighting_alone_finds_the_least_cover() {
    let mut priced = 0;
    for (mut rng, rows) in instances(30).zip([1, 12].into_iter().cycle()) {
        // Columns of either sign, some of them free, and soft clauses that pull both ways.
        let columns = Vec::from_iter((1..=N as i64).map(|own| own * [1, -1][rng.below(2)]));
        let mut clauses = Vec::new();
        for _ in 0..rows {
            let row = columns.iter().filter(|&&own| own.abs() == 1 || rng.below(1 + rows / 4) == 0);
            clauses.push((Vec::from_iter(row.copied()), None));
        }
        for &column in &columns {
            let (base, cost) = (
                rng.below(3) as i64,
                rng.below(9) as i64 + i64::from(rows == 1 || column.abs() == 1),
            );
            clauses.extend([(vec![-column], Some(base + cost)), (vec![column], Some(base))]);
        }
        let clauses = clauses.iter().map(|(literals, weight)| (&literals[..], *weight));
        let problem = Arc::new(MaxSat::new(N, clauses).unwrap());
        let (cover, best) =
            (Formula::new(problem.clone(), i64::MAX).cover.unwrap(), optimum(&*problem));
        priced += usize::from(cover.costs.len() > 5 * cover.columns_of.count());
        let start: Start = |formula, _, _| Box::new(Covering::new(formula.cover.as_ref().unwrap()));
        assert_eq!(alone(&problem, start, |shared| shared.fitness == best).fitness, best);
    }
    assert!((15..30).contains(&priced), "{priced}");
}
