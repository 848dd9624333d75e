"""Benchmarks with two objectives, whose Pareto front is known."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base import checks
from .._base.types import Array, Fitness, Score
from .._config import algorithms
from .._config.spaces import Bits
from ._problem import Problem


class TwoObjectives(Problem):
    """Unless a subclass says otherwise, the front is the pairs that add up to n."""

    maximize = True

    def __init__(self, n: int) -> None:
        self._space = Bits(n)
        self._best_score = self.n, 0

    def _fitness(self, score: Score) -> Fitness:
        return score

    def _target_score(self, target: Fitness) -> Score:
        if not isinstance(target, tuple) or len(target) != 2:
            raise TypeError(f"target must be a pair of integers here, got {target!r}")
        return tuple(checks.whole("target", part, least=0) for part in target)

    def _fitnesses(self, scores: Array | list[Score]) -> list[Fitness]:
        return list(map(tuple, np.asarray(scores).tolist()))

    def _front_scores(self) -> Sequence[Score]:
        return [(first, self.n - first) for first in range(self.n + 1)]

    def _default_algorithm(self) -> algorithms.Algorithm:
        return algorithms.Gsemo()


class LeadingOnesTrailingZeros(TwoObjectives):
    """Two objectives, the ones before the first zero and the zeros after the last one.

    Its default algorithm is `Gsemo`, which stops when it has all n + 1 trade-offs.
    """

    def _score(self, x: Array) -> Score:
        return int(np.argmin(np.append(x, False))), int(np.argmax(np.append(x[::-1], True)))

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        return "leading_ones_trailing_zeros", {}
