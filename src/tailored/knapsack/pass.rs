//! The expanding core (Pisinger 1997): starts from the greedy filling, and decides on one more
//! item at a time, to either side of the break item. It keeps the packings that no other beats.

use crate::problems::Knapsack;
use crate::{Pair, Rng};

const ROOT: u32 = u32::MAX;
/// The pass gives up at this many changes, which take 8 bytes each.
const MOST_CHANGES: usize = 1 << 24;

#[derive(Clone, Copy)]
struct State {
    weight: i64,
    profit: i64,
    /// Its last change from the greedy filling.
    change: u32,
    /// Whether the current item changes it further.
    is_new: bool,
}

pub struct Pass {
    /// The names of the items, and their weights and profits, the best rate first.
    names: Vec<u32>,
    items: Vec<Pair>,
    capacity: i64,
    /// The greedy filling takes the items before this one.
    critical: usize,
    /// The items that have been decided on.
    core: std::ops::Range<usize>,
    /// Ascending in weight and in profit.
    states: Vec<State>,
    spare: Vec<State>,
    /// Each is the change before it and an item.
    changes: Vec<(u32, u32)>,
    width: usize,
    to_beat: i64,
    record: Option<u32>,
    /// Whether only packings that cannot win were dropped.
    pub is_exact: bool,
}

impl Pass {
    /// Looks for more profit than `to_beat`, among at most `width` states at a time.
    pub fn new(
        problem: &Knapsack,
        names: Vec<u32>,
        capacity: i64,
        to_beat: i64,
        width: usize,
    ) -> Self {
        let items = Vec::from_iter(names.iter().map(|&name| problem.items[name as usize]));
        let (mut sums, mut critical) = (Pair(0, 0), 0);
        while let Some(&item) = items.get(critical).filter(|item| sums.0 + item.0 <= capacity) {
            sums += item;
            critical += 1;
        }
        Self {
            names,
            items,
            capacity,
            critical,
            core: critical..critical,
            states: vec![State { weight: sums.0, profit: sums.1, change: ROOT, is_new: false }],
            spare: Vec::new(),
            changes: Vec::new(),
            width,
            to_beat: to_beat.max(sums.1),
            record: (sums.1 > to_beat).then_some(ROOT),
            is_exact: true,
        }
    }

    pub fn is_over(&self) -> bool {
        self.states.is_empty() || self.core.len() == self.items.len()
    }

    /// Decides on one more item, and returns how many packings it priced.
    pub fn widen(&mut self, rng: &mut Rng) -> u64 {
        if self.is_over() {
            return 0;
        }
        let adds = self.core.start == 0
            || self.core.end < self.items.len() && self.core.len().is_multiple_of(2);
        let (index, sign) = if adds { (self.core.end, 1) } else { (self.core.start - 1, -1) };
        self.core = self.core.start.min(index)..self.core.end.max(index + 1);
        let (Pair(weight, profit), priced) = (self.items[index], self.states.len());
        let changed = |state: &State| State {
            weight: state.weight + sign * weight,
            profit: state.profit + sign * profit,
            change: state.change,
            is_new: true,
        };

        let mut kept = std::mem::take(&mut self.spare);
        kept.clear();
        let (mut old, mut new) =
            (self.states.iter().copied().peekable(), self.states.iter().map(changed).peekable());
        let (mut most, mut record) = (i64::MIN, None);
        loop {
            let is_earlier = |a: &State, b: &State| (a.weight, -a.profit) <= (b.weight, -b.profit);
            let next = old.next_if(|a| new.peek().is_none_or(|b| is_earlier(a, b)));
            let Some(state) = next.or_else(|| new.next()) else { break };
            if state.profit > most {
                most = state.profit;
                if state.weight <= self.capacity && state.profit > self.to_beat {
                    (self.to_beat, record) = (state.profit, Some(state));
                }
                if self.may_win(&state) {
                    kept.push(state);
                }
            }
        }
        if kept.len() > self.width {
            self.thin(&mut kept, rng);
        }
        for state in kept.iter_mut().chain(&mut record).filter(|state| state.is_new) {
            self.changes.push((state.change, index as u32));
            (state.change, state.is_new) = (self.changes.len() as u32 - 1, false);
        }
        self.record = record.map(|state| state.change).or(self.record);
        if self.changes.len() > MOST_CHANGES {
            self.is_exact = false;
            kept.clear();
        }
        self.spare = std::mem::replace(&mut self.states, kept);
        priced as u64
    }

    /// Room is filled, and excess is shed, at no better rate than that of the next item outside.
    #[inline(always)]
    fn may_win(&self, state: &State) -> bool {
        let room = self.capacity - state.weight;
        let next = if room >= 0 { self.core.end } else { self.core.start.wrapping_sub(1) };
        self.items.get(next).is_some_and(|&Pair(weight, profit)| {
            let lacking = i128::from(self.to_beat) + 1 - i128::from(state.profit);
            i128::from(room) * i128::from(profit) >= lacking * i128::from(weight)
        })
    }

    /// Of each few states of similar weight, keeps the one that is best at the break item's rate.
    fn thin(&mut self, states: &mut Vec<State>, rng: &mut Rng) {
        let Pair(weight, profit) = self.items[self.critical.min(self.items.len() - 1)];
        let rate = profit as f64 / weight.max(1) as f64;
        let worth = |state: &State| state.profit as f64 - rate * state.weight as f64;
        let span = (states[states.len() - 1].weight - states[0].weight) as f64 / self.width as f64;
        let (least, shift) = (states[0].weight, rng.unit());
        let bucket = |state: &State| {
            (((state.weight - least) as f64 / span + shift) as i64, state.weight > self.capacity)
        };
        states.dedup_by(|later, kept| {
            let is_alike = bucket(later) == bucket(kept);
            if is_alike && worth(later) > worth(kept) {
                *kept = *later;
            }
            is_alike
        });
        self.is_exact = false;
    }

    /// The items and the profit of a better packing, if one was found since the last call.
    pub fn take_record(&mut self) -> Option<(Vec<u32>, i64)> {
        let mut change = self.record.take()?;
        let mut is_packed = Vec::from_iter((0..self.items.len()).map(|i| i < self.critical));
        while let Some(&(before, item)) = self.changes.get(change as usize) {
            is_packed[item as usize] ^= true;
            change = before;
        }
        let packed = self.names.iter().zip(is_packed).filter(|(_, is_packed)| *is_packed);
        Some((packed.map(|(&name, _)| name).collect(), self.to_beat))
    }
}
