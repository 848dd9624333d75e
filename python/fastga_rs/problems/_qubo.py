from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np

from .._base import checks
from .._base.files import PathLike
from .._base.types import Array, Score
from .._config.spaces import Bits
from .._formats.graph import Graph
from .._formats.qubo import read_qubo
from ._fixed_point import magnitude, numbers, to_integers
from ._quadratic import Quadratic


class Qubo(Quadratic):
    """Minimises, or maximises, xᵀQx.

    Args:
        matrix: Q as a square array, a scipy.sparse matrix or a dict {(i, j): value}. Each entry
            counts once, so Q[i, j] and Q[j, i] add up. Keys of a dict may be names.

    Attributes:
        variables: The name of each bit. `decode` lists those that are 1.
    """

    def __init__(self, matrix: Any, *, maximize: bool = False) -> None:
        self.maximize = checks.flag("maximize", maximize)
        # Only `read` passes a graph: one triangle of a symmetric matrix.
        is_triangle = isinstance(matrix, Graph)
        entries = matrix if is_triangle else _entries(matrix)
        self.variables: Sequence[Any] = entries.vertices
        self._space = Bits(len(entries.vertices))
        given = numbers("the entries", entries.weights)
        values, self._scale = to_integers("the entries", given, 2 * magnitude(given), bits=51)
        pairs, values = entries.summed(values if maximize else -values, mirrors_once=is_triangle)
        is_diagonal = pairs[:, 0] == pairs[:, 1]
        self._linear = np.zeros(self.n, np.int64)
        self._linear[pairs[is_diagonal, 0]] = values[is_diagonal]
        self._pairs, self._couplings = pairs[~is_diagonal], values[~is_diagonal] * (1 + is_triangle)

    @classmethod
    def read(cls, path: PathLike, instance: int = 1) -> Self:
        """Reads an OR-Library file (maximised) or a Biq Mac sparse file (minimised).

        In both, off-diagonal entries count twice. `instance` counts from 1.
        """
        entries, maximize = read_qubo(path, instance)
        return cls._from_file(path, lambda: cls(entries, maximize=maximize), instance)

    def _score(self, x: Array) -> Score:
        return int(self._linear[x].sum() + self._couplings[x[self._pairs].all(axis=1)].sum())

    def _decode(self, x: Array) -> list[Any]:
        return [self.variables[i] for i in np.flatnonzero(x).tolist()]


def _entries(matrix: Any) -> Graph:
    is_sparse = hasattr(matrix, "tocoo")
    if isinstance(matrix, Mapping) and not is_sparse:
        return _from_dict(matrix)
    square: Any = matrix.tocoo() if is_sparse else numbers("matrix", matrix, ndim=2)
    if len(square.shape) != 2 or square.shape[0] != square.shape[1]:
        raise ValueError(f"matrix must be square, got shape {square.shape}")
    rows, columns = (square.row, square.col) if is_sparse else np.nonzero(square)
    values = square.data if is_sparse else square[rows, columns]
    return Graph(
        range(checks.size("n", square.shape[0], bytes_each=100)),
        np.column_stack([rows, columns]).astype(np.int64),
        values,
    )


def _from_dict(matrix: Mapping[Any, Any]) -> Graph:
    if not matrix or not all(isinstance(key, tuple) and len(key) == 2 for key in matrix):
        raise ValueError("a dict must have one or more entries, all of the form (i, j): value")
    ends = [name for key in matrix for name in key]
    names: Sequence[Any]
    if all(isinstance(name, int | np.integer) and name >= 0 for name in ends):
        names = range(checks.size("n", max(ends) + 1, bytes_each=100))
    else:
        indices: dict[Any, int] = {}
        ends = [indices.setdefault(name, len(indices)) for name in ends]
        names = list(indices)
    return Graph(
        names,
        np.array(ends, np.int64).reshape(-1, 2),
        numbers("the entries", list(matrix.values())),
    )
