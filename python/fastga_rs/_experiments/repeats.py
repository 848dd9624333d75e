"""Many runs of one algorithm on one problem."""

import contextlib
import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np

from .. import _backend
from .._base import checks
from .._base.columns import as_column
from .._base.types import Array, Backend, Fitness, Seed
from .._config.algorithms import Algorithm, Script
from .._config.seeds import resolve_seed, seeds_of_runs
from .._evaluation.broadcast import Broadcast
from .._evaluation.replies import Failure, attempt, opened
from .._evaluation.workers import WorkersLike, is_number, worker_count
from .._run.progress import counter
from .._run.stops import Stops
from ..problems import Problem
from .cancelling import Cancellation, cancellation
from .dispatch import Job, open_dispatcher
from .summary import Summary, summarize
from .tasks import RunSettings, Task, as_task

_COLUMNS = ("evaluations", "fitness", "success", "feasible", "seconds")
# The seeds of some runs, and then their `_COLUMNS`.
_Block: TypeAlias = tuple[Any, ...]
_Keep: TypeAlias = Callable[[_Block], None]


@dataclass(frozen=True, eq=False)
class Runs:
    """The outcome of `repeat`. Each array has one entry for each run, as named in `Result`.

    Attributes:
        success: As in `Result`, except that a run of `Gsemo` without a goal has none.
        seeds: `seed=seeds[i]` repeats run i in `optimize`, `maximize` or `minimize`.
        seed: Repeats them all.
    """

    evaluations: Array
    fitness: Array
    success: Array
    feasible: Array
    seconds: Array
    seeds: Array
    seed: int
    algorithm: Algorithm
    _cell: dict[str, Any]

    def __len__(self) -> int:
        return len(self.seeds)

    def __repr__(self) -> str:
        return f"<{len(self)} runs of {self.algorithm!r}, seed {self.seed}>"

    def _repr_html_(self) -> str:
        return f"<p>{len(self):,} runs, with seed {self.seed}</p>{self.summary()._repr_html_()}"

    def summary(self) -> Summary:
        """The statistics of these runs."""
        columns = {name: getattr(self, name).tolist() for name in _COLUMNS}
        return summarize([(self._cell, columns | {"error": [None] * len(self)})])

    def to_pandas(self) -> Any:
        """A DataFrame with one row for each run."""
        columns = {name: list(getattr(self, name)) for name in _COLUMNS}
        return checks.extra("pandas", "pandas").DataFrame({"seed": self.seeds, **columns})


def repeat(
    problem: Problem | Task,
    algorithm: Algorithm | None = None,
    runs: int = 1000,
    *,
    seed: Seed = None,
    workers: WorkersLike = None,
    max_evaluations: int | None = None,
    max_seconds: float | None = None,
    target: Fitness = None,
    patience: int | None = None,
    x0: Any = None,
    progress: bool = False,
    backend: Backend = None,
) -> Runs:
    """Makes independent runs. The outcome does not depend on `workers`.

    A built-in or compiled problem runs on threads, by default on every core. A `Task` runs here,
    or on `workers` as in `maximize`. The limits and `x0` apply to each run. After Ctrl-C or an
    exception, its `fastga_runs` holds the runs that had finished, if there are any.
    """
    task, runs, seed = as_task(problem), checks.whole("runs", runs), resolve_seed(seed)
    checks.require_memory(f"runs = {runs}", 200 * runs)
    stops = Stops(max_evaluations, max_seconds, target, patience)
    settings = RunSettings.for_task(task, algorithm, backend, stops, x0)
    seeds = seeds_of_runs(seed, runs)
    blocks: list[_Block] = []
    try:
        with counter(runs, " runs", progress) as advance:

            def keep(block: _Block) -> None:
                blocks.append(block)
                advance(len(block[0]))

            extension = _backend.native(backend)
            is_native = settings.is_native(task) and is_number(workers)
            # Python checks the result of a compiled function, joins islands and starts a script.
            own = settings.algorithm
            needs_python = (
                task._objective(own)._is_compiled or own._joins_runs or isinstance(own, Script)
            )
            if extension and is_native and not needs_python:
                threads = checks.cores() if workers is None else worker_count(workers)
                size = max(runs // 100, 4 * threads) if progress else runs
                for start in range(0, runs, size):
                    _on_threads(
                        extension, task, settings, seeds[start : start + size], threads, keep
                    )
            else:
                _on_workers(task, settings, seeds, workers, keep, is_native)
    except BaseException as error:
        if blocks:
            vars(error)["fastga_runs"] = _joined(blocks, task, settings, seed)
            error.add_note("The runs that had finished are this exception's `fastga_runs`.")
        raise
    return _joined(blocks, task, settings, seed)


def _joined(blocks: list[_Block], task: Task, settings: RunSettings, seed: int) -> Runs:
    seeds, *columns = (
        np.concatenate(parts)
        if all(isinstance(part, np.ndarray) for part in parts)
        else as_column([value for part in parts for value in part])
        for parts in zip(*blocks, strict=True)
    )
    cell = {
        "problem": task._name,
        "algorithm": repr(settings.algorithm),
        "maximize": task._objective(settings.algorithm).maximize,
        "has_goal": settings.limits.has_goal,
    }
    named = dict(zip(_COLUMNS, columns, strict=True))
    if settings.algorithm._keeps_front and not settings.limits.has_goal:
        named["success"] = np.zeros(len(seeds), bool)
    return Runs(
        **named, seeds=seeds.astype(np.int64), seed=seed, algorithm=settings.algorithm, _cell=cell
    )


def _on_threads(
    extension: ModuleType,
    task: Task,
    settings: RunSettings,
    seeds: Array,
    threads: int,
    keep: _Keep,
) -> None:
    problem, limits = task._objective(settings.algorithm), settings.limits
    algorithm = problem._in_score_units(settings.algorithm)
    columns, error = problem._native_problem(extension).repeat(
        problem._space, algorithm._on(problem._space), limits, seeds, settings.x0, threads
    )
    places, evaluations, scores, seconds, reached = columns
    if len(places):
        feasible = np.broadcast_to(problem._is_feasible(np.transpose(scores)), len(places)).copy()
        success = feasible & (reached | (not limits.has_goal))
        keep((seeds[places], evaluations, problem._fitnesses(scores), success, feasible, seconds))
    if error is not None:
        raise error


def _one_run(task: Task, settings: RunSettings, cancel: Cancellation, seed: int) -> _Block:
    result = settings.run(task, seed, cancel)
    return [seed], *([getattr(result, name)] for name in _COLUMNS)


def _until_failure(run: Callable[[int], _Block], runs: Sequence[tuple[int, int]]) -> dict[int, Any]:
    """The outcome of each run by its number."""
    outcomes = {}
    for number, seed in runs:
        outcomes[number] = attempt(run, seed)
        if isinstance(outcomes[number], Failure):
            break
    return outcomes


def _on_workers(
    task: Task,
    settings: RunSettings,
    seeds: Array,
    workers: WorkersLike,
    keep: _Keep,
    on_threads: bool,
) -> None:
    """Keeps the runs in order, so that the first to raise does not depend on the workers."""
    executor, count = (None, workers) if is_number(workers) else (workers, None)
    # The outcomes that wait for an earlier one.
    waiting: dict[int, Any] = {}
    kept, pace = 0, None
    with (
        open_dispatcher(executor, count, on_threads) as dispatcher,
        cancellation(dispatcher.has_foreign_workers) as cancel,
    ):
        run = functools.partial(_one_run, task, settings, cancel)
        function = Broadcast(functools.partial(_until_failure, run))
        numbered = tuple(enumerate(seeds.tolist()))
        # In this thread a chunk would save nothing, and Ctrl-C would lose its runs.
        chunks = (
            dispatcher.chunks(numbered, lambda: pace)
            if dispatcher.capacity() > 1
            else zip(numbered)
        )
        jobs = (Job(function, chunk) for chunk in chunks)
        try:
            with contextlib.closing(dispatcher.results(jobs)) as results:
                for outcomes in results:
                    waiting |= outcomes
                    while kept in waiting:
                        kept += 1
                        keep(block := opened(waiting.pop(kept - 1)))
                        pace = block[-1][0]
        finally:
            for _, block in sorted(waiting.items()):
                if not isinstance(block, Failure):
                    keep(block)
