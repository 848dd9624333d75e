//! Tours and open paths by chained Lin-Kernighan (Martin, Otto and Felten 1991): a greedy start,
//! Lin-Kernighan steps, and double bridges as kicks.

mod candidates;
mod chain;
mod crossover;
mod distances;
mod greedy;
mod kd_tree;
mod merged;
mod order;
mod search;

use std::sync::Arc;

use candidates::Candidates;
use distances::Distances;
use merged::Merged;
use search::Search;

use super::{LocalSearch, Round, Tailor};
use crate::Permutation;
use crate::problems::{Ends, Tsp};

/// With `ends`, for an open path.
pub(crate) fn tour_tailor(tsp: Arc<Tsp>, ends: Option<Ends>) -> Arc<dyn Tailor<Permutation, i64>> {
    match Merged::new(&tsp, ends) {
        Some(merged) => Arc::new(merged),
        None => Arc::new(TourTailor::new(tsp, ends)),
    }
}

struct TourTailor {
    distances: Distances,
    candidates: Candidates,
    greedy: Vec<u32>,
}

impl TourTailor {
    fn new(tsp: Arc<Tsp>, ends: Option<Ends>) -> Self {
        let distances = Distances::new(tsp, ends);
        let candidates = Candidates::new(&distances);
        Self { greedy: greedy::tour(&distances, &candidates), distances, candidates }
    }
}

impl Tailor<Permutation, i64> for TourTailor {
    fn begin(
        self: Arc<Self>,
        (x, fitness): &(Permutation, i64),
        round: Round,
    ) -> Box<dyn LocalSearch<Permutation, i64>> {
        let (mut cities, mut length) = (self.distances.closed(x), -fitness);
        if round.number == 0 && self.distances.length(&self.greedy) < length {
            (cities, length) = (self.greedy.clone(), self.distances.length(&self.greedy));
        }
        Box::new(Search::new(self, cities, length, round))
    }

    fn lift(&self, x: &Permutation) -> Permutation {
        self.distances.opened(x.items())
    }

    fn cross(
        &self,
        incumbent: (Permutation, i64),
        other: (Permutation, i64),
    ) -> (Permutation, i64) {
        let (better, worse) =
            if other.1 >= incumbent.1 { (other, incumbent) } else { (incumbent, other) };
        let [ours, theirs] = [&better.0, &worse.0].map(|x| self.distances.closed(x));
        match crossover::cross(&self.distances, &ours, &theirs) {
            Some((cities, gain)) => (self.distances.opened(&cities), better.1 + gain),
            None => better,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problems::{Metric, OpenPath};
    use crate::tailored::testing::*;

    fn scattered(n: usize, rng: &mut crate::Rng) -> Tsp {
        let points = (0..n).map(|_| [1000.0 * rng.unit(), 1000.0 * rng.unit(), 0.0]).collect();
        Tsp::from_points(points, Metric::Euclidean).unwrap()
    }

    /// With few places for its cities, on the globe of TSPLIB.
    fn crowded(n: usize, rng: &mut crate::Rng) -> Tsp {
        let most = 1 + rng.below(3);
        let mut angle = |count| 0.3 * rng.below(count) as f64;
        Tsp::from_angles((0..n).map(|_| [angle(most), angle(most.min(2))]).collect(), None).unwrap()
    }

    fn directed(n: usize, rng: &mut crate::Rng) -> Tsp {
        Tsp::from_matrix(n, integers(n * n, 1, 99, rng)).unwrap()
    }

    #[test]
    fn it_finds_the_shortest_tour_and_the_shortest_path() {
        for (mut rng, make) in instances(24).zip([scattered, directed, crowded].into_iter().cycle())
        {
            let tsp = Arc::new(make(7, &mut rng));
            let found = search(&*tsp, tour_tailor(tsp.clone(), None), 2, 300);
            assert_eq!(found.0, optimum(&*tsp));
            for (start, end) in [(None, None), (Some(2), None), (None, Some(4)), (Some(2), Some(4))]
            {
                let path = OpenPath::new(tsp.clone(), Ends { start, end }).unwrap();
                let tailor = tour_tailor(tsp.clone(), Some(Ends { start, end }));
                assert_eq!(search(&path, tailor, 2, 5000).0, optimum(&path));
            }
        }
    }

    #[test]
    fn long_chains_keep_the_length_and_beat_the_greedy_tour() {
        for (mut rng, make) in instances(4).zip([scattered, directed].into_iter().cycle()) {
            let tsp = Arc::new(make(150, &mut rng));
            let tailor = Arc::new(TourTailor::new(tsp.clone(), None));
            let greedy = tailor.distances.length(&tailor.greedy);
            assert!(-search(&*tsp, tailor, 3, 1000).0 < greedy * 95 / 100);
        }
    }
}
