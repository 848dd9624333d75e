"""How a script sees a score: as one float, of which greater is better."""

import math
from typing import NamedTuple

from .._base.types import Score

# A broken constraint of the user's costs this much for each unit.
_PENALTY = 1e200


class Units(NamedTuple):
    """The first three are the attributes of a `Problem` that have their names."""

    scale: float = 1
    span: int = 0
    tier: tuple[int, float] | None = None
    offset: float = 0.0

    def of(self, score: Score) -> float:
        if score is None:
            return -math.inf
        if isinstance(score, tuple) and self.span:
            score = score[0] * self.span + score[1]
        elif isinstance(score, tuple):
            violation, objectives = score if isinstance(score[-1], tuple) else (0, score)
            if len(objectives) > 1:
                raise TypeError(
                    "this script compares single numbers, but the problem has several objectives; "
                    "weigh them in a sum, use Gsemo, or write a script with multi_objective=True"
                )
            return float(_PENALTY * violation or objectives[0])
        if self.tier is None:
            return float(score) / self.scale + self.offset
        step, unit = self.tier
        count = (score + step // 2) // step
        return float(count and count * unit) + (
            float(score - count * step) / self.scale + self.offset
        )

    def each(self, score: Score) -> list[float]:
        """Each objective, as `Gsemo` compares them. NaN has none."""
        if not isinstance(score, tuple):
            return [] if score is None else [self.of(score)]
        if self.span:
            return [float(score[0]), self.of(score[1])]
        violation, objectives = score if isinstance(score[-1], tuple) else (0, score)
        return [float(_PENALTY * violation or own) for own in objectives]
