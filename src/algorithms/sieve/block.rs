//! The stages that do not read the parent. Each is a loop without branches over many offspring.

use std::sync::Arc;

use crate::Streams;
use crate::distributions::Counts;
use crate::genome::floyd;
use crate::rng::Leap;
use crate::vector::{LANES, Offspring, Path};

/// The offspring from `start` to `end` whose number of flips does not rule them out.
#[derive(Clone, Default)]
pub struct Block {
    pub start: u64,
    pub end: u64,
    /// For each, its distance from `start`, and its number of flips or 0 if that needs more draws.
    pub lanes: Vec<[u32; 2]>,
    /// It may be longer than `lanes`.
    pub positions: Vec<[u32; 4]>,
}

impl Block {
    pub fn with_capacity(lanes: usize) -> Self {
        Self {
            lanes: Vec::with_capacity(lanes),
            positions: Vec::with_capacity(lanes),
            ..Self::default()
        }
    }
}

/// What one stage hands to the next.
pub struct Workspace {
    hashes: [u64; LANES],
    words: [u64; LANES],
    entries: [u32; LANES],
    is_kept: [u8; LANES],
    lanes: [[u32; 2]; LANES],
    kept_hashes: [u64; LANES],
}

impl Workspace {
    pub fn new() -> Self {
        Self {
            hashes: [0; _],
            words: [0; _],
            entries: [0; _],
            is_kept: [0; _],
            lanes: [[0; 2]; _],
            kept_hashes: [0; _],
        }
    }
}

/// All that is needed to draw a block, on any thread.
#[derive(Clone)]
pub struct Stages {
    n: u64,
    pub path: Path,
    pub streams: Streams,
    /// To the word that selects the number of flips, and to those of the first positions.
    leaps: (Leap, [Leap; 4]),
    /// For each entry of the table of counts, whether its offspring are kept.
    pub is_open: Arc<[bool]>,
}

impl Stages {
    pub fn new(n: usize, streams: Streams, is_open: Arc<[bool]>) -> Self {
        let [count, positions @ ..] = streams.first_leaps();
        Self { n: n as u64, path: Path::widest(), streams, leaps: (count, positions), is_open }
    }

    /// The steps of Floyd's algorithm after the fourth, as `Problem::is_worse_on_sight` takes them.
    #[inline(always)]
    pub fn later_steps(&self, number: u64, count: usize) -> impl Iterator<Item = [usize; 2]> {
        let rng = self.streams.offspring_after(number, &self.leaps.1[3]);
        floyd::steps(self.n as usize, count - 4, rng)
    }

    /// Makes `block` the `length` offspring from `start` on. The length is a multiple of 8.
    #[inline(never)]
    pub fn draw(
        &self,
        counts: Counts<'_>,
        start: u64,
        length: usize,
        block: &mut Block,
        work: &mut Workspace,
    ) {
        (block.start, block.end) = (start, start + length as u64);
        block.lanes.clear();
        for done in (0..length).step_by(LANES) {
            self.draw_lanes(counts, done, LANES.min(length - done), block, work);
        }
    }

    #[inline(always)]
    fn draw_lanes(
        &self,
        counts: Counts<'_>,
        done: usize,
        width: usize,
        block: &mut Block,
        work: &mut Workspace,
    ) {
        let Workspace { hashes, words, entries, is_kept, lanes, kept_hashes } = work;
        let (path, counter) = (self.path, self.streams.counter(block.start + done as u64));
        path.open_streams(counter, &self.leaps.0, &mut hashes[..width], &mut words[..width]);
        look_up(counts, &self.is_open, &words[..width], entries, is_kept);
        // From here on, `words` holds the numbers of flips.
        let before = block.lanes.len();
        let offspring =
            Offspring { first: done as u32, hashes: &hashes[..width], entries, is_kept };
        let length = path.keep(offspring, counts, kept_hashes, words, lanes);
        block.lanes.extend_from_slice(&lanes[..length]);
        let padded = length.next_multiple_of(8);
        words[length..padded].fill(0);
        if block.positions.len() < before + padded {
            block.positions.resize(before + padded, [0; 4]);
        }
        let positions = &mut block.positions[before..before + padded];
        path.first_positions(
            self.n,
            &self.leaps.1,
            &kept_hashes[..padded],
            &words[..padded],
            positions,
        );
    }
}

/// Its separate arguments tell the compiler that they do not overlap.
#[inline(never)]
fn look_up(
    counts: Counts<'_>,
    is_open: &[bool],
    words: &[u64],
    entries: &mut [u32; LANES],
    is_kept: &mut [u8; LANES],
) {
    let is_open = &is_open[..counts.table.entries()];
    let select = counts.table.selector();
    for ((&word, entry), is_kept) in words.iter().zip(entries).zip(is_kept) {
        let index = select(word);
        (*entry, *is_kept) = (index as u32, is_open[index].into());
    }
}
