"""Workers that the user lends us, as a map or an executor.

Such a map may return its results in any order, and we cannot choose the worker for a call.
"""

import contextlib
import hashlib
import threading
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from types import GeneratorType
from typing import Any

import numpy as np

from .._base.exiting import leave_if_exiting, quiet_at_exit
from .._base.mailbox import Mailbox
from .deadline import WAIT_SECONDS, Deadline
from .replies import Failure, attempt, flush_output, opened
from .shipping import NotDeliveredError, Parcel, unpack, worker_name

# After this many tries in one batch, the workers are taken to forget what they receive.
_MOST_WAVES = 12


def _key(argument: Any) -> Any:
    if isinstance(argument, np.ndarray):
        return hashlib.blake2b(argument.tobytes(), digest_size=16).digest()
    return argument


@dataclass(frozen=True)
class _Reply:
    key: Any
    outcome: Any = None
    # The name of the worker, if it does not hold the function.
    request: str | None = None


class _Call:
    """The function for a thread. It turns into a `_Label` on the way to another process."""

    def __init__(self, parcel: Parcel, is_requested: bool) -> None:
        self._parcel, self._is_requested = parcel, is_requested

    def __call__(self, argument: Any) -> _Reply:
        return _Reply(_key(argument), attempt(self._parcel.content, argument))

    def __reduce__(self) -> tuple[Any, ...]:
        return _Label, (self._parcel.label, self._parcel.enclosed(self._is_requested))


class _Label:
    def __init__(self, label: bytes, packed: bytes | None) -> None:
        self._label, self._packed = label, packed

    def __call__(self, argument: Any) -> _Reply:
        try:
            function = unpack(self._label, self._packed)
        except NotDeliveredError:
            return _Reply(_key(argument), request=worker_name())
        reply = _Reply(_key(argument), attempt(function, argument))
        flush_output()
        return reply


class Borrowed:
    def __init__(
        self, parcel: Parcel, mapper: Callable[..., Iterable[Any]], deadline: Deadline
    ) -> None:
        self._parcel, self._mapper, self._deadline = parcel, mapper, deadline
        self._always_encloses = False
        self._asked: Counter[str] = Counter()
        self._open: Iterable[Any] = ()
        self.ahead: dict[int, Any] = {}

    def close(self) -> None:
        """An executor's map then drops the calls that have not begun."""
        if isinstance(self._open, GeneratorType):
            with contextlib.suppress(Exception):  # a cluster that is gone has nothing to drop
                self._open.close()

    def map(self, arguments: Sequence[Any]) -> Iterator[Any]:
        """Yields in order. A large function goes out once for each worker that asks for it."""
        keys, outcomes, told = list(map(_key, arguments)), self.ahead, 0
        requests: set[str] = set()
        for wave in range(2 * len(arguments) + 2):
            self._always_encloses |= wave >= _MOST_WAVES
            places = [place for place in range(told, len(arguments)) if place not in outcomes]
            if requests and not self._always_encloses:
                # A lone call may always go to the same worker, so one that asks again gets several.
                places = places[: sum(3 ** min(self._asked[name], 3) for name in requests)]
                self._asked.update(requests)
            call, requests = _Call(self._parcel, bool(requests) or self._always_encloses), set()
            self._open = self._replies(call, [arguments[place] for place in places])
            for place, reply in _paired(self._open, places, keys):
                if reply.request:
                    requests.add(reply.request)
                    continue
                outcomes[place] = reply.outcome
                while told in outcomes:
                    told += 1
                    yield opened(outcomes.pop(told - 1))
            if told == len(arguments):
                return

    def _replies(self, call: _Call, arguments: list[Any]) -> Iterable[Any]:
        if self._mapper is map or not self._deadline.is_set:
            return self._mapper(call, arguments)
        return _until(self._deadline, lambda: self._mapper(call, arguments))


def _paired(
    replies: Iterable[Any], places: list[int], keys: list[Any]
) -> Iterator[tuple[int, _Reply]]:
    waiting: defaultdict[Any, deque[int]] = defaultdict(deque)
    for place in places:
        waiting[keys[place]].append(place)
    received = 0
    for place, reply in zip(places, replies, strict=False):
        # A map that computes the values itself has only their order to go by.
        reply = reply if isinstance(reply, _Reply) else _Reply(keys[place], reply)
        if not waiting[reply.key]:
            raise ValueError(
                "the map given as workers changed a point or returned a result twice; it must "
                "call its function once on each point, as it is"
            )
        received += 1
        yield waiting[reply.key].popleft(), reply
    if received < len(places):
        raise ValueError(
            f"the map given as workers returned {received} results for {len(places)} points"
        )


def as_they_finish(executor: Any, function: Any, arguments: Iterable[Any]) -> Iterator[Any]:
    """A map for calls that may be endless. Closing it cancels them, which Dask passes on."""
    finished, futures = Mailbox(), set()
    try:
        with quiet_at_exit():
            for argument in arguments:
                futures.add(future := executor.submit(function, argument))
                future.add_done_callback(finished.put)
        while futures:
            leave_if_exiting()
            for future in finished.take(WAIT_SECONDS):
                futures.remove(future)
                yield future.result()
    finally:
        for future in futures:
            future.cancel()


def _until(deadline: Deadline, results: Callable[[], Iterable[Any]]) -> Iterator[Any]:
    """A map cannot be interrupted, so another thread waits for it."""
    arrived, is_wanted, end = Mailbox(), True, object()

    def fetch() -> None:
        try:
            for result in results():
                arrived.put(result)
                if not is_wanted:
                    break
        except BaseException as error:
            arrived.put(Failure(error))
        arrived.put(end)

    threading.Thread(target=fetch, daemon=True).start()
    try:
        while True:
            for result in arrived.take(0 if arrived else deadline.next_wait()):
                if result is end:
                    return
                yield opened(result)
    finally:
        is_wanted = False
