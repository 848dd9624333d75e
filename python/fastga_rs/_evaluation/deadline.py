"""The moment after which nobody waits for a worker."""

import math
import time

from .._base.exiting import leave_if_exiting

# No wait is longer, since Ctrl-C does not end a wait on every system.
WAIT_SECONDS = 0.1
# Stands for the result of a call that took too long.
TIMED_OUT = object()


class OutOfTimeError(Exception):
    """The deadline passed while a result was still awaited."""


class Deadline:
    """Its owner moves it, and those who wait ask it."""

    def __init__(self) -> None:
        self._at, self.is_set = math.inf, False

    def set(self, seconds_from_now: float) -> None:
        self._at, self.is_set = time.perf_counter() + seconds_from_now, True

    def next_wait(self) -> float:
        leave_if_exiting()
        if (left := self._at - time.perf_counter()) <= 0:
            raise OutOfTimeError
        return min(left, WAIT_SECONDS)
