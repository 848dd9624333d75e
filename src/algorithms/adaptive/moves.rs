//! The kinds of move, each within one array of variables.

use std::ops::Range;

use crate::{Change, Domain, Genome, Move, MoveKind, Rng};

/// An exchange looks this often for a second value that differs from the first.
const TRIES: usize = 64;

/// Variables that belong together, as rows of `width` cells.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    pub cells: Range<usize>,
    pub width: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// One step, at each site in turn.
    Step,
    /// Two or more steps at once.
    Steps,
    /// Two variables exchange their values.
    Exchange,
    /// One number gains what another loses.
    Transfer,
    /// An exchange, or among numbers a transfer, within one row.
    InRow,
    /// As `InRow`, within one column.
    InColumn,
    /// Two rows exchange a stretch of columns.
    Stretch,
    Order(MoveKind),
}

pub const ORDER_MOVES: [MoveKind; 4] =
    [MoveKind::Swap, MoveKind::Reversal, MoveKind::Insertion, MoveKind::Block];

/// The moves that fit the arrays of `x`.
pub fn available<G: Genome>(x: &G, grids: &[Grid]) -> Vec<(Kind, Grid)> {
    let whole = Grid { cells: 0..x.size(), width: x.size() };
    let mut moves = vec![(Kind::Step, whole.clone())];
    moves.extend((x.sites() > 1).then(|| (Kind::Steps, whole.clone())));
    for grid in if grids.is_empty() { std::slice::from_ref(&whole) } else { grids } {
        let has_rows = (2..grid.cells.len()).contains(&grid.width);
        let kinds = match x.cell(grid.cells.start) {
            _ if grid.cells.len() < 2 => vec![],
            Some((Domain::Order { .. }, _)) => {
                ORDER_MOVES[1..].iter().copied().map(Kind::Order).collect()
            }
            None | Some((Domain::Subset { .. }, _)) => vec![],
            Some((domain, _)) => [
                (Kind::Exchange, true),
                (Kind::Transfer, is_number(domain)),
                (Kind::InRow, has_rows),
                (Kind::InColumn, has_rows && is_number(domain)),
                (Kind::Stretch, has_rows),
            ]
            .into_iter()
            .filter_map(|(kind, fits)| fits.then_some(kind))
            .collect(),
        };
        moves.extend(kinds.into_iter().map(|kind| (kind, grid.clone())));
    }
    moves
}

/// Roughly how many neighbours of a point are worth trying.
pub fn neighbours<G: Genome>(x: &G) -> f64 {
    let of_cell = |position| match x.cell(position).map(|(domain, _)| domain) {
        None => 1.0,
        Some(Domain::Order { n }) => n as f64 / 2.0,
        Some(Domain::Choice { options }) => options as f64 - 1.0,
        Some(Domain::Integer { low, high } | Domain::LogInteger { low, high }) => {
            2.0 * f64::from((high - low + 1).ilog2())
        }
        Some(Domain::Real { .. }) => 16.0,
        Some(Domain::Subset { n, least, most }) => most.min(n - least) as f64,
    };
    (0..x.size()).map(of_cell).sum::<f64>().max(1.0)
}

fn is_number(domain: Domain) -> bool {
    matches!(domain, Domain::Integer { .. } | Domain::LogInteger { .. }) || is_real(domain)
}

fn is_real(domain: Domain) -> bool {
    matches!(domain, Domain::Real { .. })
}

/// At least k with probability 1/k: a power law with exponent 2.
fn heavy_tailed(most: usize, rng: &mut Rng) -> usize {
    ((1.0 / (1.0 - rng.unit())) as usize).min(most)
}

fn other_than(index: usize, count: usize, rng: &mut Rng) -> usize {
    let other = rng.below(count - 1);
    other + usize::from(other >= index)
}

/// Sets `change` to a move. One that would change nothing becomes a step at site `turn`.
#[inline(always)]
pub fn draw<G: Genome>(x: &G, own: &(Kind, Grid), turn: u64, rng: Rng, change: &mut G::Change) {
    if own.0 == Kind::Step {
        change.sweep_with(turn, 0, rng)
    } else {
        draw_other(x, own, turn, rng, change)
    }
}

#[inline(never)]
fn draw_other<G: Genome>(
    x: &G,
    (kind, grid): &(Kind, Grid),
    turn: u64,
    mut rng: Rng,
    change: &mut G::Change,
) {
    let (Range { start, end }, width) = (grid.cells.clone(), grid.width);
    let mut pairs = Pairs { x, edits: change.clear() };
    match *kind {
        Kind::Step => {}
        Kind::Steps => {
            let others = heavy_tailed(x.sites() - 1, &mut rng);
            return change.draw(1 + others, &ORDER_MOVES, rng);
        }
        Kind::Order(kind) if !G::HAS_SITES => return change.draw(1, &[kind], rng),
        Kind::Order(kind) => pairs.rearrange(start, Move::draw(kind, end - start, &mut rng)),
        Kind::Stretch => {
            let rows = (end - start) / width;
            for _ in 0..TRIES {
                let (row, column) = (rng.below(rows), rng.below(width));
                let other = other_than(row, rows, &mut rng);
                // Its tail is lighter than elsewhere, which is as good on rosters and a third quicker.
                let length = ((1.0 / (1.0 - rng.unit())).sqrt() as usize).min(width - column);
                for column in column..column + length {
                    pairs.exchange(start + row * width + column, start + other * width + column);
                }
                if !pairs.edits.is_empty() {
                    break;
                }
            }
        }
        kind => {
            let first = rng.below(end - start);
            // The line of cells that the second is in.
            let (origin, stride, count) = match kind {
                Kind::InRow => (first - first % width, 1, width),
                Kind::InColumn => (first % width, width, (end - start) / width),
                _ => (0, 1, end - start),
            };
            for _ in 0..TRIES {
                let second =
                    origin + stride * other_than((first - origin) / stride, count, &mut rng);
                match x.cell(start) {
                    Some((domain, _)) if is_number(domain) && kind != Kind::Exchange => {
                        pairs.transfer(start + first, start + second, &mut rng)
                    }
                    _ => pairs.exchange(start + first, start + second),
                }
                if !pairs.edits.is_empty() {
                    break;
                }
            }
        }
    }
    if pairs.edits.is_empty() {
        change.sweep_with(turn, 0, rng);
    }
}

/// Edits to the cells of `x`.
struct Pairs<'a, G: Genome> {
    x: &'a G,
    edits: &'a mut Vec<G::Edit>,
}

impl<G: Genome> Pairs<'_, G> {
    #[inline(always)]
    fn both(&self, i: usize, j: usize) -> Option<[(Domain, i64); 2]> {
        let (a, b) = (self.x.cell(i)?, self.x.cell(j)?);
        (is_number(a.0) == is_number(b.0) && is_real(a.0) == is_real(b.0)).then_some([a, b])
    }

    #[inline(always)]
    fn exchange(&mut self, i: usize, j: usize) {
        let fits = |(first, a): (Domain, i64), (second, b): (Domain, i64)| match (first, second) {
            (Domain::Choice { options }, Domain::Choice { options: others })
                if options == others =>
            {
                true
            }
            _ => self.both(i, j).is_some() && first.holds(&[b]) && second.holds(&[a]),
        };
        if let (Some(first @ (_, a)), Some(second @ (_, b))) = (self.x.cell(i), self.x.cell(j))
            && a != b
            && fits(first, second)
        {
            self.edits.extend(self.x.assignment(i, b));
            self.edits.extend(self.x.assignment(j, a));
        }
    }

    fn transfer(&mut self, i: usize, j: usize, rng: &mut Rng) {
        if let Some([(first, a), (second, b)]) = self.both(i, j)
            && let Some((new_a, new_b)) = first.transfer(a, (second, b), rng)
        {
            self.edits.extend(
                [self.x.assignment(i, new_a), self.x.assignment(j, new_b)].iter().flatten(),
            );
        }
    }

    /// Makes a move in the order whose cells begin at `start`.
    fn rearrange(&mut self, start: usize, edit: Move) {
        let (Move::Reverse(low, high) | Move::Rotate(low, _, high)) = edit else { return };
        for place in low..high {
            let source = match edit {
                Move::Rotate(_, middle, _) => low + (place - low + (middle - low)) % (high - low),
                _ => low + (high - 1 - place),
            };
            let item = self.x.cell(start + source as usize).filter(|_| source != place);
            self.edits
                .extend(item.and_then(|(_, item)| self.x.assignment(start + place as usize, item)));
        }
    }
}
