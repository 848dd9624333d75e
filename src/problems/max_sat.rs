use std::hint::select_unpredictable;
use std::sync::OnceLock;

use super::short_clauses::{Literals, ShortClauses};
use super::sums::sums;
use super::{Csr, Parent, Problem, Slices, require_summable};
use crate::error::require;
use crate::vector::Lanes;
use crate::{BitString, Change, Error, FlipList, Glimpse, Pair};

/// Weighted partial MaxSAT. The fitness is (-false hard clauses, -weight of false soft ones).
pub struct MaxSat {
    n: usize,
    /// What each clause costs when it is false.
    pub(crate) costs: Vec<Pair>,
    /// 0 if all costs are alike, so that the first serves for each and stays in the cache.
    cost_mask: usize,
    variables: Csr<u32>,
    /// Row `2·variable + value` lists the clauses that this assignment makes true.
    pub(crate) satisfied_by: Csr<u32>,
    /// Only `price` needs it.
    short: OnceLock<Option<ShortClauses>>,
}

#[derive(Clone)]
pub struct Truth {
    fitness: Pair,
    /// What flipping each variable alone adds to the fitness.
    gains: Vec<Pair>,
    /// The part of that which comes from the clauses that are false now.
    repairs: Vec<Pair>,
    directions: Vec<i8>,
    literals: Literals,
    /// For each clause, how many literals are true, and the xor of their variables.
    support: Vec<(u32, u32)>,
}

impl MaxSat {
    /// Each clause has DIMACS literals, and a weight, or `None` if it is hard.
    pub fn new<'a>(
        n: usize,
        clauses: impl Iterator<Item = (&'a [i64], Option<i64>)>,
    ) -> Result<Self, Error> {
        let (mut costs, mut entries, mut codes) = (Vec::new(), Vec::new(), Vec::new());
        for (literals, weight) in clauses {
            require(
                literals.iter().all(|l| (1..=n as u64).contains(&l.unsigned_abs())),
                "a literal must name a variable from 1 to n",
            )?;
            require(weight.is_none_or(|weight| weight >= 0), "a weight must not be negative")?;
            codes.clear();
            codes.extend(
                literals.iter().map(|l| 2 * (l.unsigned_abs() as usize - 1) + usize::from(*l > 0)),
            );
            codes.sort_unstable();
            codes.dedup();
            let always_true = codes.windows(2).any(|pair| pair[0] / 2 == pair[1] / 2);
            if !always_true {
                entries.extend(codes.iter().map(|&code| (code, costs.len() as u32)));
                costs.push(weight.map_or(Pair(1, 0), |weight| Pair(0, weight)));
            }
        }
        require_summable(costs.iter().map(|cost| &cost.1))?;
        let variables = Csr::new(
            costs.len(),
            entries.iter().map(|&(code, clause)| (clause as usize, code as u32 / 2)),
        );
        Ok(Self {
            n,
            cost_mask: if costs.windows(2).all(|two| two[0] == two[1]) { 0 } else { usize::MAX },
            costs,
            variables,
            satisfied_by: Csr::new(2 * n, entries.iter().copied()),
            short: OnceLock::new(),
        })
    }

    #[inline(always)]
    fn cost(&self, clause: usize) -> Pair {
        self.costs[clause & self.cost_mask]
    }

    /// The clauses that gain and those that lose a true literal when `variable` flips.
    #[inline(always)]
    fn affected(&self, x: &BitString, variable: usize) -> [&[u32]; 2] {
        let now = 2 * variable + usize::from(x.get(variable));
        [self.satisfied_by.get(now ^ 1), self.satisfied_by.get(now)]
    }

    #[inline(always)]
    fn credit(&self, clause: usize, amount: Pair, gains: &mut [Pair], repairs: &mut [Pair]) {
        for &variable in self.variables.get(clause) {
            gains[variable as usize] += amount;
            repairs[variable as usize] += amount;
        }
    }

    /// Whether an offspring is still wanted if it makes all its repairs, and breaks only those
    /// clauses in which it flips the one true literal and no other. Few flips mostly decide that.
    #[inline(always)]
    fn is_hopeful(
        &self,
        (x, truth): (&BitString, &Truth),
        (flips, directions): (&[u32], &[i8]),
        wanted: impl Fn(&Pair) -> bool,
    ) -> bool {
        // A clause may be counted for each of its variables, so the sum needs more room.
        let (mut hard, mut soft) = (truth.fitness.0, i128::from(truth.fitness.1));
        for &variable in flips {
            let repair = truth.repairs[variable as usize];
            (hard, soft) = (hard + repair.0, soft + i128::from(repair.1));
        }
        let mut bound = Pair(hard.min(0), soft.min(0) as i64);
        flips.iter().all(|&variable| {
            for clauses in self.affected(x, variable as usize)[1].chunks(64) {
                let mut critical = 0u64;
                for (place, &clause) in clauses.iter().enumerate() {
                    critical |= u64::from(truth.support[clause as usize].0 == 1) << place;
                }
                while critical != 0 {
                    let clause = clauses[critical.trailing_zeros() as usize] as usize;
                    critical &= critical - 1;
                    let flipped =
                        self.variables.get(clause).iter().filter(|&&v| directions[v as usize] != 0);
                    let (cost, breaks) = (self.cost(clause), i64::from(flipped.count() == 1));
                    bound -= Pair(cost.0 * breaks, cost.1 * breaks);
                }
            }
            wanted(&bound)
        })
    }

    /// Whether losses are wanted, up to half of what the flips lose singly. The bound then refuses an
    /// offspring too late to save anything.
    #[inline(always)]
    fn is_close(truth: &Truth, flips: &[u32], wanted: impl Fn(&Pair) -> bool) -> bool {
        let (Pair(hard, soft), gain) = (truth.fitness, |&own: &u32| truth.gains[own as usize].1);
        wanted(&Pair(hard, soft - 1)) && {
            let gains = flips.iter().map(gain).fold(0, i64::saturating_add);
            wanted(&Pair(hard, soft.saturating_add(gains / 2)))
        }
    }

    /// Moves only the counts, which is much cheaper than keeping the gains.
    fn fitness_after(
        &self,
        x: &BitString,
        truth: &mut Truth,
        flips: &[u32],
        wanted: impl Fn(&Pair) -> bool,
    ) -> Option<Pair> {
        let (mut fitness, support) = (truth.fitness, &mut truth.support[..]);
        let clauses = |variable: &u32, side: usize| {
            self.affected(x, *variable as usize)[side].iter().map(|&c| c as usize)
        };
        for clause in flips.iter().flat_map(|variable| clauses(variable, 0)) {
            if support[clause].0 == 0 {
                fitness += self.cost(clause);
            }
            support[clause].0 += 1;
        }
        // With all gains counted, the fitness can only fall from here.
        let mut visited = 0;
        while visited < flips.len() && wanted(&fitness) {
            for clause in clauses(&flips[visited], 1) {
                support[clause].0 -= 1;
                if support[clause].0 == 0 {
                    fitness -= self.cost(clause);
                }
            }
            visited += 1;
        }
        flips[..visited]
            .iter()
            .for_each(|variable| clauses(variable, 1).for_each(|clause| support[clause].0 += 1));
        flips
            .iter()
            .for_each(|variable| clauses(variable, 0).for_each(|clause| support[clause].0 -= 1));
        (visited == flips.len()).then_some(fitness)
    }
}

impl Problem for MaxSat {
    type Genome = BitString;
    type Fitness = Pair;
    type State = Truth;

    const SIEVES: bool = true;
    const CACHES_GAINS: bool = true;

    fn size(&self) -> usize {
        self.n
    }

    fn state(&self, x: &BitString) -> Truth {
        let mut support = vec![(0, 0); self.costs.len()];
        for variable in 0..self.n {
            for &clause in self.affected(x, variable)[1] {
                let (count, xor) = &mut support[clause as usize];
                (*count, *xor) = (*count + 1, *xor ^ variable as u32);
            }
        }
        let (mut fitness, mut gains) = (Pair(0, 0), vec![Pair(0, 0); self.n]);
        let mut repairs = gains.clone();
        for (clause, (&(count, only), &cost)) in support.iter().zip(&self.costs).enumerate() {
            if count == 0 {
                fitness -= cost;
                self.credit(clause, cost, &mut gains, &mut repairs);
            } else if count == 1 {
                gains[only as usize] -= cost;
            }
        }
        Truth {
            fitness,
            gains,
            repairs,
            directions: x.directions(),
            literals: Literals::new(x, self.n),
            support,
        }
    }

    fn evaluate(&self, _x: &BitString, truth: &Truth) -> Pair {
        truth.fitness
    }

    fn fitness_of(&self, x: &BitString) -> Pair {
        let mut is_false = vec![true; self.costs.len()];
        for variable in 0..self.n {
            self.affected(x, variable)[1].iter().for_each(|&c| is_false[c as usize] = false);
        }
        let mut fitness = Pair(0, 0);
        for (cost, is_false) in self.costs.iter().zip(is_false) {
            fitness -= Pair(cost.0 * i64::from(is_false), cost.1 * i64::from(is_false));
        }
        fitness
    }

    fn fitness_of_slices(&self, slices: &Slices<'_>) -> Option<Vec<Pair>> {
        let mut is_false = vec![!Lanes::default(); self.costs.len()];
        for (variable, &column) in slices.columns().iter().enumerate() {
            for (value, fails) in [(0, column), (1, !column)] {
                for &clause in self.satisfied_by.get(2 * variable + value) {
                    is_false[clause as usize] = is_false[clause as usize] & fails;
                }
            }
        }
        let hard = sums(&self.costs, |clause, cost| (is_false[clause], cost.0));
        let soft = sums(&self.costs, |clause, cost| (is_false[clause], cost.1));
        Some(hard.iter().zip(soft).map(|(hard, soft)| Pair(-hard, -soft)).collect())
    }

    fn apply(
        &self,
        x: &mut BitString,
        Truth { fitness, gains, repairs, directions, literals, support }: &mut Truth,
        variable: u32,
    ) {
        let [gaining, losing] = self.affected(x, variable as usize);
        // Its own gain is set last, so it takes the costs that concern no variable, which saves a branch.
        let gain = gains[variable as usize];
        for (clauses, sign) in [(gaining, 1i32), (losing, -1)] {
            let change = |clause| {
                let Pair(hard, soft) = self.cost(clause);
                Pair(hard * i64::from(sign), soft * i64::from(sign))
            };
            for clauses in clauses.chunks(64) {
                // The clauses that turn are noted for later, so that the cache misses of this loop overlap.
                let mut turned = 0u64;
                for (place, clause) in clauses.iter().map(|&c| c as usize).enumerate() {
                    let old = support[clause];
                    let new = (old.0.wrapping_add_signed(sign), old.1 ^ variable);
                    let (others, only) = if sign > 0 { old } else { new };
                    support[clause] = new;
                    turned |= u64::from(others == 0) << place;
                    gains[select_unpredictable(others == 1, only, variable) as usize] +=
                        change(clause);
                }
                while turned != 0 {
                    let clause = clauses[turned.trailing_zeros() as usize] as usize;
                    let Pair(hard, soft) = change(clause);
                    self.credit(clause, Pair(-hard, -soft), gains, repairs);
                    turned &= turned - 1;
                }
            }
        }
        *fitness += gain;
        gains[variable as usize] = Pair(-gain.0, -gain.1);
        directions[variable as usize] *= -1;
        literals.flip(variable);
        x.flip(variable as usize);
    }

    #[inline(always)]
    fn bound_for_glimpse(&self, x: &BitString, truth: &Truth, glimpse: &Glimpse) -> Option<Pair> {
        self.after_flip(x, truth, glimpse.positions[0] as usize).filter(|_| glimpse.count == 1)
    }

    #[inline(always)]
    fn after_flip(&self, _x: &BitString, truth: &Truth, position: usize) -> Option<Pair> {
        let mut fitness = truth.fitness;
        fitness += truth.gains[position];
        Some(fitness)
    }

    fn price(
        &self,
        Parent { x, state, .. }: Parent<'_, Self>,
        flips: &mut FlipList,
    ) -> Option<Pair> {
        let short = self.short.get_or_init(|| {
            let is_even = self.cost_mask == 0 && !self.costs.is_empty();
            is_even.then(|| ShortClauses::new(&self.satisfied_by, self.costs.len()))?
        });
        match (flips.edits(x), short) {
            (&[variable], _) => self.after_flip(x, state, variable as usize),
            (flips, Some(short)) => {
                let (mut fitness, cost) = (state.fitness, self.costs[0]);
                let gain = short
                    .gain(&mut state.literals, flips, |own| fitness += state.gains[own as usize]);
                Some(Pair(fitness.0 + gain * cost.0, fitness.1 + gain * cost.1))
            }
            (flips, None) => self.fitness_after(x, state, flips, |_| true),
        }
    }

    #[inline(always)]
    fn probe(
        &self,
        Parent { x, state, fitness }: Parent<'_, Self>,
        flips: &mut FlipList,
        wanted: impl Fn(&Pair) -> bool,
    ) -> Option<Pair> {
        match flips.single(x) {
            Some(variable) => self.after_flip(x, state, variable),
            // Once its tables exist, the exact price of so few flips costs less than the bound.
            None if flips.count() <= 4 && matches!(self.short.get(), Some(Some(_))) => {
                self.price(Parent { x, state, fitness }, flips)
            }
            None => {
                let is_close = flips.with_directions(&state.directions, |flips, directions| {
                    let is_close = Self::is_close(state, flips, &wanted);
                    (is_close || self.is_hopeful((x, state), (flips, directions), &wanted))
                        .then_some(is_close)
                })?;
                match is_close {
                    true => self.price(Parent { x, state, fitness }, flips),
                    false => self.fitness_after(x, state, flips.edits(x), wanted),
                }
            }
        }
    }
}
