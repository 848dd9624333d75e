"""Graphs and matrices as Python holds them: rows, dicts, arrays, DataFrames and networkx."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from .._base import checks
from .._base.types import Array
from .._formats import graphs
from .._formats.format import read_as
from .._formats.graph import Graph, small_square_reading
from .._formats.graphs.networkx import weights_among
from .._formats.source import Source, is_frame
from ._fixed_point import numbers


def as_graph(graph: Any, num_vertices: int | None, has_weights: bool, uses_weights: bool) -> Graph:
    """With `num_vertices` or separate weights, an array can only be one of edges."""
    if isinstance(graph, Graph):
        return graph
    if isinstance(graph, str) or hasattr(graph, "__fspath__"):
        raise TypeError(f"to open the file {str(graph)!r}, use the class's read(path)")
    if is_frame(graph):
        if num_vertices is not None:
            return as_graph(graph.to_numpy(), num_vertices, has_weights, uses_weights)
        return read_as(graphs.FORMATS, Source(graph, {}, uses_weights))
    if hasattr(graph, "nodes") and hasattr(graph, "edges"):
        return _named(_with_attributes(list(graph.edges(data=True))), graph.nodes, num_vertices)
    if hasattr(graph, "tocoo"):
        return _of_entries(sparse_entries(graph, math.inf))
    if isinstance(graph, Mapping):
        return _from_dict(graph, num_vertices)
    if not has_weights and num_vertices is None and (matrix := _as_matrix(graph)) is not None:
        return Graph.of_matrix(numbers("the matrix", matrix, 2, math.inf), None)
    return _from_rows(graph, num_vertices)


def _of_entries(entries: Graph) -> Graph:
    weights = np.asarray(entries.weights)
    is_edge = (weights != 0) & (weights < math.inf)
    return Graph(entries.vertices, entries.edges[is_edge], weights[is_edge])


def _as_matrix(graph: Any) -> Array | None:
    """Rows that are tuples are always edges."""
    is_nested = isinstance(graph, list) and all(isinstance(row, list | np.ndarray) for row in graph)
    if is_nested and any(len(row) != len(graph) for row in graph):
        return None
    if not is_nested and not isinstance(graph, np.ndarray):
        return None
    try:
        square = np.asarray(graph)
    except ValueError:
        return None
    if square.shape != (len(square),) * 2 or square.dtype.kind not in "biuf":
        return None
    if len(square) not in (2, 3) or square.dtype.kind == "b":
        return square
    is_matrix, is_unsure = small_square_reading(square)
    if is_unsure:
        checks.warn(
            f"the graph may be an adjacency matrix or {len(square)} edges, and is read as "
            f"{'a matrix' if is_matrix else 'edges'}; settle it by passing edges as a list of "
            "tuples, or a matrix as scipy.sparse.coo_array(matrix)"
        )
    return square if is_matrix else None


def _with_attributes(rows: Sequence[Sequence[Any]]) -> list[tuple[Any, ...]]:
    """From rows (u, v, dict), as networkx has them."""
    weights, others = weights_among([row[2] for row in rows], "weight")
    if others:
        checks.warn(
            f"the attributes {others} of the edges are not used; to make one the weight, pass "
            f"rows (u, v, weight), such as graph.edges(data={others[0]!r})"
        )
    if weights is None:
        return [(u, v) for u, v, _ in rows]
    return [(u, v, weight) for (u, v, _), weight in zip(rows, weights, strict=True)]


def _from_dict(graph: Mapping[Any, Any], num_vertices: int | None) -> Graph:
    def is_attributes(value: Any) -> bool:
        return isinstance(value, Mapping) and all(isinstance(name, str) for name in value)

    names: list[Any] = []
    is_edges = all(isinstance(key, tuple) and len(key) == 2 for key in graph) and all(
        is_attributes(value) or not isinstance(value, Iterable) for value in graph.values()
    )
    if is_edges:
        rows = [(*key, value) for key, value in graph.items()]
    else:
        names = list(graph)
        rows = [row for name in graph for row in _edges_at(name, graph)]
    if rows and all(isinstance(row[2], Mapping) for row in rows):
        rows = _with_attributes(rows)
    ends = [*names, *(name for row in rows for name in row[:2])]
    if num_vertices is not None and ends and all(isinstance(end, int | np.integer) for end in ends):
        return _from_rows(rows, checks.whole("num_vertices", num_vertices, least=max(ends) + 1))
    return _named(rows, labels_of(ends), num_vertices)


def _edges_at(name: Any, graph: Mapping[Any, Any]) -> Iterable[tuple[Any, Any, Any]]:
    neighbours = graph[name]
    if isinstance(neighbours, Mapping):
        return ((name, other, value) for other, value in neighbours.items())
    if isinstance(neighbours, str) or not isinstance(neighbours, Iterable):
        raise TypeError(
            "a dict must be {(u, v): weight}, {u: [v, ...]} or {u: {v: weight}}, but "
            f"{name!r} has the value {neighbours!r:.60}"
        )
    # A pair is a neighbour and a weight, unless the vertices are tuples themselves.
    return (
        (name, other[0], other[1])
        if isinstance(other, tuple | list) and len(other) == 2 and not isinstance(name, tuple)
        else (name, other, {})
        for other in neighbours
    )


def labels_of(ends: Sequence[Any]) -> Sequence[Any]:
    """The labels in a dict's keys. Integers are sorted, and those that count from 0 are indices."""
    distinct = list(dict.fromkeys(ends))
    if not distinct or not all(isinstance(name, int | np.integer) for name in distinct):
        return distinct
    # A sparse matrix leaves out its empty rows, so a few gaps are no sign of mere names.
    if min(distinct) == 0 and 2 * len(distinct) > max(distinct) + 1:
        return range(max(distinct) + 1)
    return sorted(map(int, distinct))


def _from_rows(graph: Any, num_vertices: int | None) -> Graph:
    try:
        rows: Any = graph if isinstance(graph, np.ndarray) else [tuple(row) for row in graph]
    except TypeError:
        raise TypeError(
            f"graph must be a networkx graph or rows (u, v), got {graph!r:.60}"
        ) from None
    widths = set(rows.shape[1:] or [1]) if isinstance(rows, np.ndarray) else set(map(len, rows))
    if len(rows) and widths not in ({2}, {3}):
        raise ValueError("the edges must all be (u, v), or all be (u, v, weight)")
    if widths == {3} and len(rows) and all(isinstance(row[2], Mapping) for row in rows):
        return _from_rows(_with_attributes(rows), num_vertices)
    try:
        table = np.asarray(rows) if len(rows) else np.empty((0, 2), int)
    except ValueError:
        table = np.empty(0, object)
    if table.dtype.kind not in "iuf" or table.ndim != 2:
        return _named(rows.tolist() if isinstance(rows, np.ndarray) else rows, [], num_vertices)
    return _numbered(numbers("the edges", table, 2, math.inf), num_vertices)


def _numbered(table: Array, num_vertices: int | None) -> Graph:
    ends = table[:, :2]
    if (wrong := ends[(ends < 0) | (ends != np.floor(ends)) | np.isinf(ends)]).size:
        raise ValueError(f"a vertex must be a whole number from 0 on, got {wrong[0]}")
    needed = int(ends.max(initial=-1)) + 1
    n = needed if num_vertices is None else checks.whole("num_vertices", num_vertices, least=needed)
    vertices = range(n and checks.size("the number of vertices", n, bytes_each=100))
    return Graph(vertices, ends.astype(np.int64), table[:, 2] if table.shape[1] > 2 else None)


def _named(rows: Sequence[Any], names: Iterable[Any], num_vertices: int | None) -> Graph:
    if num_vertices is not None:
        raise ValueError("num_vertices applies only to rows of integers; leave it out")
    indices = {name: index for index, name in enumerate(names)}
    edges = [[indices.setdefault(name, len(indices)) for name in row[:2]] for row in rows]
    weights = None
    if rows and len(rows[0]) > 2:
        weights = numbers("the weights", [row[2] for row in rows], forbidden=math.inf)
    return Graph(list(indices), np.array(edges, np.int64).reshape(-1, 2), weights)


def sparse_entries(matrix: Any, forbidden: float) -> Graph:
    square = matrix.tocoo()
    if len(square.shape) != 2 or square.shape[0] != square.shape[1]:
        raise ValueError(f"matrix must be square, got shape {square.shape}")
    return Graph(
        range(checks.size("n", square.shape[0], bytes_each=100)),
        np.column_stack([square.row, square.col]).astype(np.int64),
        numbers("the entries", square.data, forbidden=forbidden),
    )


def is_matrix_frame(frame: Any) -> bool:
    """Whether a DataFrame is square, and is not a table whose titles give its columns roles."""
    return frame.shape[0] == frame.shape[1] and (
        set(frame.index) == set(frame.columns)
        or not any(isinstance(title, str) for title in frame.columns)
    )


def aligned(matrix: Any) -> Any:
    """A DataFrame with its columns in the order of its rows; anything else as it is."""
    if is_frame(matrix) and matrix.index.is_unique and set(matrix.index) == set(matrix.columns):
        return matrix[list(matrix.index)]
    return matrix
