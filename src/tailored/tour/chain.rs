//! A search after Lin and Kernighan (1973) whose links are 2-opt and 3-opt moves, as in Helsgaun
//! (2000). These include Or-opt.
//!
//! The cities have their usual names: the tour is cut between t1 and t2, each even city is joined
//! to the next odd one, and each odd city is cut from the next even one. Where distances depend on
//! the direction, only the 3-opt move that reverses nothing is made.

use super::TourTailor;
use super::candidates::Edge;
use super::order::{CutTour, Order, Place};

/// The most links of a chain. Deeper chains find rarer gains, and make each failure cost more.
/// Tuned on the benchmark's files from TSPLIB.
const DEPTH: usize = 20;

/// Stretches of the path, by the rank of the first city and that after the last.
type Reversals = [(isize, isize); 3];

/// One move, which leaves the path with a new head.
#[derive(Clone, Copy)]
struct Link {
    /// What was cut less what was joined, before the tour is closed.
    gain: i64,
    /// t3 to t6; a 2-opt move has t3 and t4 twice.
    cities: [u32; 4],
    reversals: Reversals,
}

#[derive(Default)]
pub struct Chain {
    pub path: CutTour,
    /// The ends of the edges that it has joined, in pairs, and then those of the closing edge.
    pub touched: Vec<u32>,
    pub evaluations: u64,
}

impl Chain {
    /// Looks for a shorter tour without the edge from `t1` in direction `step`. If it returns a
    /// gain, `path` is that tour.
    pub(super) fn search(
        &mut self,
        tailor: &TourTailor,
        order: &Order,
        t1: u32,
        step: isize,
    ) -> Option<i64> {
        let mut head = order.beside(t1, step);
        if tailor.distances.is_fixed(t1, head) {
            return None;
        }
        self.path.open(order, head, step);
        self.touched.clear();
        let mut gain = along(tailor, step, t1, head);
        for _ in 0..DEPTH {
            let (path, joined) = (&self.path, &self.touched[..]);
            let mut links =
                LinkSearch { tailor, order, path, joined, step, t1, best: None, evaluations: 0 };
            let closing = links.first_that_closes(head, gain);
            self.evaluations += links.evaluations;
            let link = closing.or(links.best)?;
            let [t3, t4, t5, t6] = link.cities;
            link.reversals.into_iter().for_each(|stretch| self.path.reverse(stretch));
            self.touched.extend([head, t3, t4, t5]);
            (head, gain) = (t6, link.gain);
            if gain > along(tailor, step, t1, head) {
                self.touched.extend([head, t1]);
                return Some(gain - along(tailor, step, t1, head));
            }
        }
        None
    }
}

/// Goes through the links that can come next.
struct LinkSearch<'a> {
    tailor: &'a TourTailor,
    order: &'a Order,
    path: &'a CutTour,
    /// The ends of the edges that the chain has joined, which it must not cut again.
    joined: &'a [u32],
    step: isize,
    t1: u32,
    /// Of the links so far that do not close to a shorter tour, the one that gains most.
    best: Option<Link>,
    evaluations: u64,
}

impl<'a> LinkSearch<'a> {
    /// The first link from the head `t2` that closes to a shorter tour.
    #[inline(always)]
    fn first_that_closes(&mut self, t2: u32, gain: i64) -> Option<Link> {
        let may_reverse = self.tailor.distances.tsp.is_symmetric();
        for &(length, t3) in self.shorter_than(gain, t2) {
            let third = self.path.find(self.order, t3);
            if t3 == self.t1 || may_reverse && third.rank == 1 {
                continue;
            }
            // Cutting before t3 reverses the start of the path. Cutting after it splits off a cycle.
            for reverses in [true, false].into_iter().skip(usize::from(!may_reverse)) {
                let t4 = if reverses { third.before } else { third.after };
                let Some(gain) = self.after_cut(t3, t4, gain - length) else { continue };
                if reverses && self.closes(t4, gain) {
                    let reversals = [(0, third.rank), (0, 0), (0, 0)];
                    return Some(Link { gain, cities: [t3, t4, t3, t4], reversals });
                }
                if let Some(link) = self.three_opt([t3, t4], third.rank, reverses, gain) {
                    return Some(link);
                }
            }
        }
        None
    }

    /// The first 3-opt move that closes to a shorter tour, among those that cut `t3` from `t4`.
    #[inline(always)]
    fn three_opt(
        &mut self,
        [t3, t4]: [u32; 2],
        r3: isize,
        reverses: bool,
        gain: i64,
    ) -> Option<Link> {
        let may_reverse = self.tailor.distances.tsp.is_symmetric();
        for &(length, t5) in self.shorter_than(gain, t4) {
            if t5 == t3 || t5 == self.t1 {
                continue;
            }
            let fifth = self.path.find(self.order, t5);
            for (t6, reversals) in
                last_cuts(r3, reverses, &fifth, may_reverse).into_iter().flatten()
            {
                let Some(gain) = self.after_cut(t5, t6, gain - length) else { continue };
                let link = Link { gain, cities: [t3, t4, t5, t6], reversals };
                if self.closes(t6, gain) {
                    return Some(link);
                }
                let is_best = self.best.is_none_or(|best| gain > best.gain);
                if is_best && !self.was_joined(t5, t6) && !self.was_joined(t3, t4) {
                    self.best = Some(link);
                }
            }
        }
        None
    }

    /// The candidate edges that keep the gain positive.
    #[inline(always)]
    fn shorter_than(&self, gain: i64, city: u32) -> impl Iterator<Item = &'a Edge> + use<'a> {
        self.tailor.candidates.of(city, self.step < 0).iter().take_while(move |edge| edge.0 < gain)
    }

    /// The gain once this edge is cut too, unless it is fixed.
    #[inline(always)]
    fn after_cut(&mut self, a: u32, b: u32, gain: i64) -> Option<i64> {
        if self.tailor.distances.is_fixed(a, b) {
            return None;
        }
        self.evaluations += 1;
        Some(gain + along(self.tailor, self.step, a, b))
    }

    #[inline(always)]
    fn closes(&self, head: u32, gain: i64) -> bool {
        gain > along(self.tailor, self.step, self.t1, head)
    }

    #[inline(always)]
    fn was_joined(&self, a: u32, b: u32) -> bool {
        self.joined.chunks(2).any(|pair| pair == [a, b] || pair == [b, a])
    }
}

/// Each choice of t6 that leaves one path, with the reversals that make it. t3 has the rank `r3`.
#[inline(always)]
fn last_cuts(
    r3: isize,
    reverses: bool,
    fifth: &Place,
    may_reverse: bool,
) -> [Option<(u32, Reversals)>; 2] {
    let (&Place { rank: r5, before, after }, end) = (fifth, r3 + 1);
    match (reverses, r5 < r3) {
        // t5 is next to t4 already.
        (true, true) if r5 == r3 - 2 => [None, None],
        // A second 2-opt move, within the reversed stretch or beyond it.
        (true, true) => [Some((after, [(0, r3), (0, r3 - 1 - r5), (0, 0)])), None],
        (true, false) => [Some((before, [(0, r3), (0, r5), (0, 0)])), None],
        // The cycle is opened at t5: its two halves change places, or each turns round.
        (false, true) => [
            Some((after, [(0, r5 + 1), (r5 + 1, end), (0, end)])),
            (may_reverse && r5 > 0).then_some((before, [(0, r5), (r5, end), (0, 0)])),
        ],
        // The cycle would stay apart.
        (false, false) => [None, None],
    }
}

/// The distance from `a` to `b` on a path that runs in the direction `step`.
#[inline(always)]
fn along(tailor: &TourTailor, step: isize, a: u32, b: u32) -> i64 {
    let (from, to) = if step > 0 { (a, b) } else { (b, a) };
    tailor.distances.distance(from, to)
}
