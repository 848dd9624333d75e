"""What the problems on graphs share: their input, and their names."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.types import Array
from .._config.algorithms import Annealing, Tailored
from .._config.mutations import Sweep
from .._config.spaces import Bits
from .._formats import graphs
from .._formats.format import read_as
from .._formats.graph import Graph
from .._formats.options import NoEdge, ReadOptions
from .._formats.source import Source
from ._arrays import in_order_of
from ._containers import as_graph
from ._fixed_point import frozen, numbers
from ._names import tabbed
from ._problem import Problem


class GraphProblem(Problem):
    """A problem on an undirected graph.

    Args:
        graph: Rows (u, v) or (u, v, weight), in which integers are numbered from 0 and all else
            is a name. Or a networkx graph, a DataFrame of edges, an adjacency matrix, or a dict
            {(u, v): weight}, {u: [v, ...]} or {u: {v: weight}}.
        weights: One for each row, in place of a third column or networkx's "weight".
        num_vertices: For rows of integers, if the highest vertices have no edge.
        no_edge: For a matrix, the entry that stands for no edge: a number, or "empty" for NaN.
            By default that is 0, with a warning if there is a sign that it is not.

    Attributes:
        vertices: The name of each vertex.
        edges: The distinct edges, as rows of two indices into `vertices`.
    """

    vertices: Sequence[Any]
    edges: Array
    _tailored = Tailored()
    # Whether the weights of the edges count.
    _uses_weights = False
    _how_to_use_weights = "; give only the ends of each edge to confirm that"
    # Whether they are lengths, so that an edge of weight 0 is worth having.
    _has_lengths = False

    def __init__(
        self,
        graph: Any,
        weights: ArrayLike | None = None,
        *,
        num_vertices: int | None = None,
        no_edge: NoEdge = None,
    ) -> None:
        source = self._open(graph, {"no_edge": no_edge}, self._uses_weights, "the graph")
        if weights is not None:
            source.uses_weights, weights = False, in_order_of(graph, "weights", weights)
        given = as_graph(source, graph, num_vertices, is_rows=weights is not None)
        if weights is not None:
            given = replace(given, weights=numbers("weights", weights, 1, math.inf))
        if given.weights is not None and len(given.weights) != len(given.edges):
            raise ValueError(f"give one weight for each of the {len(given.edges)} edges")
        if not len(given.vertices):
            raise ValueError("the graph has no vertices")
        if not self._uses_weights and given.weights is not None and (given.weights != 1).any():
            checks.warn(
                f"{type(self).__name__} only counts, so the weights of the edges are ignored"
                f"{self._how_to_use_weights}"
            )
        self.vertices = given.vertices
        self._build(given)

    @classmethod
    def _open(
        cls, given: Any, options: Mapping[str, Any], uses_weights: bool, name: str = ""
    ) -> Source:
        source = Source(given, options, uses_weights, name)
        source.has_lengths = cls._has_lengths
        return source

    @abstractmethod
    def _build(self, graph: Graph) -> None: ...

    @classmethod
    def read(cls, path: Any, format: str | None = None, **options: Unpack[ReadOptions]) -> Self:
        """Reads a graph from a file, a DataFrame, or standard input if `path` is "-".

        The format is recognised unless it is given. docs/instance-files.md describes the formats,
        and the options that settle how a table is read.
        """
        source = cls._open(path, options, cls._uses_weights)
        graph = read_as(graphs.FORMATS, source, format)
        return cls._from_source(source, lambda: cls(graph))

    def _sizes(self) -> str:
        return f"{len(self.vertices):,} vertices and {len(self.edges):,} edges"

    def _decode(self, x: Array) -> list[Any]:
        return [self.vertices[i] for i in np.flatnonzero(x).tolist()]

    def _solution_rows(self, x: Array) -> list[Sequence[Any]]:
        return [("vertex",), *zip(self._decode(x))]

    def _weighted_annealing(self, weights: Array) -> Annealing:
        """For bits that have weights, where dropping one bit mends a violation."""
        heaviest = float(self._ordinary(weights).max())
        penalty = 1.05 * max(float(weights.max()), 1)
        return self._annealing(Sweep(), 0.4 * heaviest, 0.01 * heaviest, 20_000 * self.n, penalty)

    def _individual_bytes(self) -> float:
        return 16 * (self.n + len(self.vertices))


class EdgeProblem(GraphProblem):
    """Bit i selects `edges[i]`. They keep the order given, without loops and repeats."""

    def _choose_edges(self, graph: Graph) -> Array:
        """Sets `edges`, and returns the index in `Graph.distinct` of each."""
        first, _ = graph.distinct()
        order = np.argsort(first)
        order = order[np.not_equal(*graph.edges[first[order]].T)]
        if not len(order):
            raise ValueError("the graph has no edge between two different vertices")
        self.edges = frozen(graph.edges[first[order]])
        self._space = Bits(len(order))
        return order

    def _graph_parameters(self) -> dict[str, Any]:
        return {"vertices": len(self.vertices), "edges": self.edges.astype(np.uint32)}

    def _decode(self, x: Array) -> list[Any]:
        return [(self.vertices[u], self.vertices[v]) for u, v in self.edges[x].tolist()]

    def _solution_rows(self, x: Array) -> list[Sequence[Any]]:
        return [("source", "target"), *self._decode(x)]

    def _solution_lines(self, x: Array) -> list[str]:
        return tabbed(self._decode(x))
