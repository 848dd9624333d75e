"""SIGTERM, which batch systems send some time before they kill, and steps that no signal cuts."""

import contextlib
import functools
import os
import signal
import sys
import threading
from collections.abc import Iterator
from typing import Any

# The process that has received SIGTERM, and is on its way out.
_terminated: int | None = None


class Terminated(BaseException):
    """Unwinds a call, so that it saves its work and stops its workers."""


class TerminatedLate(Terminated):
    """The user's code caught `Terminated`. What it has returned since is not to be trusted."""


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _die() -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.raise_signal(signal.SIGTERM)
    # The first process of a container is deaf to a signal that has no handler.
    os._exit(128 + signal.SIGTERM)


def unwind_if_terminated() -> None:
    """For every loop, since a bare `except` or a finaliser swallows what a handler raises."""
    if _terminated and _terminated == os.getpid() and _is_main_thread():
        raise TerminatedLate


@contextlib.contextmanager
def unwinding_on_sigterm() -> Iterator[None]:
    """The process still ends by the signal. A program with a handler of its own keeps that."""
    if not _is_main_thread() or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    owner = os.getpid()

    def handle(*_: Any) -> None:
        global _terminated
        if os.getpid() != owner:  # a forked child has no work of ours to save
            _die()
        if _terminated != owner:
            _terminated = owner
            raise Terminated

    try:
        signal.signal(signal.SIGTERM, handle)
        yield
    finally:
        try:
            if signal.getsignal(signal.SIGTERM) is handle:
                signal.signal(signal.SIGTERM, signal.SIG_DFL)
        finally:
            if _terminated == os.getpid():
                for stream in (sys.stdout, sys.stderr):
                    with contextlib.suppress(Exception):
                        stream.flush()
                _die()


@contextlib.contextmanager
def uninterrupted() -> Iterator[None]:
    """Python's handlers of Ctrl-C and SIGTERM run after the block, which should be short."""
    if not _is_main_thread():
        yield
        return
    with contextlib.ExitStack() as afterwards:
        delayed = afterwards.enter_context(contextlib.ExitStack())

        def delay(handler: Any, *arguments: Any) -> None:
            delayed.callback(handler, *arguments)

        for number in (signal.SIGINT, signal.SIGTERM):
            if callable(handler := signal.getsignal(number)):
                afterwards.callback(signal.signal, number, handler)
                signal.signal(number, functools.partial(delay, handler))
        yield
