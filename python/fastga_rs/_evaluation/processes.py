"""Worker processes that belong to one call, and never outlive their caller."""

import contextlib
import ctypes
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

from .._base import checks
from .._base.exiting import is_exiting

_THREAD_VARIABLES = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS"),
    *("VECLIB_MAXIMUM_THREADS", "NUMEXPR_NUM_THREADS", "NUMBA_NUM_THREADS"),
)
_PR_SET_PDEATHSIG = 1
_WINDOWS_SYNCHRONIZE = 0x00100000


def start_pool(count: int, in_all: int) -> Any:
    """An executor with `count` of the `in_all` workers that share this machine's cores."""
    from loky import ProcessPoolExecutor

    # Most libraries fall back on OMP_NUM_THREADS, so a user's value there goes for all.
    share = os.environ.get("OMP_NUM_THREADS") or str(max(checks.cores() // in_all, 1))
    limits = {name: share.partition(",")[0] for name in _THREAD_VARIABLES if name not in os.environ}
    return ProcessPoolExecutor(count, initializer=_settle_in, initargs=(os.getpid(),), env=limits)


def stop_pool(pool: Any) -> None:
    """It also kills the programs that the workers have started."""
    feeder = getattr(getattr(pool, "_call_queue", None), "_thread", None)
    # At exit loky waits for its pools itself, under a lock that our wait would need.
    pool.shutdown(wait=not is_exiting(), kill_workers=True)
    # loky does not wait for this thread, whose semaphores would leak if SIGTERM ended us first.
    if feeder and not is_exiting():
        feeder.join(0.5)


@contextlib.contextmanager
def process_pool(count: int) -> Iterator[Any]:
    pool = start_pool(count, count)
    try:
        yield pool
    finally:
        stop_pool(pool)


def _settle_in(caller: int) -> None:
    # A terminal sends Ctrl-C to all of us, and the caller deals with it.
    signal.signal(signal.SIGINT, lambda *_: None)
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(line_buffering=True)
    if sys.platform == "linux":
        # This works even while the function holds the interpreter lock.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL), 0, 0, 0)
    threading.Thread(target=_follow, args=(caller,), daemon=True).start()


def _follow(caller: int) -> None:
    if sys.platform == "win32":
        import _winapi

        # There a process keeps the number of a parent that has died.
        with contextlib.suppress(OSError):
            handle = _winapi.OpenProcess(_WINDOWS_SYNCHRONIZE, False, caller)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
    else:
        while os.getppid() == caller:
            time.sleep(0.5)
    os._exit(1)
