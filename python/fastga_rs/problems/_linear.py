"""Linear functions."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.types import Array, Fitness, Score
from .._config.algorithms import Algorithm, Script
from .._config.spaces import Bits
from ._fixed_point import frozen, magnitude, numbers, to_integers
from ._problem import Problem

# Up to here the value of BinVal fits a score of the engine.
_NARROW = 60
# Python prints no integer of more than 4,300 digits.
_LONGEST = 10_000


class Linear(Problem):
    """The sum of the weights of the ones, which is maximised."""

    maximize = True

    def __init__(self, weights: ArrayLike) -> None:
        self.weights = frozen(numbers("weights", weights))
        self._space = Bits(len(self.weights))
        self._integers = self._take(to_integers("the weights", self.weights, magnitude))
        self._best_score = int(self._integers.clip(0).sum())

    def _score(self, x: Array) -> Score:
        return int(self._integers @ x)

    def _check(self, algorithm: Algorithm) -> None:
        _check_script(algorithm, int(np.abs(self._integers).sum()), self)

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        return _as_quadratic(self._integers)


class BinVal(Problem):
    """The number that the bits spell, the first being the most significant. It is exact.

    n is at most 10,000. A script sees a fitness as a float, and so takes n up to 53.
    """

    maximize = True

    def __init__(self, n: int) -> None:
        self._space = Bits(checks.whole("n", n, most=_LONGEST))
        self._best_score = 2**self.n - 1

    def _score(self, x: Array) -> Score:
        return int.from_bytes(np.packbits(x).tobytes()) >> -self.n % 8

    def _fitnesses(self, scores: Array | list[Score]) -> Array | list[Fitness]:
        return list(scores) if self.n > _NARROW else super()._fitnesses(scores)

    def _target_score(self, target: Fitness) -> Score:
        return math.ceil(min(max(checks.target(target), 0), 2**self.n))

    def _check(self, algorithm: Algorithm) -> None:
        _check_script(algorithm, 2**self.n - 1, self)

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        if self.n > _NARROW:
            return "bin_val", {}
        return _as_quadratic(1 << np.arange(self.n, dtype=np.int64)[::-1])


def _as_quadratic(weights: Array) -> tuple[str, dict[str, Any]]:
    pairs = np.zeros((0, 2), np.uint32)
    return "quadratic", {"linear": weights, "pairs": pairs, "weights": np.zeros(0, np.int64)}


def _check_script(algorithm: Algorithm, reach: int, problem: Problem) -> None:
    if isinstance(algorithm, Script) and reach > 2**53:
        raise ValueError(
            f"a script sees a fitness as a float, in which different values of {problem!r} would "
            "be equal; keep the values within 2^53, or use a built-in algorithm"
        )
