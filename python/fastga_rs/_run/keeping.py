"""The best few distinct points of a run."""

import bisect
from typing import Any

from .._base.types import Array, Point, Score


class Keeping:
    """A run that also keeps the best `count` distinct points that it is told.

    It offers none of the extension's short cuts, since those would pass it by.
    """

    def __init__(self, run: Any, count: int) -> None:
        self._run, self.count = run, count
        # Worst first; among equals, the newest first.
        self._points: list[Point] = []
        self._known: set[bytes] = set()
        self._is_telling = False

    def __getattr__(self, name: str) -> Any:
        if name in ("intercept", "tell_plain"):
            raise AttributeError(name)
        return getattr(self._run, name)

    @property
    def is_consistent(self) -> bool:
        """False if a signal came between telling the run a point and keeping it."""
        return not self._is_telling and getattr(self._run, "is_consistent", True)

    @property
    def kept(self) -> list[Point]:
        """Best first."""
        return self._points[::-1]

    def keep(self, x: Array, score: Score) -> None:
        points = self._points
        if score is None or (len(points) == self.count and score <= points[0][1]):
            return
        if (key := x.tobytes()) not in self._known:
            bisect.insort_left(points, (x.copy(), score), key=lambda point: point[1])
            self._known.add(key)
            if len(points) > self.count:
                self._known.remove(points.pop(0)[0].tobytes())

    def tell(self, x: Array, score: Score) -> bool:
        self._is_telling = True
        improved: bool = self._run.tell(x, score)
        self.keep(x, score)
        self._is_telling = False
        return improved

    def tell_rows(self, rows: Array, scores: Array, elapsed: float | None, pause: bool) -> int:
        self._is_telling = True
        told: int = self._run.tell_rows(rows, scores, elapsed, pause)
        for x, score in zip(rows, scores[:told].tolist(), strict=False):
            self.keep(x, score)
        self._is_telling = False
        return told
