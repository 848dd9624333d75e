//! A quadratic form, laid out for sweeps, with the temperatures that suit it.

use std::sync::Arc;

use super::enumeration;
use crate::problems::{Csr, Quadratic};
use crate::tailored::lane::Lane;
use crate::tailored::metropolis::BLOCK;
use crate::{BitString, Problem};

// Tuned on the benchmark's cuts and QUBOs.
/// The first temperature, for the root mean square of the spreads of the gains. Hotter spends more
/// sweeps on a random walk, and colder keeps the faults of the start.
const HOT: f64 = 0.55;
/// The last temperature is the lesser of these shares of the median spread and of a small weight.
/// Colder settles more of the weak couplings, and spends more sweeps frozen.
const COLD: (f64, f64) = (0.072, 0.135);
/// A form is local if no coupling spans more than one part in this many of the variables.
const LOCAL_SPAN: usize = 16;
/// The skeleton has so many couplings for each variable, if those hold this share of the sum of
/// squares. With more, it falls into fewer parts. Tuned on ising3.0-300.
const SKELETON: (usize, f64) = (2, 0.8);

pub enum Couplings<T> {
    Sparse(Csr<(u32, T)>),
    /// Rows of `width` cells.
    Dense(Vec<T>),
    /// The same in 16 bits, since fetching the rows is most of the work.
    DenseAndSmall(Vec<i16>),
}

pub struct Form<T> {
    pub problem: Arc<Quadratic>,
    pub couplings: Couplings<T>,
    /// In the units of `Shares`.
    pub flip_effort: u64,
    /// If the couplings are many, the heaviest few. The crossover finds its parts by these.
    pub skeleton: Option<Csr<u32>>,
    /// n, rounded up to whole blocks.
    pub width: usize,
    /// Whether variables are coupled only to those of a near number, as on a lattice.
    pub is_local: bool,
    /// If the form is small enough to know it.
    pub optimum: Option<(BitString, i64)>,
    pub hot: f64,
    pub cold: f64,
}

impl<T: Lane> Form<T> {
    pub fn new(problem: Arc<Quadratic>, huge: i64) -> Self {
        let (n, width) = (problem.size(), problem.size().next_multiple_of(BLOCK));
        let row =
            |i: usize| problem.neighbours.get(i).iter().map(move |&(j, w)| (i, (j, T::of(w))));
        let entries = (0..n).flat_map(row);
        // A vector does several cells in the time of one scattered entry.
        let couplings = if n * width * size_of::<T>() < 32 * problem.neighbours.total() {
            let mut cells = vec![T::default(); n * width];
            entries.for_each(|(i, (j, weight))| cells[i * width + j as usize] = weight);
            let small: Result<_, _> = cells.iter().map(|cell| cell.wide().try_into()).collect();
            small.map_or(Couplings::Dense(cells), Couplings::DenseAndSmall)
        } else {
            Couplings::Sparse(Csr::new(n, entries))
        };
        let (hot, cold) = temperatures(&problem, huge);
        let mut distances = (0..n).flat_map(row).map(|(i, (j, _))| i.abs_diff(j as usize));
        let is_local = distances.all(|distance| LOCAL_SPAN * distance.min(n - distance) <= n);
        let flip_effort = match &couplings {
            Couplings::Sparse(rows) => 12 + rows.total() / n.max(1),
            _ => 12 + width * size_of::<T>() / 60,
        } as u64;
        let (skeleton, optimum) = (skeleton(&problem), enumeration::optimum(&problem));
        Self { problem, couplings, flip_effort, skeleton, optimum, width, is_local, hot, cold }
    }
}

/// From how far its neighbours move the gain of each variable, at a random point.
fn temperatures(problem: &Quadratic, huge: i64) -> (f64, f64) {
    let (mut spreads, mut sizes) = (Vec::new(), Vec::new());
    let is_ordinary = |size: &i64| (1..huge).contains(size);
    for i in 0..problem.size() {
        let row =
            problem.neighbours.get(i).iter().map(|(_, weight)| weight.abs()).filter(is_ordinary);
        let squares: f64 = row.clone().map(|size| (size as f64 / 2.0).powi(2)).sum();
        spreads.extend((squares > 0.0).then(|| squares.sqrt()));
        let own = Some(problem.linear[i].abs()).filter(is_ordinary);
        sizes.extend(row.step_by(2).chain(own).map(|size| size as f64));
    }
    let quantile = |values: &mut Vec<f64>, share: usize| match values.len() {
        0 => 1.0,
        count => *values.select_nth_unstable_by(count / share, f64::total_cmp).1,
    };
    let typical = quantile(&mut sizes, 4);
    if spreads.is_empty() {
        return (typical, 0.1 * typical);
    }
    let squares: f64 = spreads.iter().map(|spread| spread * spread).sum();
    let cold = (COLD.0 * quantile(&mut spreads, 2)).min(COLD.1 * typical);
    ((HOT * (squares / spreads.len() as f64).sqrt()).max(cold), cold)
}

/// `None` unless a few couplings for each variable hold most of the weight.
fn skeleton(problem: &Quadratic) -> Option<Csr<u32>> {
    let (n, rows) = (problem.size(), &problem.neighbours);
    let kept = 2 * SKELETON.0 * n;
    let entries =
        || (0..n).flat_map(|i| rows.get(i).iter().map(move |&(j, weight)| (i, j, weight.abs())));
    let squares = |least| {
        entries().filter(|own| own.2 > least).map(|own| (own.2 as f64).powi(2)).sum::<f64>()
    };
    let mut sizes = Vec::from_iter(entries().map(|own| own.2));
    let place = sizes.len().checked_sub(2 * kept)? + kept;
    let least = *sizes.select_nth_unstable(place).1;
    (squares(least) > SKELETON.1 * squares(0))
        .then(|| Csr::new(n, entries().filter(|own| own.2 > least).map(|(i, j, _)| (i, j))))
}
