//! Tables of words: the user's data, and the functions of few values that are worked out ahead.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::expressions::{Id, ZERO, as_whole};
use super::op::{Range, float};

/// Beyond twice the user's data, so many words may be worked out ahead. They take 32 MB.
const ROOM: usize = 1 << 22;
/// A table that is this short takes no more memory than the nodes that it replaces.
const TINY: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Table {
    pub start: usize,
    pub len: usize,
}

/// A scaled table, or a line. It has no entries if there would be too many.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Entries {
    pub start: Option<usize>,
    pub len: usize,
    pub factor: i64,
    pub constant: i64,
}

/// A node as a function of its `base`, with an entry for each value of that.
#[derive(Clone, Copy)]
pub struct View {
    pub base: Id,
    pub entries: Entries,
}

impl View {
    pub fn of_constant(constant: i64) -> Self {
        Self { base: ZERO, entries: Entries { start: None, len: 1, factor: 0, constant } }
    }

    pub fn of_table(base: Id, Table { start, len }: Table) -> Self {
        Self { base, entries: Entries { start: Some(start), len, factor: 1, constant: 0 } }
    }

    pub fn of_itself(base: Id, [low, high]: Range) -> Self {
        let len = if high.abs_diff(low) < 1 << 16 { (high - low) as usize + 1 } else { 0 };
        Self { base, entries: Entries { start: None, len, factor: 1, constant: low } }
    }

    pub fn scaled(mut self, factor: i64, constant: i64) -> Self {
        self.entries.factor = self.entries.factor.wrapping_mul(factor);
        self.entries.constant = self.entries.constant.wrapping_mul(factor).wrapping_add(constant);
        self
    }
}

pub struct Tables {
    pub words: Vec<i64>,
    room: usize,
    by_hash: FxHashMap<u64, Table>,
    shapes: FxHashMap<Table, (Range, Option<i64>)>,
    integers: FxHashMap<Entries, Option<Table>>,
    pub folded: FxHashMap<super::folding::Key, Table>,
}

impl Tables {
    pub fn new(words: Vec<i64>) -> Self {
        let (by_hash, shapes, integers, folded) = Default::default();
        Self { room: ROOM + 2 * words.len(), words, by_hash, shapes, integers, folded }
    }

    pub fn get(&self, table: Table) -> &[i64] {
        &self.words[table.start..][..table.len]
    }

    #[inline(always)]
    pub fn at(&self, entries: Entries, place: usize) -> i64 {
        let own = entries.start.map_or(place as i64, |start| self.words[start + place]);
        own.wrapping_mul(entries.factor).wrapping_add(entries.constant)
    }

    pub fn all(&self, entries: Entries) -> impl Iterator<Item = i64> {
        (0..entries.len).map(move |place| self.at(entries, place))
    }

    /// Takes the room for a table, if there is that much.
    pub fn reserve(&mut self, len: usize) -> Option<()> {
        self.room = self.room.checked_sub(if len > TINY { len } else { 0 })?;
        Some(())
    }

    pub fn add(&mut self, entries: &[i64]) -> Table {
        let hash = FxBuildHasher.hash_one(entries);
        if let Some(&known) = self.by_hash.get(&hash).filter(|&&known| self.get(known) == entries) {
            return known;
        }
        let table = Table { start: self.words.len(), len: entries.len() };
        self.words.extend(entries);
        self.by_hash.insert(hash, table);
        table
    }

    /// The range of its entries, and their slope if they lie on a line.
    pub fn shape(&mut self, table: Table) -> (Range, Option<i64>) {
        let own = &self.words[table.start..][..table.len];
        let work_out = || {
            let range = own.iter().fold([own[0]; 2], |[low, high], &x| [low.min(x), high.max(x)]);
            let slope = own.get(1).map_or(0, |second| second.wrapping_sub(own[0]));
            (range, own.windows(2).all(|two| two[1].wrapping_sub(two[0]) == slope).then_some(slope))
        };
        if table.len <= TINY {
            work_out()
        } else {
            *self.shapes.entry(table).or_insert_with(work_out)
        }
    }

    /// For floats that are all whole.
    pub fn as_integers(&mut self, entries: Entries) -> Option<Table> {
        if let Some(&known) = self.integers.get(&entries) {
            return known;
        }
        let own: Option<Vec<_>> = self.all(entries).map(|entry| as_whole(float(entry))).collect();
        let table = own.map(|own| self.add(&own));
        self.integers.extend((entries.len > TINY).then_some((entries, table)));
        table
    }
}
