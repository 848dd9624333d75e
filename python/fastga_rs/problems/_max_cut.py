from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.types import Array, Score
from .._config.spaces import Bits
from .._formats.graph import Graph
from ._fixed_point import frozen, magnitude, numbers, to_integers
from ._graph_problem import GraphProblem
from ._names import tabbed
from ._quadratic import Quadratic


class MaxCut(GraphProblem, Quadratic):
    """Maximises the weight of the edges between two sides. Bit i is the side of `vertices[i]`.

    Loops are ignored. Without weights, repeated edges count once. With weights they add up,
    except that an edge listed with the same weight in both directions counts once.
    """

    maximize = True
    _uses_weights = True

    def _build(self, graph: Graph) -> None:
        self._space = Bits(len(graph.vertices))
        given = numbers("the weights", graph.weights_or_ones())
        weights = self._take(to_integers("the weights", given, lambda w: 4 * magnitude(w), 51))
        edges, weights = graph.summed(weights, mirrors_once=True)
        is_edge = edges[:, 0] != edges[:, 1]
        self.edges = self._pairs = frozen(edges[is_edge])
        self._weights = (
            weights[is_edge] if graph.weights is not None else np.ones(len(self.edges), np.int64)
        )
        # An edge is cut if x[u] + x[v] - 2 x[u] x[v] is 1.
        self._linear, self._couplings = np.zeros(self.n, np.int64), -2 * self._weights
        np.add.at(self._linear, self.edges.ravel(), np.repeat(self._weights, 2))

    def _score(self, x: Array) -> Score:
        return int(self._weights[x[self.edges[:, 0]] != x[self.edges[:, 1]]].sum())

    def _solution_rows(self, x: Array) -> list[Sequence[Any]]:
        return [("vertex", "side"), *zip(self.vertices, x.astype(int).tolist(), strict=True)]

    def _solution_lines(self, x: Array) -> list[str]:
        return tabbed(self._solution_rows(x)[1:])
