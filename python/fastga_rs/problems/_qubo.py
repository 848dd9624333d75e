from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Self, Unpack

import numpy as np

from .._base import checks
from .._base.types import Array, Fitness, Score
from .._config.spaces import Bits
from .._config.units import Units
from .._formats import qubos
from .._formats.format import read_as
from .._formats.graph import Graph
from .._formats.lines import choose_instance
from .._formats.options import ReadOptions
from .._formats.qubos.entries import Entries
from .._formats.qubos.spins import as_declared
from .._formats.source import Source, is_frame
from ._arrays import is_matrix_frame, sparse_entries
from ._containers import as_graph, is_networkx, labels_of
from ._fixed_point import magnitude, numbers, to_integers
from ._quadratic import Quadratic


class Qubo(Quadratic):
    """Minimises, or maximises, xᵀQx.

    Args:
        matrix: Q as a square array, a scipy.sparse matrix, a dict {(i, j): value}, a DataFrame, a
            networkx graph or a dimod model. Each entry counts once, so Q[i, j] and Q[j, i] add up.
            An entry of inf, or of -inf when maximising, forbids that both of its variables are 1.

    Attributes:
        variables: The name of each bit. `decode` lists those that are 1.
    """

    # The constant of a dimod model, or the one that turning spins into bits leaves.
    _offset: float = 0

    def __init__(self, matrix: Any, *, maximize: bool = False) -> None:
        self.maximize = checks.flag("maximize", maximize)
        forbidden = -math.inf if maximize else math.inf
        if hasattr(matrix, "to_qubo") and hasattr(matrix, "vartype"):
            linear = dict.fromkeys(((name, name) for name in matrix.variables), 0)
            couplings, offset = matrix.to_qubo()
            matrix, self._offset = linear | couplings, checks.real("the offset", offset) or 0
        elif is_frame(matrix):
            name = "matrix" if is_matrix_frame(matrix) else None
            (matrix,) = read_as(qubos.FORMATS, Source(matrix, {}), name)
        if isinstance(matrix, Entries) and matrix.has_spins:
            matrix, self._offset = _on_bits(matrix)
        is_triangle = isinstance(matrix, Entries) and matrix.is_triangle
        entries = matrix.graph if isinstance(matrix, Entries) else _entries(matrix, forbidden)
        if entries is None:
            self._take_square(matrix, forbidden)
            return
        self.variables: Sequence[Any] = entries.vertices
        self._space = Bits(len(entries.vertices))
        values = self._as_scores(numbers("the entries", entries.weights, forbidden=forbidden))
        pairs, values = entries.summed(values, mirrors_once=is_triangle)
        is_diagonal = pairs[:, 0] == pairs[:, 1]
        self._linear = np.zeros(self.n, np.int64)
        self._linear[pairs[is_diagonal, 0]] = values[is_diagonal]
        self._pairs, self._couplings = pairs[~is_diagonal], values[~is_diagonal] * (1 + is_triangle)

    def _as_scores(self, given: Array) -> Array:
        values = self._take(to_integers("the entries", given, lambda q: 2 * magnitude(q), bits=51))
        return values if self.maximize else np.negative(values, out=values)

    def _take_square(self, matrix: Any, forbidden: float) -> None:
        """Adds the two triangles as they lie, since a list of all entries would need a sort."""
        square = numbers("matrix", matrix, 2, forbidden)
        if square.shape[0] != square.shape[1]:
            raise ValueError(f"matrix must be square, got shape {square.shape}")
        self.variables = range(checks.size("n", len(square), bytes_each=100))
        self._space, is_given = Bits(len(square)), square != 0
        # The copy that `numbers` has made takes the scores, which are as wide.
        values = self._as_scores(square.reshape(-1) if is_given.all() else square[is_given])
        scores = square.view(np.int64)
        scores[~is_given], scores[is_given] = 0, values
        del values
        is_pair = np.triu(is_given | is_given.T, 1)
        self._linear, self._couplings = scores.diagonal().copy(), scores[is_pair]
        self._couplings += scores.T[is_pair]
        self._pairs = np.column_stack(np.nonzero(is_pair))

    @classmethod
    def read(
        cls,
        path: Any,
        instance: int = 1,
        *,
        maximize: bool | None = None,
        format: str | None = None,
        **options: Unpack[ReadOptions],
    ) -> Self:
        """Reads a file of OR-Library, Biq Mac, MQLib, qbsolv or Matrix Market, or a table.

        `path` may be a DataFrame, or "-" for standard input. `instance` counts from 1. `maximize`
        replaces the sense of the format. docs/instance-files.md describes the formats.
        """
        source = Source(path, options)
        entries = choose_instance(source.name, read_as(qubos.FORMATS, source, format), instance)
        entries = as_declared(source, entries)
        if maximize is None and entries.maximize is None:
            source.warn(
                "it is minimised as a Biq Mac file, but MQLib's look the same and are maximised; "
                "settle it with --maximize or --minimize (maximize=True or False in Python)"
            )
        sense = bool(entries.maximize) if maximize is None else maximize
        source.notes.append("it is maximised" if sense else "it is minimised")
        return cls._from_source(source, lambda: cls(entries, maximize=sense), instance)

    def _sizes(self) -> str:
        return f"{self.n:,} variables and {len(self._pairs):,} pairs"

    def _fitness(self, score: Score) -> Fitness:
        return super()._fitness(score) + self._offset

    def _units(self) -> Units:
        return super()._units()._replace(offset=self._offset if self.maximize else -self._offset)

    def _identity(self) -> dict[str, Any]:
        return super()._identity() | ({"offset": self._offset} if self._offset else {})

    def _score(self, x: Array) -> Score:
        return int(self._linear[x].sum() + self._couplings[x[self._pairs].all(axis=1)].sum())

    def _decode(self, x: Array) -> list[Any]:
        return [self.variables[i] for i in np.flatnonzero(x).tolist()]

    def _solution_rows(self, x: Array) -> list[Sequence[Any]]:
        return [("variable", "value"), *zip(self.variables, x.astype(int).tolist(), strict=True)]


def _on_bits(spins: Entries) -> tuple[Entries, float]:
    """The same energy with 2x - 1 for each spin, and its constant."""
    graph = spins.graph
    pairs, values = graph.summed(numbers("the entries", graph.weights), spins.is_triangle)
    is_field = pairs[:, 0] == pairs[:, 1]
    fields, couplings = values[is_field], values[~is_field] * (1 + spins.is_triangle)
    ends = pairs[~is_field].T.ravel()
    edges = np.vstack([pairs[is_field], pairs[~is_field], np.column_stack([ends, ends])])
    weights = np.concatenate([2 * fields, 4 * couplings, -2 * couplings, -2 * couplings])
    return Entries(Graph(graph.vertices, edges, weights)), (couplings.sum() - fields.sum()).item()


def _entries(matrix: Any, forbidden: float) -> Graph | None:
    """None for a dense array."""
    if hasattr(matrix, "tocoo"):
        return sparse_entries(matrix, forbidden)
    if isinstance(matrix, Mapping):
        return _from_dict(matrix, forbidden)
    if is_networkx(matrix):
        graph = as_graph(Source(matrix, {}, name="the graph"), matrix)
        return replace(graph, weights=graph.weights_or_ones())
    return None


def _from_dict(matrix: Mapping[Any, Any], forbidden: float) -> Graph:
    if not matrix or not all(isinstance(key, tuple) and len(key) == 2 for key in matrix):
        raise ValueError("a dict must have one or more entries, all of the form (i, j): value")
    ends = [name for key in matrix for name in key]
    names = labels_of(ends)
    places = {name: index for index, name in enumerate(names)}
    pairs = np.array([places[name] for name in ends], np.int64).reshape(-1, 2)
    return Graph(names, pairs, numbers("the entries", list(matrix.values()), 1, forbidden))
