from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.files import PathLike
from .._base.types import Array, Score
from .._config.algorithms import Algorithm
from .._config.mutations import Flips, Moves
from .._config.spaces import Permutations
from .._formats.tsplib import METRICS, read_tsplib
from ._distances import distances
from ._fixed_point import binary_scale, largest, numbers, to_integers
from ._problem import Problem

# Above this size, computing a distance beats fetching it from a matrix.
_MATRIX_LIMIT = 500


class Tsp(Problem):
    """Minimises the length of the closed tour x[0], x[1], ..., x[0].

    `matrix[i, j]` is the distance from i to j; it need not be symmetric, and the diagonal is
    ignored. See also `from_coordinates` and `read`.
    """

    maximize = False
    _matrix: Array | None = None
    _metric: str
    _points: Array
    _first_name = 0

    def __init__(self, matrix: ArrayLike) -> None:
        square = np.array(matrix)
        if square.ndim != 2 or square.shape[0] != square.shape[1]:
            raise ValueError(
                f"matrix must be square, got shape {square.shape}; for points use "
                "Tsp.from_coordinates"
            )
        self._space = Permutations(len(square))
        np.fill_diagonal(square, 0)
        square = numbers("matrix", square, ndim=2)
        self._matrix, self._scale = to_integers(
            "the distances", square, (self.n + 8) * largest(square)
        )

    @classmethod
    def from_coordinates(cls, points: ArrayLike, metric: str | None = None) -> Self:
        """From rows (x, y) or (x, y, z), with Euclidean distances.

        `metric` may name a TSPLIB distance such as "EUC_2D", which rounds to integers.
        """
        given = numbers("points", points, ndim=2).astype(float)
        if given.shape[1] not in (2, 3):
            raise ValueError(f"points must be rows (x, y) or (x, y, z), got shape {given.shape}")
        if metric not in (None, *METRICS):
            raise ValueError(f"metric must be None or one of {', '.join(METRICS)}, got {metric!r}")
        problem = cls.__new__(cls)
        problem._space, problem._metric = (
            Permutations(len(given)),
            (metric or "EUC").partition("_")[0],
        )
        reach = 8 * (len(given) + 8) * largest(given)
        if reach >= (2.0**61 if metric else 1e300):
            raise ValueError("the coordinates are too large; divide them by a common factor")
        problem._scale = 1 if metric else binary_scale(reach)
        problem._points = np.pad(given * problem._scale, ((0, 0), (0, 3 - given.shape[1])))
        if metric == "GEO" or problem.n <= _MATRIX_LIMIT:
            checks.require_memory(f"a matrix for {problem.n} cities", 80 * problem.n**2)
            cities = np.arange(problem.n)
            problem._matrix = problem._between(cities[:, np.newaxis], cities)
            np.fill_diagonal(problem._matrix, 0)
        return problem

    @classmethod
    def read(cls, path: PathLike) -> Self:
        """Reads a TSPLIB file. `decode` then numbers the cities from 1, as the file does."""
        metric, data = read_tsplib(path)
        problem = cls._from_file(
            path, lambda: cls(data) if metric == "EXPLICIT" else cls.from_coordinates(data, metric)
        )
        problem._first_name = 1
        return problem

    def _between(self, origins: Array, destinations: Array) -> Array:
        if self._matrix is not None:
            return np.asarray(self._matrix[origins, destinations])
        return distances(self._metric, self._points[origins], self._points[destinations])

    def _score(self, x: Array) -> Score:
        return -int(self._between(x, np.roll(x, -1)).sum())

    def _decode(self, x: Array) -> list[Any]:
        return list((x + self._first_name).tolist())

    def _solution_lines(self, x: Array) -> list[str]:
        header = [
            "NAME : tour",
            f"COMMENT : Length {self(x)}",
            "TYPE : TOUR",
            f"DIMENSION : {self.n}",
        ]
        return [*header, "TOUR_SECTION", *map(str, x + 1), "-1", "EOF"]

    def _default_algorithm(self) -> Algorithm:
        cities = np.arange(self.n)
        nearest = np.array(
            [
                np.sort(np.delete(self._between(city, cities), city))[:5]
                for city in cities[:: self.n // 100 + 1]
            ]
        )
        # Measured from the shortest edge, since adding a constant to all changes no tour's rank.
        edge = float(nearest.mean() - nearest.min()) if nearest.size else 1.0
        is_symmetric = self._matrix is None or (self._matrix == self._matrix.T).all()
        kinds = (
            ("reversal", "reversal", "insertion")
            if is_symmetric
            else ("block", "block", "insertion")
        )
        return self._annealing(Moves(kinds, Flips(1)), 0.5 * edge, 0.03 * edge, 2000 * self.n**2)

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        if self._matrix is None:
            return "tsp_points", {"points": self._points, "metric": self._metric}
        return "tsp_matrix", {"matrix": self._matrix}
