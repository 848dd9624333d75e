from __future__ import annotations

from typing import Any, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.types import Array, Score
from .._config.algorithms import Algorithm
from .._config.mutations import Sweep
from .._formats import graphs
from .._formats.format import read_as
from .._formats.graph import Graph
from .._formats.options import NoEdge, ReadOptions
from .._formats.source import Source
from ._fixed_point import magnitude, numbers, to_integers
from ._graph_problem import EdgeProblem


class Matching(EdgeProblem):
    """Maximises the edges of which no two share a vertex. Bit i selects `edges[i]`.

    Points rank by the paper's penalty Σ max(0, degree - 1) first. With `weighted=True` the fitness
    is the weight of the chosen edges, and of repeated edges the heaviest counts. Otherwise weights
    are ignored, with a warning.
    """

    maximize = True
    _best_is_attained = False
    _how_to_use_weights = "; use them with --weighted (weighted=True in Python)"
    _weights: Array | None = None

    def __init__(
        self,
        graph: Any,
        weights: ArrayLike | None = None,
        *,
        num_vertices: int | None = None,
        no_edge: NoEdge = None,
        weighted: bool = False,
    ) -> None:
        if checks.flag("weighted", weighted):
            self._uses_weights = True
        super().__init__(graph, weights, num_vertices=num_vertices, no_edge=no_edge)

    @classmethod
    def read(
        cls,
        path: Any,
        format: str | None = None,
        *,
        weighted: bool = False,
        **options: Unpack[ReadOptions],
    ) -> Self:
        """Reads a graph from a file, a DataFrame, or standard input if `path` is "-".

        docs/instance-files.md describes the formats and the options.
        """
        source = Source(path, options, checks.flag("weighted", weighted))
        graph = read_as(graphs.FORMATS, source, format)
        return cls._from_source(source, lambda: cls(graph, weighted=weighted))

    def _build(self, graph: Graph) -> None:
        chosen = self._choose_edges(graph)
        if not self._uses_weights:
            self._span = self.n + 1
            self._best_score = (0, int(np.count_nonzero(np.bincount(self.edges.ravel()))) // 2)
            return
        if graph.weights is None:
            checks.warn("the edges have no weights, so each weighs 1")
        given = numbers("the weights", graph.weights_or_ones())
        weights = self._take(to_integers("the weights", given, magnitude))
        first, groups = graph.distinct()
        heaviest = weights[first]
        np.maximum.at(heaviest, groups, weights)
        self._weights = heaviest[chosen]
        self._set_span(int(np.abs(self._weights).sum()))

    def _score(self, x: Array) -> Score:
        ends, values = self.edges[x].ravel(), x if self._weights is None else self._weights[x]
        return len(np.unique(ends)) - len(ends), int(values.sum())

    def _default_algorithm(self) -> Algorithm:
        if self._weights is not None:
            return self._weighted_annealing(self._weights)
        return self._annealing(Sweep(), 0.15, 0.05, 20_000 * self.n, penalty=1.0)

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        weights = {} if self._weights is None else {"weights": self._weights}
        return "matching", self._graph_parameters() | weights
