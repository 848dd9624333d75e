//! The (1+(λ,λ)) GA (Doerr, Doerr and Ebel 2015), by default in the practical form of Carvalho Pinto
//! and Doerr (2018): it never evaluates a copy of the parent or of the winning mutant, and that mutant
//! takes part in the selection. The heavy-tailed forms follow Antipov, Buzdalov and Doerr (2020, 2021).

use std::sync::Arc;

use super::{Algorithm, Individual, Iteration, Memory, Search, Setup, WRONG_MEMORY};
use crate::distributions::{PositiveBinomial, PowerLaw, binomial};
use crate::error::require;
use crate::problems::{ChangeOf, EditOf, Point};
use crate::{Change, Error, Genome, Parent, Problem, Rng};

/// The exponent for the mutation rate and the crossover bias when they are heavy-tailed too.
const RATE_BETA: f64 = 1.1;

/// How the (1+(λ,λ)) GA chooses λ. The rate is λ/n and the crossover bias 1/λ, unless drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Lambda {
    Fixed(usize),
    /// λ/1.5 after an improvement, else λ·1.5^¼, from 1 to n.
    SelfAdjusting,
    /// From a power law up to n/2 in each iteration.
    HeavyTailed {
        beta: f64,
    },
    /// As `HeavyTailed`; the rate and the bias are each α/√n, with α from a power law up to √n.
    AllHeavyTailed {
        beta: f64,
    },
}

/// The settings of the (1+(λ,λ)) GA beside the rule for λ.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LambdaOptions {
    /// Where λ ends, in place of n or n/2.
    pub max_lambda: Option<f64>,
    /// The mutation rate and the crossover bias, in place of those that the rule gives.
    pub rate: Option<f64>,
    pub bias: Option<f64>,
    /// Evaluates all 2λ offspring, copies included, and selects among those of the crossover.
    pub is_textbook: bool,
}

/// A `Lambda` prepared for one length.
enum Rule {
    Fixed(usize),
    SelfAdjusting { most: f64 },
    Drawn { lambda: PowerLaw, rates: Option<PowerLaw> },
}

pub struct Control {
    rule: Rule,
    options: LambdaOptions,
}

impl Control {
    fn new<G: Genome>(lambda: Lambda, options: LambdaOptions, n: usize) -> Result<Self, Error> {
        require(G::IS_BITS, "the (1+(λ,λ)) GA applies to bit strings only")?;
        let LambdaOptions { max_lambda, rate, bias, .. } = options;
        require(
            [rate, bias].iter().flatten().all(|&own| own > 0.0 && own <= 1.0),
            "the rate and the bias must be above 0 and at most 1",
        )?;
        let is_rate_tied = rate.is_none() && !matches!(lambda, Lambda::AllHeavyTailed { .. });
        let sizes = 1.0..=if is_rate_tied { n as f64 } else { u32::MAX.into() };
        let require_fit = |size| require(sizes.contains(&size), "lambda must be from 1 to n");
        max_lambda.map_or(Ok(()), require_fit)?;
        let drawn = |beta, rates| {
            let most = max_lambda.map_or((n / 2).max(1), |most| most as usize);
            PowerLaw::strengths(beta, most).map(|lambda| Rule::Drawn { lambda, rates })
        };
        let rule = match lambda {
            Lambda::Fixed(lambda) => require_fit(lambda as f64).map(|()| Rule::Fixed(lambda))?,
            Lambda::SelfAdjusting => Rule::SelfAdjusting { most: max_lambda.unwrap_or(n as f64) },
            Lambda::HeavyTailed { beta } => drawn(beta, None)?,
            Lambda::AllHeavyTailed { beta } => {
                drawn(beta, Some(PowerLaw::strengths(RATE_BETA, n.isqrt())?))?
            }
        };
        Ok(Self { rule, options })
    }
}

pub struct OnePlusLambdaLambda<P: Problem> {
    control: Arc<Control>,
    parent: Individual<P>,
    lambda: f64,
    bias: f64,
    /// How many bits each mutant of this iteration flips.
    flips: usize,
    /// The offspring still to be told in this phase.
    remaining: u64,
    is_crossing: bool,
    /// The flips of the winning mutant, ascending; empty in the mutation phase.
    mutant: Vec<EditOf<P>>,
    /// How many of those an offspring of the crossover has, in the practical form.
    inherited: PositiveBinomial,
    /// The best mutant so far that the textbook form has left out of a selection.
    passed_over: Option<Point<P>>,
    /// The best offspring of this iteration.
    winner: Vec<EditOf<P>>,
    winner_fitness: Option<P::Fitness>,
}

impl<P: Problem> OnePlusLambdaLambda<P> {
    fn phase_size(&self) -> u64 {
        (self.lambda + 0.5) as u64
    }

    fn begin_mutation(&mut self, improved: bool, rng: &mut Rng) {
        let n = self.parent.x.size();
        let Control { rule, options } = &*self.control;
        self.lambda = match rule {
            Rule::Fixed(lambda) => *lambda as f64,
            Rule::SelfAdjusting { .. } if improved => (self.lambda / 1.5).max(1.0),
            Rule::SelfAdjusting { most } => (self.lambda * 1.5f64.sqrt().sqrt()).min(*most),
            Rule::Drawn { lambda, .. } => lambda.sample(rng) as f64,
        };
        let (rate, bias) = match rule {
            Rule::Drawn { rates: Some(law), .. } => {
                let root = (n as f64).sqrt();
                (law.sample(rng) as f64 / root, law.sample(rng) as f64 / root)
            }
            _ => (self.lambda / n as f64, 1.0 / self.lambda),
        };
        let rate = options.rate.unwrap_or(rate);
        self.bias = options.bias.unwrap_or(bias);
        self.flips = match options.is_textbook {
            true => binomial(n, rate, rng),
            false => PositiveBinomial::new(n, rate).sample(rng),
        };
        (self.remaining, self.is_crossing) = (self.phase_size(), false);
    }

    fn begin_crossover(&mut self, rng: &mut Rng) {
        self.mutant.extend_from_slice(&self.winner);
        self.mutant.sort_unstable();
        self.is_crossing = true;
        let size = self.mutant.len();
        if self.control.options.is_textbook {
            let best = self.passed_over.as_ref().map_or(&self.parent.fitness, |own| &own.1);
            if let Some(fitness) = self.winner_fitness.take().filter(|own| own > best) {
                self.passed_over = Some((self.parent.x.edited(&self.mutant), fitness));
            }
            self.remaining = self.phase_size();
        } else if size > 0 {
            self.inherited = PositiveBinomial::new(size, self.bias);
            let is_new = |_: &u64| self.inherited.is_below_n(rng);
            self.remaining = (0..self.phase_size()).filter(is_new).count() as u64;
        }
    }

    fn end_phase(&mut self, problem: &P, mut rng: Rng) {
        if !self.is_crossing {
            self.begin_crossover(&mut rng);
        }
        if self.remaining == 0 {
            let winner =
                self.winner_fitness.take().filter(|fitness| *fitness >= self.parent.fitness);
            let improved = winner.as_ref().is_some_and(|fitness| *fitness > self.parent.fitness);
            if let Some(fitness) = winner {
                self.parent.accept(problem, &self.winner, fitness);
            }
            self.mutant.clear();
            self.winner.clear();
            self.begin_mutation(improved, &mut rng);
        }
    }
}

impl<P: Problem> Search<P> for OnePlusLambdaLambda<P> {
    type Settings = Arc<Control>;

    fn prepare(algorithm: &Algorithm, problem: &P) -> Result<Option<Self::Settings>, Error> {
        let (lambda, options) = match *algorithm {
            Algorithm::OnePlusLambdaLambda(lambda) => (lambda, LambdaOptions::default()),
            Algorithm::OnePlusLambdaLambdaWith(lambda, options) => (lambda, options),
            _ => return Ok(None),
        };
        Ok(Some(Control::new::<P::Genome>(lambda, options, problem.size())?.into()))
    }

    fn start(control: Self::Settings, parent: Individual<P>, setup: Setup) -> Self {
        let (mutant, winner) = (Vec::new(), Vec::new());
        let mut search = Self {
            control,
            parent,
            lambda: 1.0,
            bias: 1.0,
            flips: 0,
            remaining: 0,
            is_crossing: false,
            mutant,
            inherited: PositiveBinomial::new(1, 1.0),
            passed_over: None,
            winner,
            winner_fitness: None,
        };
        search.begin_mutation(true, &mut setup.streams.selection(0));
        search
    }

    fn batch(&self) -> u64 {
        self.remaining
    }

    fn ask(&self, _number: u64, mut rng: Rng, change: &mut ChangeOf<P>) -> usize {
        let size = self.mutant.len();
        if !self.is_crossing {
            change.draw(self.flips, &[], rng);
            return 0;
        }
        let count = loop {
            if self.control.options.is_textbook {
                break binomial(size, self.bias, &mut rng);
            }
            match self.inherited.sample(&mut rng) {
                count if count < size => break count,
                _ => {}
            }
        };
        let edits = change.clear();
        edits.extend_from_slice(&self.mutant);
        (0..count).for_each(|i| edits.swap(i, i + rng.below(size - i)));
        edits.truncate(count);
        0
    }

    fn member(&self, _slot: usize) -> &Individual<P> {
        &self.parent
    }

    fn member_mut(&mut self, _slot: usize) -> &mut Individual<P> {
        &mut self.parent
    }

    fn trial(
        &mut self,
        _slot: usize,
        _iteration: Iteration,
    ) -> (Parent<'_, P>, impl Fn(&P::Fitness) -> bool) {
        let floor = self.winner_fitness.as_ref();
        (self.parent.as_parent(), move |fitness| Some(fitness) >= floor)
    }

    fn tell(
        &mut self,
        problem: &P,
        iteration: Iteration,
        _slot: usize,
        change: &mut ChangeOf<P>,
        fitness: Option<&P::Fitness>,
    ) -> bool {
        if fitness >= self.winner_fitness.as_ref() {
            self.winner.clear();
            self.winner.extend_from_slice(change.edits(&self.parent.x));
            self.winner_fitness = fitness.cloned();
        }
        self.remaining -= 1;
        if self.remaining == 0 {
            self.end_phase(problem, iteration.streams.selection(iteration.number));
        }
        false
    }

    fn best(&self) -> Point<P> {
        let best = match &self.winner_fitness {
            Some(fitness) if *fitness >= self.parent.fitness => {
                (self.parent.x.edited(&self.winner), fitness.clone())
            }
            _ => self.parent.point(),
        };
        self.passed_over.as_ref().filter(|own| own.1 > best.1).cloned().unwrap_or(best)
    }

    /// The points are the parent, the mutant (with the parent's fitness) and the winner, if any.
    /// The textbook form adds its phase, and the mutant that was passed over or else the parent.
    fn save(&self) -> Memory<P> {
        let mut points = vec![
            self.parent.point(),
            (self.parent.x.edited(&self.mutant), self.parent.fitness.clone()),
        ];
        points.extend(
            self.winner_fitness
                .clone()
                .map(|fitness| (self.parent.x.edited(&self.winner), fitness)),
        );
        let mut numbers = vec![self.lambda, self.bias, self.flips as f64, self.remaining as f64];
        if self.control.options.is_textbook {
            points.push(self.passed_over.clone().unwrap_or_else(|| self.parent.point()));
            numbers.push(u8::from(self.is_crossing).into());
        }
        Memory { points, numbers }
    }

    fn load(&mut self, _problem: &P, memory: &Memory<P>) -> Result<(), Error> {
        let is_textbook = self.control.options.is_textbook;
        let (points, passed_over) =
            memory.points.split_at(memory.points.len().saturating_sub(is_textbook.into()));
        let ([_, (mutant, _), winner @ ..], [lambda, bias, flips, remaining, phase @ ..]) =
            (points, &memory.numbers[..])
        else {
            return Err(WRONG_MEMORY);
        };
        let fits = [lambda, remaining].iter().all(|size| (1.0..=u32::MAX.into()).contains(*size))
            && (0.0..=mutant.size() as f64).contains(flips)
            && phase.len() == usize::from(is_textbook);
        if !(fits && *bias > 0.0) {
            return Err(WRONG_MEMORY);
        }
        (self.lambda, self.bias, self.flips, self.remaining) =
            (*lambda, *bias, *flips as usize, *remaining as u64);
        (self.mutant, self.passed_over) =
            (self.parent.edits_to(mutant), passed_over.first().cloned());
        self.inherited = PositiveBinomial::new(self.mutant.len(), self.bias);
        self.is_crossing = phase.first().map_or(!self.mutant.is_empty(), |&own| own > 0.0);
        if let [(x, fitness)] = winner {
            (self.winner, self.winner_fitness) = (self.parent.edits_to(x), Some(fitness.clone()));
        }
        Ok(())
    }
}
