"""The meanings of `workers`: a number, a map or an executor."""

import contextlib
import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from .._base import checks
from .shipping import Parcel

if TYPE_CHECKING:
    from concurrent.futures import Executor

WorkersLike: TypeAlias = "int | Executor | Callable[..., Iterable[Any]] | None"

_CHUNK_SECONDS = 0.1
# In a process of our own pool, the function that it serves.
_served: Any = None


@dataclass(frozen=True)
class Workers:
    """Applies one function to many arguments, and yields the results in order."""

    map: Callable[[Sequence[Any]], Iterator[Any]]
    count: int


def is_number(workers: Any) -> bool:
    return not callable(workers) and not hasattr(workers, "map")


def worker_count(workers: Any) -> int:
    """A checked number of workers, where -1 means every core."""
    try:
        return checks.threads(workers)
    except TypeError:
        raise TypeError(
            f"workers must be a number, a map or an executor, got {workers!r}"
        ) from None


def as_executor(pool: Any) -> Any:
    """A Dask client becomes an executor that never merges equal calls."""
    return pool.get_executor(pure=False) if hasattr(pool, "get_executor") else pool


@contextlib.contextmanager
def process_pool(count: int, **options: Any) -> "Iterator[Executor]":
    """A pool owned by one call, so that no process outlives it and a fork inherits none."""
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(count, **options)
    try:
        yield pool
    finally:
        pool.shutdown(wait=True, kill_workers=True)


def _serve(function: Any) -> None:
    global _served
    _served = function


def _apply_served(arguments: Sequence[Any]) -> list[Any]:
    return [_served(argument) for argument in arguments]


@contextlib.contextmanager
def open_workers(function: Callable[[Any], Any], workers: WorkersLike) -> Iterator[Workers]:
    parcel = Parcel(function)
    if workers is not None and not is_number(workers):
        mapper: Any = getattr(as_executor(workers), "map", workers)
        yield Workers(
            lambda arguments: _all_of(mapper(parcel, arguments), len(arguments)), checks.cores()
        )
    elif workers is None or (count := worker_count(workers)) == 1:
        # A generator and not `map`, in which a StopIteration from f would pass for the end.
        yield Workers(lambda arguments: (function(argument) for argument in arguments), 1)
    else:
        _ = parcel.packed  # fails here with a clear error, not later in a thread of the pool
        with process_pool(count, initializer=_serve, initargs=(parcel,)) as pool:
            seconds_each = _CHUNK_SECONDS / 10

            def in_chunks(arguments: Sequence[Any]) -> Iterator[Any]:
                nonlocal seconds_each
                # Slow calls travel alone, to balance the load; quick ones share the cost of a trip.
                size = min(
                    math.ceil(len(arguments) / count), int(_CHUNK_SECONDS / seconds_each) + 1
                )
                started = time.perf_counter()
                chunks = [arguments[i : i + size] for i in range(0, len(arguments), size)]
                for chunk, future in [
                    (chunk, pool.submit(_apply_served, chunk)) for chunk in chunks
                ]:
                    results = future.result()
                    if chunks[-1] is chunk:
                        seconds_each = (time.perf_counter() - started) * count / len(arguments)
                    yield from results

            yield Workers(in_chunks, count)


def _all_of(results: Iterable[Any], expected: int) -> Iterator[Any]:
    received = 0
    for received, result in enumerate(results, 1):  # noqa: B007
        yield result
    if received < expected:
        raise ValueError(
            f"the map given as workers returned {received} results for {expected} points"
        )
