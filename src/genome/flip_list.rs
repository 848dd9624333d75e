use super::{BitString, Change, MoveKind};
use crate::{Rng, Streams};

/// The distinct positions that one offspring flips.
///
/// Their number is known first and the positions are drawn only on demand, so a problem can
/// reject a hopeless offspring after few draws, or none.
pub struct FlipList {
    n: usize,
    /// The number of flips while they are still to be drawn; 0 once `positions` holds them.
    undrawn: usize,
    rng: Rng,
    positions: Vec<u32>,
    /// All zero between calls.
    taken: BitString,
}

impl FlipList {
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.undrawn + self.positions.len()
    }

    /// The position, if there is exactly one.
    #[inline(always)]
    pub fn single(&mut self) -> Option<usize> {
        (self.count() == 1).then(|| self.edits()[0] as usize)
    }

    /// Shows `visit` each position until it returns false, and tells whether it never did.
    #[inline(always)]
    pub fn all(&mut self, mut visit: impl FnMut(usize) -> bool) -> bool {
        let (n, count) = (self.n, self.undrawn);
        if count == 0 {
            return self.positions.iter().all(|&i| visit(i as usize));
        }
        // Floyd's algorithm: a uniform subset in exactly `count` draws.
        let mut rng = self.rng.clone();
        if count <= 2 {
            // Most offspring are this small, and need no record of what is taken.
            let first = rng.below(n - count + 1);
            if !visit(first) {
                return false;
            }
            if count == 2 {
                let drawn = rng.below(n);
                let second = if drawn == first { n - 1 } else { drawn };
                if !visit(second) {
                    return false;
                }
                self.positions.push(second as u32);
            }
            self.positions.push(first as u32);
            self.undrawn = 0;
            return true;
        }
        let complete = (n - count..n).all(|last| {
            let drawn = rng.below(last + 1);
            let position = if self.taken.get(drawn) { last } else { drawn };
            self.taken.flip(position);
            self.positions.push(position as u32);
            visit(position)
        });
        self.positions.iter().for_each(|&i| self.taken.flip(i as usize));
        if complete {
            self.undrawn = 0;
        } else {
            self.positions.clear();
        }
        complete
    }

    #[inline(never)]
    fn draw_all(&mut self) {
        self.all(|_| true);
    }
}

impl Change for FlipList {
    type Edit = u32;

    fn new(n: usize) -> Self {
        let rng = Streams::new(0).offspring(0);
        Self { n, undrawn: 0, rng, positions: Vec::new(), taken: BitString::zeros(n) }
    }

    #[inline(always)]
    fn draw(&mut self, count: usize, _kinds: &[MoveKind], rng: Rng) {
        self.positions.clear();
        self.undrawn = count;
        self.rng = rng;
    }

    #[inline(always)]
    fn sweep(&mut self, step: u64) {
        let position = (step % self.n as u64) as u32;
        self.clear().push(position);
    }

    #[inline(always)]
    fn clear(&mut self) -> &mut Vec<u32> {
        self.undrawn = 0;
        self.positions.clear();
        &mut self.positions
    }

    #[inline(always)]
    fn edits(&mut self) -> &[u32] {
        if self.undrawn > 0 {
            self.draw_all();
        }
        &self.positions
    }
}
