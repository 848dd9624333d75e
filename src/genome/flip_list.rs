use std::hint::select_unpredictable;

use super::directions::{by_kind, uniformly};
use super::{BitString, Change, Genome, Glimpse, MoveKind, floyd};
use crate::distributions::binomial;
use crate::{Rng, Streams};

/// The distinct positions that one offspring flips.
///
/// Their number is known first and the positions are drawn only on demand, so a problem can
/// reject a hopeless offspring after few draws, or none.
pub struct FlipList {
    n: usize,
    /// The number of flips while they are still to be drawn; 0 once `positions` holds them.
    undrawn: usize,
    /// How many of the flips hit zeros, if that is known without a look at them.
    on_zeros: Option<usize>,
    rng: Rng,
    positions: Vec<u32>,
    /// One bit for each position; all zero between calls.
    taken: Vec<u64>,
    /// Likewise a byte for each, once a problem has asked for them.
    directions: Vec<i8>,
    /// The positions while they are being drawn.
    slots: Vec<u32>,
    /// The last child of a crossover, whose memory the next one uses.
    child: Option<Box<BitString>>,
}

#[inline(always)]
fn room(slots: &mut Vec<u32>, count: usize) -> &mut [u32] {
    if slots.len() < count {
        slots.resize(count, 0);
    }
    &mut slots[..count]
}

impl FlipList {
    /// The position, if there is exactly one.
    #[inline(always)]
    pub fn single(&mut self, parent: &BitString) -> Option<usize> {
        match (self.undrawn, self.on_zeros) {
            (1, None) => Some(self.rng.clone().below(self.n)),
            _ if self.count() == 1 => Some(self.edits(parent)[0] as usize),
            _ => None,
        }
    }

    /// How many flips are known to hit ones before any position is drawn.
    #[inline(always)]
    pub fn known_on_ones(&self) -> usize {
        self.exactly_on_ones().unwrap_or(0)
    }

    #[inline(always)]
    pub(crate) fn exactly_on_ones(&self) -> Option<usize> {
        self.on_zeros.map(|on_zeros| self.count() - on_zeros)
    }

    /// Shows `visit` each position until it returns false, and tells whether it never did.
    #[inline(always)]
    pub fn all(&mut self, parent: &BitString, mut visit: impl FnMut(usize) -> bool) -> bool {
        let (n, count, mut rng) = (self.n, self.undrawn, self.rng.clone());
        if count == 0 {
            return self.positions.iter().all(|&i| visit(i as usize));
        }
        let (slots, taken) = (room(&mut self.slots, count), &mut self.taken[..]);
        let (mut drawn, mut survives) = (0, true);
        if let Some(mut on_zeros) = self.on_zeros {
            // Uniform positions, skipping those that are taken or whose kind is complete.
            while survives && drawn < count {
                let position = rng.below(n);
                let is_zero = !parent.get(position);
                let has_room =
                    select_unpredictable(is_zero, on_zeros, count - drawn - on_zeros) > 0;
                let word = &mut taken[position / 64];
                if has_room & (*word >> (position % 64) & 1 == 0) {
                    *word |= 1 << (position % 64);
                    slots[drawn] = position as u32;
                    drawn += 1;
                    on_zeros -= usize::from(is_zero);
                    survives = visit(position);
                }
            }
        } else {
            let mut steps = floyd::steps(n, count, rng);
            while survives && let Some([mut position, last]) = steps.next() {
                if taken[position / 64] >> (position % 64) & 1 == 1 {
                    // A branch, so that the next draw need not wait for this one.
                    std::hint::cold_path();
                    position = last;
                }
                taken[position / 64] |= 1 << (position % 64);
                slots[drawn] = position as u32;
                drawn += 1;
                survives = visit(position);
            }
        }
        let slots = &slots[..drawn];
        if let [word] = taken {
            *word = 0;
        } else if taken.len() <= 32 + drawn {
            taken.fill(0);
        } else {
            slots.iter().for_each(|&i| taken[i as usize / 64] = 0);
        }
        if survives {
            self.positions.extend_from_slice(slots);
            (self.undrawn, self.on_zeros) = (0, None);
        }
        survives
    }

    /// Shows `judge` the positions, and for each bit what its flip adds to it: 1, -1 or 0. A
    /// further 0 stands at index n. `parent` is `BitString::directions`.
    #[inline(always)]
    pub(crate) fn with_directions<R>(
        &mut self,
        parent: &[i8],
        judge: impl FnOnce(&[u32], &[i8]) -> Option<R>,
    ) -> Option<R> {
        let (n, count, rng) = (self.n, self.count(), self.rng.clone());
        if self.directions.is_empty() {
            self.directions = vec![0; n + 1];
        }
        let (slots, directions) = (room(&mut self.slots, count), &mut self.directions[..=n]);
        match self.on_zeros {
            _ if self.undrawn == 0 => {
                slots.copy_from_slice(&self.positions);
                slots.iter().for_each(|&i| directions[i as usize] = parent[i as usize]);
            }
            Some(on_zeros) => by_kind(parent, on_zeros, rng, slots, &mut directions[..n]),
            None => uniformly(parent, rng, slots, &mut directions[..n]),
        }
        let verdict = judge(slots, directions);
        if n <= 64 * count {
            directions.fill(0);
        } else {
            slots.iter().for_each(|&i| directions[i as usize] = 0);
        }
        if verdict.is_some() && self.undrawn > 0 {
            self.positions.extend_from_slice(slots);
            (self.undrawn, self.on_zeros) = (0, None);
        }
        verdict
    }

    #[inline(never)]
    fn draw_all(&mut self, parent: &BitString) {
        self.all(parent, |_| true);
    }
}

impl Change<BitString> for FlipList {
    fn new(n: usize) -> Self {
        let (rng, taken) = (Streams::new(0).offspring(0), vec![0; n.div_ceil(64)]);
        Self {
            n,
            undrawn: 0,
            on_zeros: None,
            rng,
            positions: Vec::new(),
            taken,
            directions: Vec::new(),
            slots: Vec::new(),
            child: None,
        }
    }

    #[inline(always)]
    fn count(&self) -> usize {
        self.undrawn + self.positions.len()
    }

    #[inline(always)]
    fn draw(&mut self, count: usize, _kinds: &[MoveKind], rng: Rng) {
        self.positions.clear();
        (self.undrawn, self.on_zeros, self.rng) = (count, None, rng);
    }

    #[inline(always)]
    fn draw_glimpsed(&mut self, glimpse: &Glimpse, rng: Rng) {
        if glimpse.count > glimpse.positions.len() {
            return self.draw(glimpse.count, &[], rng);
        }
        self.clear().extend_from_slice(&glimpse.positions);
        self.positions.truncate(glimpse.count);
    }

    #[inline(never)]
    fn draw_crossed(
        &mut self,
        [parent, mate]: [&BitString; 2],
        mut rng: Rng,
        mutate: impl FnOnce(&BitString, Rng, &mut Self),
    ) {
        let mut child = self.child.take().unwrap_or_else(|| parent.clone().into());
        child.assign_crossed([parent, mate], &mut rng);
        mutate(&child, rng, self);
        self.edits(&child).iter().for_each(|&position| child.flip(position as usize));
        parent.diff(&child, self.clear());
        self.on_zeros = Some((self.count() + child.count_ones() - parent.count_ones()) / 2);
        self.child = Some(child);
    }

    fn draw_at_rate(&mut self, parent: &BitString, rate: f64, mut rng: Rng) {
        let ones = parent.count_ones();
        let on_zeros = binomial(self.n - ones, rate, &mut rng);
        self.draw(on_zeros + binomial(ones, rate, &mut rng), &[], rng);
        self.on_zeros = Some(on_zeros);
    }

    #[inline(always)]
    fn sweep(&mut self, step: u64) {
        let position = (step % self.n as u64) as u32;
        self.clear().push(position);
    }

    #[inline(always)]
    fn clear(&mut self) -> &mut Vec<u32> {
        (self.undrawn, self.on_zeros) = (0, None);
        self.positions.clear();
        &mut self.positions
    }

    #[inline(always)]
    fn edits(&mut self, parent: &BitString) -> &[u32] {
        if self.undrawn > 0 {
            self.draw_all(parent);
        }
        &self.positions
    }
}
