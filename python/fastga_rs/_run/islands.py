"""Independent runs on a thread each, which count as one run that takes turns among them."""

import dataclasses
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _backend
from .._base.columns import as_scores
from .._base.scores import rank
from .._base.types import Array, Backend, Point, Score, State
from .._config.algorithms import Algorithm
from .._config.limits import Limits
from .._config.seeds import seeds_of_runs
from .._objective import Objective

_NEVER = 2**64


class Islands:
    """Of k islands, evaluation e of island i has the turn (e - 1) k + i.

    The first to reach the target is the one with the least turn, so no thread's speed matters.
    """

    proof = None

    def __init__(
        self,
        backend: Backend,
        objective: Objective,
        algorithm: Algorithm,
        limits: Limits,
        seed: int,
        x0: Array | None,
    ) -> None:
        budget, patience = limits.max_evaluations, limits.patience
        self._count = count = min(algorithm._islands or 1, budget or 2**63)
        self._runs: list[Any] = []
        for place, own_seed in enumerate(seeds_of_runs(seed, count).tolist()):
            share = dataclasses.replace(
                limits,
                max_evaluations=budget and len(range(place, budget, count)),
                patience=patience and -(-patience // count),
            )
            self._runs.append(_backend.start(backend, objective, algorithm, share, own_seed, x0))
        # The turn and the score of the improvements before a checkpoint.
        self._earlier: list[tuple[int, Score]] = []
        # That of the first island to reach the target.
        self._last_turn = _NEVER
        self.improvements = 0

    def _turn(self, place: int, evaluation: int) -> int:
        return (evaluation - 1) * self._count + place

    def _evaluations_until(self, turn: int) -> int:
        return sum(
            min(run.evaluations, (turn - place) // self._count + 1)
            for place, run in enumerate(self._runs)
        )

    @property
    def evaluations(self) -> int:
        return self._evaluations_until(self._last_turn)

    def advance(self, elapsed: float, seconds: float, pause: bool) -> str | None:
        from concurrent.futures import ThreadPoolExecutor

        going = {
            place: run
            for place, run in enumerate(self._runs)
            if self._turn(place, run.evaluations + 1) <= self._last_turn
        }
        before = self.best()
        with ThreadPoolExecutor(self._count) as threads:
            reasons: list[str | None] = list(
                threads.map(lambda run: run.advance(elapsed, seconds, False), going.values())
            )
        for (place, run), reason in zip(going.items(), reasons, strict=True):
            if reason == "target":
                self._last_turn = min(self._last_turn, self._turn(place, run.evaluations))
        self.improvements += before is None or rank(before[1]) < rank((self.best() or before)[1])
        if None in reasons:
            return None
        if self._last_turn < _NEVER:
            return "target"
        return "max_seconds" if "max_seconds" in reasons else reasons[0]

    def best(self) -> Point | None:
        points = {place: run.best() for place, run in enumerate(self._runs) if run.evaluations}
        if self._last_turn < _NEVER:
            return points[self._last_turn % self._count]  # type: ignore[no-any-return]
        return max(points.values(), key=lambda point: rank(point[1]), default=None)

    def front(self) -> list[Point]:
        return []

    def _improvements(self) -> list[tuple[int, Score]]:
        every = list(self._earlier)
        for place, run in enumerate(self._runs):
            evaluations, scores = run.history()
            every += [
                (self._turn(place, own), score)
                for own, score in zip(evaluations.tolist(), as_scores(scores), strict=True)
            ]
        kept: list[tuple[int, Score]] = []
        for turn, score in sorted(every, key=lambda own: own[0]):
            if turn <= self._last_turn and (not kept or rank(score) > rank(kept[-1][1])):
                kept.append((turn, score))
        return kept

    def history(self) -> tuple[Array, list[Score]]:
        kept = self._improvements()
        evaluations = [self._evaluations_until(turn) for turn, _ in kept]
        return np.array(evaluations, np.int64), [score for _, score in kept]

    def save(self) -> State:
        """The turns of the history come first, and then each island's counts and numbers."""
        points, numbers = [], [float(turn) for turn, _ in self._improvements()]
        for run in self._runs:
            last_progress, own_points, own = run.save()
            points += own_points
            numbers += [run.evaluations, last_progress, len(own_points), len(own), *own]
        return 0, points, numbers

    def load(
        self, evaluations: int, history: tuple[Sequence[int], Sequence[Score]], state: State
    ) -> None:
        points, numbers = iter(state[1]), iter(state[2])
        self._earlier = [
            (int(turn), score) for score, turn in zip(history[1], numbers, strict=False)
        ]
        for run in self._runs:
            count, last_progress, *lengths = map(int, itertools.islice(numbers, 4))
            own = list(itertools.islice(points, lengths[0]))
            # The second point is the best.
            last = ([last_progress], [own[1][1]]) if count else ([], [])
            run.load(count, last, (last_progress, own, list(itertools.islice(numbers, lengths[1]))))
