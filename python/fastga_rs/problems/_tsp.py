from __future__ import annotations

import copy
import itertools
from collections.abc import Mapping, Sequence
from typing import Any, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.types import Array, Score
from .._config.algorithms import Algorithm, Tailored
from .._config.mutations import Flips, Moves
from .._config.spaces import Permutations
from .._config.spaces.descriptions import Renamed
from .._formats import tours
from .._formats.format import read_as
from .._formats.matrix import as_distances
from .._formats.options import NoEdge, ReadOptions
from .._formats.source import Source, is_frame
from .._formats.tables.frames import labels_of
from .._formats.tables.table import identity
from .._formats.tours.cities import GREAT_CIRCLE, MATRIX, Cities
from .._formats.tours.tables import as_roads, has_point_titles
from .._formats.tours.tsplib import METRICS
from ._arrays import is_matrix_frame, square
from ._containers import as_graph, is_networkx
from ._distances import (
    distances,
    great_circles,
    require_degrees,
    scale_of_great_circles,
    tsplib_angles,
)
from ._fixed_point import binary_scale, largest, numbers, to_integers
from ._problem import Problem

# Above this size, computing a distance beats fetching it from a matrix.
_MATRIX_LIMIT = 500
# The same for distances on the Earth, which cost more.
_GLOBE_MATRIX_LIMIT = 1000


def _open(given: Any, options: Mapping[str, Any], name: str = "") -> Source:
    source = Source(given, options, name=name)
    source.has_lengths = True
    return source


class Tsp(Problem):
    """Minimises the length of the closed tour x[0], x[1], ..., x[0].

    `matrix[i, j]` is the distance from i to j; it need not be symmetric, and the diagonal is
    ignored. A distance of inf forbids that road. See also `from_coordinates`, `read` and
    `open_path`.

    Args:
        matrix: It may also be a DataFrame, whose labels name the cities. Or it lists the roads, as
            a networkx graph, a dict {(u, v): length} or a sparse matrix.
        no_edge: Another entry that forbids a road: a number, or "empty" for NaN.
        symmetric: Whether one triangle gives the other, if that is all zeros or NaN.
    """

    maximize = False
    _tailored = Tailored()
    _matrix: Array | None = None
    _metric: str
    _points: Array
    # With great circles, rows of latitude and longitude.
    _degrees: Array | None = None
    _first_name = 0
    _names: list[Any] | None = None

    def __init__(
        self, matrix: Any, *, no_edge: NoEdge = None, symmetric: bool | None = None
    ) -> None:
        source = _open(matrix, {"no_edge": no_edge, "symmetric": symmetric}, "the matrix")
        if is_frame(matrix):
            cities = read_as(tours.FORMATS, source, "matrix" if is_matrix_frame(matrix) else None)
        elif is_networkx(matrix) or isinstance(matrix, Mapping) or hasattr(matrix, "tocoo"):
            cities = as_roads(source, as_graph(source, matrix))
        else:
            cities = Cities(MATRIX, as_distances(source, square(source, matrix)))
        self._take_cities(cities)

    def _take_matrix(self, matrix: Array) -> None:
        self._space = Permutations(len(matrix))
        np.fill_diagonal(matrix, 0)
        matrix = numbers("matrix", matrix, 2, np.inf)
        scaled = to_integers("the distances", matrix, lambda d: (self.n + 8) * largest(d))
        self._matrix = self._take(scaled)

    @classmethod
    def from_coordinates(cls, points: ArrayLike, metric: str | None = None) -> Self:
        """From rows (x, y) or (x, y, z), with Euclidean distances.

        With `metric="great-circle"` the rows are (latitude, longitude) in degrees, and distances
        are kilometres on the Earth. `metric` may also name a TSPLIB distance such as "EUC_2D",
        which rounds to integers. In a DataFrame, titles such as "lat" and "lon" say which it is.
        """
        if metric not in (None, GREAT_CIRCLE, *METRICS):
            raise ValueError(
                f"metric must be None, {GREAT_CIRCLE} or one of {', '.join(METRICS)}, "
                f"got {metric!r}"
            )
        cities = Cities(metric, points, labels_of(points))  # type: ignore[arg-type]
        if is_frame(points) and has_point_titles(points):
            cities = read_as(tours.FORMATS, Source(points, {}), "points")
            cities = Cities(metric or cities.metric, cities.data, cities.names)
        return cls.__new__(cls)._take_cities(cities)

    def _take_cities(self, cities: Cities) -> Self:
        if cities.metric == MATRIX:
            self._take_matrix(cities.data)
        else:
            self._take_points(numbers("points", cities.data, ndim=2).astype(float), cities.metric)
        if cities.names is not None:
            self._names = cities.names
        return self

    def _take_points(self, given: Array, metric: str | None) -> None:
        if given.shape[1] not in (2, 3):
            raise ValueError(f"points must be rows (x, y) or (x, y, z), got shape {given.shape}")
        if metric and not metric.endswith("3D") and len(np.unique(given[:, 2:])) > 1:
            raise ValueError(
                f"{metric} is for two coordinates, but the points have three; drop the third, or "
                "use metric=None or 'EUC_3D'"
            )
        self._space = Permutations(len(given))
        if metric == GREAT_CIRCLE:
            require_degrees(places := given[:, :2])
            self._degrees = places
            if self.n <= _GLOBE_MATRIX_LIMIT:
                return self._take_matrix(great_circles(places[:, np.newaxis], places))
            self._scale = scale_of_great_circles(places)
            return None
        self._metric = (metric or "EUC").partition("_")[0]
        reach = 8 * (len(given) + 8) * largest(given)
        if reach >= (2.0**61 if metric else 1e300):
            raise ValueError("the coordinates are too large; divide them by a common factor")
        self._scale = 1 if metric else binary_scale(reach)
        self._points = np.pad(given * self._scale, ((0, 0), (0, 3 - given.shape[1])))
        width = np.ptp(self._points, axis=0).max()
        if not metric and 0 < width < min(1e9, largest(self._points) / 10):
            checks.warn(
                "the points lie so close together, far from the origin, that their distances lose "
                "digits; subtract their mean"
            )
        spacing = np.ptp(given, axis=0).max() / self.n**0.5
        if metric not in (None, "GEO") and 0 < spacing < 1 and (given % 1).any():
            checks.warn(
                f"{metric} rounds each distance to a whole number, and neighbours here are only "
                f"about {spacing:.2g} apart; multiply the coordinates by 1000 or more"
            )
        if self.n <= (_GLOBE_MATRIX_LIMIT if metric == "GEO" else _MATRIX_LIMIT):
            cities = np.arange(self.n)
            self._matrix = self._between(cities[:, np.newaxis], cities)
            np.fill_diagonal(self._matrix, 0)
        return None

    @classmethod
    def read(cls, path: Any, *, format: str | None = None, **options: Unpack[ReadOptions]) -> Self:
        """Reads TSPLIB, or a table of points, of distances or of roads.

        `path` may be a DataFrame, or "-" for standard input. `decode` gives the cities' names, or
        else numbers them from 1. docs/instance-files.md describes the formats and the options.
        """
        source = _open(path, options)
        cities = read_as(tours.FORMATS, source, format)
        problem = cls._from_source(source, lambda: cls.__new__(cls)._take_cities(cities))
        problem._first_name = 1
        return problem

    def open_path(self, start: Any = None, end: Any = None) -> Self:
        """The problem of the shortest path through the same cities, which does not return.

        `start` and `end` prescribe its first and its last city, by the names that `decode` gives.
        They are visited first and last wherever they stand in a point, and a result's `x` has them
        in those places.
        """
        ends = (self._index("start", start), self._index("end", end))
        if start is not None and ends[0] == ends[1]:
            raise ValueError(
                f"start and end are both {start!r}, which makes a closed tour; leave both out"
            )
        path = copy.copy(self)
        path._ends = ends
        return path

    def _all_names(self) -> Sequence[Any]:
        return self._names or range(self._first_name, self._first_name + self.n)

    def _index(self, role: str, name: Any) -> int | None:
        if name is None:
            return None
        names = self._all_names()
        found = [i for i, own in enumerate(names) if identity(str(own)) == identity(str(name))]
        if len(found) != 1:
            raise ValueError(
                f"{role} must name one city, but {len(found) or 'none'} are called {name!r}; the "
                f"names run from {names[0]!r} to {names[-1]!r}"
            )
        return found[0]

    @property
    def _presents_as_is(self) -> bool:  # type: ignore[override]
        return self._ends is None

    def _present(self, x: Array) -> Array:
        if self._ends is None:
            return x
        first, last = (np.array([] if end is None else [end], x.dtype) for end in self._ends)
        return np.concatenate([first, x[~np.isin(x, [*first, *last])], last])

    def __repr__(self) -> str:
        if self._ends is None:
            return super().__repr__()
        ends = zip(("start", "end"), self._ends, strict=True)
        given = (f"{role}={self._all_names()[i]!r}" for role, i in ends if i is not None)
        return f"{super().__repr__()}.open_path({', '.join(given)})"

    def _map(self) -> tuple[Array, bool]:
        """Where to draw each city, and whether that is by longitude and latitude."""
        if self._degrees is not None:
            latitudes, longitudes = self._degrees.T
            shifted = longitudes % 360  # keeps a tour across the date line together
            is_tighter = np.ptp(shifted) < np.ptp(longitudes) - 1
            return np.column_stack([shifted if is_tighter else longitudes, latitudes]), True
        if not hasattr(self, "_points"):
            raise ValueError(
                f"{self!r} has distances but no coordinates, so it has no map; in Python, pass "
                "rows (x, y) to plots.tour in its place"
            )
        places = self._points[:, :2] / self._scale
        return (places[:, ::-1], True) if self._metric == "GEO" else (places, False)

    def _sizes(self) -> str:
        return f"{self.n:,} cities"

    def _between(self, origins: Array, destinations: Array) -> Array:
        if self._matrix is not None:
            return np.asarray(self._matrix[origins, destinations])
        if self._degrees is not None:
            lengths = great_circles(self._degrees[origins], self._degrees[destinations])
            return np.asarray(np.rint(lengths * self._scale), np.int64)
        return distances(self._metric, self._points[origins], self._points[destinations])

    def _score(self, x: Array) -> Score:
        route = self._present(x)
        legs = self._between(route, np.roll(route, -1))
        return -int((legs if self._ends is None else legs[:-1]).sum())

    def _decode(self, x: Array) -> list[Any]:
        names = self._all_names()
        return [names[city] for city in self._present(x).tolist()]

    def _solution_rows(self, x: Array) -> list[Sequence[Any]]:
        return [("city",), *zip(self._decode(x))]

    def _solution_lines(self, x: Array) -> list[str]:
        header = [
            "NAME : tour",
            f"COMMENT : Length {self(x)}",
            "TYPE : TOUR",
            f"DIMENSION : {self.n}",
        ]
        return [*header, "TOUR_SECTION", *map(str, self._present(x) + 1), "-1", "EOF"]

    def _default_algorithm(self) -> Algorithm:
        cities = np.arange(self.n)
        nearest = np.array(
            [
                np.sort(np.delete(self._between(city, cities), city))[:5]
                for city in cities[:: self.n // 100 + 1]
            ]
        )
        nearest = nearest[self._ordinary(nearest) == nearest]
        # Measured from the shortest edge, since adding a constant to all changes no tour's rank.
        edge = float(nearest.mean() - nearest.min()) if nearest.size else 1.0
        is_symmetric = self._matrix is None or (self._matrix == self._matrix.T).all()
        kinds = (
            ("reversal", "reversal", "insertion")
            if is_symmetric
            else ("block", "block", "insertion")
        )
        return self._annealing(Moves(kinds, Flips(1)), 0.5 * edge, 0.03 * edge, 2000 * self.n**2)

    def _identity(self) -> dict[str, Any]:
        identity = super()._identity()
        if self._degrees is not None:
            # A few great circles in a million round the other way on another processor.
            own = self._digest_of([self._degrees, *(self._ends or ())])
        elif identity["problem"] == "tsp_globe":
            own = identity["instance"]
        else:
            return identity
        # Earlier releases knew such an instance by its matrix.
        return identity | {
            "problem": "tsp_matrix",
            "instance": Renamed(own, self._digest_of_matrix),
        }

    def _digest_of_matrix(self) -> str:
        cities = np.arange(self.n)
        rows = (self._between(np.asarray(city), cities) * (cities != city) for city in cities)
        return self._digest_of(itertools.chain(rows, self._ends or ()))

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        ends = {} if self._ends is None else {"start": self._ends[0], "end": self._ends[1]}
        if self._matrix is None and self._degrees is not None:
            angles = np.ascontiguousarray(np.radians(self._degrees))
            return "tsp_globe", {"angles": angles, "scale": self._scale, **ends}
        if self._matrix is None and self._metric == "GEO":
            return "tsp_globe", {
                "angles": tsplib_angles(self._points[:, :2]),
                "scale": None,
                **ends,
            }
        if self._matrix is None:
            return "tsp_points", {"points": self._points, "metric": self._metric, **ends}
        return "tsp_matrix", {"matrix": self._matrix, **ends}
