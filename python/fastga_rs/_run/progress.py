"""Progress bars on standard error or in a notebook."""

import contextlib
import time
from collections.abc import Callable, Iterator
from typing import Any

from .execution import Execution


def _bar(total: float | None, unit: str, **options: Any) -> Any:
    from tqdm.auto import tqdm

    return tqdm(total=total, unit=unit, dynamic_ncols=True, **options)


@contextlib.contextmanager
def counter(total: int, unit: str, enabled: bool, done: int = 0) -> Iterator[Callable[[int], Any]]:
    """Yields a function that takes how many more are done."""
    if not enabled:
        yield lambda count: None
        return
    with _bar(total, unit, initial=done) as bar:
        yield bar.update


class RunProgress:
    """Counts evaluations, or seconds when only they are limited."""

    def __init__(self, execution: Execution) -> None:
        self._execution, self._next_update = execution, 0.0
        budget, seconds = execution.limits.max_evaluations, execution.limits.max_seconds
        self._counts_seconds = budget is None and bool(seconds)
        if self._counts_seconds:
            self._bar = _bar(seconds, "s", bar_format="{l_bar}{bar}| {n:.1f}/{total:g} s{postfix}")
        else:
            self._bar = _bar(
                budget, " evaluations", unit_scale=True, initial=execution.run.evaluations
            )

    def update(self) -> None:
        execution = self._execution
        if time.monotonic() < self._next_update or not execution.run.evaluations:
            return
        self._next_update = time.monotonic() + 0.1
        best = execution.improvement()
        self._bar.n = (
            min(best.seconds, self._bar.total) if self._counts_seconds else best.evaluations
        )
        self._bar.set_postfix_str(f"best {best.fitness}" if best.feasible else "none feasible")

    def close(self) -> None:
        self._next_update = 0.0
        self.update()
        self._bar.close()
