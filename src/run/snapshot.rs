use super::record::Record;
use super::{Progress, Run};
use crate::algorithms::{Individual, Memory, WRONG_MEMORY};
use crate::{Error, Problem};

/// All that a run needs, besides its plan and seed, to go on as if never stopped.
pub struct Snapshot<P: Problem> {
    pub evaluations: u64,
    pub last_progress: u64,
    pub history: Vec<(u64, P::Fitness)>,
    /// If the algorithm may lose its best point, that point follows its own.
    pub memory: Memory<P>,
}

impl<P: Problem> Run<P> {
    pub fn save(&self) -> Snapshot<P> {
        let (last_progress, memory) = self.memory();
        let (evaluations, history) = (self.evaluations(), self.history().to_vec());
        Snapshot { evaluations, last_progress, history, memory }
    }

    /// With the evaluation of the last progress.
    pub(crate) fn memory(&self) -> (u64, Memory<P>) {
        let (mut last_progress, (mut points, mut numbers)) = Default::default();
        if let Some((search, state)) = &self.active {
            let Progress { record, best, .. } = &state.progress;
            (last_progress, (points, numbers)) =
                (state.progress.last_progress, search.get().save());
            points.extend(record.as_ref().map(|record| (record.x.clone(), best.clone())));
        }
        (last_progress, Memory { points, numbers })
    }

    pub fn load(&mut self, snapshot: Snapshot<P>) -> Result<(), Error> {
        let Snapshot { evaluations, last_progress, history, memory } = snapshot;
        let Memory { mut points, numbers } = memory;
        points.iter().try_for_each(|(x, _)| self.require_fit(x))?;
        let Some(first) = points.first() else { return Ok(()) };
        let (mut search, mut state) = self.activate(Individual::new(self.problem(), first.clone()));
        let best = history.last().ok_or(WRONG_MEMORY)?.1.clone();
        let record = state.progress.record.and_then(|_| points.pop()).map(|(x, _)| Record::new(x));
        search.get_mut().load((points, numbers))?;
        state.progress = Progress { evaluations, last_progress, best, history, record };
        self.active = Some((search, state));
        Ok(())
    }
}
