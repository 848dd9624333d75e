from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from .._base.types import Array, Score
from .._config.spaces import Bits
from ._fixed_point import magnitude, numbers, to_integers
from ._problem import Problem


class Makespan(Problem):
    """Minimises the larger load of two machines. Bit i is the machine of job i."""

    maximize = False
    _best_is_attained = False

    def __init__(self, times: ArrayLike) -> None:
        given = numbers("times", times)
        if not len(given) or (given < 0).any():
            raise ValueError("times must hold one or more processing times, none negative")
        self._space = Bits(len(given))
        self._times = self._take(to_integers("times", given, magnitude))
        self._total = int(self._times.sum())
        self._best_score = -max((self._total + 1) // 2, int(self._times.max()))

    def _score(self, x: Array) -> Score:
        load = int(self._times[x].sum())
        return -max(load, self._total - load)

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        return "makespan", {"times": self._times}
