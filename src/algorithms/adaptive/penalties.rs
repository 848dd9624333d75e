//! A weight for each entry of the constraints. It rises while the entry is broken, and falls while
//! it is met (Morris 1993; Hutter, Tompkins and Hoos 2002).

use rustc_hash::FxHashMap;

use crate::fitness::{EntryChange, Excess};

/// The unit of the fitness, and that of an entry, is the mean of so many first changes.
const SAMPLES: f64 = 32.0;
/// The least and the greatest factor. They keep a weight able to come back, and finite.
const FACTORS: (f64, f64) = (1e-4, 1e12);

#[derive(Clone, Copy, Default)]
struct Unit {
    samples: f64,
    sum: f64,
}

impl Unit {
    fn observe(&mut self, change: f64) {
        if self.samples < SAMPLES && change != 0.0 && change.is_finite() {
            (self.samples, self.sum) = (self.samples + 1.0, self.sum + change.abs());
        }
    }

    fn size(self) -> f64 {
        if self.samples > 0.0 { self.sum / self.samples } else { 1.0 }
    }
}

pub struct Penalties {
    fitness: Unit,
    /// The factor of the entries that have never been broken.
    unseen: f64,
    /// A weight is the factor, times the unit of the fitness, over the unit of the entry.
    entries: FxHashMap<u64, (f64, Unit)>,
}

impl Penalties {
    pub fn new() -> Self {
        Self { fitness: Unit::default(), unseen: 1.0, entries: FxHashMap::default() }
    }

    /// Adds the weighted `changes` to the `loss` of fitness.
    #[inline(always)]
    pub fn price(&mut self, loss: f64, changes: &[EntryChange]) -> f64 {
        self.fitness.observe(loss);
        let mut total = loss;
        for &EntryChange { key, old, new } in changes {
            let (factor, unit) = self.entries.entry(key).or_insert((self.unseen, Unit::default()));
            unit.observe(new - old);
            total += *factor * self.fitness.size() * ((new - old) / unit.size());
        }
        total
    }

    /// Multiplies the weights of the `broken` entries by `rise`, and the others by `fall`.
    pub fn update(&mut self, broken: &[Excess], rise: f64, fall: f64) {
        for (key, (factor, _)) in &mut self.entries {
            let is_broken = broken.binary_search_by_key(key, |own| own.0).is_ok();
            *factor = (*factor * if is_broken { rise } else { fall }).clamp(FACTORS.0, FACTORS.1);
        }
        self.unseen = (self.unseen * fall).max(FACTORS.0);
    }

    pub fn save(&self, numbers: &mut Vec<f64>) {
        let Unit { samples, sum } = self.fitness;
        numbers.extend([samples, sum, self.unseen, self.entries.len() as f64]);
        let mut entries = Vec::from_iter(&self.entries);
        entries.sort_unstable_by_key(|&(key, _)| key);
        for (&key, &(factor, Unit { samples, sum })) in entries {
            numbers.extend([key as f64, factor, samples, sum]);
        }
    }

    pub fn load(&mut self, numbers: &mut impl Iterator<Item = f64>) -> Option<()> {
        self.fitness = Unit { samples: numbers.next()?, sum: numbers.next()? };
        self.unseen = numbers.next()?;
        for _ in 0..numbers.next()? as usize {
            let (key, factor) = (numbers.next()? as u64, numbers.next()?);
            let unit = Unit { samples: numbers.next()?, sum: numbers.next()? };
            self.entries.insert(key, (factor, unit));
        }
        Some(())
    }
}

/// Appends the changes from the `old` excesses to the `new` ones.
pub fn differences<'a>(
    mut old: &'a [Excess],
    mut new: &'a [Excess],
    changes: &mut Vec<EntryChange>,
) {
    loop {
        // A move leaves most entries as they were.
        let same = old.iter().zip(new).take_while(|(a, b)| a == b).count();
        (old, new) = (&old[same..], &new[same..]);
        let Some(key) = [old, new].iter().filter_map(|own| Some(own.first()?.0)).min() else {
            return;
        };
        let [old, new] = [&mut old, &mut new].map(|own| match own.split_first() {
            Some((&(first, excess), rest)) if first == key => {
                *own = rest;
                excess
            }
            _ => 0.0,
        });
        changes.push(EntryChange { key, old, new });
    }
}

pub fn apply(changes: &[EntryChange], broken: &mut Vec<Excess>) {
    for &EntryChange { key, new, .. } in changes {
        match broken.binary_search_by_key(&key, |own| own.0) {
            Ok(place) if new > 0.0 => broken[place].1 = new,
            Ok(place) => _ = broken.remove(place),
            Err(place) => broken.insert(place, (key, new)),
        }
    }
}
