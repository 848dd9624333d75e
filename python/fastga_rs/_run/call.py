"""The settings of one call of `maximize`, `minimize` or `optimize`, and the run that they make."""

import contextlib
from collections.abc import Callable
from typing import Any, NamedTuple

from .._base import checks
from .._base.files import PathLike
from .._base.signals import unwinding_on_sigterm
from .._base.types import Backend, Seed
from .._config.algorithms import Algorithm
from .._config.seeds import resolve_seed
from .._evaluation.cache import cached, capacity_of
from .._evaluation.constraints import ConstraintsLike
from .._evaluation.deadline import Deadline
from .._evaluation.function import Function
from .._evaluation.rows import Evaluate, in_workers
from .._evaluation.workers import WorkersLike, is_number, open_workers, worker_count
from .._objective import Objective
from .batches import Batches
from .checkpoint import Checkpoint
from .choice import choose_algorithm
from .driver import Advance, Callback, drive
from .execution import Execution
from .repair import Repair
from .result import Result
from .stops import Stops
from .threads import give_threads, why_unused, with_islands


class Call(NamedTuple):
    """Each field is the keyword of its name in `maximize`."""

    algorithm: Algorithm | None
    stops: Stops
    x0: Any
    seed: Seed
    callback: Callback | None
    progress: bool
    backend: Backend
    vectorized: bool
    workers: WorkersLike
    cache: bool | int | None
    checkpoint: PathLike | None
    repair: Callable[[Any], Any] | None
    constraints: ConstraintsLike
    keep: int | None
    evaluation_timeout: float | None = None

    def check(self) -> None:
        checks.optional_function("callback", self.callback)
        checks.optional_function("repair", self.repair)
        checks.flag("progress", self.progress)
        checks.flag("vectorized", self.vectorized)
        if self.evaluation_timeout is not None:
            checks.above("evaluation_timeout", self.evaluation_timeout, 0)


def run(call: Call, objective_for: Callable[[Algorithm | None], Objective]) -> Result:
    """The objective is made last, because a checkpoint may bring the algorithm that it serves."""
    call.check()
    algorithm, seed, store = call.algorithm, call.seed, None
    if call.checkpoint is not None:
        store = Checkpoint(call.checkpoint, call.repair is not None, is_default=algorithm is None)
        algorithm = store.algorithm if algorithm is None else algorithm
        seed = store.seed if seed is None else seed
    objective = objective_for(algorithm)
    needs_points = bool(call.repair or capacity_of(call.cache)) or call.keep is not None
    is_stored = call.algorithm is None and algorithm is not None
    algorithm = choose_algorithm(objective, algorithm, call.backend, needs_points)
    if call.workers is not None and not isinstance(objective, Function):
        if not is_stored:
            algorithm = with_islands(algorithm, call.workers)
        if reason := why_unused(objective, algorithm, call.workers, call.backend):
            checks.warn(f"workers has no effect, since {reason}; repeat spreads whole runs")
    limits = call.stops.limits(objective, algorithm)
    execution = Execution(
        objective, algorithm, limits, resolve_seed(seed), call.x0, call.backend, call.keep
    )
    if call.workers is not None and objective._waits_under(algorithm):
        give_threads(execution, call.workers)
    is_plain = call.workers is call.evaluation_timeout is None and not call.vectorized
    if is_plain and not needs_points and store is None:
        return drive(execution, execution.run.advance, call.callback, call.progress)
    with contextlib.ExitStack() as resources:
        if store:
            resources.enter_context(unwinding_on_sigterm())
        advance = _evaluation(execution, call, resources)
        if store:
            store.resume(execution)
        return drive(execution, advance, call.callback, call.progress, store)


def _evaluation(execution: Execution, call: Call, resources: contextlib.ExitStack) -> Advance:
    """The backend's own loop if it can do what is asked, else ask and tell."""
    objective, workers = execution.objective, call.workers
    if workers is not None and is_number(workers) and worker_count(workers) == 1:
        workers = None
    is_elsewhere = workers is not None or call.evaluation_timeout is not None
    is_parallel = isinstance(objective, Function) and (call.vectorized or is_elsewhere)
    capacity = capacity_of(call.cache)
    repair = None if call.repair is None else Repair(objective, call.repair)
    if not is_parallel and not capacity and repair is None and call.keep is None:
        return execution.run.advance
    if isinstance(objective, Function) and objective.incremental is not None:
        raise ValueError(
            "incremental does not combine with vectorized, workers, evaluation_timeout, cache, "
            "repair or keep"
        )
    if not is_parallel and (intercept := getattr(execution.run, "intercept", None)):
        intercept(repair and (repair.quickest(), repair.convert), capacity)
        return execution.run.advance
    evaluate: Evaluate = lambda rows: map(objective._score, rows)  # noqa: E731
    deadline = Deadline()
    if isinstance(objective, Function):
        pool = resources.enter_context(
            open_workers(objective.call, workers, call.evaluation_timeout)
        )
        evaluate, deadline = in_workers(objective, pool, call.vectorized), pool.deadline
    if capacity:
        evaluate = cached(evaluate, capacity)
    return Batches(execution, evaluate, repair, is_parallel, deadline).advance
