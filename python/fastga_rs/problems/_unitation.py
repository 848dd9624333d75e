"""Functions of the number of ones."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.types import Array, Fitness, Score
from .._config import algorithms
from .._config.mutations import Poisson, PowerLaw, PowerLawFlips, Standard
from .._config.spaces import Bits
from ._fixed_point import frozen, largest, numbers, rounded, too_large
from ._problem import Problem
from ._two_objectives import TwoObjectives


class CountsOnes(Problem):
    """A problem that is maximised and sees only the number of ones."""

    maximize = True

    def _score(self, x: Array) -> Score:
        return int(self._levels(np.count_nonzero(x)))

    def _levels(self, ones: Any) -> Any:
        """The scores at these numbers of ones."""
        return ones

    def _individual_bytes(self) -> float:
        return self.n / 8

    def _waits_under(self, algorithm: algorithms.Algorithm) -> bool:
        if not isinstance(algorithm, algorithms.OnePlusOne):
            return False
        return isinstance(algorithm.mutation, PowerLaw | PowerLawFlips | Standard | Poisson)


class OneMax(CountsOnes):
    """The number of ones."""

    def __init__(self, n: int) -> None:
        self._space = Bits(n)
        self._best_score = self.n

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        return "one_max", {}


def _gap(name: str, value: int, n: int) -> int:
    if (gap := checks.whole(name, value)) > n:
        raise ValueError(f"{name} must be at most n = {n}, got {gap}")
    return gap


def _jump(n: int, m: int, ones: Any) -> Any:
    return np.where((ones <= n - m) | (ones == n), m + ones, n - ones)


class Jump(CountsOnes):
    """m plus the number of ones, but n minus it in the valley of width m before the optimum."""

    def __init__(self, n: int, m: int) -> None:
        self._space = Bits(n)
        self.m = _gap("m", m, self.n)
        self._best_score = self.n + self.m

    def _levels(self, ones: Any) -> Any:
        return _jump(self.n, self.m, ones)

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        return "jump", {"m": self.m}


class Unitation(CountsOnes):
    """Any function of the number of ones: `values[i]` is the fitness with i ones."""

    def __init__(self, values: ArrayLike) -> None:
        self.values = frozen(numbers("values", values))
        if len(self.values) < 2:
            raise ValueError("values must have n + 1 entries, for 0 to n ones, with n at least 1")
        self._space = Bits(len(self.values) - 1)
        self._distinct, ranks = np.unique(self.values, return_inverse=True)
        if (scaled := rounded(self._distinct, largest(self.values))) is None:
            raise too_large("values")
        scores = self._take(scaled)
        # Values that rounding would merge are kept one step apart.
        steps = np.arange(len(scores))
        self._distinct_scores = np.maximum.accumulate(scores - steps) + steps
        self._table, self._best_score = self._distinct_scores[ranks], int(self._distinct_scores[-1])

    def _levels(self, ones: Any) -> Any:
        return self._table[ones]

    def _fitness(self, score: Score) -> Fitness:
        if isinstance(score, np.ndarray):
            return self._distinct[np.searchsorted(self._distinct_scores, score)]
        # numpy's search would take longer than the rest of a call.
        if (fitness := self._known.get(score)) is None:
            fitness = self._known[score] = self._fitness(np.array([score])).item()
        return fitness

    @functools.cached_property
    def _known(self) -> dict[int, Fitness]:
        return {}

    def __getstate__(self) -> dict[str, Any]:
        return {name: own for name, own in super().__getstate__().items() if name != "_known"}

    def _target_score(self, target: Fitness) -> Score:
        reaching = self._distinct_scores[self._distinct >= checks.target(target)]
        return int(reaching[0]) if len(reaching) else self._best_score + 1

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        return "unitation", {"values": self._table}


def _ones(n: int) -> Array:
    return np.arange(checks.size("n", n, bytes_each=100) + 1)


class Plateau(Unitation):
    """k plus the number of ones, but flat from n - k ones until just before the optimum."""

    def __init__(self, n: int, k: int) -> None:
        ones = _ones(n)
        self.k = _gap("k", k, len(ones) - 1)
        super().__init__(self.k + np.where(ones < n, np.minimum(ones, ones[-1] - self.k), ones))


class Trap(Unitation):
    """The number of zeros, but n + 1 for the string of ones."""

    def __init__(self, n: int) -> None:
        ones = _ones(n)
        super().__init__(np.where(ones < n, ones[::-1], ones + 1))


class Cliff(Unitation):
    """The number of ones up to n - d, and that minus d - 1/2 beyond."""

    def __init__(self, n: int, d: int) -> None:
        ones = _ones(n)
        self.d = _gap("d", d, len(ones) - 1)
        super().__init__(np.where(ones <= n - self.d, ones, ones - self.d + 0.5))


class TwoMax(Unitation):
    """The number of ones or of zeros, whichever is greater. It has two optima."""

    def __init__(self, n: int) -> None:
        ones = _ones(n)
        super().__init__(np.maximum(ones, ones[::-1]))


class OneMinMax(TwoObjectives):
    """Two objectives, the number of zeros and that of ones. Each of the n + 1 values is optimal.

    Its default algorithm is `Gsemo`, which stops when it has the whole front.
    """

    def _score(self, x: Array) -> Score:
        ones = int(np.count_nonzero(x))
        return self.n - ones, ones

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        return "one_min_max", {}


class OneJumpZeroJump(TwoObjectives):
    """Two objectives, Jump on the ones and Jump on the zeros, with n - 2k + 3 trade-offs.

    Its default algorithm is `Gsemo`, which stops when it has the whole front.
    """

    def __init__(self, n: int, k: int) -> None:
        self._space, self.k = Bits(n), checks.whole("k", k)
        if 2 * self.k > self.n:
            raise ValueError(f"k must be at most n/2 = {self.n // 2}, got {k}")
        self._best_score = self._pair(self.n)

    def _pair(self, ones: int) -> tuple[int, int]:
        return int(_jump(self.n, self.k, ones)), int(_jump(self.n, self.k, self.n - ones))

    def _score(self, x: Array) -> Score:
        return self._pair(int(np.count_nonzero(x)))

    def _front_scores(self) -> Sequence[Score]:
        n, k = self.n, self.k
        return [(k + ones, k + n - ones) for ones in (0, *range(k, n - k + 1), n)]

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        return "one_jump_zero_jump", {"m": self.k}
