//! Distances on the Earth, computed on demand. They are those of `problems/_distances.py`.

/// The mean radius and that of TSPLIB, in kilometres.
const RADII: (f64, f64) = (6371.0088, 6378.388);
/// A great circle is first rounded to so many parts of a kilometre.
const PARTS: f64 = 1e7;
/// The quick formula is trusted unless it is this near to rounding the other way, or its chord is longer
/// than `LONGEST`, where it loses digits. The defining formula then decides.
const DOUBT: f64 = 0.005;
const LONGEST: f64 = 1.9;

pub(super) struct Globe {
    /// Latitude and longitude, in radians.
    pub angles: Vec<[f64; 2]>,
    /// On the unit sphere, which is turned so that the first two axes make a map of the places.
    pub points: Vec<[f64; 3]>,
    /// The units of a kilometre; `None` for TSPLIB's GEO.
    pub scale: Option<f64>,
}

impl Globe {
    pub fn new(angles: Vec<[f64; 2]>, scale: Option<f64>) -> Self {
        let point = |&[north, east]: &[f64; 2]| {
            [north.cos() * east.cos(), north.cos() * east.sin(), north.sin()]
        };
        let mut points = Vec::from_iter(angles.iter().map(point));
        let [x, y, z] = [0, 1, 2].map(|axis| points.iter().map(|own| own[axis]).sum::<f64>());
        let ((a, b), (c, d)) = (y.atan2(x).sin_cos(), z.atan2(x.hypot(y)).sin_cos());
        for [x, y, z] in &mut points {
            let (ahead, east) = (b * *x + a * *y, b * *y - a * *x);
            (*x, *y, *z) = (east, d * *z - c * ahead, d * ahead + c * *z);
        }
        Self { angles, points, scale }
    }

    pub fn distance(&self, from: usize, to: usize) -> i64 {
        let Some(scale) = self.scale else { return self.of_tsplib(from, to) };
        let chord = self.chord(from, to);
        let mut parts = 2.0 * RADII.0 * PARTS * (chord / 2.0).asin() + 0.5;
        if chord > LONGEST || !(DOUBT..1.0 - DOUBT).contains(&(parts - parts as i64 as f64)) {
            parts = (self.by_haversine(from, to) * PARTS).round_ties_even();
        }
        if scale == PARTS {
            parts as i64
        } else {
            (parts as i64 as f64 / PARTS * scale).round_ties_even() as i64
        }
    }

    #[inline(always)]
    fn chord(&self, from: usize, to: usize) -> f64 {
        let [x, y, z] = [0, 1, 2].map(|axis| self.points[from][axis] - self.points[to][axis]);
        (x * x + y * y + z * z).sqrt()
    }

    #[cold]
    fn by_haversine(&self, from: usize, to: usize) -> f64 {
        let (a, b) = (self.angles[from], self.angles[to]);
        let [rise, turn] = [0, 1].map(|axis| ((a[axis] - b[axis]).abs() / 2.0).sin().powi(2));
        2.0 * RADII.0 * (rise + a[0].cos() * b[0].cos() * turn).clamp(0.0, 1.0).sqrt().asin()
    }

    fn of_tsplib(&self, from: usize, to: usize) -> i64 {
        let length = 2.0 * RADII.1 * (self.chord(from, to) / 2.0).asin() + 1.0;
        if (DOUBT..1.0 - DOUBT).contains(&(length - length as i64 as f64)) {
            return length as i64;
        }
        let (a, b) = (self.angles[from], self.angles[to]);
        let [q1, q2, q3] = [a[1] - b[1], a[0] - b[0], a[0] + b[0]].map(f64::cos);
        (RADII.1 * (0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3)).clamp(-1.0, 1.0).acos() + 1.0) as i64
    }
}
