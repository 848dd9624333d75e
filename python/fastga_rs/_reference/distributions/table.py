"""Draws an index in proportion to its weight."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

from ..rng import Rng


class Table:
    def __init__(self, weights: Sequence[float]) -> None:
        sums = list(accumulate(weights))
        self._ends = [partial / sums[-1] for partial in sums]

    def sample(self, rng: Rng) -> int:
        return bisect_right(self._ends, rng.unit())
