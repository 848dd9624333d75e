use super::quadratic::Fields;
use super::sums::sums;
use super::{Parent, Problem, Quadratic, Slices, require_edges};
use crate::error::require;
use crate::{BitString, Error, FlipList, Pair};

/// Which set of vertices is sought.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// The paper's fitness: (-uncovered edges, -size).
    VertexCover,
    /// (-edges inside, size).
    IndependentSet,
    /// (-pairs inside that are no edge, size).
    Clique,
}

/// A problem whose bits select vertices of a graph.
pub struct Subset {
    pub(crate) goal: Goal,
    /// Minus the uncovered edges, minus the edges inside, or the edges inside.
    pub(crate) edge_count: Quadratic,
}

impl Subset {
    /// The edges are distinct and sorted, each with its lower vertex first. `loops` lists the
    /// vertices joined to themselves, which a clique ignores.
    pub fn new(goal: Goal, n: usize, edges: &[[u32; 2]], loops: &[u32]) -> Result<Self, Error> {
        require_edges(n, edges)?;
        require(loops.iter().all(|&v| (v as usize) < n), "a loop must be at a vertex below n")?;
        let (mut constant, mut linear) = (0, vec![0; n]);
        match goal {
            Goal::VertexCover => {
                constant = -((edges.len() + loops.len()) as i64);
                edges.iter().flatten().chain(loops).for_each(|&v| linear[v as usize] += 1);
            }
            Goal::IndependentSet => loops.iter().for_each(|&v| linear[v as usize] -= 1),
            Goal::Clique => {}
        }
        let weights = vec![if goal == Goal::Clique { 1 } else { -1 }; edges.len()];
        Ok(Self { goal, edge_count: Quadratic::new(constant, linear, edges, &weights)? })
    }

    #[inline(always)]
    fn fitness(&self, edge_count: i64, size: i64) -> Pair {
        let pairs = if self.goal == Goal::Clique { size * (size - 1) / 2 } else { 0 };
        Pair((edge_count - pairs).min(0), if self.goal == Goal::VertexCover { -size } else { size })
    }
}

impl Problem for Subset {
    type Genome = BitString;
    type Fitness = Pair;
    type State = Fields;

    const CACHES_GAINS: bool = true;

    fn size(&self) -> usize {
        self.edge_count.size()
    }

    fn state(&self, x: &BitString) -> Fields {
        self.edge_count.state(x)
    }

    fn evaluate(&self, x: &BitString, fields: &Fields) -> Pair {
        self.fitness(fields.value, x.count_ones() as i64)
    }

    fn fitness_of(&self, x: &BitString) -> Pair {
        self.fitness(self.edge_count.fitness_of(x), x.count_ones() as i64)
    }

    fn fitness_of_slices(&self, slices: &Slices<'_>) -> Option<Vec<Pair>> {
        let columns = slices.columns();
        let sizes = sums(&columns, |_, &column| (column, 1));
        let counts = self.edge_count.values_of_columns(&columns);
        Some(counts.iter().zip(sizes).map(|(&count, size)| self.fitness(count, size)).collect())
    }

    #[inline(always)]
    fn apply(&self, x: &mut BitString, fields: &mut Fields, position: u32) {
        self.edge_count.apply(x, fields, position);
    }

    #[inline(always)]
    fn after_flip(&self, x: &BitString, fields: &Fields, position: usize) -> Option<Pair> {
        let size = x.count_ones() as i64 + x.direction(position);
        Some(self.fitness(self.edge_count.after_flip(x, fields, position)?, size))
    }

    #[inline(always)]
    fn probe(
        &self,
        Parent { x, state, .. }: Parent<'_, Self>,
        flips: &mut FlipList,
        wanted: impl Fn(&Pair) -> bool,
    ) -> Option<Pair> {
        if let Some(position) = flips.single(x) {
            return self.after_flip(x, state, position);
        }
        let mut size = x.count_ones() as i64;
        let edge_count = self.edge_count.value_after(x, state, flips, |flips, directions| {
            size += flips.iter().map(|&i| i64::from(directions[i as usize])).sum::<i64>();
            move |bound| wanted(&self.fitness(bound, size))
        })?;
        Some(self.fitness(edge_count, size))
    }
}
