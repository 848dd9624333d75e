//! A Lin-Kernighan search whose links are 2-opt and 3-opt moves, which include Or-opt.
//!
//! The cities have their usual names: the tour is cut between t1 and t2, each even city is joined
//! to the next odd one, and each odd city is cut from the next even one. Where distances depend on
//! the direction, only the 3-opt move that reverses nothing is made.

use super::Tours;
use super::order::{Order, Path};

const DEPTH: usize = 20;

/// One move, which leaves the path with a new head.
#[derive(Clone, Copy)]
struct Link {
    /// What was cut less what was joined, before the tour is closed.
    gain: i64,
    /// t3 to t6; a 2-opt move has t3 and t4 twice.
    cities: [u32; 4],
    reversals: [(isize, isize); 3],
}

#[derive(Default)]
pub struct Chain {
    pub path: Path,
    /// The ends of the roads that it has joined, in pairs, and then those of the closing road.
    pub touched: Vec<u32>,
    pub evaluations: u64,
}

impl Chain {
    /// Looks for a shorter tour without the road from `t1` in direction `step`. If it returns a
    /// gain, `path` is that tour.
    pub fn search(&mut self, tours: &Tours, order: &Order, t1: u32, step: isize) -> Option<i64> {
        let mut head = order.beside(t1, step);
        if tours.roads.is_fixed(t1, head) {
            return None;
        }
        self.path.open(order, head, step);
        self.touched.clear();
        let mut gain = along(tours, step, t1, head);
        for _ in 0..DEPTH {
            let (Ok(link) | Err(link)) = self.best_link(tours, order, [t1, head], step, gain)?;
            let [t3, t4, t5, t6] = link.cities;
            link.reversals.into_iter().for_each(|stretch| self.path.reverse(stretch));
            self.touched.extend([head, t3, t4, t5]);
            (head, gain) = (t6, link.gain);
            if gain > along(tours, step, t1, head) {
                self.touched.extend([head, t1]);
                return Some(gain - along(tours, step, t1, head));
            }
        }
        None
    }

    /// The first link that closes to a shorter tour, or else as `Err` the one that gains most.
    #[inline(always)]
    fn best_link(
        &mut self,
        tours: &Tours,
        order: &Order,
        [t1, t2]: [u32; 2],
        step: isize,
        gain: i64,
    ) -> Option<Result<Link, Link>> {
        let (roads, may_reverse) = (&tours.roads, tours.roads.tsp.is_symmetric());
        let entering = |city| tours.candidates.of(city, step < 0);
        let cut = |a, b| along(tours, step, a, b);
        let was_joined = |a, b| self.touched.chunks(2).any(|pair| pair == [a, b] || pair == [b, a]);
        let mut best: Option<Link> = None;
        for &(joined, t3) in entering(t2).iter().take_while(|road| road.0 < gain) {
            let third = self.path.find(order, t3);
            let r3 = third.rank;
            if t3 == t1 || may_reverse && r3 == 1 {
                continue;
            }
            for turns in [true, false].into_iter().skip(usize::from(!may_reverse)) {
                let t4 = if turns { third.before } else { third.after };
                if roads.is_fixed(t3, t4) {
                    continue;
                }
                let gain = gain - joined + cut(t3, t4);
                self.evaluations += 1;
                if turns && gain > cut(t1, t4) {
                    let reversals = [(0, r3), (0, 0), (0, 0)];
                    return Some(Ok(Link { gain, cities: [t3, t4, t3, t4], reversals }));
                }
                for &(joined, t5) in entering(t4).iter().take_while(|road| road.0 < gain) {
                    let fifth = self.path.find(order, t5);
                    let (r5, end) = (fifth.rank, r3 + 1);
                    let options = match (turns, r5 < r3) {
                        _ if t5 == t3 || t5 == t1 => continue,
                        (true, true) if r5 == r3 - 2 => continue,
                        (true, true) => {
                            [Some((fifth.after, [(0, r3), (0, r3 - 1 - r5), (0, 0)])), None]
                        }
                        (true, false) => [Some((fifth.before, [(0, r3), (0, r5), (0, 0)])), None],
                        (false, true) => [
                            Some((fifth.after, [(0, r5 + 1), (r5 + 1, end), (0, end)])),
                            (may_reverse && r5 > 0)
                                .then_some((fifth.before, [(0, r5), (r5, end), (0, 0)])),
                        ],
                        (false, false) => continue,
                    };
                    for (t6, reversals) in options.into_iter().flatten() {
                        if roads.is_fixed(t5, t6) {
                            continue;
                        }
                        self.evaluations += 1;
                        let gain = gain - joined + cut(t5, t6);
                        let link = Link { gain, cities: [t3, t4, t5, t6], reversals };
                        if gain > cut(t1, t6) {
                            return Some(Ok(link));
                        }
                        if best.is_none_or(|best| gain > best.gain)
                            && !was_joined(t5, t6)
                            && !was_joined(t3, t4)
                        {
                            best = Some(link);
                        }
                    }
                }
            }
        }
        best.map(Err)
    }
}

/// The distance from `a` to `b` on a path that runs in the direction `step`.
#[inline(always)]
fn along(tours: &Tours, step: isize, a: u32, b: u32) -> i64 {
    let (from, to) = if step > 0 { (a, b) } else { (b, a) };
    tours.roads.distance(from, to)
}
