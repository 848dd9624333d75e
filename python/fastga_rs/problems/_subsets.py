"""Problems whose bits select vertices. Weights are ignored, and repeated edges count once."""

from typing import Any, ClassVar, Self

import numpy as np

from .._base import checks
from .._base.types import Array, Score
from .._config.algorithms import Algorithm
from .._config.mutations import Sweep
from .._config.spaces import Bits
from .._formats.graph import Graph
from ._fixed_point import frozen
from ._graph_problem import GraphProblem


class Subset(GraphProblem):
    _name: ClassVar[str]

    def _build(self, graph: Graph) -> None:
        self._space = Bits(len(graph.vertices))
        self.edges = frozen(graph.ordered(graph.distinct()[0]))
        self._span = self.n + 1

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        edges = self.edges.astype(np.uint32)
        is_loop = edges[:, 0] == edges[:, 1]
        return self._name, {"edges": edges[~is_loop], "loops": edges[is_loop, 0]}

    def _default_algorithm(self) -> Algorithm:
        return self._annealing(Sweep(), 0.4, 0.08, 20_000 * self.n, penalty=1.05)

    def _solution_lines(self, x: Array) -> list[str]:
        chosen = self._decode(x)
        return [
            f"s {'cqu' if self._name == 'clique' else 'ind'} {len(chosen)}",
            *(f"v {name}" for name in chosen),
        ]


class VertexCover(Subset):
    """Minimises the vertices that touch every edge. A vertex with a loop must be among them.

    Bit i selects `vertices[i]`. Points rank by uncovered edges first, as in the paper.
    """

    maximize = False
    _name = "vertex_cover"

    @classmethod
    def complete_bipartite(cls, n: int, m: int) -> Self:
        """The paper's hard case K(m, n - m), whose optimum is known."""
        n = checks.whole("n", n, least=2)
        m = checks.whole("m", m, most=n - 1)
        checks.require_memory(f"K({m}, {n - m})", 200 * m * (n - m))
        problem = cls(np.argwhere(np.ones((m, n - m), bool)) + np.array([0, m]))
        problem._best_score = (0, -min(m, n - m))
        return problem

    def _score(self, x: Array) -> Score:
        return -int((~x[self.edges].any(axis=1)).sum()), -int(x.sum())

    def _solution_lines(self, x: Array) -> list[str]:
        chosen = self._decode(x)
        return [f"s vc {self.n} {len(chosen)}", *map(str, chosen)]


class IndependentSet(Subset):
    """Maximises the vertices with no edge among them. A vertex with a loop is never one."""

    maximize = True
    _name = "independent_set"

    def _score(self, x: Array) -> Score:
        return -int(x[self.edges].all(axis=1).sum()), int(x.sum())


class Clique(Subset):
    """Maximises the vertices that are all joined to each other. Loops are ignored."""

    maximize = True
    _name = "clique"

    def _score(self, x: Array) -> Score:
        size, (u, v) = int(x.sum()), self.edges.T
        return int((x[u] & x[v] & (u != v)).sum()) - size * (size - 1) // 2, size
