"""Drives a run in short slices, between which Python notices Ctrl-C, reports and saves."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

from .._base.signals import TerminatedLate, uninterrupted, unwind_if_terminated
from .execution import Execution
from .progress import RunProgress
from .result import Improvement, Result
from .scripts import Scripted

if TYPE_CHECKING:
    from .checkpoint import Checkpoint

Callback: TypeAlias = Callable[[Improvement], Any]

_SLICE_SECONDS = 0.02


def drive(
    execution: Execution,
    callback: Callback | None = None,
    progress: bool = False,
    checkpoint: Checkpoint | None = None,
    before_slice: Callable[[], None] | None = None,
) -> Result:
    run: Any = execution.run
    reported, observed = run.improvements, execution.observer and run.evaluations

    def after_slice(reason: str | None = None) -> str | None:
        nonlocal reported, observed
        if observed is not None and run.evaluations > observed:
            observed = run.evaluations
            execution.observe()
        if callback is not None and run.improvements > reported:
            reported = run.improvements
            if _asks_to_stop(callback, execution.improvement()):
                reason = reason or "callback"
        if bar:
            bar.update()
        unwind_if_terminated()
        if checkpoint and (reason or checkpoint.is_due()):
            checkpoint.save(execution)
        if before_slice and reason is None:
            before_slice()
        return reason

    try:
        bar = RunProgress(execution) if progress else None
        try:
            with execution.objective._watching():
                if before_slice:
                    before_slice()
                reason = None
                if isinstance(run, Scripted):
                    reason = after_slice(run.finish(after_slice, callback is not None))
                while reason is None:
                    reason = after_slice(execution.advance(_SLICE_SECONDS, callback is not None))
            execution.verify()
        finally:
            if bar:
                bar.close()
    except BaseException as error:
        with uninterrupted():
            _keep_work(error, execution, checkpoint)
        raise
    return execution.result(reason)


def _asks_to_stop(callback: Callback, improvement: Improvement) -> bool:
    try:
        answer = callback(improvement)
    except StopIteration:
        return True
    # Only a real bool: `lambda best: log.write(...)` returns a count and means nothing by it.
    return answer is True or (
        getattr(answer, "dtype", None) == "bool" and answer.size == 1 and bool(answer)
    )


def _keep_work(error: BaseException, execution: Execution, checkpoint: Checkpoint | None) -> None:
    result = None
    if execution.run.evaluations:
        result = execution.result(
            "interrupted" if isinstance(error, KeyboardInterrupt) else "error"
        )
        error.add_note("The best result so far is this exception's `fastga_result`.")
    vars(error)["fastga_result"] = result
    # A signal can land inside bookkeeping that Python does; the last checkpoint then stands.
    is_consistent = getattr(execution.run, "is_consistent", True)
    if checkpoint and is_consistent and not isinstance(error, TerminatedLate):
        try:
            checkpoint.save(execution)
        except (OSError, ValueError) as failure:
            error.add_note(f"The checkpoint could not be saved: {failure}")
