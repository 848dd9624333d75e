"""Several evaluations of one point."""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from .._base.scores import Itemised
from .._base.types import Array, Point, Score


def value_of(score: Score) -> float:
    """The objective, without the violation."""
    if score is None:
        return math.nan
    return float(score[1][0] if isinstance(score, tuple) else score)


@dataclass
class Sample:
    x: Array
    scores: list[Score] = field(default_factory=list)

    def values(self) -> Array:
        return np.array([value_of(score) for score in self.scores if score is not None])

    def mean(self) -> Score:
        """It is feasible only if every evaluation was, and NaN if most of them were."""
        scores = [score for score in self.scores if score is not None]
        if len(self.scores) == 1 or 2 * len(scores) <= len(self.scores):
            return self.scores[0] if len(self.scores) == 1 else None
        if math.isnan(mean := _mean([value_of(score) for score in scores])):
            return None
        if not isinstance(scores[0], tuple):
            return mean
        sums: dict[int, float] = Counter()  # type: ignore[assignment]
        for score in scores:
            for key, excess in getattr(score, "entries", ()):
                sums[key] += excess / len(scores)
        own = (_mean([score[0] for score in scores]) or 0, (mean,))
        return Itemised(own, sorted(sums.items())) if sums else own

    def variance(self) -> float:
        """That of one evaluation. It is NaN if it cannot be estimated."""
        values = self.values()
        if len(values) < 2 or not np.isfinite(values).all():
            return math.nan
        return float((values - values[0]).var(ddof=1))

    def standard_error(self) -> float:
        return math.sqrt(self.variance() / max(len(self.values()), 1))

    def point(self) -> Point:
        return self.x, self.mean()


def _mean(values: list[float]) -> float:
    """Equal values keep their value exactly."""
    if not all(map(math.isfinite, values)):
        return sum(values)
    return values[0] + math.fsum(value - values[0] for value in values) / len(values)
