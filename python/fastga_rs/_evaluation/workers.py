"""The meanings of `workers`: a number, a map or an executor."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from .._base import checks
from .deadline import Deadline

if TYPE_CHECKING:
    from concurrent.futures import Executor

WorkersLike: TypeAlias = "int | Executor | Callable[..., Iterable[Any]] | None"


@dataclass(frozen=True)
class Workers:
    """Applies one function to many arguments, and yields the results in order."""

    map: Callable[[Sequence[Any]], Iterator[Any]]
    count: int
    # Once it is set and has passed, `map` raises `OutOfTimeError` rather than wait.
    deadline: Deadline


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


@contextlib.contextmanager
def open_workers(
    function: Callable[[Any], Any], workers: WorkersLike, timeout: float | None = None
) -> Iterator[Workers]:
    """With `timeout`, a call that takes longer has the result `TIMED_OUT`."""
    from .broadcast import Broadcast
    from .external_map import ExternalMap

    broadcast, deadline = Broadcast(function), Deadline()
    if workers is not None and not is_number(workers):
        if timeout is not None:
            raise ValueError(
                "evaluation_timeout has to replace a stuck worker, which a map or an executor "
                "does not allow; give workers as a number"
            )
        # A Dask client becomes an executor that never merges equal calls.
        executor: Any = workers
        executor = (
            executor.get_executor(pure=False) if hasattr(executor, "get_executor") else executor
        )
        mapper = getattr(executor, "map", executor)
        with contextlib.closing(ExternalMap(broadcast, mapper, deadline)) as external:
            yield Workers(external.map, checks.cores(), deadline)
    elif (count := 1 if workers is None else worker_count(workers)) == 1 and timeout is None:
        # A generator and not `map`, in which a StopIteration from f would pass for the end.
        yield Workers(lambda arguments: (function(argument) for argument in arguments), 1, deadline)
    else:
        from .process_map import open_process_map

        with open_process_map(broadcast, count, timeout, deadline) as own:
            yield Workers(own.map, count, deadline)
