use std::ops::Range;
use std::sync::Arc;

use super::{Algorithm, Best, Individual, Iteration, Memory, Search, Setup, WRONG_MEMORY};
use crate::error::require;
use crate::mutation::Operator;
use crate::problems::{ChangeOf, Point};
use crate::{Change, Error, Genome, Parent, Problem, Rng, Streams};

const CLIMBER: usize = 0;
const INCUMBENT: usize = 1;

#[derive(Clone)]
pub struct Settings {
    /// The step of the climber, and the kick from the incumbent.
    operators: [Arc<Operator>; 2],
    tries: u64,
}

/// Iterated local search (Lourenço, Martin and Stützle 2003): climbs until it is stuck, and then
/// kicks the best local optimum so far, the incumbent.
pub struct IteratedLocalSearch<P: Problem> {
    settings: Settings,
    members: [Individual<P>; 2],
    /// The steps in a row that gained nothing.
    failures: u64,
    /// Whether the step under way has gained.
    has_gained: bool,
}

impl<P: Problem> IteratedLocalSearch<P> {
    fn is_stuck(&self) -> bool {
        self.failures >= self.settings.tries
    }
}

impl<P: Problem> Search<P> for IteratedLocalSearch<P> {
    type Settings = Settings;

    fn prepare(algorithm: &Algorithm, problem: &P) -> Result<Option<Settings>, Error> {
        let Algorithm::IteratedLocalSearch { kick, step, tries } = algorithm else {
            return Ok(None);
        };
        require(*tries != Some(0), "tries must be at least 1")?;
        let n = problem.sites();
        let sweep = n as u64 * if P::Genome::HAS_SITES { 1 } else { (n as u64 / 2).max(1) };
        let operators =
            [Operator::shared::<P::Genome>(step, n)?, Operator::shared::<P::Genome>(kick, n)?];
        Ok(Some(Settings { operators, tries: tries.unwrap_or(sweep) }))
    }

    fn start(settings: Settings, first: Individual<P>, _setup: Setup) -> Self {
        Self { settings, members: [first.copy(), first], failures: 0, has_gained: false }
    }

    /// A sweep over cached gains takes a tight loop, up to the step that may leave it stuck.
    #[inline(always)]
    fn skip(
        &mut self,
        problem: &P,
        _: Streams,
        numbers: Range<u64>,
        (best, _): Best<'_, P>,
    ) -> u64 {
        let Range { start: mut number, end } = numbers;
        if !P::CACHES_GAINS || !P::Genome::IS_BITS || !self.settings.operators[CLIMBER].is_sweep() {
            return number;
        }
        let (climber, n, mut failures) =
            (&mut self.members[CLIMBER], problem.size(), self.failures);
        let (mut position, last) = ((number % n as u64) as usize, self.settings.tries - 1);
        loop {
            let most = (end - number).min(last.saturating_sub(failures)).min((n - position) as u64);
            let after_flip = |own| problem.after_flip(&climber.x, &climber.state, own);
            let is_loss = |&own: &usize| after_flip(own).is_some_and(|own| own < climber.fitness);
            let stop = position + most as usize;
            let first = problem.leading_losses(&climber.state, position..stop);
            let losses = (first + (position + first..stop).take_while(is_loss).count()) as u64;
            (number, position, failures) =
                (number + losses, position + losses as usize, failures + losses);
            if position == n {
                position = 0;
                continue;
            }
            let fitness = after_flip(position).filter(|own| losses < most && own <= best);
            let Some((fitness, edit)) = fitness.zip(climber.x.assignment(position, 0)) else {
                break;
            };
            failures = if fitness > climber.fitness { 0 } else { failures + 1 };
            climber.accept(problem, &[edit], fitness);
            (number, position) = (number + 1, position + 1);
        }
        self.failures = failures;
        number
    }

    #[inline(always)]
    fn ask(&self, number: u64, rng: Rng, change: &mut ChangeOf<P>) -> usize {
        let slot = if self.is_stuck() { INCUMBENT } else { CLIMBER };
        self.settings.operators[slot].mutate(&self.members[slot].x, number, rng, change);
        slot
    }

    fn member(&self, slot: usize) -> &Individual<P> {
        &self.members[slot]
    }

    fn member_mut(&mut self, slot: usize) -> &mut Individual<P> {
        &mut self.members[slot]
    }

    #[inline(always)]
    fn trial(
        &mut self,
        slot: usize,
        _iteration: Iteration,
    ) -> (Parent<'_, P>, impl Fn(&P::Fitness) -> bool) {
        let (is_kick, parent) = (self.is_stuck(), self.members[slot].as_parent());
        let floor = parent.fitness;
        (parent, move |fitness| is_kick || fitness >= floor)
    }

    #[inline(always)]
    fn accepts(&mut self, _iteration: Iteration, fitness: &P::Fitness) -> bool {
        let floor = &self.members[CLIMBER].fitness;
        self.has_gained = !self.is_stuck() && fitness > floor;
        !self.is_stuck() && fitness >= floor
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
        let kicked = fitness.filter(|_| self.is_stuck());
        let starts_anew = std::mem::take(&mut self.has_gained) || kicked.is_some();
        self.failures = if starts_anew { 0 } else { self.failures + 1 };
        let (is_stuck, [climber, incumbent]) = (self.is_stuck(), &mut self.members);
        if let Some(fitness) = kicked {
            if slot == INCUMBENT {
                climber.copy_from(incumbent);
            }
            climber.accept(problem, change.edits(&climber.x), fitness.clone());
        } else if is_stuck && climber.fitness >= incumbent.fitness {
            incumbent.copy_from(climber);
        }
        false
    }

    fn best(&self) -> Point<P> {
        let [climber, incumbent] = &self.members;
        if climber.fitness >= incumbent.fitness { climber } else { incumbent }.point()
    }

    fn save(&self) -> Memory<P> {
        let points = self.members.iter().map(Individual::point).collect();
        Memory { points, numbers: vec![self.failures as f64] }
    }

    fn load(&mut self, problem: &P, memory: &Memory<P>) -> Result<(), Error> {
        let ([_, incumbent], &[failures]) = (&memory.points[..], &memory.numbers[..]) else {
            return Err(WRONG_MEMORY);
        };
        (self.members[INCUMBENT], self.failures) =
            (Individual::new(problem, incumbent.clone()), failures as u64);
        Ok(())
    }
}
