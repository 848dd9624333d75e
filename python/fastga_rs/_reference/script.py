"""The run of a script. src/bindings/script.rs documents its methods."""

import time
from typing import Any

import numpy as np

from .._base.scores import Itemised, rank
from .._base.types import Array, Point, Score
from .._config.limits import Limits
from .._objective import Objective

_SLICE = 0.02
# A parent remembers the scores of so many offspring, so that a flip need not call the function.
_REMEMBERED = 100_000


class ScriptRun:
    def __init__(self, objective: Objective, host: Any) -> None:
        self.n, self.evaluations = objective.n, 0
        self._objective, self._turns, self._units, self._pauses = (
            objective,
            host.turns,
            host.units,
            host.pauses,
        )
        self._limits: Limits = host.limits
        # A `BatchEvaluator`, if the function is vectorized or runs on workers.
        self._evaluator = host.evaluator
        self._started, self._next_turn = time.perf_counter(), _SLICE
        self._reason: str | None = None
        self._record: Point | None = None
        self._improved_at: list[int] = []
        self._scores: list[Score] = []

    def goes_on(self) -> bool:
        self._look_up(has_improved=False)
        return self._reason is None

    def _look_up(self, has_improved: bool) -> None:
        now, limits = time.perf_counter() - self._started, self._limits
        if self.evaluations and self._reason is None:
            ends = {
                "target": limits.target is not None
                and rank(self._scores[-1]) >= rank(limits.target),
                "max_evaluations": self.evaluations == limits.max_evaluations,
                "patience": self.evaluations - self._improved_at[-1] == limits.patience,
                "max_seconds": limits.max_seconds is not None and now >= limits.max_seconds,
            }
            self._reason = next((name for name, is_met in ends.items() if is_met), None)
        if now > self._next_turn or (has_improved and self._pauses):
            self._next_turn = now + _SLICE
            self._turns.take()

    def _scores_of(self, rows: Array, parent: Point | None) -> Any:
        objective = self._objective
        if self._evaluator is None:
            for x in rows:
                yield objective._score_child(x, *parent) if parent else objective._score(x)
            return
        self._evaluator.submit(rows.copy(), self.evaluations, time.perf_counter() - self._started)
        while True:
            own = self._evaluator.collect()
            yield from own.tolist() if isinstance(own, np.ndarray) else [own]

    def _counted(self, rows: Array, parent: Point | None = None) -> list[Score]:
        """It never calls the function after the end of the run, and leaves the script instead."""
        left = (self._limits.max_evaluations or 2**63) - self.evaluations
        scores, found = self._scores_of(rows[:left], parent), []
        for x in rows:
            if self._reason:
                self._turns.leave()
            found.append(score := next(scores))
            self._units.of(score)
            has_improved = self._record is None or rank(score) > rank(self._record[1])
            if has_improved:
                self._record = x.copy(), score
                self._scores.append(tuple(score) if isinstance(score, Itemised) else score)
                self._improved_at.append(self.evaluations + 1)
            self.evaluations += 1
            self._look_up(has_improved)
        return found

    def _unpacked(self, x: Any) -> Array:
        array: Array = self._turns.packed(x).to_numpy()
        if array.shape[-1] != self.n:
            raise ValueError("a point must have the length run.n")
        return array

    def evaluate(self, x: Any) -> Any:
        array = self._unpacked(x)
        fitnesses = [self._units.of(own) for own in self._counted(np.atleast_2d(array))]
        return fitnesses[0] if array.ndim == 1 else np.array(fitnesses)

    def start(self, x: Any) -> "ScriptParent":
        if (array := self._unpacked(x)).ndim != 1:
            raise TypeError("a parent is one BitString")
        return ScriptParent(self, (array, self._counted(array[np.newaxis])[0]))

    @property
    def _improvements(self) -> int:
        return len(self._improved_at)

    def _best(self) -> Point | None:
        return self._record and (self._record[0].copy(), self._record[1])

    def _history(self) -> tuple[Array, list[Score]]:
        return np.array(self._improved_at, np.int64), self._scores[: len(self._improved_at)]

    def _examine(self) -> None:
        pass


class ScriptParent:
    def __init__(self, run: ScriptRun, point: Point) -> None:
        self._run, self._point = run, point
        self._probed: dict[bytes, Score] = {b"": point[1]}

    @property
    def fitness(self) -> float:
        return float(self._run._units.of(self._point[1]))

    @property
    def x(self) -> Any:
        return self._run._turns.packed(self._point[0])

    def copy(self) -> "ScriptParent":
        own = ScriptParent(self._run, self._point)
        own._probed = self._probed
        return own

    def _child(self, flips: Any) -> tuple[Array, bytes]:
        x, places = self._point[0].copy(), self._run._turns.places(flips, self._run.n)
        x[places] = ~self._point[0][places]
        return x[np.newaxis], np.array(sorted(set(places.tolist())), np.int64).tobytes()

    def probe(self, flips: Any) -> float:
        rows, key = self._child(flips)
        if len(self._probed) > _REMEMBERED:
            self._probed = dict(list(self._probed.items())[_REMEMBERED // 2 :])
        (self._probed[key],) = self._run._counted(rows, self._point)
        return float(self._run._units.of(self._probed[key]))

    def flip(self, flips: Any) -> None:
        rows, key = self._child(flips)
        score = (
            self._probed[key]
            if key in self._probed
            else next(self._run._scores_of(rows, self._point))
        )
        self._point, self._probed = (rows[0], score), {b"": score}
