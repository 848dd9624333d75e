"""Drives a run in short slices, between which Python hears Ctrl-C, reports and saves."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeAlias

from ._checkpoint import Checkpoint
from ._progress import RunProgress
from ._result import Improvement, Result
from ._search import Search

# Takes the seconds spent, the seconds to go on for, and whether to pause at an improvement.
Advance: TypeAlias = Callable[[float, float, bool], str | None]
Callback: TypeAlias = Callable[[Improvement], Any]

_SLICE_SECONDS = 0.02


def drive(
    search: Search,
    advance: Advance,
    callback: Callback | None = None,
    progress: bool = False,
    checkpoint: Checkpoint | None = None,
) -> Result:
    try:
        with contextlib.closing(RunProgress(search, progress)) as bar:
            reason, reported = None, search.run.improvements
            while reason is None:
                reason = advance(search.elapsed(), _SLICE_SECONDS, callback is not None)
                if callback is not None and search.run.improvements > reported:
                    reported = search.run.improvements
                    if _asks_to_stop(callback, search.improvement()):
                        reason = reason or "callback"
                bar.update()
                if checkpoint and (reason or checkpoint.is_due()):
                    checkpoint.save(search)
    except BaseException as error:
        _keep_work(error, search, checkpoint)
        raise
    return search.result(reason)


def _asks_to_stop(callback: Callback, improvement: Improvement) -> bool:
    try:
        answer = callback(improvement)
    except StopIteration:
        return True
    # Only a real bool: `lambda best: log.write(...)` returns a count and means nothing by it.
    return answer is True or (
        getattr(answer, "dtype", None) == "bool" and answer.size == 1 and bool(answer)
    )


def _keep_work(error: BaseException, search: Search, checkpoint: Checkpoint | None) -> None:
    result = None
    if search.run.evaluations:
        result = search.result("interrupted" if isinstance(error, KeyboardInterrupt) else "error")
        error.add_note("The best result so far is this exception's `fastga_result`.")
    vars(error)["fastga_result"] = result
    # Ctrl-C can land inside the Python twin's bookkeeping; the last checkpoint then stands.
    if checkpoint and getattr(search.run, "is_consistent", True):
        try:
            checkpoint.save(search)
        except OSError as failure:
            error.add_note(f"The checkpoint could not be saved: {failure}")
