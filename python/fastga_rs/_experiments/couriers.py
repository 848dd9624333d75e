"""Hands jobs to an executor, so that each worker receives a large task only once."""

import contextlib
import functools
import math
import time
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from .._base import checks
from .._base.signals import unwinding_on_sigterm
from .._evaluation.processes import process_pool
from .._evaluation.shipping import Parcel, unpack
from .._evaluation.workers import worker_count
from .jobs import Job, work, work_from_parcel
from .tasks import Task


class Courier:
    """For executors that share this process's memory."""

    def __init__(self, executor: Any, tasks: dict[str, Task], workers: int) -> None:
        self._executor, self._tasks, self._workers = executor, tasks, workers

    def capacity(self) -> int:
        """How many jobs keep every worker busy."""
        return 2 * self._workers

    def send(self, job: Job) -> Any:
        return self._executor.submit(work, self._tasks[job.problem], job)

    def resend(self, future: Any, job: Job) -> Any:
        """A new future if the job of this finished one could not be done, else None."""
        return None


class InlineCourier(Courier):
    """Works in the calling thread, since a user's function need not be thread-safe."""

    def capacity(self) -> int:
        return 1

    def send(self, job: Job) -> Any:
        future: Future[Any] = Future()
        future.set_result(work(self._tasks[job.problem], job))
        return future


class ParcelCourier(Courier):
    """For any executor. A job names its task, which follows if the worker asks for it."""

    def __init__(self, executor: Any, tasks: dict[str, Task], workers: int) -> None:
        super().__init__(executor, tasks, workers)
        self._parcels = {name: Parcel(task) for name, task in tasks.items()}
        self._sent = 0
        # For each open future, how many were sent before it, and whose request it answers.
        self._open: dict[Any, tuple[int, tuple[str, str] | None]] = {}
        # A worker's request for a task is stale unless its job was sent from this count on.
        self._fresh_from: dict[tuple[str, str], float] = {}

    def send(self, job: Job, request: tuple[str, str] | None = None) -> Any:
        parcel = self._parcels[job.problem]
        packed = parcel.enclosed(bool(request))
        future = self._executor.submit(work_from_parcel, parcel.label, packed, job)
        self._open[future] = self._sent, request
        self._sent += 1
        return future

    def resend(self, future: Any, job: Job) -> Any:
        number, answered = self._open.pop(future)
        if answered:
            self._fresh_from[answered] = self._sent
        if not isinstance(worker := future.result(), str):
            return None
        request = worker, job.problem
        if number < self._fresh_from.get(request, 0):
            time.sleep(0.002)  # the task is on its way
            return self.send(job)
        self._fresh_from[request] = math.inf
        return self.send(job, request)


class DaskCourier(Courier):
    """Each task is a Dask future, which workers fetch once and Dask rebuilds if one dies."""

    def __init__(self, client: Any, tasks: dict[str, Task]) -> None:
        super().__init__(client, tasks, 1)
        self._held: dict[str, Any] = {}
        self._counted_at = -math.inf

    def capacity(self) -> int:
        if time.monotonic() > self._counted_at + 5:  # a cluster may grow
            self._workers, self._counted_at = (
                sum(self._executor.nthreads().values()),
                time.monotonic(),
            )
        return 4 * max(self._workers, 1)

    def send(self, job: Job) -> Any:
        if job.problem not in self._held:
            parcel = Parcel(self._tasks[job.problem])
            self._held[job.problem] = self._executor.submit(
                unpack, parcel.label, parcel.packed, pure=False
            )
        # In a partial, because Dask would take a dataclass argument apart.
        return self._executor.submit(
            functools.partial(work, job=job), self._held[job.problem], pure=False
        )


@contextlib.contextmanager
def open_courier(
    executor: Any, workers: int | None, tasks: dict[str, Task], on_threads: bool
) -> Iterator[Courier]:
    """`on_threads` says that every task runs without the interpreter."""
    with contextlib.ExitStack() as stack:
        count = (
            worker_count(workers) if workers is not None else checks.cores() if on_threads else 1
        )
        if isinstance(executor, str):
            client = checks.extra("dask.distributed", "dask").Client(executor, set_as_default=False)
            executor = stack.enter_context(client)
        if executor is None and count > 1:
            stack.enter_context(unwinding_on_sigterm())
            executor = stack.enter_context(
                ThreadPoolExecutor(count) if on_threads else process_pool(count)
            )
        # The standard executors tell their size only in this way.
        count = count if workers is not None else getattr(executor, "_max_workers", 64)
        courier: Courier
        if executor is None:
            courier = InlineCourier(None, tasks, 1)
        elif hasattr(executor, "get_executor"):
            if workers is not None:
                checks.warn("workers has no effect, since the Dask cluster has its own; drop it")
            courier = DaskCourier(executor, tasks)
        else:
            courier = (Courier if isinstance(executor, ThreadPoolExecutor) else ParcelCourier)(
                executor, tasks, count
            )
        yield courier
