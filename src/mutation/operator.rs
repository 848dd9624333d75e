use std::any::TypeId;
use std::cell::RefCell;
use std::sync::Arc;

use super::Mutation;
use super::rates::Rate;
use crate::distributions::{Counts, Masses, PowerLaw, Table};
use crate::error::{Error, require, require_size};
use crate::{Change, Genome, MoveKind, Rng};

const DEFAULT_MOVES: [MoveKind; 3] = [MoveKind::Swap, MoveKind::Reversal, MoveKind::Insertion];

/// Where the number of edits comes from.
#[derive(Debug)]
enum Count {
    Fixed(usize),
    Table {
        first: usize,
        table: Table,
    },
    PowerLaw(PowerLaw),
    /// As `PowerLaw`, but a strength α beyond the table stands for the rate α/n.
    PowerLawRate(PowerLaw),
    Rate(Rate),
    Sweep,
    PowerLawSweep(PowerLaw),
}

/// A mutation prepared for one search space. `new` validates, so `mutate` cannot fail.
#[derive(Debug)]
pub struct Operator {
    count: Count,
    kinds: Vec<MoveKind>,
}

impl Operator {
    /// Reuses this thread's last operator, whose tables can cost more than a short run. A cache
    /// for all threads would need a lock, which a forked child could find taken.
    pub fn shared<G: Genome>(mutation: &Mutation, n: usize) -> Result<Arc<Self>, Error> {
        type Key = (Mutation, usize, TypeId);
        thread_local!(static LAST: RefCell<Option<(Key, Arc<Operator>)>> = const { RefCell::new(None) });
        let key = (mutation.clone(), n, TypeId::of::<G>());
        LAST.with_borrow_mut(|last| match last {
            Some((known, operator)) if *known == key => Ok(operator.clone()),
            _ => Ok(last.insert((key, Arc::new(Self::new::<G>(mutation, n)?))).1.clone()),
        })
    }

    fn new<G: Genome>(mutation: &Mutation, n: usize) -> Result<Self, Error> {
        require_size(n)?;
        let upper = |most: Option<usize>| most.unwrap_or(G::usual_most(n));
        let count = match *mutation {
            Mutation::Moves { ref kinds, ref count } => {
                require(!G::HAS_SITES, "moves apply to permutations only")?;
                require(!kinds.is_empty(), "give at least one kind of move")?;
                return Ok(Self { kinds: kinds.clone(), ..Self::new::<G>(count, n)? });
            }
            Mutation::PowerLaw { beta, max_strength, at_least_one } if G::IS_BITS => {
                Count::PowerLawRate(PowerLaw::flips(beta, upper(max_strength), n, at_least_one)?)
            }
            Mutation::PowerLaw { beta, max_strength: most, .. }
            | Mutation::PowerLawFlips { beta, max_flips: most } => {
                require(upper(most) <= n, "the largest number of edits must be at most n")?;
                Count::PowerLaw(PowerLaw::strengths(beta, upper(most))?)
            }
            Mutation::Standard { strength: mean, at_least_one }
            | Mutation::Poisson { mean, at_least_one } => {
                require(
                    mean > 0.0 && mean <= n as f64,
                    "the strength must be above 0 and at most n",
                )?;
                let Masses { first, probabilities } = match mutation {
                    Mutation::Standard { .. } if G::HAS_SITES => {
                        Masses::binomial(n, mean / n as f64, at_least_one.into())
                    }
                    _ => Masses::poisson(
                        mean,
                        at_least_one.into(),
                        if G::HAS_SITES { n } else { usize::MAX },
                    ),
                };
                Count::Table { first, table: Table::new(&probabilities) }
            }
            Mutation::Flips(k) => {
                require((1..=n).contains(&k), "k must be from 1 to n")?;
                Count::Fixed(k)
            }
            Mutation::Sweep => Count::Sweep,
            Mutation::PowerLawSweep { beta } => {
                require(G::HAS_SITES && !G::IS_BITS, "this sweep applies to variables only")?;
                Count::PowerLawSweep(PowerLaw::strengths(beta, upper(None))?)
            }
            Mutation::CyclicRates => Count::Rate(Rate::Cyclic),
            Mutation::RandomPowerOfTwo => Count::Rate(Rate::RandomPowerOfTwo),
            Mutation::LeadingOnesRate => Count::Rate(Rate::LeadingOnes),
            Mutation::OneMaxRate { lambda } => Count::Rate(Rate::OneMax { lambda: lambda as f64 }),
        };
        require(
            G::IS_BITS || !matches!(count, Count::Rate(_)),
            "a mutation rate applies to bit strings only",
        )?;
        Ok(Self { count, kinds: DEFAULT_MOVES.to_vec() })
    }

    /// Whether the law of the edits depends on the parent.
    pub fn reads_parent(&self) -> bool {
        matches!(self.count, Count::Rate(Rate::LeadingOnes | Rate::OneMax { .. }))
    }

    #[inline(always)]
    pub fn is_sweep(&self) -> bool {
        matches!(self.count, Count::Sweep)
    }

    /// The table behind the first draw of `mutate`, if there is one.
    #[inline(always)]
    pub fn count_table(&self) -> Option<Counts<'_>> {
        match &self.count {
            Count::PowerLaw(law) | Count::PowerLawRate(law) => Some(law.counts()),
            Count::Table { first, table } => {
                Some(Counts { table, first: *first, direct: usize::MAX })
            }
            _ => None,
        }
    }

    /// The rate at which this offspring flips `n` bits, if `mutate` goes by one from beyond its table.
    pub fn strong_rate(&self, n: usize, rng: &mut Rng) -> Option<f64> {
        let Count::PowerLawRate(law) = &self.count else { return None };
        let entry = law.sample_head(rng).err()?;
        Some(law.sample_tail(entry, rng).err()? as f64 / n as f64)
    }

    /// Sets `change` to the edits that make individual `number` from `parent`.
    #[inline(always)]
    pub fn mutate<G: Genome>(&self, parent: &G, number: u64, mut rng: Rng, change: &mut G::Change) {
        let count = match &self.count {
            Count::PowerLaw(law) | Count::PowerLawRate(law) => match law.sample_head(&mut rng) {
                Ok(count) => count,
                Err(entry) => return self.mutate_strongly(law, entry, parent, rng, change),
            },
            Count::Fixed(k) => *k,
            Count::Table { first, table } => first + table.sample(&mut rng),
            Count::Sweep => return change.sweep_with(number, 0, rng),
            Count::PowerLawSweep(law) if G::HAS_SITES && !G::IS_BITS => {
                return change.sweep_with(number, law.sample(&mut rng) - 1, rng);
            }
            Count::PowerLawSweep(_) => 0,
            Count::Rate(rate) => return mutate_at_rate(rate, parent, number, rng, change),
        };
        change.draw(count, &self.kinds, rng);
    }

    #[cold]
    fn mutate_strongly<G: Genome>(
        &self,
        law: &PowerLaw,
        entry: usize,
        parent: &G,
        mut rng: Rng,
        change: &mut G::Change,
    ) {
        match law.sample_tail(entry, &mut rng) {
            Err(strength) if matches!(self.count, Count::PowerLawRate(_)) => {
                change.draw_at_rate(parent, strength as f64 / parent.size() as f64, rng)
            }
            Ok(count) | Err(count) => change.draw(count, &self.kinds, rng),
        }
    }
}

#[inline(never)]
fn mutate_at_rate<G: Genome>(
    rate: &Rate,
    parent: &G,
    number: u64,
    mut rng: Rng,
    change: &mut G::Change,
) {
    if let Some(bits) = parent.as_bits() {
        let rate = rate.get(bits, number, &mut rng);
        change.draw_at_rate(parent, rate, rng);
    }
}
