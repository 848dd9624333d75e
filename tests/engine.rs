//! The crate on its own, without Python.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use fastga_rs::problems::*;
use fastga_rs::*;

fn algorithms() -> Vec<Algorithm> {
    let mutation = Mutation::power_law(1.5);
    vec![
        Algorithm::OnePlusOne(mutation.clone()),
        Algorithm::OnePlusOne(Mutation::Standard { strength: 2.0, at_least_one: true }),
        Algorithm::MuPlusLambda { mu: 4, lambda: 3, mutation: mutation.clone(), crossover: 0.5 },
        Algorithm::OnePlusLambdaLambda(Lambda::HeavyTailed { beta: 2.5 }),
        Algorithm::Annealing(mutation.clone(), Cooling::default()),
        Algorithm::Annealing(Mutation::Sweep, Cooling { penalty: Some(1.1), ..Cooling::default() }),
        Algorithm::Gsemo(mutation),
    ]
}

fn plan<P: Problem>(problem: P, algorithm: &Algorithm, budget: u64) -> Plan<P> {
    let limits = Limits { max_evaluations: Some(budget), ..Limits::default() };
    Plan::new(Arc::new(problem), algorithm, limits).unwrap()
}

fn random_edges(n: usize) -> Vec<[u32; 2]> {
    let mut rng = Streams::new(1).offspring(0);
    let pairs = (0..n as u32).flat_map(|v| (0..v).map(move |u| [u, v]));
    let mut edges: Vec<_> = pairs.filter(|_| rng.below(n) < 6).collect();
    edges.sort_unstable();
    edges
}

fn assert_shortcuts_change_nothing<P: Problem>(make: impl Fn() -> P) {
    for algorithm in algorithms() {
        let mut quick = plan(make(), &algorithm, 30_000).start(7);
        let mut full = plan(Exhaustive(make()), &algorithm, 30_000).start(7);
        assert_eq!(quick.finish(), Some(StopReason::MaxEvaluations));
        full.finish();
        assert!(quick.history() == full.history() && quick.best() == full.best(), "{algorithm:?}");
        let (x, fitness) = quick.best().unwrap();
        assert!(make().evaluate(&x, &make().state(&x)) == fitness, "{algorithm:?}");
    }
}

#[test]
fn early_rejection_is_exact() {
    let edges = random_edges(400);
    let weights: Vec<i64> = (0..edges.len() as i64).map(|i| i * 7 % 11 - 5).collect();
    assert_shortcuts_change_nothing(|| Unitation::new(3000, OneMax).unwrap());
    assert_shortcuts_change_nothing(|| Unitation::new(20, Jump::new(20, 3).unwrap()).unwrap());
    assert_shortcuts_change_nothing(|| LeadingOnes(400));
    assert_shortcuts_change_nothing(|| Quadratic::new(0, vec![1; 400], &edges, &weights).unwrap());
    assert_shortcuts_change_nothing(|| Subset::new(Goal::VertexCover, 400, &edges, &[3]).unwrap());
}

#[test]
fn a_snapshot_and_ask_and_tell_continue_the_same_run() {
    for algorithm in algorithms() {
        let plan = plan(LeadingOnes(100), &algorithm, 2000);
        let (mut whole, mut pieces) = (plan.start(3), plan.start(3));
        whole.finish();
        for number in 0..1003 {
            let x = pieces.ask(number);
            let fitness = x.next_zero(0) as i64;
            pieces.tell(x, fitness).unwrap();
        }
        let mut resumed = plan.start(3);
        resumed.load(pieces.save()).unwrap();
        resumed.finish();
        assert_eq!((resumed.history(), resumed.best()), (whole.history(), whole.best()));
    }
}

#[test]
fn threads_reproduce_the_closed_form_for_leading_ones() {
    let limits = Limits { target: Some(20), ..Limits::default() };
    let plan =
        Plan::new(Arc::new(LeadingOnes(20)), &Algorithm::OnePlusOne(Mutation::Flips(1)), limits)
            .unwrap();
    let seeds: Vec<u64> = (0..20_000).collect();
    let total = |threads| -> u64 {
        let outcomes = plan.repeat(&seeds, threads, &AtomicBool::new(false)).unwrap();
        outcomes.iter().map(|outcome| outcome.evaluations).sum()
    };
    assert_eq!(total(1), total(3));
    // 1 + n²/2, with a standard error of 0.55.
    assert!((total(2) as f64 / 20_000.0 - 201.0).abs() < 2.0);
    assert!(plan.repeat(&seeds, 2, &AtomicBool::new(true)).is_none());
}

#[test]
fn bad_settings_are_errors() {
    for mutation in [Mutation::power_law(1.0), Mutation::power_law(f64::NAN), Mutation::Flips(6)] {
        assert!(Mutator::<BitString>::new(5, &mutation, 1).is_err());
    }
    assert!(Mutator::<BitString>::new(0, &Mutation::Sweep, 1).is_err());
    assert!(Mutator::<Permutation>::new(5, &Mutation::CyclicRates, 1).is_err());
    assert!(Permutation::new(vec![0, 2, 2]).is_err());
    assert!(Matching::new(2, vec![[0, 2]]).is_err());
    assert!(Makespan::new(vec![i64::MAX, i64::MIN]).is_err());
    assert!(
        plan(LeadingOnes(5), &algorithms()[0], 1)
            .start(1)
            .starting_at(BitString::zeros(4))
            .is_err()
    );
}

#[test]
fn a_population_does_what_its_rows_do_one_by_one() -> Result<(), fastga_rs::Error> {
    use fastga_rs::{BitString, Population, Sampler};

    let (many, single) = (Sampler::new(1), Sampler::new(1));
    let people = many.population(70, 300)?;
    let rows: Vec<BitString> = (0..300).map(|_| single.bits(70)).collect::<Result<_, _>>()?;
    assert!(people.iter().eq(rows.iter().cloned()));
    assert_eq!(Population::from_bytes(70, &people.to_bytes())?, people);

    let children = many.mutate_rows(&people, &[0.01])?;
    for (x, child) in rows.iter().zip(children.iter()) {
        assert_eq!(single.mutate(x, 0.01)?, child);
        assert_eq!(x.flipped((x ^ &child).ones())?, child);
    }
    assert_eq!((&people ^ &children).count_ones(), people.distances(&children)?);
    assert_eq!((&!&people | &rows[0]).get(0).map(|x| x.count_ones()), Some(70));

    let weights: Vec<i64> = (0..70).collect();
    let problem = fastga_rs::problems::Knapsack::new(&[3; 70], &weights, 1200)?;
    let expected: Vec<_> =
        rows.iter().map(|x| fastga_rs::Problem::fitness_of(&problem, x)).collect();
    assert_eq!(people.evaluate(&problem, 2)?, expected);

    assert!(many.mutate(&rows[0], f64::NAN).is_err());
    assert!(many.crossover_rows(&people, &people.select([0])?).is_err());
    assert!(people.select([300]).is_err());
    Ok(())
}
