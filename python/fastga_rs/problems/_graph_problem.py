"""What the problems on graphs share: their input, and their names."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.files import PathLike
from .._base.types import Array
from .._config.spaces import Bits
from .._formats.graph import Graph
from .._formats.graphs import read_graph
from ._fixed_point import frozen, numbers
from ._problem import Problem


class GraphProblem(Problem):
    """A problem on an undirected graph.

    Args:
        graph: A networkx graph, or rows (u, v) or (u, v, weight). Integer vertices are numbered
            from 0; others are names.
        weights: One for each row, in place of a third column or networkx's "weight".
        num_vertices: For rows of integers, if the highest vertices have no edge.

    Attributes:
        vertices: The name of each vertex.
        edges: The distinct edges, as rows of two indices into `vertices`.
    """

    vertices: Sequence[Any]
    edges: Array

    def __init__(
        self, graph: Any, weights: ArrayLike | None = None, *, num_vertices: int | None = None
    ) -> None:
        given = _as_graph(graph, num_vertices)
        if weights is not None:
            given = Graph(given.vertices, given.edges, numbers("weights", weights))
        if given.weights is not None and len(given.weights) != len(given.edges):
            raise ValueError(f"give one weight for each of the {len(given.edges)} edges")
        if not len(given.vertices):
            raise ValueError("the graph has no vertices")
        self.vertices = given.vertices
        self._build(given)

    @abstractmethod
    def _build(self, graph: Graph) -> None: ...

    @classmethod
    def read(cls, path: PathLike, format: str | None = None) -> Self:
        """Reads a graph file, which may be compressed.

        The format is recognised, or is one of "edge-list", "dimacs", "pace", "metis",
        "matrix-market" and "rudy".
        """
        graph = read_graph(path, format)
        return cls._from_file(path, lambda: cls(graph))

    def _decode(self, x: Array) -> list[Any]:
        return [self.vertices[i] for i in np.flatnonzero(x).tolist()]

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

    def _solution_lines(self, x: Array) -> list[str]:
        return [f"{u}\t{v}" for u, v in self._decode(x)]


def _as_graph(graph: Any, num_vertices: int | None) -> Graph:
    if isinstance(graph, Graph):
        return graph
    if isinstance(graph, str) or hasattr(graph, "__fspath__"):
        raise TypeError(f"to open the file {str(graph)!r}, use the class's read(path)")
    if hasattr(graph, "nodes") and hasattr(graph, "edges"):
        is_weighted = any(weight is not None for _, _, weight in graph.edges(data="weight"))
        edges = graph.edges(data="weight", default=1) if is_weighted else graph.edges()
        return _named(list(edges), list(graph.nodes), num_vertices)
    try:
        rows = graph if isinstance(graph, np.ndarray) else [tuple(row) for row in graph]
    except TypeError:
        raise TypeError(
            f"graph must be a networkx graph or rows (u, v), got {graph!r:.60}"
        ) from None
    widths = set(rows.shape[1:] or [1]) if isinstance(rows, np.ndarray) else set(map(len, rows))
    if len(rows) and widths not in ({2}, {3}):
        raise ValueError("the edges must all be (u, v), or all be (u, v, weight)")
    try:
        table = np.asarray(rows) if len(rows) else np.empty((0, 2), int)
    except ValueError:
        table = np.empty(0, object)
    if table.dtype.kind not in "iuf" or table.ndim != 2:
        return _named(rows.tolist() if isinstance(rows, np.ndarray) else rows, [], num_vertices)
    return _numbered(numbers("the edges", table, ndim=2), num_vertices)


def _numbered(table: Array, num_vertices: int | None) -> Graph:
    ends = table[:, :2]
    if (wrong := ends[(ends < 0) | (ends % 1 != 0)]).size:
        raise ValueError(f"a vertex must be a whole number from 0 on, got {wrong[0]}")
    needed = int(ends.max(initial=-1)) + 1
    n = needed if num_vertices is None else checks.whole("num_vertices", num_vertices, least=needed)
    vertices = range(n and checks.size("the number of vertices", n, bytes_each=100))
    return Graph(vertices, ends.astype(np.int64), table[:, 2] if table.shape[1] > 2 else None)


def _named(rows: Sequence[Any], names: list[Any], num_vertices: int | None) -> Graph:
    if num_vertices is not None:
        raise ValueError("num_vertices applies only to rows of integers; leave it out")
    indices = {name: index for index, name in enumerate(names)}
    edges = [[indices.setdefault(name, len(indices)) for name in row[:2]] for row in rows]
    weights = (
        numbers("the weights", [row[2] for row in rows]) if rows and len(rows[0]) > 2 else None
    )
    return Graph(list(indices), np.array(edges, np.int64).reshape(-1, 2), weights)
