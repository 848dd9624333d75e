use super::{Parent, Problem, require_edges, require_summable};
use crate::error::require;
use crate::{BitString, Change, Error, FlipList, Genome, Pair};

/// Bits select edges. The fitness is (-(edges to add + edges to remove), -weight), where the
/// edges are those that separate the selection from a spanning forest of the graph.
pub struct SpanningTree {
    pub(crate) vertices: usize,
    pub(crate) edges: Vec<[u32; 2]>,
    pub(crate) weights: Vec<i64>,
    /// The number of edges in a spanning forest.
    forest_size: i64,
}

#[derive(Clone)]
pub struct Selection {
    count: i64,
    weight: i64,
    /// Working space of the union-find.
    leaders: Vec<u32>,
}

impl SpanningTree {
    pub fn new(vertices: usize, edges: Vec<[u32; 2]>, weights: Vec<i64>) -> Result<Self, Error> {
        require_edges(vertices, &edges)?;
        require(edges.len() == weights.len(), "give one weight for each edge")?;
        require_summable(&weights)?;
        let mut problem = Self { vertices, edges, weights, forest_size: 0 };
        problem.forest_size = problem.rank(0..problem.edges.len(), &mut Vec::new());
        Ok(problem)
    }

    /// The most of these edges that hold no cycle.
    fn rank(&self, edges: impl Iterator<Item = usize>, leaders: &mut Vec<u32>) -> i64 {
        self.acyclic(edges, leaders).count() as i64
    }

    /// Those of `edges` that close no cycle with the ones before them.
    pub(crate) fn acyclic(
        &self,
        edges: impl Iterator<Item = usize>,
        leaders: &mut Vec<u32>,
    ) -> impl Iterator<Item = usize> {
        leaders.clear();
        leaders.extend(0..self.vertices as u32);
        let joins = move |&edge: &usize| {
            let [u, v] = self.edges[edge].map(|mut vertex| {
                while leaders[vertex as usize] != vertex {
                    leaders[vertex as usize] = leaders[leaders[vertex as usize] as usize];
                    vertex = leaders[vertex as usize];
                }
                vertex
            });
            leaders[u as usize] = v;
            u != v
        };
        edges.filter(joins)
    }

    fn fitness(&self, rank: i64, count: i64, weight: i64) -> Pair {
        Pair(2 * rank - self.forest_size - count, -weight)
    }
}

impl Problem for SpanningTree {
    type Genome = BitString;
    type Fitness = Pair;
    type State = Selection;

    const FIRST_STRIDE: u64 = 1;
    const MAX_STRIDE: u64 = 256;

    fn size(&self) -> usize {
        self.edges.len()
    }

    fn state(&self, x: &BitString) -> Selection {
        Selection {
            count: x.count_ones() as i64,
            weight: x.ones().map(|i| self.weights[i]).sum(),
            leaders: Vec::new(),
        }
    }

    fn evaluate(&self, x: &BitString, selection: &Selection) -> Pair {
        self.fitness(self.rank(x.ones(), &mut Vec::new()), selection.count, selection.weight)
    }

    fn apply(&self, x: &mut BitString, selection: &mut Selection, edge: u32) {
        let direction = x.direction(edge as usize);
        selection.count += direction;
        selection.weight += direction * self.weights[edge as usize];
        x.flip(edge as usize);
    }

    fn probe(
        &self,
        Parent { x, state, fitness }: Parent<'_, Self>,
        flips: &mut FlipList,
        wanted: impl Fn(&Pair) -> bool,
    ) -> Option<Pair> {
        let (edits, mut count, mut weight) = (flips.edits(x), state.count, state.weight);
        if edits.is_empty() {
            return Some(*fitness);
        }
        for &edge in edits {
            count += x.direction(edge as usize);
            weight += x.direction(edge as usize) * self.weights[edge as usize];
        }
        // Only an offspring that would be wanted with the highest possible rank needs the search.
        wanted(&self.fitness(count.min(self.forest_size), count, weight)).then(|| {
            edits.iter().for_each(|&edge| x.apply(edge));
            let rank = self.rank(x.ones(), &mut state.leaders);
            edits.iter().for_each(|&edge| x.apply(edge));
            self.fitness(rank, count, weight)
        })
    }
}
