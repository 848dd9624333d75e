"""Our own workers. Each has an executor to itself, so that a stuck one can be replaced."""

import contextlib
import math
import queue
import time
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from .._base.exiting import leave_if_exiting, quiet_at_exit
from .deadline import TIMED_OUT, Deadline
from .processes import start_pool, stop_pool
from .replies import Failure, attempt, flush_output, opened
from .shipping import Parcel, unpack

_CHUNK_SECONDS = 0.1


def _serve(label: bytes, packed: bytes | None, arguments: Sequence[Any]) -> tuple[list[Any], float]:
    function, outcomes, started = unpack(label, packed), [], time.perf_counter()
    for argument in arguments:
        outcomes.append(attempt(function, argument))
        if isinstance(outcomes[-1], Failure):
            break
    flush_output()
    return outcomes, time.perf_counter() - started


@dataclass(frozen=True)
class _Errand:
    pool: Any
    # The arguments' places in their batch. There are none while the worker starts.
    places: range
    due: float


class Crew:
    def __init__(
        self, parcel: Parcel, count: int, timeout: float | None, deadline: Deadline
    ) -> None:
        self._parcel, self._count, self._timeout, self._deadline = parcel, count, timeout, deadline
        self._pools: list[Any] = []
        self._idle: deque[Any] = deque()
        self._errands: dict[Any, _Errand] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._seconds_each = _CHUNK_SECONDS

    def start(self) -> None:
        """Returns once one worker is ready, so that no time limit counts the start."""
        for _ in range(self._count):
            self._hire()
        while not self._idle:
            leave_if_exiting()
            self._collect({}, 0.1)

    def close(self) -> None:
        for pool in self._pools:
            stop_pool(pool)

    def map(self, arguments: Sequence[Any]) -> Iterator[Any]:
        """Yields in order. The next call has to wait until this one has yielded everything."""
        outcomes: dict[int, Any] = {}
        sent = 0
        for place in range(len(arguments)):
            while True:
                while self._idle and sent < len(arguments):
                    places = range(sent, min(sent + self._chunk(len(arguments)), len(arguments)))
                    self._send(self._idle.popleft(), places, arguments[sent : places.stop])
                    sent = places.stop
                if place in outcomes:
                    break
                self._collect(outcomes, self._deadline.next_wait())
            yield opened(outcomes.pop(place))

    def _chunk(self, total: int) -> int:
        """Slow calls travel alone, to balance the load; quick ones share the cost of a trip."""
        fitting = 1 if self._timeout else int(_CHUNK_SECONDS / (self._seconds_each + 1e-9))
        return max(min(math.ceil(total / self._count), fitting), 1)

    def _hire(self) -> None:
        packed = self._parcel.packed
        self._pools.append(start_pool(1, self._count))
        self._send(self._pools[-1], range(0), [], packed)

    def _send(
        self, pool: Any, places: range, arguments: Sequence[Any], packed: bytes | None = None
    ) -> None:
        with quiet_at_exit():
            future = pool.submit(_serve, self._parcel.label, packed, arguments)
        due = time.perf_counter() + self._timeout if self._timeout and places else math.inf
        self._errands[future] = _Errand(pool, places, due)
        future.add_done_callback(self._finished.put)

    def _collect(self, outcomes: dict[int, Any], seconds: float) -> None:
        soonest = min(errand.due for errand in self._errands.values()) - time.perf_counter()
        with contextlib.suppress(queue.Empty):
            future = self._finished.get(timeout=max(min(seconds, soonest), 0))
            if errand := self._errands.pop(future, None):
                values, spent = future.result()
                outcomes.update(zip(errand.places, values, strict=False))
                self._seconds_each = spent / len(values) if values else self._seconds_each
                self._idle.append(errand.pool)
        for future, errand in list(self._errands.items()):
            if errand.due <= time.perf_counter() and not future.done():
                del self._errands[future]
                outcomes[errand.places.start] = TIMED_OUT
                stop_pool(errand.pool)
                self._pools.remove(errand.pool)
                self._hire()
