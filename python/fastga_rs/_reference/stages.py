"""The stages between asking for a whole point and telling it: repair, cache, evaluate and keep."""

import bisect
import hashlib
from collections import OrderedDict
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np

from .._base.types import Array, Point, Score
from .._objective import Objective

# A user's repair, and what checks its result.
Repair: TypeAlias = tuple[Callable[[Array], Any], Callable[[Any], Array]]

_MOST_POSITIONS = 2**26


def repaired(repair: Repair, x: Array) -> Array:
    function, convert = repair
    returned = function(given := x.copy())
    return convert(given if returned is None else returned).copy()


class Stages:
    """src/run/stages.rs describes them."""

    def __init__(
        self, objective: Objective, repair: Repair | None, cache: int, evaluator: Any
    ) -> None:
        self._objective, self._repair, self._evaluator = objective, repair, evaluator
        self._capacity = cache
        self._known: OrderedDict[bytes, Score] = OrderedDict()
        self.largest_batch = 1 if evaluator is None else max(1, _MOST_POSITIONS // objective.n)

    def points(self, rows: Array, evaluations: int, elapsed: float) -> Iterator[Point]:
        """The rows as they are to be told."""
        if self._repair is not None:
            for row in rows:
                row[:] = repaired(self._repair, row)
        if not self._capacity:
            yield from zip(rows, self._scores(rows, evaluations, elapsed), strict=False)
            return
        known, keys = self._known, list(map(digest, rows))
        found = {key: known[key] for key in keys if key in known}
        new = {key: index for index, key in enumerate(keys) if key not in found}
        scores = self._scores(rows[list(new.values())], evaluations, elapsed)
        for row, key in zip(rows, keys, strict=True):
            if key not in found:
                found[key] = next(scores)
            known[key] = found[key]
            known.move_to_end(key)
            if len(known) > self._capacity:
                known.popitem(last=False)
            yield row, found[key]

    def _scores(self, rows: Array, evaluations: int, elapsed: float) -> Iterator[Score]:
        if self._evaluator is None:
            # Not `map`, in which a StopIteration from f would pass for the end.
            yield from (self._objective._score(row) for row in rows)
            return
        self._evaluator.submit(rows.copy(), evaluations, elapsed)
        while True:
            scores = self._evaluator.collect()
            yield from scores.tolist() if isinstance(scores, np.ndarray) else [scores]


class Keep:
    """The best `count` distinct points."""

    def __init__(self, count: int, solution_of: Callable[[Array], Array]) -> None:
        self._count, self._solution_of = count, solution_of
        # Worst first; among equals, the newest first.
        self.points: list[Point] = []
        self._known: set[bytes] = set()

    def offer(self, x: Array, score: Score) -> None:
        points = self.points
        if score is None or (len(points) == self._count and score <= points[0][1]):
            return
        if (key := digest(self._solution_of(x))) not in self._known:
            bisect.insort_left(points, (x.copy(), score), key=lambda point: point[1])
            self._known.add(key)
            if len(points) > self._count:
                self._known.remove(digest(self._solution_of(points.pop(0)[0])))


def digest(x: Array) -> bytes:
    return hashlib.blake2b(x.tobytes(), digest_size=16).digest()
