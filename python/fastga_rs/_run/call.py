"""The settings of one call of `maximize`, `minimize` or `optimize`, and the run that they make."""

import contextlib
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._base import checks
from .._base.files import PathLike
from .._base.signals import unwinding_on_sigterm
from .._base.types import Array, Backend, Seed
from .._config.algorithms import Algorithm, Script
from .._config.seeds import resolve_seed
from .._evaluation.constraints import ConstraintsLike
from .._evaluation.function import Function
from .._evaluation.workers import WorkersLike, is_number, open_workers, worker_count
from .._objective import Objective
from .choice import choose_algorithm, keeps_front
from .driver import Callback, drive
from .execution import Execution, as_starts
from .observer import Observer
from .repair import repair_stage
from .result import Result
from .stops import Stops
from .threads import give_threads, use_workers

_DEFAULT_CACHE = 100_000


class Call(NamedTuple):
    """Each field is the keyword of its name in `maximize`, or stands for several."""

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
    noisy: bool = False
    observer: Observer | None = None

    def check(self) -> None:
        checks.optional_function("callback", self.callback)
        checks.optional_function("repair", self.repair)
        checks.flag("progress", self.progress)
        checks.flag("vectorized", self.vectorized)
        if self.evaluation_timeout is not None:
            checks.above("evaluation_timeout", self.evaluation_timeout, 0)

    @property
    def cache_size(self) -> int:
        if not self.cache:
            return 0
        return _DEFAULT_CACHE if self.cache is True else checks.whole("cache", self.cache)


def check_noisy(call: Call, incremental: Any) -> None:
    """Refuses the keywords that trust a single value."""
    is_lucky = "one lucky value would decide it; give max_evaluations or max_seconds instead"
    is_reused = "it would reuse a value where a new one is needed; leave it out"
    refused = {
        "target": (call.stops.target is not None, is_lucky),
        "patience": (call.stops.patience is not None, is_lucky),
        "cache": (bool(call.cache), is_reused),
        "incremental": (incremental is not None, is_reused),
        "keep": (call.keep is not None, "it would collect the luckiest points; leave it out"),
        "Gsemo": (keeps_front(call.algorithm), "it estimates one number; weigh the goals in a sum"),
    }
    _refuse("noisy=True", refused)


def check_compiled(call: Call, incremental: Any) -> None:
    call.check()
    refused = {
        "noisy": (call.noisy, "a random function does not compile"),
        "vectorized": (call.vectorized, "it compiles a function of one point"),
        "incremental": (incremental is not None, "it works out the updates itself"),
        "evaluation_timeout": (call.evaluation_timeout is not None, "it runs in this process"),
    }
    _refuse(
        "compile=True",
        {name: (is_given, f"{why}; drop one") for name, (is_given, why) in refused.items()},
    )


def _check_script(call: Call) -> None:
    makes_points = "the script makes its own points; do that inside it"
    refused = {
        "checkpoint": (
            call.checkpoint is not None,
            "its loop cannot be saved; experiment(out=...) stores whole runs",
        ),
        "repair": (call.repair is not None, makes_points),
        "cache": (bool(call.cache), "it decides itself what is evaluated; leave it out"),
        "keep": (call.keep is not None, "the run keeps only the best point; leave it out"),
        "noisy": (call.noisy, "it decides itself what is evaluated again; leave it out"),
    }
    _refuse("a script", refused)


def _refuse(subject: str, keywords: dict[str, tuple[bool, str]]) -> None:
    for name, (is_given, reason) in keywords.items():
        if is_given:
            raise ValueError(f"{subject} does not combine with {name}, since {reason}")


def run(call: Call, objective_for: Callable[[Algorithm | None], Objective]) -> Result:
    """The objective is made last, because a checkpoint may bring the algorithm that it serves."""
    call.check()
    if isinstance(call.algorithm, Script):
        _check_script(call)
    algorithm, seed, store = call.algorithm, call.seed, None
    if call.checkpoint is not None:
        from .checkpoint import Checkpoint

        store = Checkpoint(call.checkpoint, call.repair is not None, is_default=algorithm is None)
        algorithm = store.algorithm(algorithm)
        seed = store.seed if seed is None else seed
    objective = objective_for(algorithm)
    needs_points = bool(call.repair or call.cache_size) or call.keep is not None
    if needs_points and objective._noise_model:
        raise ValueError(
            "a Noisy problem does not combine with repair, cache or keep; leave them out"
        )
    is_stored = call.algorithm is None and algorithm is not None
    algorithm = choose_algorithm(objective, algorithm, call.backend, needs_points)
    if call.workers is not None and not isinstance(objective, Function):
        algorithm, reason = use_workers(
            objective, algorithm, call.workers, call.backend, not is_stored and not needs_points
        )
        if reason:
            reason = "repair, cache and keep need one thread" if needs_points else reason
            checks.warn(f"workers has no effect, since {reason}; repeat spreads whole runs")
    limits = call.stops.limits(objective, algorithm)
    x0, seed = as_starts(objective, call.x0), resolve_seed(seed)
    execution = Execution(
        objective, algorithm, limits, seed, x0, call.backend, call.keep, call.observer
    )
    if call.workers is not None and objective._waits_under(algorithm):
        give_threads(execution, call.workers)
    is_plain = call.workers is call.evaluation_timeout is None and not call.vectorized
    if is_plain and not needs_points and store is None:
        return drive(execution, call.callback, call.progress)
    with contextlib.ExitStack() as resources:
        if store:
            resources.enter_context(unwinding_on_sigterm())
        _set_stages(execution, call, resources)
        if store:
            store.resume(execution)
        result = drive(execution, call.callback, call.progress, store)
    if call.noisy and call.workers is not None:
        _warn_of_copied_noise(execution.run.fresh_values(), call.workers)  # type: ignore[union-attr]
    return result


def _warn_of_copied_noise(values: Array, workers: WorkersLike) -> None:
    """Copies of one generator give most values once for each worker, and none more often."""
    counts = np.unique(values, return_counts=True)[1]
    most = worker_count(workers) if is_number(workers) else 4
    if len(counts) >= 8 and 1 < counts.max() <= most and (counts == counts.max()).mean() > 0.5:
        checks.warn(
            "the workers returned the same values, so standard_error is too small. Each has a copy "
            "of the function's random generator; make a new one in each call"
        )


def _set_stages(execution: Execution, call: Call, resources: contextlib.ExitStack) -> None:
    from .._evaluation.batches import BatchEvaluator

    objective, workers = execution.objective, call.workers
    if workers is not None and is_number(workers) and worker_count(workers) == 1:
        workers = None
    is_elsewhere = workers is not None or call.evaluation_timeout is not None
    is_parallel = isinstance(objective, Function) and (call.vectorized or is_elsewhere)
    if not is_parallel and not call.cache_size and call.repair is None and call.keep is None:
        return
    if isinstance(objective, Function) and objective.incremental is not None:
        raise ValueError(
            "incremental does not combine with vectorized, workers, evaluation_timeout, cache, "
            "repair or keep"
        )
    evaluator = None
    if is_parallel and isinstance(objective, Function):
        pool = resources.enter_context(
            open_workers(objective.call, workers, call.evaluation_timeout)
        )
        evaluator = BatchEvaluator(objective, pool, call.vectorized, execution.limits.max_seconds)
    repair = None if call.repair is None else repair_stage(objective, call.repair)
    execution.run.set_stages(repair, call.cache_size, evaluator)
