"""The cross-entropy method (Rubinstein 1999), which averages the noise over many points.

Each generation is drawn from a distribution that is fitted to the best of the last few. It is
normal for numbers and for the places of the items in an order, and has frequencies otherwise.
"""

import numpy as np

from .._base.scores import rank
from .._base.types import Array, Point
from .._config.spaces import Space
from .._config.spaces.named import domains_of
from .._config.spaces.variables import Kind
from .._reference.algorithms.adaptive.moves import ORDER_MOVES
from .._reference.genomes import GENOMES
from .._reference.rng import Rng

# These were tuned on stock levels, and on quadratic, linear, coverage and assignment problems with
# normal noise, at 500 and 5,000 evaluations.
# The budget makes this many generations, as far as their size stays within the bounds.
_GENERATIONS, _SIZES = 32, (24, 10_000)
_ELITE = 0.25
# The distribution is fitted to the elites of this many generations.
_MEMORY = 2
# The share of the points that also take one step, which brings back a value that has died out.
_MUTATED = 0.3


class CrossEntropy:
    def __init__(self, space: Space) -> None:
        self._space, self._genome = space, GENOMES[space._genome](space)
        domains = domains_of(space)
        kinds, _, low, high = np.repeat(domains, domains[:, 1], axis=0).T.copy()
        self._is_real = np.isin(kinds, (Kind.REAL, Kind.LOG_REAL))
        self._is_log = np.isin(kinds, (Kind.LOG_INTEGER, Kind.LOG_REAL))
        self._is_number = self._is_real | self._is_log | (kinds == Kind.INTEGER)
        self._bounds = low, high
        self._low, self._high = self._scaled(low), self._scaled(high)
        ends = np.cumsum(domains[:, 1]).tolist()
        self._groups = [
            (kind, slice(end - cells, end), least, most)
            for (kind, cells, least, most), end in zip(domains.tolist(), ends, strict=True)
            if kind in (Kind.SUBSET, Kind.ORDER)
        ]
        self.has_orders = bool((kinds == Kind.ORDER).any())
        self.elite: list[Point] = []

    def _scaled(self, cells: Array) -> Array:
        values = np.where(self._is_real, cells.view(np.float64), cells)
        return np.log(values, out=values, where=self._is_log)

    def _numbers(self, scaled: Array) -> Array:
        """The cells that are nearest."""
        values, (low, high) = np.clip(scaled, self._low, self._high), self._bounds
        np.exp(values, out=values, where=self._is_log)
        reals = np.clip(values, low.view(np.float64), high.view(np.float64)).view(np.int64)
        whole = np.where(self._is_real, 0, values.round()).astype(np.int64)
        return np.where(self._is_real, reals, np.clip(whole, low, high))

    @staticmethod
    def size(budget: float) -> int:
        return min(max(round(budget / _GENERATIONS), _SIZES[0]), _SIZES[1])

    def select(self, generation: list[Point]) -> None:
        count = max(round(_ELITE * len(generation)), 2)
        best = sorted(generation, key=lambda point: rank(point[1]), reverse=True)[:count]
        self.elite = (best + self.elite)[: _MEMORY * count]

    def draw(self, count: int, rng: Rng) -> list[Array]:
        if not self.elite:
            return [self._genome.random_point(rng) for _ in range(count)]
        # numpy promises a stable stream only for the raw words.
        words = np.random.PCG64(rng.word()).random_raw((2, count, self._space.n))
        first, second = ((words >> np.uint64(12)) + 0.5) / 2**52
        elite = self._rows()
        donated = np.take_along_axis(elite, (first * len(elite)).astype(np.intp), axis=0)
        normal = np.sqrt(-2 * np.log(first)) * np.cos(2 * np.pi * second)
        return [
            self._genome.edited(x, 1, ORDER_MOVES, rng) if rng.unit() < _MUTATED else x
            for x in self._points(donated, normal, second)
        ]

    def centre(self) -> Array:
        """The likeliest point, which is mostly better than those around it."""
        rows = np.sort(self._rows(), axis=0)
        places = np.arange(len(rows))[:, np.newaxis]
        starts = np.where(np.diff(rows, axis=0, prepend=rows[:1]) != 0, places, 0)
        longest = (places - np.maximum.accumulate(starts)).argmax(axis=0)
        modes = np.take_along_axis(rows, longest[np.newaxis], axis=0)
        return self._points(modes, np.zeros(modes.shape), np.full(modes.shape, 0.5))[0]

    def _rows(self) -> Array:
        return np.array([x for x, _ in self.elite], np.int64)

    def _points(self, cells: Array, normal: Array, uniform: Array) -> list[Array]:
        """Replaces all `cells` but those of choices, by the given random numbers."""
        elite = self._rows()
        scaled = self._scaled(elite)
        # In these units no square overflows.
        unit = np.where(self._high > self._low, self._high - self._low, 1)
        scaled = (scaled - self._low) / unit
        drawn = (scaled.mean(axis=0) + scaled.std(axis=0) * normal) * unit + self._low
        cells = np.where(self._is_number, self._numbers(drawn), cells)
        for kind, own, least, most in self._groups:
            if kind == Kind.ORDER:
                places = elite[:, own].argsort(axis=1)
                keys = places.mean(axis=0) + places.std(axis=0) * normal[:, own]
                cells[:, own] = keys.argsort(axis=1, kind="stable")
            else:
                # Pareto sampling (Rosén 1997): a key below 1 is a member, as far as the size
                # allows.
                share, draw = elite[:, own].mean(axis=0).clip(1e-9, 1 - 1e-9), uniform[:, own]
                keys = draw / (1 - draw) * (1 - share) / share
                sizes = (keys < 1).sum(axis=1, keepdims=True).clip(least, most)
                cells[:, own] = keys.argsort(axis=1, kind="stable").argsort(axis=1) < sizes
        return list(cells.astype(self._space._dtype))
