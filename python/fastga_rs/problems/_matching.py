from typing import Any

import numpy as np

from .._base.types import Array, Score
from .._config.algorithms import Algorithm
from .._config.mutations import Sweep
from .._formats.graph import Graph
from ._graph_problem import EdgeProblem


class Matching(EdgeProblem):
    """Maximises the edges of which no two share a vertex. Bit i selects `edges[i]`.

    Points rank by the paper's penalty Σ max(0, degree - 1) first. Weights are ignored, with
    a warning.
    """

    maximize = True
    _best_is_attained = False

    def _build(self, graph: Graph) -> None:
        self._choose_edges(graph)
        self._span = self.n + 1
        self._best_score = (0, len(np.unique(self.edges)) // 2)

    def _score(self, x: Array) -> Score:
        ends = self.edges[x].ravel()
        return len(np.unique(ends)) - len(ends), int(x.sum())

    def _default_algorithm(self) -> Algorithm:
        return self._annealing(Sweep(), 0.15, 0.05, 20_000 * self.n, penalty=1.0)

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        return "matching", self._graph_parameters()
