from typing import Any

import numpy as np

from .._base.types import Array, Score
from .._formats.graph import Graph
from ._fixed_point import magnitude, numbers, to_integers
from ._graph_problem import EdgeProblem


class SpanningTree(EdgeProblem):
    """Minimises the weight of a spanning tree; in a disconnected graph, of a spanning forest.

    Bit i selects `edges[i]`. Points rank first by the edges that they lack or have too many. Of
    repeated edges the lightest counts, and an edge of weight inf is left out.
    """

    maximize = False
    _uses_weights = _has_lengths = True

    def _build(self, graph: Graph) -> None:
        given = graph.weights_or_ones()
        is_road = numbers("the weights", given, forbidden=np.inf) < np.inf
        graph, given = Graph(graph.vertices, graph.edges[is_road]), given[is_road]
        weights = self._take(to_integers("the weights", given, magnitude))
        first, groups = graph.distinct()
        lightest = weights[first]
        np.minimum.at(lightest, groups, weights)
        self._weights = lightest[self._choose_edges(graph)]
        self._set_span(int(np.abs(self._weights).sum()))
        self._forest_size = self._rank(self.edges)

    def _rank(self, edges: Array) -> int:
        """The most of these edges that hold no cycle."""
        leaders, joined = list(range(len(self.vertices))), 0

        def find(vertex: int) -> int:
            while leaders[vertex] != vertex:
                leaders[vertex] = leaders[leaders[vertex]]
                vertex = leaders[vertex]
            return vertex

        for u, v in edges.tolist():
            u, v = find(u), find(v)
            leaders[u], joined = v, joined + (u != v)
        return joined

    def _score(self, x: Array) -> Score:
        rank = self._rank(self.edges[x])
        lacking, surplus = self._forest_size - rank, int(x.sum()) - rank
        return -lacking - surplus, -int(self._weights[x].sum())

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        return "spanning_tree", self._graph_parameters() | {"weights": self._weights}
