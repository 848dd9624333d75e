"""The run of a script. src/bindings/script documents its methods."""

import copy
import math
import time
from typing import Any

import numpy as np

from .._base import checks
from .._base.scores import Itemised, rank
from .._base.series import Points, Records
from .._base.types import Array, Point, Score
from .._config.limits import Limits
from .._objective import Objective
from .noise import reading
from .rng import Streams
from .script_front import ScriptFront
from .stages import digest

_SLICE = 0.02
# The scores of so many points are remembered, so that neither a flip nor a population need call
# the function again.
_REMEMBERED = 100_000


def _remember(table: dict[bytes, Any], key: bytes, value: Any) -> None:
    if len(table) > _REMEMBERED:
        for old in list(table)[: _REMEMBERED // 2]:
            del table[old]
    table.pop(key, None)
    table[key] = value


class ScriptRun:
    def __init__(self, objective: Objective, host: Any) -> None:
        self.n, self.evaluations = objective.n, 0
        self._objective, self._turns, self._units = objective, host.turns, host.units
        self._pauses, self._pause_at, self._pause_every = host.pauses, host.first_pause, host.every
        self._limits: Limits = host.limits
        # A `BatchEvaluator`, if the function is vectorized or runs on workers.
        self._evaluator = host.evaluator
        self._started, self._next_turn = time.perf_counter(), _SLICE
        self._reason: str | None = None
        self._record: Point | None = None
        self._improved_at: list[int] = []
        self._scores: list[Score] = []
        self._last_progress, self._streams, self._series = 0, Streams(host.seed), Records()
        self._trade_offs = ScriptFront(self._limits) if host.keeps_front else None
        # How many objectives the last evaluation had.
        self._width = 2
        # Until the script sets a population, an observer sees the parent that moved last.
        self._held: list[Point] = []
        self._has_population = False
        self._evaluated: dict[bytes, Score] = {}

    def goes_on(self) -> bool:
        self._look_up(has_improved=False)
        return self._reason is None

    def _has_reached(self) -> bool:
        if self._trade_offs:
            return self._trade_offs.has_reached
        target = self._limits.target
        return target is not None and rank(self._scores[-1]) >= rank(target)

    def _look_up(self, has_improved: bool) -> None:
        now, limits = time.perf_counter() - self._started, self._limits
        if self.evaluations and self._reason is None:
            ends = {
                "target": self._has_reached(),
                "max_evaluations": self.evaluations == limits.max_evaluations,
                "patience": self.evaluations - self._last_progress == limits.patience,
                "max_seconds": limits.max_seconds is not None and now >= limits.max_seconds,
            }
            self._reason = next((name for name, is_met in ends.items() if is_met), None)
        if is_pause := self.evaluations == self._pause_at:
            every = self._pause_every
            self._pause_at = every and (self.evaluations // every + 1) * every
        if is_pause or now > self._next_turn or (has_improved and self._pauses):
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

    def _counted(
        self, rows: Array, parent: Point | None = None, is_parent: bool = False
    ) -> list[tuple[Score, Any]]:
        """Each score, with what the script sees of it.

        It never calls the function after the end of the run, and leaves the script instead.
        """
        left = (self._limits.max_evaluations or 2**63) - self.evaluations
        scores, found = self._scores_of(rows[:left], parent), []
        for x in rows:
            if self._reason:
                self._turns.leave()
            score = next(scores)
            found.append((score, self._seen(x, score)))
            if parent is None:
                _remember(self._evaluated, digest(x), score)
            if is_parent:
                self._has_moved((x, score))
            self.evaluations += 1
            has_improved = self._record is None or rank(score) > rank(self._record[1])
            if has_improved:
                self._record = x.copy(), score
                self._scores.append(tuple(score) if isinstance(score, Itemised) else score)
                self._improved_at.append(self.evaluations)
            is_new = self._trade_offs and self._trade_offs.offer(x, score, self.evaluations)
            if has_improved or is_new:
                self._last_progress = self.evaluations
            self._look_up(has_improved)
        return found

    def _seen(self, x: Array, score: Score) -> Any:
        if self._trade_offs:
            objectives = self._units.each(score)
            self._width = len(objectives) or self._width
            return objectives
        if (noise := self._objective._noise_model) is None:
            return self._units.of(score)
        read, error = reading(
            self._objective, noise, x, score, self._streams.noise(self.evaluations)
        )
        return self._units.of(read) + error / self._units.scale

    def _has_moved(self, parent: Point) -> None:
        if self._pause_every and not self._has_population:
            self._held = [parent]

    def _unpacked(self, x: Any) -> Array:
        array: Array = self._turns.packed(x).to_numpy()
        if array.shape[-1] != self.n:
            raise ValueError("a point must have the length run.n")
        return array

    def evaluate(self, x: Any) -> Any:
        array = self._unpacked(x)
        seen = [own for _, own in self._counted(np.atleast_2d(array))]
        if not self._trade_offs:
            return seen[0] if array.ndim == 1 else np.array(seen)
        rows = np.array([own or [-math.inf] * self._width for own in seen])
        return rows.reshape(*array.shape[:-1], self._width)

    def start(self, x: Any) -> "ScriptParent":
        if (array := self._unpacked(x)).ndim != 1:
            raise TypeError("a parent is one BitString")
        if self._trade_offs:
            raise ValueError("a parent has one objective; use run.evaluate for several")
        return ScriptParent(self, array, *self._counted(array[np.newaxis], is_parent=True)[0])

    def record(self, name: Any, value: Any) -> None:
        name, value = checks.recorded(name, value)
        self._series[name].push(self.evaluations, value)

    def set_population(self, people: Any) -> None:
        self._held, self._has_population = [], True
        for x in np.atleast_2d(self._unpacked(people)):
            key = digest(x)
            score = self._evaluated[key] if key in self._evaluated else self._objective._score(x)
            _remember(self._evaluated, key, score)
            self._held.append((x, score))
        if self._trade_offs:
            self._trade_offs.hold((score for _, score in self._held), self.evaluations)
            self._reason = "target" if self._trade_offs.has_reached else self._reason

    def _front(self) -> list[Point]:
        return list(self._trade_offs.members) if self._trade_offs else []

    def _population(self) -> tuple[list[Point], bool]:
        """Unlike the engine's, it has the scores."""
        return self._held, self._has_population

    def _records(self) -> list[tuple[list[int], Points]]:
        return [(list(map(ord, name)), own) for name, own in self._series.points().items()]

    def _coverage(self) -> Points:
        return self._trade_offs.coverage() if self._trade_offs else []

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
    def __init__(self, run: ScriptRun, x: Array, score: Score, seen: float) -> None:
        self._run, self._point, self._seen = run, (x, score), seen
        # The score of each offspring and what was seen of it, by its flips.
        self._probed: dict[bytes, tuple[Score, float]] = {}

    @property
    def fitness(self) -> float:
        return self._seen

    @property
    def x(self) -> Any:
        return self._run._turns.packed(self._point[0])

    def copy(self) -> "ScriptParent":
        return copy.copy(self)

    def _child(self, flips: Any) -> tuple[Array, bytes]:
        x, places = self._point[0].copy(), self._run._turns.places(flips, self._run.n)
        x[places] = ~self._point[0][places]
        return x[np.newaxis], np.array(sorted(set(places.tolist())), np.int64).tobytes()

    def probe(self, flips: Any) -> float:
        rows, key = self._child(flips)
        _remember(self._probed, key, *self._run._counted(rows, self._point))
        return self._probed[key][1]

    def flip(self, flips: Any) -> None:
        (rows, key), run = self._child(flips), self._run
        if key in self._probed:
            score, self._seen = self._probed[key]
        elif not key:
            score = self._point[1]
        elif run._objective._noise_model:
            raise ValueError(
                "under noise a parent takes the fitness that was seen of its offspring; probe "
                "before you flip"
            )
        else:
            score = next(run._scores_of(rows, self._point))
            self._seen = run._units.of(score)
        self._point, self._probed = (rows[0], score), {}
        _remember(run._evaluated, digest(rows[0]), score)
        run._has_moved(self._point)
