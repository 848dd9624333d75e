//! Searches one city for each place, and visits the others there right after it. Cities at one place would
//! be each other's only candidates.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::TourTailor;
use crate::Permutation;
use crate::problems::{Csr, Ends, Tsp};
use crate::tailored::{LocalSearch, Round, Step, Tailor};

pub struct Merged {
    places: Arc<TourTailor>,
    /// The cities at each place, and the place of each city.
    cities: Csr<u32>,
    place_of: Vec<u32>,
    ends: Ends,
    /// The length of the steps within places. TSPLIB's GEO counts 1 for each.
    within: i64,
}

impl Merged {
    /// `None` if no two cities share a place. The ends of a path keep places of their own.
    pub fn new(tsp: &Tsp, ends: Option<Ends>) -> Option<Self> {
        let (own_ends, mut known, mut firsts) =
            (ends.unwrap_or_default(), FxHashMap::default(), Vec::new());
        let (mut place_of, mut within) = (Vec::new(), 0);
        for (city, point) in (0..).zip(tsp.points()?) {
            let end = Some(city).filter(|&own| [own_ends.start, own_ends.end].contains(&Some(own)));
            let place = *known.entry((point.map(f64::to_bits), end)).or_insert(firsts.len() as u32);
            match firsts.get(place as usize) {
                Some(&first) => within += tsp.distance(first, city),
                None => firsts.push(city),
            }
            place_of.push(place);
        }
        if firsts.len() == place_of.len() {
            return None;
        }
        let moved = |end: Option<u32>| end.map(|city| place_of[city as usize]);
        let moved = ends.map(|Ends { start, end }| Ends { start: moved(start), end: moved(end) });
        let cities = Csr::new(firsts.len(), place_of.iter().map(|&place| place as usize).zip(0..));
        let places = TourTailor::new(tsp.among(&firsts)?.into(), moved).into();
        Some(Self { places, cities, place_of, ends: own_ends, within })
    }

    /// The places in the order of their first visits.
    fn project(&self, x: &Permutation) -> (Permutation, i64) {
        let mut is_open = vec![true; self.cities.count()];
        let visits = self.ends.route(x).map(|city| self.place_of[city as usize]);
        let route = visits.filter(|&place| std::mem::take(&mut is_open[place as usize]));
        let (x, distances) = (Permutation::trusted(route.collect()), &self.places.distances);
        let length = distances.length(&distances.closed(&x));
        (x, -length)
    }

    fn expand(&self, x: &Permutation) -> Permutation {
        let cities = x.items().iter().flat_map(|&place| self.cities.get(place as usize));
        Permutation::trusted(cities.copied().collect())
    }
}

impl Tailor<Permutation, i64> for Merged {
    fn begin(
        self: Arc<Self>,
        (x, _): &(Permutation, i64),
        round: Round,
    ) -> Box<dyn LocalSearch<Permutation, i64>> {
        Box::new(Search(self.places.clone().begin(&self.project(x), round), self.within))
    }

    fn lift(&self, x: &Permutation) -> Permutation {
        self.expand(&self.places.lift(x))
    }

    fn cross(
        &self,
        incumbent: (Permutation, i64),
        other: (Permutation, i64),
    ) -> (Permutation, i64) {
        let (x, fitness) = self.places.cross(self.project(&incumbent.0), self.project(&other.0));
        // Rounded distances can make a second visit to a place a shortcut.
        if fitness - self.within >= incumbent.1 {
            (self.expand(&x), fitness - self.within)
        } else {
            incumbent
        }
    }
}

struct Search(Box<dyn LocalSearch<Permutation, i64>>, i64);

impl LocalSearch<Permutation, i64> for Search {
    fn step(&mut self) -> Step {
        self.0.step()
    }

    fn fitness(&self) -> i64 {
        self.0.fitness() - self.1
    }

    fn point(&self) -> Permutation {
        self.0.point()
    }
}
