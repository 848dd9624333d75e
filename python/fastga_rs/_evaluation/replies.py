"""What comes back from a worker: values, exceptions, and what the function printed."""

import contextlib
import ctypes
import functools
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


class WorkerError(Exception):
    """The traceback of an exception in another process."""


@dataclass(frozen=True)
class Failure:
    """An exception as a value. It pickles whole, whatever arguments its class takes."""

    error: BaseException

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        error, forms = self.error, []
        # Its own way first; then past its constructor, with less and less that may not pickle.
        for form in (
            error,
            (type(error), error.args, vars(error)),
            (type(error), (str(error),), {}),
        ):
            with contextlib.suppress(Exception):
                forms.append(cloudpickle.dumps(form))
        trace = "".join(traceback.format_exception(error))
        return _rebuilt, (forms, type(error).__name__, str(error), trace)


def _rebuilt(forms: list[bytes], name: str, message: str, trace: str) -> Failure:
    import cloudpickle

    errors: list[BaseException] = []
    for packed in forms:
        with contextlib.suppress(Exception):
            if isinstance(error := cloudpickle.loads(packed), tuple):
                kind, arguments, attributes = error
                error = kind.__new__(kind)
                error.args = arguments
                vars(error).update(attributes)
            errors.insert(0 if str(error) == message else len(errors), error)
            if str(error) == message:
                break
    found = errors[0] if errors else RuntimeError(f"{name}: {message}")
    found.__cause__ = WorkerError(f"\n{trace}")
    return Failure(found)


def attempt(function: Callable[[Any], Any], argument: Any) -> Any:
    try:
        return function(argument)
    except Exception as error:
        return Failure(error)


def opened(outcome: Any) -> Any:
    if isinstance(outcome, Failure):
        raise outcome.error
    return outcome


@functools.cache
def _c_library() -> Any:
    return ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)


def flush_output() -> None:
    """A worker may be killed in the end, and would take its buffers with it."""
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError, OSError, ValueError):
            stream.flush()
    with contextlib.suppress(AttributeError, OSError):
        _c_library().fflush(None)
