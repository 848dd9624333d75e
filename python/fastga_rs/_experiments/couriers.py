"""Hands jobs to workers, so that each of them receives a large task only once."""

import contextlib
import functools
import math
import time
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol

from .._base import checks
from .._base.exiting import leave_if_exiting, quiet_at_exit
from .._base.mailbox import Mailbox
from .._base.signals import unwinding_on_sigterm
from .._evaluation.deadline import WAIT_SECONDS
from .._evaluation.shipping import Parcel
from .._evaluation.workers import worker_count
from .jobs import Job, work, work_from_parcel
from .records import Record
from .tasks import Task


class Courier(Protocol):
    def capacity(self) -> int:
        """How many jobs keep every worker busy."""

    def deliver(self, jobs: Iterator[Job]) -> Generator[list[Record], None, None]:
        """Takes jobs as workers have room for them, and yields their records as they finish."""


class InlineCourier:
    """Works in the calling thread, since a user's function need not be thread-safe."""

    def __init__(self, tasks: dict[str, Task]) -> None:
        self._tasks = tasks

    def capacity(self) -> int:
        return 1

    def deliver(self, jobs: Iterator[Job]) -> Generator[list[Record], None, None]:
        return (work(self._tasks[job.problem], job) for job in jobs)


class ProcessCourier:
    """For processes of our own, which start only if there is a job."""

    def __init__(self, tasks: dict[str, Task], workers: int) -> None:
        self._parcels, self._workers = {name: Parcel(task) for name, task in tasks.items()}, workers

    def capacity(self) -> int:
        return 2 * self._workers

    def deliver(self, jobs: Iterator[Job]) -> Generator[list[Record], None, None]:
        from .._evaluation.pool import open_pool

        if (job := next(jobs, None)) is None:
            return
        latest: dict[Any, Parcel] = {}
        under_way = 0
        with open_pool(self._workers) as pool:
            while job or under_way:
                while job and pool.idle:
                    worker, parcel = pool.idle[0], self._parcels[job.problem]
                    packed = None if latest.get(worker) is parcel else parcel.packed
                    pool.submit(work_from_parcel, parcel.label, packed, job)
                    latest[worker], under_way, job = parcel, under_way + 1, next(jobs, None)
                for _, records in pool.collect(WAIT_SECONDS):
                    under_way -= 1
                    yield records


class ExecutorCourier:
    """For executors that share this process's memory."""

    def __init__(self, executor: Any, tasks: dict[str, Task], workers: int) -> None:
        self._executor, self._tasks, self._workers = executor, tasks, workers

    def capacity(self) -> int:
        return 2 * self._workers

    def deliver(self, jobs: Iterator[Job]) -> Generator[list[Record], None, None]:
        finished = Mailbox()
        under_way: dict[Any, Job] = {}

        def watch(future: Any, job: Job) -> None:
            under_way[future] = job
            future.add_done_callback(finished.put)

        try:
            while True:
                while len(under_way) < self.capacity() and (job := next(jobs, None)):
                    with quiet_at_exit():
                        watch(self.send(job), job)
                leave_if_exiting()
                if not under_way:
                    return
                for future in finished.take(WAIT_SECONDS):
                    job = under_way.pop(future)
                    if (again := self.resend(future, job)) is None:
                        yield future.result()
                    else:
                        watch(again, job)
        finally:
            for future in under_way:
                future.cancel()

    def send(self, job: Job) -> Any:
        return self._executor.submit(work, self._tasks[job.problem], job)

    def resend(self, future: Any, job: Job) -> Any:
        """A new future if the job of this finished one could not be done, else None."""
        return None


class ParcelCourier(ExecutorCourier):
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


class DaskCourier(ExecutorCourier):
    """Each task is a Dask future, which workers fetch once and Dask rebuilds if one dies.

    The future holds bytes, since Dask would unpickle an object anew each time that it moves.
    """

    def __init__(self, client: Any, tasks: dict[str, Task]) -> None:
        super().__init__(client, tasks, 1)
        self._held: dict[str, tuple[bytes, Any]] = {}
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
            future = self._executor.submit(bytes, parcel.packed, pure=False)
            self._held[job.problem] = parcel.label, future
        label, packed = self._held[job.problem]
        # In a partial, because Dask would take a dataclass argument apart.
        call = functools.partial(work_from_parcel, label, job=job)
        return self._executor.submit(call, packed, pure=False)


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
            if on_threads:
                executor = stack.enter_context(ThreadPoolExecutor(count))
        if executor is None:
            yield ProcessCourier(tasks, count) if count > 1 else InlineCourier(tasks)
        elif hasattr(executor, "get_executor"):
            if workers is not None:
                checks.warn("workers has no effect, since the Dask cluster has its own; drop it")
            yield DaskCourier(executor, tasks)
        else:
            # The standard executors tell their size only in this way.
            count = count if workers is not None else getattr(executor, "_max_workers", 64)
            kind = ExecutorCourier if isinstance(executor, ThreadPoolExecutor) else ParcelCourier
            yield kind(executor, tasks, count)
