//! The Rust kernels, with one draw of the generator as the floor: `cargo bench --features criterion`.

use std::hint::black_box;
use std::sync::Arc;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use fastga_rs::problems::{Exhaustive, Jump, LeadingOnes, OneMax, Quadratic, Unitation};
use fastga_rs::{Algorithm, BitString, Cooling, Limits, Mutation, Mutator, Plan, Problem, Streams};

const BUDGET: u64 = 20_000;

fn sampling(criterion: &mut Criterion) {
    let streams = Streams::new(1);
    let (mut rng, mut number) = (streams.offspring(0), 0);
    criterion.bench_function("one draw", |b| b.iter(|| rng.word()));
    criterion.bench_function("a new stream and one draw", |b| {
        b.iter(|| {
            number += 1;
            streams.offspring(number).word()
        })
    });
    for (name, mutation) in [
        ("power law", Mutation::power_law(1.5)),
        ("rate 1/n", Mutation::Standard { strength: 1.0, at_least_one: false }),
    ] {
        let (mut mutator, parent) =
            (Mutator::new(1000, &mutation, 1).unwrap(), BitString::zeros(1000));
        criterion.bench_function(&format!("all flips, {name}, n = 1000"), |b| {
            b.iter(|| {
                number += 1;
                black_box(mutator.edits(&parent, number)).len()
            })
        });
    }
}

fn run<P: Problem>(criterion: &mut Criterion, name: &str, problem: P, algorithm: &Algorithm) {
    let limits = Limits { max_evaluations: Some(BUDGET), ..Limits::default() };
    let (plan, mut seed) = (Plan::new(Arc::new(problem), algorithm, limits).unwrap(), 0);
    criterion
        .benchmark_group("20,000 evaluations")
        .throughput(Throughput::Elements(BUDGET))
        .bench_function(name, |b| {
            b.iter(|| {
                seed += 1;
                plan.start(seed).finish()
            })
        });
}

/// MaxCut on a ring of 2,000 vertices, each joined to the next ten.
fn ring() -> Quadratic {
    let neighbours =
        |u: u32| (1..=10).map(move |step| (u + step) % 2000).map(move |v| [u.min(v), u.max(v)]);
    let mut edges: Vec<_> = (0..2000).flat_map(neighbours).collect();
    edges.sort_unstable();
    Quadratic::new(0, vec![20; 2000], &edges, &vec![-2; edges.len()]).unwrap()
}

fn searching(criterion: &mut Criterion) {
    let paper = Algorithm::OnePlusOne(Mutation::power_law(1.5));
    let one_max = |n| Unitation::new(n, OneMax).unwrap();
    run(criterion, "OneMax 1000", one_max(1000), &paper);
    run(criterion, "OneMax 1000 without early rejection", Exhaustive(one_max(1000)), &paper);
    run(criterion, "OneMax 100000", one_max(100_000), &paper);
    run(criterion, "Jump 100", Unitation::new(100, Jump::new(100, 8).unwrap()).unwrap(), &paper);
    run(criterion, "LeadingOnes 1000", LeadingOnes(1000), &paper);
    run(criterion, "MaxCut", ring(), &paper);
    run(
        criterion,
        "MaxCut by annealing",
        ring(),
        &Algorithm::Annealing(Mutation::Sweep, Cooling::default()),
    );
}

criterion_group!(benches, sampling, searching);
criterion_main!(benches);
