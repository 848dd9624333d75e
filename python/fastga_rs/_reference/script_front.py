"""The trade-offs that a script with several objectives has evaluated, and its goal among them."""

from collections.abc import Iterable

from .._base.scores import covers
from .._base.series import Points, Series
from .._base.types import Array, Point, Score
from .._config.limits import Limits


class ScriptFront:
    def __init__(self, limits: Limits) -> None:
        self.members: list[Point] = []
        self._target, self._known = limits.target, set(limits.front)
        # The shares of the known front that have been evaluated, and that the population holds.
        self._found, self._held = Series(), Series()
        self.has_reached = False

    def offer(self, x: Array, score: Score, evaluations: int) -> bool:
        """Returns whether it is new."""
        if any(covers(own, score) for _, own in self.members):
            return False
        self.members = [own for own in self.members if not covers(score, own[1])]
        self.members.append((x.copy(), score))
        self._note(self._found, (own for _, own in self.members), evaluations)
        self.has_reached |= self._target is not None and covers(score, self._target)
        return True

    def hold(self, scores: Iterable[Score], evaluations: int) -> None:
        self._note(self._held, scores, evaluations)

    def _note(self, series: Series, scores: Iterable[Score], evaluations: int) -> None:
        if self._known:
            series.push_change(
                evaluations, len(self._known.intersection(scores)) / len(self._known)
            )
            shares = [own.last[1] for own in (self._found, self._held) if own.last]
            self.has_reached |= bool(self._found.last) and min(shares) == 1

    def coverage(self) -> Points:
        return self._held.points() or self._found.points()
