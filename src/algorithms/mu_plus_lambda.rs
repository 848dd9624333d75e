use std::ops::Range;
use std::sync::Arc;

use super::whole_strings::WholeStrings;
use super::{Algorithm, Best, Individual, Iteration, Memory, Search, Setup, WRONG_MEMORY};
use crate::error::require;
use crate::mutation::Operator;
use crate::problems::{ChangeOf, EditOf, Point};
use crate::{Change, Error, Genome, Parent, Problem, Rng, Streams};

/// Beyond one word, early rejection gains as much as whole strings do. Measured on OneMax.
const SHORT: usize = 64;

#[derive(Clone, Copy)]
pub struct Sizes {
    mu: usize,
    lambda: u64,
    crossover: f64,
}

impl Sizes {
    fn new<G: Genome>(mu: usize, lambda: u64, crossover: f64) -> Result<Self, Error> {
        require(mu >= 1 && lambda >= 1, "mu and lambda must be at least 1")?;
        require((0.0..=1.0).contains(&crossover), "crossover must be a probability")?;
        require(G::CROSSES || crossover == 0.0, "this genome has no crossover")?;
        Ok(Self { mu, lambda, crossover })
    }

    /// The slot of a parent, and that of its mate if there is a crossover.
    #[inline(always)]
    fn parents(&self, rng: &mut Rng) -> (usize, Option<usize>) {
        let slot = if self.mu > 1 { rng.below(self.mu) } else { 0 };
        (slot, (self.crossover > 0.0 && rng.unit() < self.crossover).then(|| rng.below(self.mu)))
    }
}

/// How many of the members in these places, which are best first, have a greater fitness.
#[inline(always)]
fn rank_among<P: Problem>(
    members: &[Individual<P>],
    places: &[u32],
    fitness: &P::Fitness,
) -> usize {
    let is_better = |&own: &u32| members[own as usize].fitness > *fitness;
    // On a plateau none has.
    if places.first().is_some_and(is_better) { places.partition_point(is_better) } else { 0 }
}

/// An offspring that will be in the next generation, as edits to a member of this one.
struct Newcomer<P: Problem> {
    slot: usize,
    edits: Vec<EditOf<P>>,
    fitness: P::Fitness,
}

/// The (μ+λ) EA (Beyer and Schwefel 2002). Among equals, the newest survives.
///
/// A slot is a rank in the population. Members stay in their places, so a generation costs what it changes.
pub struct MuPlusLambda<P: Problem> {
    operator: Arc<Operator>,
    sizes: Sizes,
    /// While there are fewer than μ, offspring are random and join at once.
    members: Vec<Individual<P>>,
    /// The places of the members, best first.
    places: Vec<u32>,
    /// The best μ so far are this many of the best members, and as many of the first `newcomers`, which
    /// are best first too. The later ones only keep their lists for use again.
    staying: usize,
    arriving: usize,
    newcomers: Vec<Newcomer<P>>,
    /// The worst fitness among those μ.
    floor: Option<P::Fitness>,
    told: u64,
    /// For each slot, how many newcomers still need it. All are 0 between generations.
    heirs: Vec<u32>,
    whole: Option<WholeStrings>,
}

impl<P: Problem> MuPlusLambda<P> {
    #[inline(always)]
    fn is_filling(&self) -> bool {
        self.members.len() < self.sizes.mu
    }

    #[inline(always)]
    fn is_a_member_worst(&self) -> bool {
        let newest = self.newcomers[..self.arriving].last();
        self.staying > 0
            && newest.is_none_or(|own| self.member(self.staying - 1).fitness <= own.fitness)
    }

    #[inline(always)]
    fn set_floor(&mut self) {
        self.floor = match self.is_a_member_worst() {
            _ if self.staying + self.arriving < self.sizes.mu => None,
            true => Some(self.member(self.staying - 1).fitness.clone()),
            false => Some(self.newcomers[self.arriving - 1].fitness.clone()),
        };
    }

    #[inline(always)]
    fn admit(&mut self, slot: usize, change: &mut ChangeOf<P>, fitness: &P::Fitness) {
        if self.floor.is_none() || self.is_a_member_worst() {
            self.staying -= usize::from(self.floor.is_some());
            self.arriving += 1;
        }
        if self.newcomers.len() < self.arriving {
            self.newcomers.push(Newcomer { slot, edits: Vec::new(), fitness: fitness.clone() });
        }
        // The worst is overwritten where it is, and then moves up.
        let edits = change.edits(&self.members[self.places[slot] as usize].x);
        let newcomers = &mut self.newcomers[..self.arriving];
        let Some((worst, others)) = newcomers.split_last_mut() else { return };
        worst.slot = slot;
        worst.fitness.clone_from(fitness);
        edits.clone_into(&mut worst.edits);
        if others.last().is_some_and(|other| other.fitness <= *fitness) {
            let rank = others.partition_point(|other| other.fitness > *fitness);
            newcomers[rank..].rotate_right(1);
        }
    }

    /// The last heir of a parent that leaves takes it over, so a (1+λ) generation copies nothing.
    #[inline(always)]
    fn replace_population(&mut self, problem: &P) {
        let Self { members, places, heirs, staying, .. } = self;
        let newcomers = &mut self.newcomers[..self.arriving];
        newcomers.iter().for_each(|own| heirs[own.slot] += 1);
        let mut vacancy = *staying;
        for Newcomer { slot, edits, fitness } in newcomers.iter_mut() {
            let mut place = places[*slot] as usize;
            if *slot < *staying || heirs[*slot] > 1 {
                heirs[*slot] -= 1;
                // A parent that has been taken over still counts an heir.
                while heirs.get(vacancy).is_some_and(|&own| own > 0) {
                    vacancy += 1;
                }
                let free = places.get(vacancy).map_or(members.len(), |&own| own as usize);
                match members.get_disjoint_mut([place, free]) {
                    Ok([parent, child]) => child.copy_from(parent),
                    Err(_) => members.push(members[place].copy()),
                }
                (place, vacancy) = (free, vacancy + 1);
            }
            members[place].accept(problem, edits, fitness.clone());
            *slot = place;
        }
        heirs[*staying..].fill(0);
        if places.len() < members.len() {
            places.resize(members.len(), 0);
            heirs.resize(members.len(), 0);
        }
        for (ahead, Newcomer { slot, fitness, .. }) in newcomers.iter().enumerate().rev() {
            let rank = rank_among(members, &places[..*staying], fitness);
            places.copy_within(rank..*staying, rank + ahead + 1);
            (places[rank + ahead], *staying) = (*slot as u32, rank);
        }
        (self.staying, self.arriving) = (self.members.len(), 0);
    }

    fn point(&self, newcomer: &Newcomer<P>) -> Point<P> {
        (self.member(newcomer.slot).x.edited(&newcomer.edits), newcomer.fitness.clone())
    }

    /// The best μ of the population and the offspring told so far, best first.
    fn survivors(&self) -> impl Iterator<Item = Point<P>> {
        let mut members = (0..self.staying).map(|slot| self.member(slot)).peekable();
        let mut newcomers = self.newcomers[..self.arriving].iter().peekable();
        std::iter::from_fn(move || {
            let is_ahead =
                |new: &&Newcomer<P>| members.peek().is_none_or(|old| new.fitness >= old.fitness);
            let newcomer = newcomers.next_if(is_ahead).map(|own| self.point(own));
            newcomer.or_else(|| members.next().map(Individual::point))
        })
    }
}

impl<P: Problem> Search<P> for MuPlusLambda<P> {
    type Settings = (Arc<Operator>, Sizes, Option<WholeStrings>);

    fn prepare(algorithm: &Algorithm, problem: &P) -> Result<Option<Self::Settings>, Error> {
        let Algorithm::MuPlusLambda { mu, lambda, mutation, crossover } = algorithm else {
            return Ok(None);
        };
        let operator = Operator::shared::<P::Genome>(mutation, problem.sites())?;
        let sizes = Sizes::new::<P::Genome>(*mu, *lambda, *crossover)?;
        let pays = *lambda == 1 && (problem.size() <= SHORT || *crossover > 0.0);
        let whole = WholeStrings::new(problem, &operator).filter(|_| pays);
        Ok(Some((operator, sizes, whole)))
    }

    fn start((operator, sizes, whole): Self::Settings, first: Individual<P>, _: Setup) -> Self {
        Self {
            operator,
            sizes,
            floor: (sizes.mu == 1).then(|| first.fitness.clone()),
            members: vec![first],
            places: vec![0],
            staying: 1,
            arriving: 0,
            newcomers: Vec::new(),
            told: 0,
            heirs: vec![0],
            whole,
        }
    }

    /// With λ = 1, a whole string takes the place of the worst member.
    #[inline(always)]
    fn skip(
        &mut self,
        problem: &P,
        streams: Streams,
        numbers: Range<u64>,
        (best, _): Best<'_, P>,
    ) -> u64 {
        let Self { operator, sizes, members, places, floor, whole, staying, .. } = self;
        let whole = whole.as_mut().filter(|_| P::Genome::IS_BITS && *staying == sizes.mu);
        let (Some(whole), Some(counts), Some(floor)) = (whole, operator.count_table(), floor)
        else {
            return numbers.start;
        };
        for number in numbers.clone() {
            let (mut rng, last) = (streams.offspring(number), sizes.mu - 1);
            let (slot, mate) = sizes.parents(&mut rng);
            let bits = |slot: usize| members[places[slot] as usize].x.as_bits();
            let ones = bits(slot).and_then(|x| whole.draw(counts, x, mate.and_then(bits), rng));
            let Some(fitness) =
                ones.and_then(|ones| problem.of_ones(ones)).filter(|own| own <= best)
            else {
                return number;
            };
            if fitness >= *floor {
                let (worst, rank) = (places[last], rank_among(members, &places[..last], &fitness));
                whole.move_to(&mut members[worst as usize].x);
                members[worst as usize].fitness = fitness;
                places.copy_within(rank..last, rank + 1);
                places[rank] = worst;
                floor.clone_from(&members[places[last] as usize].fitness);
            }
        }
        numbers.end
    }

    fn batch(&self) -> u64 {
        if self.is_filling() {
            (self.sizes.mu - self.members.len()) as u64
        } else {
            self.sizes.lambda - self.told
        }
    }

    #[inline(always)]
    fn ask(&self, number: u64, mut rng: Rng, change: &mut ChangeOf<P>) -> usize {
        if self.is_filling() {
            let first = &self.member(0).x;
            first.diff(&first.random_like(&mut rng.clone()), change.clear());
            return 0;
        }
        let (slot, mate) = self.sizes.parents(&mut rng);
        if let Some(mate) = mate {
            let parents = [slot, mate].map(|own| &self.member(own).x);
            change.draw_crossed(parents, rng, |child, rng, change| {
                self.operator.mutate(child, number, rng, change)
            });
        } else {
            self.operator.mutate(&self.member(slot).x, number, rng, change);
        }
        slot
    }

    #[inline(always)]
    fn member(&self, slot: usize) -> &Individual<P> {
        &self.members[self.places[slot] as usize]
    }

    #[inline(always)]
    fn member_mut(&mut self, slot: usize) -> &mut Individual<P> {
        &mut self.members[self.places[slot] as usize]
    }

    #[inline(always)]
    fn trial(
        &mut self,
        slot: usize,
        _iteration: Iteration,
    ) -> (Parent<'_, P>, impl Fn(&P::Fitness) -> bool) {
        let (parent, floor) = (&mut self.members[self.places[slot] as usize], self.floor.as_ref());
        (parent.as_parent(), move |fitness| Some(fitness) >= floor)
    }

    #[inline(always)]
    fn tell(
        &mut self,
        problem: &P,
        _iteration: Iteration,
        slot: usize,
        change: &mut ChangeOf<P>,
        fitness: Option<&P::Fitness>,
    ) -> bool {
        let fitness = fitness.filter(|&own| Some(own) >= self.floor.as_ref());
        if let Some(fitness) = fitness {
            self.admit(slot, change, fitness);
        }
        self.told += 1;
        if self.told == self.sizes.lambda || self.is_filling() {
            self.told = 0;
            if self.arriving > 0 {
                self.replace_population(problem);
            }
        }
        if fitness.is_some() {
            self.set_floor();
        }
        false
    }

    fn best(&self) -> Point<P> {
        self.survivors().next().unwrap_or_else(|| self.member(0).point())
    }

    fn save(&self) -> Memory<P> {
        let population = (0..self.members.len()).map(|slot| self.member(slot).point());
        let points = population.chain(self.survivors()).collect();
        Memory { points, numbers: vec![self.told as f64] }
    }

    fn load(&mut self, problem: &P, memory: &Memory<P>) -> Result<(), Error> {
        let (population, survivors) = memory.points.split_at(memory.points.len() / 2);
        let [told] = memory.numbers[..] else { return Err(WRONG_MEMORY) };
        if population.is_empty()
            || population.len() != survivors.len()
            || population.len() > self.sizes.mu
            || told as u64 >= self.sizes.lambda
        {
            return Err(WRONG_MEMORY);
        }
        self.members =
            population.iter().map(|point| Individual::new(problem, point.clone())).collect();
        let newcomer = |(x, fitness): &Point<P>| Newcomer {
            slot: 0,
            edits: self.members[0].edits_to(x),
            fitness: fitness.clone(),
        };
        self.newcomers = survivors.iter().map(newcomer).collect();
        (self.places, self.heirs) = (0..population.len() as u32).map(|own| (own, 0)).unzip();
        (self.told, self.staying, self.arriving) = (told as u64, 0, survivors.len());
        self.set_floor();
        Ok(())
    }
}
