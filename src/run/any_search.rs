//! What the loop asks of any search, as a trait object. A call covers a whole stride of offspring,
//! so the indirection costs nothing.

use super::{Coverage, Limits, Noise, Progress};
use crate::{Error, Fitness, Genome, Streams};

/// The parts of a run that a search reads and changes.
pub(crate) struct RunState<G: Genome, F> {
    pub streams: Streams,
    pub change: G::Change,
    pub progress: Progress<G, F>,
}

/// The points and the numbers of a `Memory`.
pub(crate) type Saved<G, F> = (Vec<(G, F)>, Vec<f64>);

/// What an exact method has shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Proof {
    /// No point beats the best so far.
    Optimal,
    /// No point meets the constraints.
    Infeasible,
}

pub(crate) trait AnySearch<G: Genome, F: Fitness>: Send + Sync {
    /// Evaluates until there have been `end` evaluations or a goal is reached. With `pause`, also
    /// returns at the first progress. A search that reads the clock itself may return at any count
    /// up to the deadline of `limits`.
    fn evolve(&mut self, state: &mut RunState<G, F>, limits: &Limits<F>, end: u64, pause: bool);
    /// Counts a point that was evaluated elsewhere, such as a given start.
    fn tell(&mut self, state: &mut RunState<G, F>, x: &G, fitness: F);
    /// Whether no point is left that could be better.
    fn is_exhausted(&self) -> bool;
    /// Its best member.
    fn best(&self) -> (G, F);
    fn save(&self) -> Saved<G, F>;
    fn load(&mut self, saved: Saved<G, F>) -> Result<(), Error>;

    /// `None` for a search that prices its own moves, and has no offspring to hand out.
    fn ask_and_tell(&self) -> Option<&dyn AskAndTell<G, F>> {
        None
    }

    fn has_reached(&self, progress: &Progress<G, F>, limits: &Limits<F>) -> bool {
        progress.has_reached(limits)
    }

    fn proof(&self) -> Option<Proof> {
        None
    }

    fn set_clock(&mut self, _fraction: f64, _evaluations: u64) {}

    /// One evaluation under noise, of the next offspring or a `given` point. `other` is a spare
    /// change. Returns whether the point is the best so far.
    fn step_under(
        &mut self,
        _noise: &Noise,
        _state: &mut RunState<G, F>,
        _given: Option<&G>,
        _other: &mut G::Change,
    ) -> Result<bool, Error> {
        Err(Error("this search does not run under noise"))
    }

    /// Shows its front, which has gained one point since it was last shown.
    fn show_front(&self, _coverage: &mut Coverage<F>, _evaluations: u64) {}
}

/// What a general algorithm offers beyond that.
pub(crate) trait AskAndTell<G: Genome, F> {
    /// The parent of individual `number`, whose edits it leaves in `state.change`.
    fn ask(&self, state: &mut RunState<G, F>, number: u64) -> &G;
    fn batch(&self) -> u64;
    fn is_elitist(&self) -> bool;
    fn front(&self) -> Vec<(G, F)>;
}
