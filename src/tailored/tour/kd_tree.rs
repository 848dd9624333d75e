//! A k-d tree (Bentley 1975) that finds the nearest points, and the nearest in each quadrant, in one
//! descent. The quadrants join clusters to each other, and the k-d tree crates have no such
//! query.

/// Larger leaves mean fewer boxes to test, and more points.
const LEAF: usize = 8;
/// After so many nodes, a descent gives up on the quadrants. On a curve, proving that a quadrant has no
/// nearer point can take all nodes.
const MOST_NODES: usize = 200;

type Point = [f64; 3];

pub struct KdTree {
    /// Each node covers a range of these, which its children halve.
    points: Vec<(Point, u32)>,
    /// The least and the greatest corner of each node, in the order of a heap.
    boxes: Vec<[Point; 2]>,
}

/// The least few squared distances so far, ascending.
struct Least {
    found: Vec<(f64, u32)>,
    room: usize,
    bound: f64,
}

impl Least {
    fn clear(&mut self) {
        self.found.clear();
        self.bound = if self.room == 0 { 0.0 } else { f64::INFINITY };
    }

    #[inline(always)]
    fn offer(&mut self, squared: f64, city: u32) {
        if squared < self.bound {
            self.found.truncate(self.room - 1);
            let place = self.found.iter().take_while(|(known, _)| *known <= squared).count();
            self.found.insert(place, (squared, city));
            self.bound = self.found.get(self.room - 1).map_or(f64::INFINITY, |last| last.0);
        }
    }
}

/// Which quadrants a box reaches into, by its offsets. Each quadrant owns one of its half-axes.
#[inline(always)]
fn quadrants(low: Point, high: Point) -> [bool; 4] {
    [
        high[0] > 0.0 && high[1] >= 0.0,
        low[0] <= 0.0 && high[1] > 0.0,
        low[0] < 0.0 && low[1] <= 0.0,
        high[0] >= 0.0 && low[1] < 0.0,
    ]
}

impl KdTree {
    pub fn new(points: Vec<(Point, u32)>) -> Self {
        let nodes = 2 * points.len().div_ceil(LEAF).next_power_of_two();
        let mut tree = Self { points, boxes: vec![Default::default(); nodes] };
        tree.split(1, 0, tree.points.len());
        tree
    }

    fn split(&mut self, node: usize, start: usize, end: usize) {
        let (mut low, mut high) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
        for (point, _) in &self.points[start..end] {
            low = std::array::from_fn(|axis| low[axis].min(point[axis]));
            high = std::array::from_fn(|axis| high[axis].max(point[axis]));
        }
        self.boxes[node] = [low, high];
        if end - start > LEAF {
            let width = |axis: usize| high[axis] - low[axis];
            let axis =
                (1..3).fold(0, |best, axis| if width(axis) > width(best) { axis } else { best });
            let half = (end - start) / 2;
            // A total order, so that the tree does not depend on how the library selects.
            self.points[start..end].select_nth_unstable_by(half, |a, b| {
                a.0[axis].total_cmp(&b.0[axis]).then(a.1.cmp(&b.1))
            });
            self.split(2 * node, start, start + half);
            self.split(2 * node + 1, start + half, end);
        } else {
            self.points[start..end].sort_unstable_by_key(|&(_, city)| city);
        }
    }

    /// Shows each city with its `nearest` others and `per_quadrant` more. Some appear twice.
    pub fn each(&self, nearest: usize, per_quadrant: usize, visit: &mut dyn FnMut(u32, u32)) {
        let rooms = [per_quadrant, per_quadrant, per_quadrant, per_quadrant, nearest];
        let mut lists = rooms.map(|room| Least { found: Vec::new(), room, bound: 0.0 });
        for (slot, &(_, city)) in self.points.iter().enumerate() {
            lists.iter_mut().for_each(Least::clear);
            self.descend(1, (0, self.points.len()), slot, &mut lists, &mut 0);
            lists.iter().flat_map(|list| &list.found).for_each(|&(_, other)| visit(city, other));
        }
    }

    fn descend(
        &self,
        node: usize,
        (start, end): (usize, usize),
        slot: usize,
        lists: &mut [Least; 5],
        nodes: &mut usize,
    ) {
        *nodes += 1;
        let offset = |point: Point| -> Point {
            std::array::from_fn(|axis| point[axis] - self.points[slot].0[axis])
        };
        let [low, high] = self.boxes[node].map(offset);
        let gap: f64 = (0..3).map(|axis| low[axis].max(-high[axis]).max(0.0).powi(2)).sum();
        let reached = if *nodes <= MOST_NODES { quadrants(low, high) } else { [false; 4] };
        if gap >= lists[4].bound && !(0..4).any(|q| reached[q] && gap < lists[q].bound) {
            return;
        }
        if end - start > LEAF {
            let middle = start + (end - start) / 2;
            let halves = [(start, middle), (middle, end)];
            let first = usize::from(slot >= middle);
            self.descend(2 * node + first, halves[first], slot, lists, nodes);
            return self.descend(2 * node + 1 - first, halves[1 - first], slot, lists, nodes);
        }
        for other in (start..end).filter(|&other| other != slot) {
            let (at, city) = (offset(self.points[other].0), self.points[other].1);
            let squared = at.iter().map(|c| c * c).sum();
            lists[4].offer(squared, city);
            if let Some(quadrant) = quadrants(at, at).iter().position(|&is_in| is_in) {
                lists[quadrant].offer(squared, city);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tailored::testing::instances;

    #[test]
    fn it_finds_the_nearest_points_of_a_scan() {
        for (mut rng, n) in instances(4).zip([2, 8, 9, 200]) {
            let points = Vec::from_iter((0..n).map(|i| ([0; 3].map(|_| rng.unit()), i)));
            let mut found = vec![Vec::new(); n as usize];
            KdTree::new(points.clone()).each(5, 0, &mut |i, j| found[i as usize].push(j));
            for &(own, i) in &points {
                let squared =
                    |other: &Point| (0..3).map(|k| (own[k] - other[k]).powi(2)).sum::<f64>();
                let mut others = points.clone();
                others.sort_by(|a, b| squared(&a.0).total_cmp(&squared(&b.0)));
                assert_eq!(
                    found[i as usize],
                    Vec::from_iter(others[1..].iter().take(5).map(|p| p.1))
                );
            }
        }
    }
}
