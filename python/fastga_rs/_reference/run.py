"""The one loop that runs every algorithm on every problem."""

import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._base.scores import Itemised, covers, rank
from .._base.series import Points, Series
from .._base.types import Array, Point, Score, State
from .._config import algorithms
from .._config.limits import Limits
from .._objective import Objective
from .algorithms import SEARCHES
from .algorithms.search import Search, Setup
from .genomes import GENOMES
from .noise import reading, with_error
from .rng import Streams
from .stages import Keep, Repair, Stages


class Run:
    """Has the methods of `_native.Run`; src/run/mod.rs documents them."""

    # No general algorithm proves anything.
    proof = None

    def __init__(
        self,
        objective: Objective,
        algorithm: algorithms.Algorithm,
        limits: Limits,
        seed: int,
        x0: Array | None,
    ) -> None:
        if algorithm._kind not in SEARCHES:
            raise ValueError(f"{algorithm!r} runs only in Rust; use backend='rust'")
        self._objective, self._algorithm, self._limits = objective, algorithm, limits
        self._streams, self._given = Streams(seed), [] if x0 is None else list(x0)
        self._search: Search | None = None
        self._improved_at: list[int] = []
        self._scores: list[Score] = []
        # The best point, if the search may lose it.
        self._record: Point | None = None
        self._stages: Stages | None = None
        self._keep: Keep | None = None
        # The open batch: its points, the evaluations at its end, and when it was asked for.
        self._batch: Iterator[Point] = iter(())
        self._batch_end, self._asked_at = 0, 0.0
        self.evaluations = self._last_progress = 0
        self._pause_every, self._coverage = 2**64, Series()
        # False while `tell` is at work, where Ctrl-C would leave half an update.
        self.is_consistent = True

    @property
    def improvements(self) -> int:
        return len(self._scores)

    def _activate(self, first: Point) -> Search:
        setup = Setup(
            self._objective._space, self._limits, self._streams, self._objective._has_pairs
        )
        return SEARCHES[self._algorithm._kind](self._algorithm, first, setup)

    def set_stages(self, repair: Repair | None, cache: int, evaluator: Any) -> None:
        self._stages = Stages(self._objective, repair, cache, evaluator)

    def keep_best(self, count: int, points: Sequence[Point], ends: Any) -> None:
        self._keep = Keep(count, np.asarray if ends is None else self._objective._present)
        for point in points:
            self._keep.offer(*point)

    def kept(self) -> list[Point]:
        return self._keep.points[::-1] if self._keep else []

    def pause_every(self, evaluations: int) -> None:
        self._pause_every = evaluations

    def coverage(self) -> Points:
        return self._coverage.points()

    def _note_coverage(self) -> None:
        if (known := self._limits.front) and self._search:
            held = {score for _, score in self._search.front()}.intersection(known)
            self._coverage.push_change(self.evaluations, len(held) / len(known))

    def advance(self, elapsed: float, seconds: float, pause: bool) -> str | None:
        started, now, pauses = time.perf_counter(), 0.0, False
        while True:
            if self.evaluations >= self._batch_end:
                self._asked_at = elapsed + now
            if (reason := self._check(self._asked_at)) or now > seconds or pauses:
                return reason
            improved = self.tell(*self._evaluate_next())
            pauses = (pause and improved) or self.evaluations % self._pause_every == 0
            now = time.perf_counter() - started

    def _evaluate_next(self) -> Point:
        number, objective = self.evaluations, self._objective
        if self._stages is None:
            parent, x = self._offspring(number)
            return x, objective._score_child(x, *parent) if parent else objective._score(x)
        if number >= self._batch_end:
            rows = self.ask(number, min(self.batch(), self._stages.largest_batch))
            self._batch = self._stages.points(rows, number, self._asked_at)
            self._batch_end = number + len(rows)
        return next(self._batch)

    def _check(self, elapsed: float) -> str | None:
        if self._search is None:
            return None
        limits, front = self._limits, self._search.front()

        def is_reached(goal: Score) -> bool:
            if front:
                return any(covers(score, goal) for _, score in front)
            return rank(self._scores[-1]) >= rank(goal)

        if limits.target is not None and is_reached(limits.target):
            return "target"
        if 0 < len(limits.front) <= len(front) and all(map(is_reached, limits.front)):
            return "target"
        if self._search.is_exhausted():
            return "exhausted"
        if limits.max_evaluations and self.evaluations >= limits.max_evaluations:
            return "max_evaluations"
        if limits.patience and self.evaluations >= self._last_progress + limits.patience:
            return "patience"
        if limits.max_seconds is not None:
            if elapsed >= limits.max_seconds:
                return "max_seconds"
            self._search.set_clock(elapsed / limits.max_seconds, self.evaluations)
        return None

    def batch(self) -> int:
        size, budget = self._search.batch() if self._search else 1, self._limits.max_evaluations
        size = max(len(self._given) - self.evaluations, 0) or size
        return size if budget is None else min(size, max(budget - self.evaluations, 0))

    def _offspring(self, number: int) -> tuple[Point | None, Array]:
        rng, space = self._streams.offspring(number), self._objective._space
        if max(number, self.evaluations) < len(self._given):
            return None, self._given[number]
        if self._search is not None:
            return self._search.ask(number, rng)
        return None, GENOMES[space._genome](space).random_point(rng)

    def ask(self, first: int, count: int | None) -> Array:
        if count is None:
            return self._offspring(first)[1].copy()
        rows = [self._offspring(number)[1] for number in range(first, first + count)]
        return np.array(rows, self._objective._space._dtype).reshape(count, self._objective.n)

    def tell(self, x: Array, score: Score) -> bool:
        number, noise = self.evaluations, self._objective._noise_model
        point = seen = x.copy(), score
        if noise:
            read = reading(self._objective, noise, x, score, self._streams.noise(number))
            seen = point[0], with_error(*read, noise.factor)
        self.is_consistent = False
        search = self._search
        improved = search is None or search.rank(score) > search.rank(self._scores[-1])
        if self._search is None:
            self._search = self._activate(seen)
        elif self._search.tell(seen, number, self._streams):
            self._last_progress = number + 1
        if self._keep:
            self._keep.offer(*point)
        if improved:
            self._record = None if self._search.is_elitist and not noise else point
            self._scores.append(tuple(score) if isinstance(score, Itemised) else score)
            self._improved_at.append(number + 1)
            self._last_progress = number + 1
        self.evaluations += 1
        if self._last_progress == self.evaluations:
            self._note_coverage()
        self.is_consistent = True
        return improved

    def tell_rows(self, rows: Array, scores: Array) -> None:
        for x, score in zip(rows, scores.tolist(), strict=True):
            self.tell(x, score)

    def best(self) -> Point | None:
        if self._search is None:
            return None
        x, score = self._record or self._search.best()
        return x.copy(), score

    def front(self) -> list[Point]:
        return [(x.copy(), score) for x, score in self._search.front()] if self._search else []

    def history(self) -> tuple[Array, list[Score]]:
        return np.array(self._improved_at, np.int64), self._scores[: len(self._improved_at)]

    def save(self) -> State:
        points, numbers = self._search.save() if self._search else ([], [])
        points = [*points, self._record] if self._record else points
        return self._last_progress, points, [float(number) for number in numbers]

    def load(
        self, evaluations: int, history: tuple[Sequence[int], Sequence[Score]], state: State
    ) -> None:
        self._last_progress, points, numbers = state
        if points:
            self._search = self._activate(points[0])
            if not self._search.is_elitist or self._objective._noise_model:
                *points, self._record = points
            self._search.load(points, numbers)
        self.evaluations = evaluations
        self._improved_at, self._scores = list(history[0]), list(history[1])
        self._note_coverage()
