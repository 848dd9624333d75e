from typing import Any

import numpy as np

from .._base.types import Array, Score
from .._config.spaces import Bits
from ._problem import Problem


class LeadingOnes(Problem):
    """The number of ones before the first zero."""

    maximize = True

    def __init__(self, n: int) -> None:
        self._space = Bits(n)
        self._best_score = self.n

    def _score(self, x: Array) -> Score:
        return int(np.argmin(np.append(x, False)))

    def _individual_bytes(self) -> float:
        return self.n / 8

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        return "leading_ones", {}
