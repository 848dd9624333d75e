from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.files import PathLike
from .._base.types import Array, Score
from .._config.algorithms import Algorithm
from .._config.mutations import PowerLawFlips
from .._config.spaces import Bits
from .._formats.knapsack import read_knapsack
from ._fixed_point import magnitude, numbers, to_integers
from ._problem import Problem


class Knapsack(Problem):
    """Maximises the profit of the chosen items within `capacity`. Excess weight ranks first.

    `names` are what `decode` lists; by default the indices from 0.
    """

    maximize = True

    def __init__(
        self,
        profits: ArrayLike,
        weights: ArrayLike,
        capacity: float,
        *,
        names: Sequence[Any] | None = None,
    ) -> None:
        gains, sizes = numbers("profits", profits), numbers("weights", weights)
        self._names = range(len(gains)) if names is None else list(names)
        if not len(gains) or not len(gains) == len(sizes) == len(self._names):
            raise ValueError("give one or more items, each with one profit, weight and name")
        if not checks.real("capacity", capacity) >= 0 or (sizes < 0).any():
            raise ValueError("the capacity and the weights must be numbers, none negative")
        self._space = Bits(len(gains))
        self._profits, self._scale = to_integers("the profits", gains, magnitude(gains))
        # A capacity far above the total weight would only cost precision.
        room = numbers("capacity", [min(capacity, 2 * int(min(magnitude(sizes), 1e300)) + 2)])
        sizes = np.append(sizes, room)
        scaled, self._violation_scale = to_integers("the weights", sizes, magnitude(sizes))
        self._weights, self._capacity = scaled[:-1], int(scaled[-1])
        self._span = int(np.abs(self._profits).sum()) + 1

    @classmethod
    def read(cls, path: PathLike, instance: int = 1, capacity: float | None = None) -> Self:
        """Reads either of Pisinger's forms, or a CSV with the columns profit and weight.

        `instance` counts from 1. `capacity` replaces that of the file; a CSV without a capacity
        column needs it. Items without a name column are numbered from 1.
        """
        items = read_knapsack(path, instance)
        if (capacity := items.capacity if capacity is None else capacity) is None:
            raise ValueError(f"{path}: the file states no capacity; add a column, or give one")
        names = items.names or range(1, len(items.profits) + 1)
        return cls._from_file(
            path, lambda: cls(items.profits, items.weights, capacity, names=names), instance
        )

    def _score(self, x: Array) -> Score:
        return min(self._capacity - int(self._weights[x].sum()), 0), int(self._profits[x].sum())

    def _decode(self, x: Array) -> list[Any]:
        return [self._names[i] for i in np.flatnonzero(x).tolist()]

    def _default_algorithm(self) -> Algorithm:
        # The first item that a greedy filling cannot take sets the price of a unit of weight.
        rates = self._profits.clip(0) / np.maximum(self._weights, 1e-9)
        order = np.argsort(-rates, kind="stable")
        fitting = int((np.cumsum(self._weights[order]) <= self._capacity).sum())
        critical = order[min(fitting, self.n - 1)]
        scale = max(np.abs(self._profits).mean(), 1)
        price = min(rates[critical], self._span) or scale / max(self._weights.mean(), 1)
        # With few items that price is a rough guide, so the search starts hotter.
        hot = min(0.3, 0.015 + 2 / (fitting + 1)) * scale
        return self._annealing(
            PowerLawFlips(2.0, min(3, self.n)), hot, hot / 50, 3000 * self.n, penalty=price
        )

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        return "knapsack", {
            "profits": self._profits,
            "weights": self._weights,
            "capacity": self._capacity,
        }
