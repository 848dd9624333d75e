//! What the tests of all searches share. They run with the assertions after each move.

use std::fmt::Debug;
use std::sync::Arc;

use super::{Kick, Proof, Round, Tailor};
use crate::problems::Point;
use crate::{BitString, Genome, Move, Mutation, Permutation, Problem, Rng, Streams};

/// A stream for each of so many random instances.
pub fn instances(count: u64) -> impl Iterator<Item = Rng> {
    (0..count).map(|number| Streams::new(7).offspring(number))
}

pub fn integers(count: usize, low: i64, high: i64, rng: &mut Rng) -> Vec<i64> {
    (0..count).map(|_| low + rng.below((high - low + 1) as usize) as i64).collect()
}

/// Each pair is an edge with a probability of `percent`.
pub fn edges(n: usize, percent: usize, rng: &mut Rng) -> Vec<[u32; 2]> {
    let pairs = (0..n as u32).flat_map(|u| (u + 1..n as u32).map(move |v| [u, v]));
    pairs.filter(|_| rng.below(100) < percent).collect()
}

pub fn round(number: u64) -> Round {
    let kick = Kick::new(&Mutation::PowerLawFlips { beta: 2.0, max_flips: None }).unwrap().into();
    let streams = Streams::new(number);
    Round {
        number,
        method: 0,
        stall: 0,
        rng: streams.offspring(0),
        common: streams.offspring(1),
        kick,
    }
}

pub trait Enumerable: Genome {
    fn all(n: usize) -> Vec<Self>;
}

impl Enumerable for BitString {
    fn all(n: usize) -> Vec<Self> {
        let bits = |code: usize| Vec::from_iter((0..n).map(|i| (code >> i & 1) as u8));
        (0..1 << n).map(|code| Self::from_bytes(&bits(code))).collect()
    }
}

impl Enumerable for Permutation {
    fn all(n: usize) -> Vec<Self> {
        (1..n as u32).fold(vec![Self::identity(n)], |known, last| {
            let swapped = |x| (0..=last).map(move |i| Self::edited(x, &[Move::Swap(i, last)]));
            known.iter().flat_map(swapped).collect()
        })
    }
}

pub fn optimum<P: Problem<Genome: Enumerable, Fitness: Ord>>(problem: &P) -> P::Fitness {
    P::Genome::all(problem.size()).iter().map(|x| problem.fitness_of(x)).max().unwrap()
}

/// Makes `rounds` rounds of at most `steps` steps, and checks the fitness after each step and each
/// crossover. Returns the best fitness and the last proof.
pub fn search<P: Problem<Fitness: Ord + Debug>>(
    problem: &P,
    tailor: Arc<dyn Tailor<P::Genome, P::Fitness>>,
    rounds: u64,
    steps: usize,
) -> (P::Fitness, Option<Proof>) {
    let x = problem.random(&mut round(0).rng);
    let (mut incumbent, mut proof): (Point<P>, _) = ((x.clone(), problem.fitness_of(&x)), None);
    for number in 0..rounds {
        let own = Round { method: number as usize % tailor.methods(), ..round(number) };
        let (mut search, mut best) = (tailor.clone().begin(&incumbent, own), None);
        for _ in 0..steps {
            let step = search.step();
            let (x, fitness) = (tailor.lift(&search.point()), search.fitness());
            assert_eq!(problem.fitness_of(&x), fitness);
            best = best.filter(|own: &Point<P>| own.1 > fitness).or(Some((x, fitness)));
            proof = step.proof.or(proof);
            if step.ends_round {
                break;
            }
        }
        let best = best.unwrap();
        let least = incumbent.1.clone().max(best.1.clone());
        incumbent = tailor.cross(incumbent, best);
        assert!(incumbent.1 >= least && problem.fitness_of(&incumbent.0) == incumbent.1);
    }
    (incumbent.1, proof)
}
