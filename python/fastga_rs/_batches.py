"""Evaluates through ask and tell, for `vectorized`, `workers`, `cache` and `repair`."""

import hashlib
import time
from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np

from . import _checks
from ._function import Function
from ._search import Search
from ._types import Array, Point, Score
from ._workers import Workers

Evaluate: TypeAlias = Callable[[Array], Iterable[Score]]

_DEFAULT_CACHE = 100_000
_MAX_BATCH_CELLS = 2**26


def in_workers(function: Function, workers: Workers, vectorized: bool) -> Evaluate:
    def one_by_one(rows: Array) -> Iterator[Score]:
        return map(function.to_score, workers.map([row.copy() for row in rows]))

    def in_blocks(rows: Array) -> Iterator[Score]:
        blocks = np.array_split(rows.copy(), min(len(rows), workers.count))
        for block, values in zip(blocks, workers.map(blocks), strict=True):
            is_sized = isinstance(values, list | tuple) or np.ndim(values) > 0
            if not is_sized or len(values) != len(block):
                raise ValueError(
                    f"with vectorized=True, f must return one fitness for each of the "
                    f"{len(block)} rows (sum with axis=1), got {values!r:.60}"
                )
            yield from map(function.to_score, values)

    return in_blocks if vectorized else one_by_one


def cached(evaluate: Evaluate, cache: bool | int) -> Evaluate:
    """Remembers the points used last, by a digest, so that an entry is small for any n."""
    capacity = _DEFAULT_CACHE if cache is True else _checks.whole("cache", cache)
    known: OrderedDict[bytes, Score] = OrderedDict()

    def evaluate_new(rows: Array) -> Iterator[Score]:
        keys = [hashlib.blake2b(row.tobytes(), digest_size=16).digest() for row in rows]
        found = {key: known[key] for key in keys if key in known}
        new = {key: index for index, key in enumerate(keys) if key not in found}
        scores = iter(evaluate(rows[list(new.values())]) if new else ())
        for key in keys:
            if key not in found:
                found[key] = next(scores)
            known[key] = found[key]
            known.move_to_end(key)
            if len(known) > capacity:
                known.popitem(last=False)
            yield found[key]

    return evaluate_new


class Batches:
    """Tells each batch in order, so the run is the same as without batches."""

    def __init__(
        self,
        search: Search,
        evaluate: Evaluate,
        repair: Callable[[Array], Any] | None,
        is_parallel: bool,
    ) -> None:
        self._search, self._evaluate, self._repair = search, evaluate, repair
        self._most = max(1, _MAX_BATCH_CELLS // search.objective.n) if is_parallel else 1
        self._pending: Iterator[Point] = iter(())
        self._waiting, self._asked_at = 0, 0.0

    def advance(self, elapsed: float, seconds: float, pause: bool) -> str | None:
        run, started, now = self._search.run, time.perf_counter(), 0.0
        improved = False
        while True:
            # The time limit waits for the end of a batch, since its calls are already paid for.
            reason = run.check(self._asked_at if self._waiting else elapsed + now)
            if reason or now > seconds or (pause and improved):
                return reason
            if not self._waiting:
                self._ask(elapsed + now)
            improved = run.tell(*next(self._pending))
            self._waiting -= 1
            now = time.perf_counter() - started

    def _ask(self, elapsed: float) -> None:
        run, objective = self._search.run, self._search.objective
        rows = run.ask(run.evaluations, min(run.batch(), self._most))
        if self._repair is not None:
            for row in rows:
                x = objective._present(row.copy())
                repaired = self._repair(x)
                row[:] = objective._space._convert(
                    "the result of repair", x if repaired is None else repaired
                )
        self._pending = zip(rows, self._evaluate(rows), strict=True)
        self._waiting, self._asked_at = len(rows), elapsed
