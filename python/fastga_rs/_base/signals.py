"""SIGTERM, which batch systems send some time before they kill."""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Iterator
from typing import Any


class Terminated(BaseException):
    """Unwinds a call, so that it saves its work and stops its workers."""


def _die() -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.raise_signal(signal.SIGTERM)
    # The first process of a container is deaf to a signal that has no handler.
    os._exit(128 + signal.SIGTERM)


@contextlib.contextmanager
def unwinding_on_sigterm() -> Iterator[None]:
    """The process still ends by the signal. A program with a handler of its own keeps that."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    owner, has_come = os.getpid(), False

    def handle(*_: Any) -> None:
        nonlocal has_come
        if os.getpid() != owner:  # a forked child has no work of ours to save
            _die()
        if not has_come:
            has_come = True
            raise Terminated

    try:
        signal.signal(signal.SIGTERM, handle)
        yield
    finally:
        if has_come:
            for stream in (sys.stdout, sys.stderr):
                with contextlib.suppress(Exception):
                    stream.flush()
            _die()
        if signal.getsignal(signal.SIGTERM) is handle:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
