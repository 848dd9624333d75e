"""The global simple evolutionary multi-objective optimiser."""

import math
from typing import Any

from ..._base.scores import covers, has_failed, rank
from ..._base.types import Array, Point, Score
from ..._config import algorithms
from ..rng import Rng, Streams
from .search import Search, Setup


class Gsemo(Search):
    def __init__(self, settings: algorithms.Gsemo, first: Point, setup: Setup) -> None:
        self._operator, self._front = setup.operator(settings.mutation), [first]
        self._max_front = settings.max_front or math.inf

    def ask(self, number: int, rng: Rng) -> tuple[Point, Array]:
        parent = self._front[rng.below(len(self._front))]
        return parent, self._operator.mutate(parent[0], number, rng)

    def tell(self, child: Point, number: int, streams: Streams) -> bool:
        covering = [score for _, score in self._front if covers(score, child[1])]
        if all(score == child[1] for score in covering):
            kept = [member for member in self._front if not covers(child[1], member[1])]
            self._front = [*kept, child]
        if len(self._front) > self._max_front:
            return self._front.pop(self._most_crowded()) is not child
        return not covering

    def _most_crowded(self) -> int:
        """The least crowding distance, the newest among equals. The best member is spared."""
        scores = [score[1] if isinstance(score[1], tuple) else score for _, score in self._front]
        distances, best = [0.0] * len(scores), self.best()
        for values in zip(*scores, strict=True):
            order = sorted((float(value), place) for place, value in enumerate(values))
            span = order[-1][0] - order[0][0]
            triples = zip(order, order[1:], order[2:], strict=False)
            for (before, _), (_, place), (after, _) in triples:
                distances[place] += (after - before) / span if 0 < span < math.inf else 0
            distances[order[0][1]] = distances[order[-1][1]] = math.inf
        others = [place for place, member in enumerate(self._front) if member is not best]
        return min(reversed(others), key=distances.__getitem__)

    @staticmethod
    def rank(score: Score) -> tuple[Any, ...]:
        """A point that has failed in one objective is no better for leading in another."""
        return not has_failed(score), rank(score)

    def best(self) -> Point:
        return max(self._front, key=lambda member: self.rank(member[1]))

    def front(self) -> list[Point]:
        return self._front

    def save(self) -> tuple[list[Point], list[float]]:
        return self._front, []

    def load(self, points: list[Point], numbers: list[float]) -> None:
        self._front = points
