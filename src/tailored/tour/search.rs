//! Kicks the tour in one neighbourhood, repairs it there, and keeps it unless it grew
//! (Applegate, Cook and Rohe 2003).

use std::collections::VecDeque;
use std::sync::Arc;

use super::TourTailor;
use super::chain::Chain;
use super::distances::{Links, links_of};
use super::order::Order;
use crate::Permutation;
use crate::tailored::{LocalSearch, Round, Step};

// Tuned on the benchmark's files from TSPLIB.
/// The evaluations of a round: for each city, and at least. Each round copies the tour, and longer
/// ones let islands meet less often.
const ROUND: (u64, u64) = (50, 200_000);
/// The steps from one cut of a kick to the next. Cuts further apart are undone less often, and take
/// longer to repair.
const WALK: usize = 25;

pub struct Search {
    tailor: Arc<TourTailor>,
    round: Round,
    order: Order,
    chain: Chain,
    length: i64,
    /// The length and the links before the kick; `None` during the first descent.
    accepted: Option<(i64, Links)>,
    /// The cities worth a look. The others have their don't-look bit set.
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    changed: Vec<u32>,
    /// The evaluations that are left in this round.
    left: u64,
}

impl Search {
    pub(super) fn new(
        tailor: Arc<TourTailor>,
        cities: Vec<u32>,
        length: i64,
        round: Round,
    ) -> Self {
        let (n, is_first) = (cities.len(), round.number == 0);
        let left = (ROUND.0 * n as u64).max(ROUND.1);
        let mut search = Self {
            tailor,
            round,
            accepted: (!is_first).then(|| (length, links_of(&cities))),
            order: Order::new(cities),
            chain: Chain::default(),
            length,
            queue: VecDeque::new(),
            is_queued: vec![false; n],
            changed: Vec::new(),
            left,
        };
        if is_first {
            let first = search.round.rng.below(n);
            (first..first + n).for_each(|place| search.enqueue(search.order.cities[place % n]));
        }
        search
    }

    fn enqueue(&mut self, city: u32) {
        if !std::mem::replace(&mut self.is_queued[city as usize], true) {
            self.queue.push_back(city);
            self.changed.push(city);
        }
    }

    fn improve(&mut self, city: u32) {
        self.is_queued[city as usize] = false;
        self.chain.evaluations += 1;
        for step in [1, -1] {
            // A chain that starts at an edge of the accepted tour has mostly been tried before.
            let beside = self.order.beside(city, step);
            if self
                .accepted
                .as_ref()
                .is_some_and(|(_, links)| links[city as usize].contains(&beside))
            {
                continue;
            }
            if let Some(gain) = self.chain.search(&self.tailor, &self.order, city, step) {
                self.order.follow(&self.chain.path);
                self.length -= gain;
                (0..self.chain.touched.len()).for_each(|i| self.enqueue(self.chain.touched[i]));
                break;
            }
        }
        if self.accepted.is_none() {
            self.order.keep_changes();
        }
    }

    fn accept_or_undo(&mut self) {
        match &mut self.accepted {
            None => self.accepted = Some((self.length, links_of(&self.order.cities))),
            Some((length, links)) if self.length <= *length => {
                *length = self.length;
                for &city in &self.changed {
                    links[city as usize] = [-1, 1].map(|step| self.order.beside(city, step));
                }
                self.order.keep_changes();
            }
            Some((length, _)) => {
                self.length = *length;
                self.order.undo_changes();
            }
        }
        self.changed.clear();
    }

    /// A random walk, along edges worth trying and now and then along the tour.
    fn random_walk(&mut self, mut city: u32) -> u32 {
        for _ in 0..WALK {
            let edges = self.tailor.candidates.of(city, true);
            city = match edges.get(self.round.rng.below(edges.len() + 1)) {
                Some(&(_, next)) if next != self.tailor.distances.hub => next,
                _ => self.order.beside(city, 1),
            };
        }
        city
    }

    /// Cuts `strength + 3` edges near each other, and joins the pieces in the opposite order, each
    /// in its own direction. With strength 1 this is the double bridge.
    fn kick(&mut self) {
        let (n, strength) = (self.order.cities.len(), self.round.strength());
        let mut city = self.round.rng.below(n) as u32;
        self.chain.evaluations += 1;
        self.chain.path.open(&self.order, self.order.cities[0], 1);
        // The rank of the city after each cut, the city before it, and that after it.
        let mut cuts: Vec<(isize, u32, u32)> = Vec::new();
        for _ in 0..3 * (strength + 3) {
            let before = self.order.beside(city, -1);
            if !self.tailor.distances.is_fixed(before, city) && cuts.iter().all(|cut| cut.2 != city)
            {
                cuts.push((self.chain.path.find(&self.order, city).rank, before, city));
            }
            if cuts.len() == strength + 3 {
                break;
            }
            city = self.random_walk(city);
        }
        cuts.sort_unstable();
        let count = cuts.len();
        if count < 3 {
            return;
        }
        cuts.windows(2).for_each(|pair| self.chain.path.reverse((pair[0].0, pair[1].0)));
        self.chain.path.reverse((cuts[0].0, cuts[count - 1].0));
        self.order.follow(&self.chain.path);
        for (index, &(_, before, after)) in cuts.iter().enumerate() {
            let (distances, new) = (&self.tailor.distances, cuts[(index + count - 2) % count].2);
            self.length += distances.distance(before, new) - distances.distance(before, after);
            self.enqueue(before);
            self.enqueue(after);
        }
    }
}

impl LocalSearch<Permutation, i64> for Search {
    fn step(&mut self) -> Step {
        let enough = self.order.cities.len() as u64 / 8;
        self.chain.evaluations = 0;
        let mut is_local_optimum = false;
        while self.chain.evaluations <= enough {
            if self.queue.is_empty() {
                self.kick();
            } else if let Some(city) = self.queue.pop_front() {
                self.improve(city);
            }
            debug_assert_eq!(self.length, self.tailor.distances.length(&self.order.cities));
            is_local_optimum = self.queue.is_empty();
            if is_local_optimum {
                self.accept_or_undo();
                if self.chain.evaluations >= self.left {
                    break;
                }
            }
        }
        self.left = self.left.saturating_sub(self.chain.evaluations);
        Step::new(self.chain.evaluations, is_local_optimum && self.left == 0)
    }

    fn fitness(&self) -> i64 {
        -self.length
    }

    fn point(&self) -> Permutation {
        Permutation::trusted(self.order.cities.clone())
    }
}
