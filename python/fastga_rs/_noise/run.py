"""The loop of the twin, with estimates in place of the best values."""

import bisect
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.types import Array, Point, Score, State
from .._reference.algorithms.search import Setup
from .._reference.run import Run
from .._reference.stages import Repair, repaired
from .rounds import Rounds


class NoisyRun(Run):
    _search: Rounds | None
    _repair: Repair | None = None

    def set_stages(self, repair: Repair | None, cache: int, evaluator: Any) -> None:
        # A point is repaired once, however often it is evaluated.
        self._repair = repair
        super().set_stages(None, cache, evaluator)

    def _repaired(self, x: Array) -> Array:
        return x if self._repair is None else repaired(self._repair, x)

    def _activate(self, first: Point) -> Rounds:
        objective = self._objective
        setup = Setup(objective._space, self._limits, self._streams, has_pairs=False)
        is_default = self._algorithm in (
            objective._default_algorithm(),
            objective._auto_algorithm(),
        )
        return Rounds(self._algorithm, first, setup, is_default, self._repaired)

    def _has_starts_left(self) -> bool:
        return self.evaluations < len(self._given)

    def _evaluate_next(self) -> Point:
        if self._search is not None and not self._has_starts_left():
            self.is_consistent = False
            self._search.plan(self.evaluations)
            self.is_consistent = True
        return super()._evaluate_next()

    def _offspring(self, number: int) -> tuple[Point | None, Array]:
        if self._search is None or self._has_starts_left():
            return None, self._repaired(super()._offspring(number)[1])
        return None, self._search.ask(number - self.evaluations, self._streams.offspring(0))[1]

    def tell(self, x: Array, score: Score) -> bool:
        if isinstance(score, tuple) and not (isinstance(score[-1], tuple) and len(score[-1]) == 1):
            raise TypeError("with noisy=True, f must return one number; weigh the goals in a sum")
        self.is_consistent, is_news = False, self._search is None
        if self._search is None:
            self._search = self._activate((x.copy(), score))
        elif self._has_starts_left():
            self._search.offer(x.copy(), score)
        else:
            is_news = self._search.tell((x, score), self.evaluations, self._streams)
        self.evaluations += 1
        if is_news:
            self._last_progress = self.evaluations
            self._improved_at.append(self.evaluations)
            self._scores.append(self._search.best()[1])
        self.is_consistent = True
        return is_news

    def history(self) -> tuple[Array, list[Score]]:
        """It ends with the current estimate, also if that is still being refined."""
        evaluations, scores = super().history()
        if self._search is None or (last := self._search.best()[1]) == scores[-1]:
            return evaluations, scores
        return np.append(evaluations, self.evaluations), [*scores, last]

    def load(
        self, evaluations: int, history: tuple[Sequence[int], Sequence[Score]], state: State
    ) -> None:
        super().load(evaluations, history, state)
        complete = bisect.bisect_right(self._improved_at, self._last_progress)
        del self._improved_at[complete:], self._scores[complete:]

    def standard_error(self) -> float:
        return self._search.estimate.standard_error() if self._search else math.nan

    def fresh_values(self) -> Array:
        return self._search.estimate.values() if self._search else np.empty(0)
