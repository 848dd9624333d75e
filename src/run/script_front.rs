//! The trade-offs that a script with several objectives has evaluated, and whether they are its goal.

use super::{Coverage, Limits, ScriptRun, Series};
use crate::algorithms::Front;
use crate::{BitString, Error, Fitness, Problem};

pub(crate) struct ScriptFront<F: Fitness> {
    archive: Front<(BitString, F)>,
    target: Option<F>,
    /// Of the known front: what has been evaluated, and what the script's population holds.
    found: Option<Coverage<F>>,
    held: Option<Coverage<F>>,
}

impl<F: Fitness> ScriptFront<F> {
    /// Takes over the goals of `limits`, which a run would compare lexicographically.
    pub fn new(limits: &mut Limits<F>) -> Self {
        let [found, held] = [(); 2].map(|()| Coverage::new(limits.front.clone()));
        Self { archive: Front::new([]), target: limits.target.take(), found, held }
    }

    pub fn members(&self) -> Vec<(BitString, F)> {
        self.archive.members().cloned().collect()
    }

    /// That of the population, if the script has one.
    pub fn coverage(&self) -> Option<&Series> {
        self.held
            .as_ref()
            .filter(|own| own.has_begun())
            .or(self.found.as_ref())
            .map(|own| &own.series)
    }

    fn is_covered(&self) -> bool {
        self.found.as_ref().is_some_and(Coverage::is_whole)
            && self.held.as_ref().is_some_and(|own| own.is_whole() || !own.has_begun())
    }

    /// One evaluation.
    pub fn evaluate<P: Problem<Genome = BitString, Fitness = F>>(
        &mut self,
        run: &mut ScriptRun<P>,
        x: &BitString,
    ) -> Result<F, Error> {
        let before = run.evaluations();
        let fitness = run.evaluate(x)?;
        if run.evaluations() > before && self.archive.cover(&fitness).is_none() {
            self.archive.insert((x.clone(), fitness.clone()));
            if let Some(found) = &mut self.found {
                found.hold(before + 1, [fitness.clone()].into_iter(), false);
            }
            run.note_progress();
            if self.is_covered() || self.target.as_ref().is_some_and(|own| fitness.covers(own)) {
                run.reach_goal();
            }
        }
        Ok(fitness)
    }

    /// Only the problems whose front is known are evaluated again, and those are cheap.
    pub fn set_population<P: Problem<Genome = BitString, Fitness = F>>(
        &mut self,
        run: &mut ScriptRun<P>,
        words: &[u64],
        spare: &mut BitString,
    ) {
        let Some(held) = &mut self.held else { return };
        let members = words.chunks(spare.words().len()).map(|row| {
            spare.assign_words(row);
            run.problem().fitness_of(spare)
        });
        held.hold(run.evaluations(), members, true);
        if self.is_covered() {
            run.reach_goal();
        }
    }
}
