"""Evaluates through ask and tell: for `vectorized` and `workers`, and on the twin."""

import time
from collections.abc import Iterator

import numpy as np

from .._base.types import Array, Score
from .._evaluation.deadline import Deadline, OutOfTimeError
from .._evaluation.rows import Evaluate
from .execution import Execution
from .repair import Repair

_MAX_BATCH_CELLS = 2**26
# A run has no result without its first call, which gets this long whatever the time limit.
_FIRST_CALL_SECONDS = 5.0


class Batches:
    """Tells each batch in order, so the run is the same as without batches."""

    def __init__(
        self,
        execution: Execution,
        evaluate: Evaluate,
        repair: Repair | None,
        is_parallel: bool,
        deadline: Deadline,
    ) -> None:
        self._deadline, self._max_seconds = deadline, execution.limits.max_seconds
        self._run, self._evaluate, self._repair = execution.run, evaluate, repair
        self._most = max(1, _MAX_BATCH_CELLS // execution.objective.n) if is_parallel else 1
        # The rows that are still to be told. `_column` has the scores of the first of them, and
        # `_scores` yields the others.
        self._rows: Array = np.empty(0)
        self._column: Array = np.empty(0)
        self._scores: Iterator[Score] = iter(())
        self._asked_at = 0.0

    def advance(self, elapsed: float, seconds: float, pause: bool) -> str | None:
        run, started, now = self._run, time.perf_counter(), 0.0
        improvements = run.improvements
        while True:
            # Results that have arrived are paid for, so within a batch only a wait ends the time.
            reason = run.check(self._asked_at if len(self._rows) else elapsed + now)
            if reason or now > seconds or (pause and run.improvements > improvements):
                return reason
            if not len(self._rows):
                self._ask(elapsed + now)
            try:
                self._rows = self._rows[self._tell(pause) :]
            except OutOfTimeError:
                if run.evaluations:
                    return "max_seconds"
                raise TimeoutError(
                    "the first evaluation did not end within max_seconds, so there is no result; "
                    "allow more time, or pass over slow points with evaluation_timeout"
                ) from None
            now = time.perf_counter() - started

    def _ask(self, elapsed: float) -> None:
        rows = self._run.ask(self._run.evaluations, min(self._run.batch(), self._most))
        if self._max_seconds is not None:
            least = 0 if self._run.evaluations else _FIRST_CALL_SECONDS
            self._deadline.set(max(self._max_seconds - elapsed, least))
        if self._repair is not None:
            for row in rows:
                row[:] = self._repair(row)
        self._rows, self._scores, self._asked_at = rows, iter(self._evaluate(rows)), elapsed

    def _tell(self, pause: bool) -> int:
        """Tells one row or more, and returns how many."""
        if not len(self._column):
            if not isinstance(score := next(self._scores), np.ndarray):
                self._run.tell(self._rows[0], score)
                return 1
            self._column = score
        told = self._run.tell_rows(self._rows, self._column, self._asked_at, pause)
        self._column = self._column[told:]
        return told
