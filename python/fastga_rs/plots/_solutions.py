"""Pictures of what a run found."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base import checks
from .._base.types import Array
from .._config.spaces import Permutations
from .._run.result import Improvement, Result
from ..problems import Problem, Tsp
from ._axes import add_legend, with_grid

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED_CITIES = 60


def pareto_front(
    results: Result | Mapping[str, Result],
    ax: "Axes | None" = None,
    *,
    objectives: tuple[int, int] = (0, 1),
    names: Sequence[str] | None = None,
) -> "Axes":
    """The trade-offs that `Gsemo` found, as one point each.

    Args:
        results: A result, or several in a dict that names them.
        objectives: The two entries of the fitness that are drawn, counted from 0.
        names: The titles of the two axes.
    """
    named = results if isinstance(results, Mapping) else {"": results}
    if len(objectives) != 2 or (names is not None and (isinstance(names, str) or len(names) != 2)):
        raise ValueError("objectives and names must each have two entries, one for each axis")
    fronts = [_front(result, objectives) for result in named.values()]
    if not fronts:
        raise ValueError("there are no results to plot")
    ax = with_grid(ax)
    for index, front in enumerate(fronts):
        ax.plot(*front.T, "os^Dv"[index % 5], ms=5, alpha=0.8)
    across, up = names or [f"fitness[{objective}]" for objective in objectives]
    ax.set_xlabel(str(across), parse_math=False)
    ax.set_ylabel(str(up), parse_math=False)
    return add_legend(ax, list(map(str, named))) if isinstance(results, Mapping) else ax


def _front(result: Any, objectives: tuple[int, int]) -> Array:
    if not isinstance(result, Result):
        raise TypeError(f"give the result of a run with Gsemo, got {result!r:.60}")
    if not result.front:
        raise ValueError(
            "the result has no front; run fastga_rs.Gsemo() on a fitness that is a tuple"
            if result.feasible
            else "the result has no front, because the run found no feasible point"
        )
    values = np.array([fitness for _, fitness in result.front], float)
    if values.ndim != 2 or values.shape[1] < 2:
        raise ValueError("a front needs a fitness that is a tuple of two or more numbers")
    most = values.shape[1] - 1
    return values[:, [checks.whole("each of objectives", i, 0, most) for i in objectives]]


def tour(cities: Any, route: Any, ax: "Axes | None" = None) -> "Axes":
    """A tour or an open path on its map, with its first city marked.

    Args:
        cities: A `Tsp` that has coordinates, or rows (x, y). A third coordinate is not drawn.
        route: A result, or an ordering of the cities.
    """
    order = route.x if isinstance(route, Improvement) else route
    places, is_globe = _places(cities)
    order, names, is_closed = Permutations(len(places))._convert("route", order), None, True
    if isinstance(cities, Tsp):
        order, names, is_closed = cities._present(order), cities._all_names(), cities._ends is None
    ax, size = with_grid(ax), min(5, 50 / math.sqrt(len(places)))
    stops = places[np.append(order, order[0]) if is_closed else order]
    ax.plot(*stops.T, "o-", ms=size, lw=max(size / 4, 0.3))
    ax.plot(*stops[0], "s", ms=8, color="C3")
    if names is not None and len(names) <= _MOST_NAMED_CITIES:
        for name, place in zip(names, places, strict=True):
            ax.annotate(
                str(name), place, (4, 4), textcoords="offset points", size=8, parse_math=False
            )
        ax.margins(0.1)
    # A degree of longitude shrinks towards the poles.
    stretch = 1 / max(math.cos(math.radians(places[:, 1].mean())), 0.1) if is_globe else 1
    ax.set_aspect(stretch, adjustable="datalim")
    ax.set(xlabel="longitude" if is_globe else "x", ylabel="latitude" if is_globe else "y")
    return ax


def _places(cities: Any) -> tuple[Array, bool]:
    """Rows (across, up), and whether those are longitude and latitude."""
    if isinstance(cities, Tsp):
        return cities._map()
    places = np.empty(0) if isinstance(cities, Problem) else np.asarray(cities)
    if places.ndim != 2 or places.shape[1] not in (2, 3) or places.dtype.kind not in "iuf":
        raise TypeError(f"cities must be a Tsp or rows (x, y) of numbers, got {cities!r:.60}")
    return places[:, :2], False
