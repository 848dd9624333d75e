//! What the tracer has recorded, as `_compiler/tape.py` describes it.

use super::expressions::{Expressions, Id, Node, Rows, ZERO};
use super::op::{ANY, Op, Range};
use super::tables::Table;
use crate::Error;

const DAMAGED: Error = Error("the recorded graph is damaged; compile the function again");

pub struct Tape {
    /// The name of each kind of entry.
    pub names: Vec<String>,
    pub kinds: Vec<u8>,
    pub operands: Vec<[u32; 3]>,
    /// The lists that sums and minima refer to.
    pub terms: Vec<u32>,
    pub factors: Vec<i64>,
    pub words: Vec<i64>,
    /// The range of each cell. That of a real holds every word.
    pub cells: Vec<Range>,
}

#[derive(Clone, Copy)]
enum Kind {
    Input,
    Constant,
    Sum,
    FloatSum,
    Gather,
    Select,
    Minimum { are_floats: bool },
    Column,
    Op(Op),
}

fn kind(name: &str) -> Option<Kind> {
    Some(match name {
        "Input" => Kind::Input,
        "Constant" => Kind::Constant,
        "Sum" => Kind::Sum,
        "FloatSum" => Kind::FloatSum,
        "Gather" => Kind::Gather,
        "Select" => Kind::Select,
        "Minimum" => Kind::Minimum { are_floats: false },
        "FloatMinimum" => Kind::Minimum { are_floats: true },
        "Column" => Kind::Column,
        _ => Kind::Op(Op::named(name)?),
    })
}

impl Tape {
    /// Builds the expressions of the entries `outputs`.
    pub fn replay(self, outputs: &[u32]) -> Result<(Expressions, Vec<Id>), Error> {
        self.try_replay(outputs).ok_or(DAMAGED)
    }

    fn try_replay(mut self, outputs: &[u32]) -> Option<(Expressions, Vec<Id>)> {
        let known: Vec<_> = self.names.iter().map(|name| kind(name)).collect::<Option<_>>()?;
        let kinds: Vec<_> = self
            .kinds
            .iter()
            .map(|&own| known.get(own as usize).copied())
            .collect::<Option<_>>()?;
        (kinds.len() == self.operands.len() && self.terms.len() == self.factors.len())
            .then_some(())?;
        let is_needed = self.needed(&kinds, outputs)?;
        let words = self.words.len();
        let mut graph = Expressions::new(std::mem::take(&mut self.words));
        let mut ids = Vec::with_capacity(kinds.len());
        for ((kind, &[a, b, c]), is_needed) in kinds.iter().zip(&self.operands).zip(is_needed) {
            let id = |entry: u32| ids.get(entry as usize).copied().unwrap_or(ZERO);
            let list = || a as usize..a as usize + b as usize;
            let terms = || list().map(|k| (id(self.terms[k]), self.factors[k]));
            let table = |start: usize, len: usize| {
                (start.checked_add(len)? <= words).then_some(Table { start, len })
            };
            let own = match *kind {
                _ if !is_needed => ZERO,
                Kind::Input => graph.add(
                    Node::Input(a),
                    *self.cells.get(a as usize).filter(|[low, high]| low <= high)?,
                ),
                Kind::Constant => graph.constant(i64::from(b) << 32 | i64::from(a)),
                Kind::Sum => graph.sum(terms(), 0),
                Kind::FloatSum => graph.float_sum(terms().collect()),
                Kind::Gather => graph.gather(table(b as usize, c as usize)?, id(a))?,
                Kind::Select => graph.select(terms().map(|(id, _)| id).collect())?,
                Kind::Minimum { are_floats } => {
                    let &[rows, columns] = graph.tables.get(table(c as usize, 2)?) else {
                        return None;
                    };
                    let matrix =
                        table(c as usize + 2, usize::try_from(rows.checked_mul(columns)?).ok()?)?;
                    let selectors = Vec::from_iter(terms().map(|(id, _)| id));
                    let fits = |&id: &Id| graph.range(id)[0] >= -1 && graph.range(id)[1] < rows - 1;
                    (rows > 0 && columns > 0 && selectors.iter().all(fits)).then_some(())?;
                    graph.minimum(Rows { selectors, matrix, columns: columns as usize, are_floats })
                }
                Kind::Column => graph.column(id(a), b)?,
                Kind::Op(op) => graph.apply(op, [a, b, c].map(id)),
            };
            ids.push(own);
        }
        Some((graph, outputs.iter().map(|&entry| ids[entry as usize]).collect()))
    }

    fn needed(&self, kinds: &[Kind], outputs: &[u32]) -> Option<Vec<bool>> {
        let mut is_needed = vec![false; kinds.len()];
        for &entry in outputs {
            *is_needed.get_mut(entry as usize)? = true;
        }
        for (entry, (kind, own)) in kinds.iter().zip(&self.operands).enumerate().rev() {
            let operands = match kind {
                _ if !is_needed[entry] => &[][..],
                Kind::Input | Kind::Constant => &[],
                Kind::Gather | Kind::Column => &own[..1],
                Kind::Op(_) => own,
                _ => self.terms.get(own[0] as usize..)?.get(..own[1] as usize)?,
            };
            for &operand in operands {
                *is_needed[..entry].get_mut(operand as usize)? = true;
            }
        }
        Some(is_needed)
    }
}

impl Expressions {
    fn select(&mut self, ids: Box<[Id]>) -> Option<Id> {
        let [low, high] = self.range(*ids.first()?).map(|end| usize::try_from(end).ok());
        let options = ids[1..].get(low?..=high?)?;
        if options.iter().all(|&id| id == options[0]) {
            return Some(options[0]);
        }
        let ranges = options.iter().map(|&id| self.range(id));
        let range = ranges.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?;
        Some(self.add(Node::Select(ids), range))
    }

    /// Its range is that of every entry, which its columns take over.
    pub(super) fn minimum(&mut self, rows: Rows) -> Id {
        let [low, high] = self.tables.shape(rows.matrix).0;
        let range = if rows.are_floats || low == high { ANY } else { [low, high] };
        self.add(Node::Minimum(rows.into()), range)
    }

    pub(super) fn column(&mut self, minimum: Id, column: u32) -> Option<Id> {
        let is_inside =
            matches!(self.node(minimum), Node::Minimum(rows) if (column as usize) < rows.columns);
        is_inside.then(|| self.add(Node::Column(minimum, column), self.range(minimum)))
    }
}
