"""Lets Python exit while a daemon thread waits for workers.

Executors are joined at exit, even those of a daemon thread. So the thread has to stop them.
"""

import contextlib
import threading
from collections.abc import Iterator

from .signals import unwind_if_terminated


def is_exiting() -> bool:
    """Whether this is a daemon thread, and the main program has ended."""
    # Nothing public tells this before the executors are joined.
    return getattr(threading, "_SHUTTING_DOWN", False) and threading.current_thread().daemon


def leave_if_exiting() -> None:
    """Unwinds the thread without a traceback."""
    unwind_if_terminated()
    if is_exiting():
        raise SystemExit


@contextlib.contextmanager
def quiet_at_exit() -> Iterator[None]:
    """For code that needs workers, which refuse work or are killed while Python exits."""
    try:
        yield
    except RuntimeError:
        leave_if_exiting()
        raise
