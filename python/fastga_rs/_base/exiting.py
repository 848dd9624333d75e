"""Lets Python exit while a daemon thread waits for workers.

Executors are joined at exit, even those of a daemon thread. So the thread has to stop them.
"""

import contextlib
import threading
from collections.abc import Iterator


def is_exiting() -> bool:
    """Whether this is a daemon thread, and the main program has ended."""
    # Nothing public tells this before the executors are joined.
    return getattr(threading, "_SHUTTING_DOWN", False) and threading.current_thread().daemon


def leave_if_exiting() -> None:
    """Unwinds the thread without a traceback."""
    if is_exiting():
        raise SystemExit


@contextlib.contextmanager
def quiet_at_exit() -> Iterator[None]:
    """For code that submits work, which an executor refuses while Python exits."""
    try:
        yield
    except RuntimeError:
        leave_if_exiting()
        raise
