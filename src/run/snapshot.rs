use super::{Run, Tally};
use crate::algorithms::{Individual, Memory};
use crate::{Error, Problem};

/// All that a run needs, besides its plan and seed, to go on as if never stopped.
pub struct Snapshot<P: Problem> {
    pub evaluations: u64,
    pub last_progress: u64,
    pub history: Vec<(u64, P::Fitness)>,
    pub memory: Memory<P>,
}

impl<P: Problem> Run<P> {
    pub fn save(&self) -> Snapshot<P> {
        let memory = match &self.active {
            Some(active) => active.get().save(),
            None => Memory { points: Vec::new(), numbers: Vec::new() },
        };
        let Tally { evaluations, last_progress, .. } = self.books.tally;
        Snapshot { evaluations, last_progress, history: self.history().to_vec(), memory }
    }

    pub fn load(&mut self, snapshot: Snapshot<P>) -> Result<(), Error> {
        let Snapshot { evaluations, last_progress, history, memory } = snapshot;
        memory.points.iter().try_for_each(|(x, _)| self.require_fit(x))?;
        if let Some(first) = memory.points.first() {
            let mut active = self.plan.activate(
                Individual::new(self.problem(), first.clone()),
                self.books.streams,
                self.threads,
            );
            active.get_mut().load(self.problem(), memory)?;
            self.active = Some(active);
            let best = history.last().map(|(_, fitness)| fitness.clone());
            self.books.tally = Tally { evaluations, last_progress, best, history };
        }
        Ok(())
    }
}
