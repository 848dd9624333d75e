"""The values that one part of a space can take. Each method gets and changes that part's cells."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.types import Array
from ..._config.spaces.variables import Kind
from ..rng import Rng
from .permutations import order_crossover, shuffle

# src/genome/domain.rs explains them.
_OCTAVES, _COARSE, _WIDE, _LOCAL = 52, 4, 2**32, 4


@dataclass(frozen=True)
class Domain:
    low: int
    high: int

    def fill(self, cells: Array, rng: Rng) -> None:
        cells[0] = self.low + rng.below(self.high - self.low + 1)

    def bounds(self) -> list[Any]:
        return [self.low, self.high]

    def holds(self, cell: int) -> bool:
        return self.low <= cell <= self.high

    def neighbours(self, cells: int) -> float:
        """Roughly how many neighbours are worth trying, for each of its cells."""
        return self.high

    def step(self, cells: Array, steps: int, rng: Rng) -> None:
        raise NotImplementedError

    def cross(self, cells: Array, mate: Array, rng: Rng) -> None:
        if cells[0] != mate[0] and rng.below(2):
            cells[0] = mate[0]


class Integer(Domain):
    def neighbours(self, cells: int) -> float:
        return 2 * ((self.high - self.low + 1).bit_length() - 1)

    def step(self, cells: Array, steps: int, rng: Rng) -> None:
        """Each doubling of the distance is equally likely. A step past a bound is mirrored."""
        old, span = int(cells[0]), self.high - self.low
        while cells[0] == old:
            distance = min(int(float(span + 1) ** rng.unit()), span)
            new = old + distance if rng.below(2) else old - distance
            cells[0] = min(max(new, 2 * self.low - 1 - new), 2 * self.high + 1 - new)


class LogInteger(Integer):
    """The whole part of a real from `low` to `high + 1` that is even in the logarithm."""

    def _ends(self) -> tuple[float, float]:
        return math.log(float(self.low)), math.log(float(self.high + 1))

    def _set(self, cells: Array, scaled: float) -> None:
        cells[0] = min(max(int(math.exp(scaled)), self.low), self.high)

    def fill(self, cells: Array, rng: Rng) -> None:
        start, end = self._ends()
        self._set(cells, start + (end - start) * rng.unit())

    def step(self, cells: Array, steps: int, rng: Rng) -> None:
        old, (start, end) = int(cells[0]), self._ends()
        distance = (end - start) * float(old + 1) ** -rng.unit() * rng.unit()
        new = math.log(old + 0.5) + (distance if rng.below(2) else -distance)
        self._set(cells, min(max(new, 2 * start - new), 2 * end - new))
        if cells[0] == old:
            super().step(cells, steps, rng)


class Choice(Domain):
    def step(self, cells: Array, steps: int, rng: Rng) -> None:
        cells[0] = rng.other_than(int(cells[0]), self.high + 1)


class Real(Domain):
    def _scaled(self, value: float) -> float:
        return value

    def _unscaled(self, value: float) -> float:
        return value

    def bounds(self) -> list[Any]:
        return list(np.array([self.low, self.high], np.int64).view(np.float64).tolist())

    def holds(self, cell: int) -> bool:
        low, high = self.bounds()
        return bool(low <= np.int64(cell).view(np.float64) <= high)

    def neighbours(self, cells: int) -> float:
        return 16

    def _set(self, cells: Array, scaled: float) -> None:
        low, high = self.bounds()
        cells.view(np.float64)[0] = min(max(self._unscaled(scaled), low), high)

    def fill(self, cells: Array, rng: Rng) -> None:
        start, end = map(self._scaled, self.bounds())
        self._set(cells, start + (end - start) * rng.unit())

    def step(self, cells: Array, steps: int, rng: Rng) -> None:
        """The distance is the range halved s times, with a density of 1/(s + 4) up to s = 52."""
        (start, end), values = map(self._scaled, self.bounds()), cells.view(np.float64)
        old = float(values[0])
        size = max(abs(self._scaled(old)), 1)
        while values[0] == old:
            is_local = end - start > _WIDE * size and rng.below(2)
            halvings = _COARSE * ((1 + _OCTAVES / _COARSE) ** rng.unit() - 1)
            distance = (_LOCAL * size if is_local else end - start) * math.exp(
                -halvings * math.log(2)
            )
            new = self._scaled(old) + (distance if rng.below(2) else -distance)
            self._set(cells, min(max(new, 2 * start - new), 2 * end - new))


class LogReal(Real):
    def _scaled(self, value: float) -> float:
        return math.log(value)

    def _unscaled(self, value: float) -> float:
        return math.exp(value)


def _take(side: list[int], rng: Rng) -> int:
    index = rng.below(len(side))
    side[index], side[-1] = side[-1], side[index]
    return side.pop()


class Subset(Domain):
    def neighbours(self, cells: int) -> float:
        return min(self.high, cells - self.low)

    def fill(self, cells: Array, rng: Rng) -> None:
        cells[:] = 0
        cells[rng.distinct(self.low + rng.below(self.high - self.low + 1), len(cells))] = 1

    def step(self, cells: Array, steps: int, rng: Rng) -> None:
        """Each step swaps, adds or drops a member, as the size allows. None undoes another."""
        outside, inside = (np.flatnonzero(cells == value).tolist() for value in (0, 1))
        for _ in range(steps):
            kinds = [
                ([outside, inside], outside and inside),
                ([outside], outside and cells.sum() < self.high),
                ([inside], inside and cells.sum() > self.low),
            ]
            possible = [sides for sides, is_possible in kinds if is_possible]
            index = rng.below(len(possible))
            if not possible:
                return
            for side in possible[index]:
                cells[_take(side, rng)] ^= 1

    def cross(self, cells: Array, mate: Array, rng: Rng) -> None:
        """Trading members one for one keeps the size between those of the parents."""
        sides = [np.flatnonzero((cells == own) & (mate != own)).tolist() for own in (1, 0)]
        while any(sides):
            is_taken = rng.below(2)
            for side in filter(None, sides):
                cells[_take(side, rng)] ^= is_taken


class Order(Domain):
    def neighbours(self, cells: int) -> float:
        return cells / 2

    def fill(self, cells: Array, rng: Rng) -> None:
        cells[:] = range(len(cells))
        shuffle(cells, rng)

    def step(self, cells: Array, steps: int, rng: Rng) -> None:
        for _ in range(steps):
            j = rng.other_than(i := rng.below(len(cells)), len(cells))
            cells[i], cells[j] = cells[j], cells[i]

    def cross(self, cells: Array, mate: Array, rng: Rng) -> None:
        cells[:] = order_crossover(cells, mate, rng)


DOMAINS: dict[int, type[Domain]] = {
    Kind.INTEGER: Integer,
    Kind.CHOICE: Choice,
    Kind.REAL: Real,
    Kind.LOG_REAL: LogReal,
    Kind.SUBSET: Subset,
    Kind.ORDER: Order,
    Kind.LOG_INTEGER: LogInteger,
}
