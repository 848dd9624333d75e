"""Evaluates through ask and tell, for `vectorized`, `workers`, `cache` and `repair`."""

import time
from collections.abc import Callable, Iterator
from typing import Any

from .._base.types import Array, Point
from .._evaluation.rows import Evaluate
from .execution import Execution

_MAX_BATCH_CELLS = 2**26


class Batches:
    """Tells each batch in order, so the run is the same as without batches."""

    def __init__(
        self,
        execution: Execution,
        evaluate: Evaluate,
        repair: Callable[[Array], Any] | None,
        is_parallel: bool,
    ) -> None:
        self._execution, self._evaluate, self._repair = execution, evaluate, repair
        self._most = max(1, _MAX_BATCH_CELLS // execution.objective.n) if is_parallel else 1
        self._pending: Iterator[Point] = iter(())
        self._waiting, self._asked_at = 0, 0.0

    def advance(self, elapsed: float, seconds: float, pause: bool) -> str | None:
        run, started, now = self._execution.run, time.perf_counter(), 0.0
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
        run, objective = self._execution.run, self._execution.objective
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
