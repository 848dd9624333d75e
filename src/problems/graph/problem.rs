//! A graph as a problem. What could not be traced is compiled code, whose results are further cells.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use num_bigint::BigInt;

use super::op::float;
use super::values::Values;
use super::{Graph, Kind};
use crate::fitness::EntryChange;
use crate::score::{Number, Objectives};
use crate::{
    Assignment, BitString, Change, Fitness, Genome, Move, Parent, Permutation, Problem, Rng, Score,
    Variables,
};

/// The places of the outputs. The first is not 0 where the user's function would raise an error.
const FAULT: usize = 0;
const VIOLATION: usize = 1;
const OBJECTIVES: usize = 2;
/// An estimate of the work of a step ends after this much, which takes about 5 ms.
const ENOUGH_WORK: usize = 1_000_000;

/// Reads the cells of the point, and writes some of those behind them.
pub type External = Box<dyn Fn(&mut [i64]) + Send + Sync>;

/// A genome as a row of cells.
pub trait Flat: Genome {
    fn value(&self, position: usize) -> i64;
    fn edit(cells: &mut [i64], edit: Self::Edit);
    fn for_each_touched(edit: Self::Edit, visit: impl FnMut(usize));

    /// What an edit does to `cells`, if it changes one of them.
    fn as_assignment(_cells: &[i64], _edit: Self::Edit) -> Option<Assignment> {
        None
    }
}

impl Flat for BitString {
    fn value(&self, position: usize) -> i64 {
        self.get(position).into()
    }

    #[inline(always)]
    fn edit(cells: &mut [i64], position: u32) {
        cells[position as usize] ^= 1;
    }

    #[inline(always)]
    fn for_each_touched(position: u32, mut visit: impl FnMut(usize)) {
        visit(position as usize);
    }

    #[inline(always)]
    fn as_assignment(cells: &[i64], position: u32) -> Option<Assignment> {
        let old = cells[position as usize];
        Some(Assignment { position, old, new: 1 - old })
    }
}

impl Flat for Permutation {
    fn value(&self, position: usize) -> i64 {
        self.items()[position].into()
    }

    #[inline(always)]
    fn edit(cells: &mut [i64], edit: Move) {
        edit.apply(cells);
    }

    #[inline(always)]
    fn for_each_touched(edit: Move, visit: impl FnMut(usize)) {
        let (start, end, step) = match edit {
            Move::Swap(i, j) => (i, j + 1, (j - i).max(1)),
            Move::Reverse(start, end) | Move::Rotate(start, _, end) => (start, end, 1),
        };
        (start as usize..end as usize).step_by(step as usize).for_each(visit);
    }
}

impl Flat for Variables {
    fn value(&self, position: usize) -> i64 {
        self.cells()[position]
    }

    #[inline(always)]
    fn edit(cells: &mut [i64], edit: Assignment) {
        cells[edit.position as usize] = edit.new;
    }

    #[inline(always)]
    fn for_each_touched(edit: Assignment, mut visit: impl FnMut(usize)) {
        visit(edit.position as usize);
    }

    #[inline(always)]
    fn as_assignment(
        _cells: &[i64],
        Assignment { position, old, new }: Assignment,
    ) -> Option<Assignment> {
        // Field by field, since a wider load would wait for the stores that have just made it.
        Some(Assignment { position, old, new })
    }
}

/// How the words of a graph make a score.
pub struct Outputs {
    pub maximize: bool,
    pub is_tuple: bool,
    pub is_constrained: bool,
    /// For each output, whether it is a float.
    pub are_floats: Vec<bool>,
    /// The same for each entry of the constraints, with its key.
    pub entries: Vec<(u64, bool)>,
}

/// What all runs share.
pub struct Model {
    pub graph: Graph,
    externals: Vec<External>,
    outputs: Outputs,
    /// The cells of a point.
    n: usize,
    reads_point: bool,
    /// Whether the objective is one kernel and a constant, and there is nothing else.
    is_one_kernel: bool,
}

pub struct State<G: Genome> {
    cells: Vec<i64>,
    values: Values,
    /// The edits that the values have yet to follow, which they do all at once.
    pending: Vec<G::Edit>,
}

impl<G: Genome> Clone for State<G> {
    fn clone(&self) -> Self {
        Self {
            cells: self.cells.clone(),
            values: self.values.clone(),
            pending: self.pending.clone(),
        }
    }
}

#[inline(always)]
fn as_float(word: i64, is_float: bool) -> f64 {
    if is_float { float(word) } else { word as f64 }
}

impl Model {
    pub fn new(graph: Graph, n: usize, externals: Vec<External>, outputs: Outputs) -> Self {
        let is_one_kernel = !graph.has_edges_from_cells
            && !outputs.is_tuple
            && !outputs.are_floats[OBJECTIVES]
            && graph.outputs[FAULT] != graph.outputs[OBJECTIVES]
            && !outputs.is_constrained
            && matches!(graph.kernels[..], [(_, slot)] if slot == graph.outputs[OBJECTIVES] && graph.edges.get(slot as usize).is_empty() && matches!(graph.steps[slot as usize].kind, Kind::Linear))
            && externals.is_empty();
        Self { is_one_kernel, reads_point: graph.reads_cells(n), graph, externals, outputs, n }
    }

    fn state<G: Flat>(&self, x: &G) -> State<G> {
        let mut cells = vec![0; self.graph.first_options.len()];
        (0..self.n).for_each(|position| cells[position] = x.value(position));
        self.externals.iter().for_each(|external| external(&mut cells));
        State { values: Values::new(&self.graph, &cells), cells, pending: Vec::new() }
    }

    /// Brings the values to the `cells`, which differ from the parent's by `edits`.
    #[inline(always)]
    fn follow<G: Flat, const COMMITS: bool>(
        &self,
        cells: &mut [i64],
        values: &mut Values,
        edits: &[G::Edit],
    ) {
        values.begin();
        if self.reads_point {
            for &edit in edits {
                G::for_each_touched(
                    edit,
                    #[inline(always)]
                    |cell| values.assign(cell, cells[cell]),
                );
            }
        }
        if !self.externals.is_empty() {
            self.call_externals(cells, values);
        }
        values.update::<COMMITS>(&self.graph);
    }

    #[inline(never)]
    fn call_externals(&self, cells: &mut [i64], values: &mut Values) {
        self.externals.iter().for_each(|external| external(cells));
        (self.n..cells.len()).for_each(|cell| values.assign(cell, cells[cell]));
    }

    #[inline(never)]
    fn settle<G: Flat>(&self, State { cells, values, pending }: &mut State<G>) {
        self.follow::<G, true>(cells, values, pending);
        pending.clear();
    }

    /// Leaves the values at the offspring.
    #[inline(never)]
    fn try_out<G: Flat>(&self, state: &mut State<G>, edits: &[G::Edit]) {
        if !state.pending.is_empty() {
            self.settle(state);
        }
        edits.iter().for_each(|&edit| G::edit(&mut state.cells, edit));
        self.follow::<G, false>(&mut state.cells, &mut state.values, edits);
        edits.iter().rev().for_each(|&edit| G::edit(&mut state.cells, G::inverse(edit)));
    }

    /// The objective after one or two edits, if no slot has to follow them.
    #[inline(always)]
    fn by_kernel<G: Flat>(&self, state: &mut State<G>, edits: &[G::Edit]) -> Option<i64> {
        (self.is_one_kernel && (1..=2).contains(&edits.len())).then_some(())?;
        let changes = [
            G::as_assignment(&state.cells, edits[0])?,
            G::as_assignment(&state.cells, edits[edits.len() - 1])?,
        ];
        (edits.len() == 1 || changes[0].position != changes[1].position).then_some(())?;
        if !state.pending.is_empty() {
            self.settle(state);
        }
        Some(state.values.with_only_kernel(&self.graph, &changes[..edits.len()]))
    }

    /// The mean work of an update from `parent` to one of its `offspring`, in nodes and edges.
    pub fn work<G: Flat>(&self, parent: &G, offspring: &[G]) -> usize {
        let (mut state, mut total, mut count) = (self.state(parent), 0, 0);
        while count < offspring.len() && total < ENOUGH_WORK {
            let mut edits = Vec::new();
            parent.diff(&offspring[count], &mut edits);
            self.try_out(&mut state, &edits);
            (total, count) = (total + state.values.work(&self.graph), count + 1);
        }
        total / count.max(1)
    }

    /// `None` for NaN.
    fn objective(&self, values: &Values, place: usize) -> Option<Number> {
        let (word, sign) =
            (values.output(&self.graph, place), if self.outputs.maximize { 1 } else { -1 });
        if self.outputs.are_floats[place] {
            return (!float(word).is_nan()).then(|| Number::Float(sign as f64 * float(word)));
        }
        Some(
            word.checked_mul(sign)
                .map_or_else(|| Number::Big((-BigInt::from(word)).into()), Number::Int),
        )
    }

    #[inline(always)]
    fn violation(&self, values: &Values) -> f64 {
        as_float(values.output(&self.graph, VIOLATION), self.outputs.are_floats[VIOLATION])
    }

    /// For one number and a finite violation. It is made in its place, since each move of it stalls.
    #[inline(always)]
    fn plain_score(&self, values: &Values) -> Option<Score> {
        let Outputs { maximize, is_tuple, is_constrained, ref are_floats, .. } = self.outputs;
        let (word, violation) = (
            values.output(&self.graph, OBJECTIVES),
            if is_constrained { self.violation(values) } else { -0.0 },
        );
        match are_floats[OBJECTIVES] {
            _ if is_tuple || violation == f64::INFINITY => None,
            false if word != i64::MIN => {
                Some(Score::of_parts(Number::Int(if maximize { word } else { -word }), violation))
            }
            true if !float(word).is_nan() => Some(Score::of_parts(
                Number::Float(if maximize { float(word) } else { -float(word) }),
                violation,
            )),
            _ => None,
        }
    }

    /// Without the entries.
    fn score(&self, values: &Values) -> Score {
        let score = match self.outputs.is_tuple {
            true => self.score_of_tuple(values),
            false => self
                .objective(values, OBJECTIVES)
                .map_or(Score::NAN, |own| Score::new(Objectives::One(own))),
        };
        if self.outputs.is_constrained {
            score.with_violation(self.violation(values))
        } else {
            score
        }
    }

    fn score_of_tuple(&self, values: &Values) -> Score {
        let places = OBJECTIVES..self.graph.outputs.len();
        let numbers: Option<Vec<_>> =
            places.clone().map(|place| self.objective(values, place)).collect();
        let worst = || places.map(|_| Number::Float(f64::NEG_INFINITY)).collect();
        let numbers = numbers.or_else(|| (self.violation(values) > 0.0).then(worst));
        numbers.map_or(Score::NAN, |own| Score::new(Objectives::Many(own.into())))
    }

    fn itemised_score(&self, values: &Values) -> Score {
        let entries = values.entries(&self.graph).zip(&self.outputs.entries);
        let excesses = entries.map(|(word, &(key, is_float))| (key, as_float(word, is_float)));
        self.score(values).with_entries(excesses.filter(|&(_, excess)| excess > 0.0).collect())
    }
}

pub struct Compiled<G: Genome> {
    model: Arc<Model>,
    /// Any point of the space.
    blank: G,
    /// The last point that was evaluated as a whole, from which the next is updated.
    last: Mutex<Option<(G, State<G>)>>,
    /// A point at which the graph has a fault, or else the first with NaN.
    unusual: Mutex<Option<G>>,
    has_fault: AtomicBool,
    has_seen_nan: AtomicBool,
}

impl<G: Flat> Compiled<G> {
    pub fn new(model: Arc<Model>, blank: G) -> Self {
        let (last, unusual, has_fault, has_seen_nan) = Default::default();
        Self { model, blank, last, unusual, has_fault, has_seen_nan }
    }

    /// The same problem, whose faults interrupt no other run.
    pub fn for_run(&self) -> Self {
        Self::new(self.model.clone(), self.blank.clone())
    }

    /// A point that the user's function has to be asked about, and whether it interrupted the run.
    pub fn take_unusual(&self) -> Option<(G, bool)> {
        Some((self.unusual.lock().ok()?.take()?, self.has_fault.swap(false, Relaxed)))
    }

    /// The score of `x` with `edits`, which it notes if that is unusual.
    #[inline(never)]
    fn any_score(&self, values: &Values, x: &G, edits: &[G::Edit], has_entries: bool) -> Score {
        let score =
            if has_entries { self.model.itemised_score(values) } else { self.model.score(values) };
        let has_fault = values.output(&self.model.graph, FAULT) != 0;
        let is_first_nan = score.violation() == f64::INFINITY
            && !has_fault
            && !self.has_seen_nan.swap(true, Relaxed);
        if (has_fault || is_first_nan) && !self.has_fault.fetch_or(has_fault, Relaxed) {
            *self.unusual.lock().unwrap_or_else(PoisonError::into_inner) = Some(x.edited(edits));
        }
        score
    }
}

impl<G: Flat> Problem for Compiled<G> {
    type Genome = G;
    type Fitness = Score;
    type State = State<G>;

    // One evaluation of a large graph or of compiled code may take long.
    const FIRST_STRIDE: u64 = 1;
    const MAX_STRIDE: u64 = 1 << 12;

    fn size(&self) -> usize {
        self.blank.size()
    }

    fn sites(&self) -> usize {
        self.blank.sites()
    }

    fn random(&self, rng: &mut Rng) -> G {
        self.blank.random_like(rng)
    }

    fn state(&self, x: &G) -> State<G> {
        self.model.state(x)
    }

    fn evaluate(&self, x: &G, state: &State<G>) -> Score {
        if !state.pending.is_empty() || state.values.is_on_trial() {
            return self.fitness_of(x);
        }
        self.any_score(&state.values, x, &[], true)
    }

    fn fitness_of(&self, x: &G) -> Score {
        let mut last = self.last.lock().unwrap_or_else(PoisonError::into_inner);
        let (point, state) = last.get_or_insert_with(|| (x.clone(), self.state(x)));
        point.diff(x, &mut state.pending);
        point.clone_from(x);
        state.pending.iter().for_each(|&edit| G::edit(&mut state.cells, edit));
        self.model.settle(state);
        self.evaluate(x, state)
    }

    #[inline(always)]
    fn apply(&self, x: &mut G, state: &mut State<G>, edit: G::Edit) {
        x.apply(edit);
        G::edit(&mut state.cells, edit);
        state.pending.push(edit);
    }

    #[inline(always)]
    fn probe(
        &self,
        Parent { x, state, fitness }: Parent<'_, Self>,
        change: &mut G::Change,
        _wanted: impl Fn(&Score) -> bool,
    ) -> Option<Score> {
        let edits = change.edits(x);
        if let Some(word) = self.model.by_kernel(state, edits)
            && word != i64::MIN
        {
            return Some(Score::from(if self.model.outputs.maximize { word } else { -word }));
        }
        self.model.try_out(state, edits);
        // A parent that is NaN has other entries than its graph.
        let is_plain = state.values.output(&self.model.graph, FAULT) == 0 && !fitness.is_nan();
        if is_plain && let score @ Some(_) = self.model.plain_score(&state.values) {
            return score;
        }
        Some(self.any_score(&state.values, x, edits, fitness.is_nan()))
    }

    #[inline(always)]
    fn changed_entries(
        &self,
        state: &State<G>,
        offspring: &Score,
        changes: &mut Vec<EntryChange>,
    ) -> bool {
        let lacks_entries =
            offspring.is_infeasible() && offspring.entries.is_none() && !offspring.is_nan();
        if lacks_entries {
            for (place, old, new) in state.values.changed_entries(&self.model.graph) {
                let (key, is_float) = self.model.outputs.entries[place];
                changes.push(EntryChange {
                    key,
                    old: as_float(old, is_float),
                    new: as_float(new, is_float),
                });
            }
            if changes.len() > 1 {
                changes.sort_unstable_by_key(|own| own.key);
            }
        }
        lacks_entries
    }

    #[inline(always)]
    fn interrupted(&self) -> bool {
        self.has_fault.load(Relaxed)
    }
}
