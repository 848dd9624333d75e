use super::globe::Globe;
use super::{Parent, Problem};
use crate::error::require;
use crate::{Change, Error, Genome, Move, MoveList, Permutation};

/// TSPLIB's distances between points, each rounded to an integer in its own way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    Euclidean,
    Ceiling,
    Att,
    Manhattan,
    Maximum,
}

enum Distances {
    Matrix(Vec<i64>),
    /// Computed on demand, for instances whose matrix would not fit in the cache.
    Points(Vec<[f64; 3]>, Metric),
    Globe(Globe),
}

/// The travelling salesperson. The fitness is minus the length of the closed tour.
pub struct Tsp {
    n: usize,
    distances: Distances,
    symmetric: bool,
}

impl Tsp {
    /// `matrix[from * n + to]`; the diagonal is ignored.
    pub fn from_matrix(n: usize, mut matrix: Vec<i64>) -> Result<Self, Error> {
        require(n >= 1 && Some(matrix.len()) == n.checked_mul(n), "the matrix must be n by n")?;
        matrix.iter_mut().step_by(n + 1).for_each(|own| *own = 0);
        require(
            matrix.iter().all(|d| d.unsigned_abs() < (1 << 62) / (n as u64 + 8)),
            "a tour must be shorter than 2^62",
        )?;
        let symmetric = (0..n).all(|i| (0..i).all(|j| matrix[i * n + j] == matrix[j * n + i]));
        Ok(Self { n, distances: Distances::Matrix(matrix), symmetric })
    }

    pub fn from_points(points: Vec<[f64; 3]>, metric: Metric) -> Result<Self, Error> {
        let limit = (1u64 << 59) as f64 / (points.len() + 8) as f64;
        require(
            points.iter().flatten().all(|c| c.abs() < limit),
            "a tour must be shorter than 2^62",
        )?;
        Ok(Self { n: points.len(), distances: Distances::Points(points, metric), symmetric: true })
    }

    /// From latitudes and longitudes in radians, with `scale` units to a kilometre, or else as GEO.
    pub(crate) fn from_angles(angles: Vec<[f64; 2]>, scale: Option<f64>) -> Result<Self, Error> {
        let longest = 20_100.0 * scale.unwrap_or(1.0) * (angles.len() + 8) as f64;
        require(angles.iter().flatten().all(|own| own.is_finite()), "an angle must be finite")?;
        require((0.0..2f64.powi(62)).contains(&longest), "a tour must be shorter than 2^62")?;
        Ok(Self {
            n: angles.len(),
            distances: Distances::Globe(Globe::new(angles, scale)),
            symmetric: true,
        })
    }

    /// The problem on these cities alone, if it has points.
    pub(crate) fn among(&self, cities: &[u32]) -> Option<Self> {
        let cities = cities.iter().map(|&city| city as usize);
        match &self.distances {
            Distances::Matrix(_) => None,
            Distances::Points(points, metric) => {
                Self::from_points(cities.map(|own| points[own]).collect(), *metric).ok()
            }
            Distances::Globe(globe) => {
                Self::from_angles(cities.map(|own| globe.angles[own]).collect(), globe.scale).ok()
            }
        }
    }

    pub(crate) fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    pub(crate) fn points(&self) -> Option<&[[f64; 3]]> {
        match &self.distances {
            Distances::Matrix(_) => None,
            Distances::Points(points, _) | Distances::Globe(Globe { points, .. }) => Some(points),
        }
    }

    #[inline(always)]
    pub(crate) fn distance(&self, from: u32, to: u32) -> i64 {
        match &self.distances {
            Distances::Matrix(matrix) => matrix[from as usize * self.n + to as usize],
            Distances::Points(points, metric) => {
                between(points[from as usize], points[to as usize], *metric)
            }
            Distances::Globe(globe) => globe.distance(from as usize, to as usize),
        }
    }

    /// How much longer `edit` makes the tour.
    #[inline(always)]
    fn growth(&self, tour: &[u32], edit: Move) -> i64 {
        let (n, at) = (self.n as u32, |i: u32| tour[i as usize]);
        let before = |start: u32| at(if start == 0 { n - 1 } else { start - 1 });
        let after = |end: u32| at(if end == n { 0 } else { end });
        let d = |from, to| self.distance(from, to);
        match edit {
            Move::Swap(i, j) => {
                // The first and the last position are neighbours too.
                let (i, j) = if j - i == n - 1 { (j, i) } else { (i, j) };
                let (p, a, b, q) = (before(i), at(i), at(j), after(j + 1));
                let (next, previous) = (after(i + 1), before(j));
                let outer = d(p, b) + d(a, q) - d(p, a) - d(b, q);
                match (n, next == b) {
                    (2, _) => 0,
                    (_, true) => outer + d(b, a) - d(a, b),
                    _ => outer + d(b, next) + d(previous, a) - d(a, next) - d(previous, b),
                }
            }
            Move::Reverse(start, end) => {
                let (p, a, b, q) = (before(start), at(start), at(end - 1), after(end));
                let turned = |i| d(at(i), at(i - 1)) - d(at(i - 1), at(i));
                let inner = if self.symmetric { 0 } else { (start + 1..end).map(turned).sum() };
                inner
                    + if end - start == n {
                        d(a, b) - d(b, a)
                    } else {
                        d(p, b) + d(a, q) - d(p, a) - d(b, q)
                    }
            }
            Move::Rotate(start, _, end) if end - start == n => 0,
            Move::Rotate(start, middle, end) => {
                let (p, a, b, c, e, q) =
                    (before(start), at(start), at(middle - 1), at(middle), at(end - 1), after(end));
                d(p, c) + d(e, a) + d(b, q) - d(p, a) - d(b, c) - d(e, q)
            }
        }
    }
}

fn between(a: [f64; 3], b: [f64; 3], metric: Metric) -> i64 {
    let [x, y, z] = [0, 1, 2].map(|axis| (a[axis] - b[axis]).abs());
    let squared = x * x + y * y + z * z;
    let up = |length: f64| length as i64 + i64::from(length > length as i64 as f64);
    match metric {
        Metric::Euclidean => (squared.sqrt() + 0.5) as i64,
        Metric::Ceiling => up(squared.sqrt()),
        Metric::Att => up((squared / 10.0).sqrt()),
        Metric::Manhattan => (x + y + z + 0.5) as i64,
        Metric::Maximum => (x.max(y).max(z) + 0.5) as i64,
    }
}

impl Problem for Tsp {
    type Genome = Permutation;
    type Fitness = i64;
    /// The length.
    type State = i64;

    fn size(&self) -> usize {
        self.n
    }

    fn state(&self, x: &Permutation) -> i64 {
        let tour = x.items();
        tour.iter()
            .zip(tour.iter().cycle().skip(1))
            .map(|(&from, &to)| self.distance(from, to))
            .sum()
    }

    fn evaluate(&self, _x: &Permutation, length: &i64) -> i64 {
        -length
    }

    fn apply(&self, x: &mut Permutation, length: &mut i64, edit: Move) {
        *length += self.growth(x.items(), edit);
        x.apply(edit);
    }

    /// The last move, usually the only one, is priced without being made.
    #[inline(always)]
    fn probe(
        &self,
        Parent { x, state, .. }: Parent<'_, Self>,
        moves: &mut MoveList,
        _wanted: impl Fn(&i64) -> bool,
    ) -> Option<i64> {
        let mut length = *state;
        if let [earlier @ .., last] = moves.edits(x) {
            earlier.iter().for_each(|&edit| self.apply(x, &mut length, edit));
            length += self.growth(x.items(), *last);
            earlier.iter().rev().for_each(|&edit| x.apply(Permutation::inverse(edit)));
        }
        Some(-length)
    }
}
