"""Runs every algorithm on every problem, and stores the runs as they arrive."""

import contextlib
import functools
import hashlib
import itertools
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from .._base import checks
from .._base.files import PathLike
from .._base.strict_json import to_json
from .._base.types import Backend, Fitness, Seed
from .._config.algorithms import Algorithm
from .._config.seeds import resolve_seed, seeds_of_runs
from .._evaluation.broadcast import Broadcast
from .._evaluation.workers import is_number
from .._run.choice import stored_choice
from .._run.observer import Observation, Observer
from .._run.progress import counter
from .._run.snapshot import encode_point
from .._run.stops import Stops
from ..problems import Problem
from .cancelling import Cancellation, cancellation
from .cell_runs import CellRuns, work
from .dispatch import Dispatcher, Job, open_dispatcher
from .records import Cell, Record, key
from .results import Experiment
from .store import Store
from .tasks import RunSettings, Task, as_task

_DESCRIBING = ("space", "n", "maximize", "definition", "constraints")


def experiment(
    problems: Problem | Task | Iterable[Problem | Task] | Mapping[str, Problem | Task],
    algorithms: Algorithm
    | Iterable[Algorithm | None]
    | Mapping[str, Algorithm | None]
    | None = None,
    runs: int = 100,
    *,
    seed: Seed = None,
    out: PathLike | None = None,
    executor: Any = None,
    workers: Any = None,
    max_evaluations: int | None = None,
    max_seconds: float | None = None,
    target: Fitness = None,
    patience: int | None = None,
    x0: Any = None,
    observe: Callable[[Observation], Any] | None = None,
    observe_every: int | None = None,
    progress: bool = False,
    backend: Backend = None,
) -> Experiment:
    """Makes `runs` runs of each algorithm on each problem. Where they run changes no result.

    A run that raises is recorded with its error, and the others go on. The limits, `x0` and
    `observe` apply to each run, as in `maximize`. After Ctrl-C, the exception's `fastga_result` is
    an `Experiment` of the runs that had finished, if there are any.

    Args:
        problems: Built-in problems or `Task`s; in a dict, to name them.
        algorithms: Likewise. None stands for each problem's default.
        seed: With the names and the run's number, it gives each run its own seed.
        out: A directory that receives the runs as they finish. Calling again makes only those
            that are missing.
        executor: A `concurrent.futures` executor, a Dask client, or a Dask scheduler's address.
        workers: Without an executor, the number of threads for built-in problems (by default
            every core), or of processes for your own functions or observers (by default none).
            It may also be the executor, as in `maximize`.
    """
    tasks = _named("problems", problems, as_task, lambda task: task._name)
    chosen = _named(
        "algorithms", algorithms, lambda a: a, lambda a: "default" if a is None else repr(a)
    )
    runs = checks.whole("runs", runs)
    checks.require_memory(f"runs = {runs}", 1000 * runs * len(tasks) * len(chosen))
    executor, workers = _checked_workers(executor, workers)
    stops = Stops(max_evaluations, max_seconds, target, patience)
    observer = Observer.of(observe, observe_every)
    store = None if out is None else Store(out)
    manifest = store.read_manifest() if store else None
    stored_cells = {key(cell): cell for cell in manifest["cells"]} if manifest else {}
    settings_of, cells = {}, []
    for names in itertools.product(tasks, chosen):
        task, algorithm = tasks[names[0]], chosen[names[1]]
        is_default = algorithm is None
        if cell := stored_cells.get(names):
            algorithm = stored_choice(
                algorithm, cell["settings"], cell.get("is_default"), cell["space"]
            )
        settings_of[names] = RunSettings.for_task(task, algorithm, backend, stops, x0, observer)
        cells.append(_describe(names, task, settings_of[names]) | {"is_default": is_default})
    if manifest and seed is None:
        seed = manifest["seed"]
    seed = resolve_seed(seed)
    on_threads = all(own.is_native(tasks[names[0]]) for names, own in settings_of.items())

    done: dict[tuple[Any, ...], Record] = {}
    try:
        with contextlib.ExitStack() as stack:
            dispatcher = stack.enter_context(open_dispatcher(executor, workers, on_threads))
            stored, append = (
                stack.enter_context(store.appending(seed, cells)) if store else ([], None)
            )
            done = {
                (*key(r), r["run"]): r for r in stored if key(r) in settings_of and r["run"] < runs
            }
            advance = stack.enter_context(counter(runs * len(cells), " runs", progress, len(done)))
            cancel = stack.enter_context(cancellation(dispatcher.has_foreign_workers))
            pace: dict[tuple[str, str], float] = {}
            jobs = _missing_jobs(
                tasks, settings_of, runs, seed, set(done), pace, dispatcher, cancel
            )
            for records in stack.enter_context(contextlib.closing(dispatcher.results(jobs))):
                done |= {(*key(record), record["run"]): record for record in records}
                if append:
                    append(records)
                pace[key(records[0])] = max(record["seconds"] for record in records)
                advance(len(records))
    except BaseException as error:
        vars(error).pop("fastga_result", None)  # that of a single run
        if done:
            vars(error)["fastga_result"] = Experiment(seed, cells, done.values(), tasks)
            error.add_note("The runs that had finished are this exception's `fastga_result`.")
        raise
    if errors := [record["error"] for record in done.values() if record["error"]]:
        checks.warn(f"{len(errors)} of {len(done)} runs raised an exception, such as {errors[0]}")
    return Experiment(seed, cells, done.values(), tasks)


def _checked_workers(executor: Any, workers: Any) -> tuple[Any, int | None]:
    if not is_number(workers):
        if executor is not None:
            raise TypeError("with an executor, workers can only be a number; leave it out")
        if not hasattr(workers, "submit"):
            raise TypeError(
                "an experiment needs to submit its runs one by one, which a map cannot do; give "
                "workers as a number or a concurrent.futures executor"
            )
        return workers, None
    if executor is not None and not isinstance(executor, str) and not hasattr(executor, "submit"):
        raise TypeError(
            f"executor must be an executor, a Dask client or an address, got {executor!r}; a "
            "number goes to workers"
        )
    return executor, workers


def _named(
    what: str, given: Any, convert: Callable[[Any], Any], name_of: Callable[[Any], str]
) -> dict[str, Any]:
    if isinstance(given, Mapping):
        if not all(isinstance(name, str) for name in given):
            raise TypeError(f"the names of the {what} must be strings")
        named = {name: convert(item) for name, item in given.items()}
    else:
        named = {}
        for item in map(
            convert,
            given if isinstance(given, Iterable) and not isinstance(given, str) else [given],
        ):
            if (name := name_of(item)) in named:
                raise ValueError(f"two {what} are called {name}; pass a dict to name them")
            named[name] = item
    if not named:
        raise ValueError(f"{what} is empty; give at least one")
    return named


def _describe(names: tuple[str, str], task: Task, settings: RunSettings) -> Cell:
    objective, x0, observer = task._objective(settings.algorithm), settings.x0, settings.observer
    identity, optimum = objective._identity(), getattr(objective, "optimum", None)
    given = {name: value for name, value in settings.stops._asdict().items() if value is not None}
    return {
        "problem": names[0],
        "algorithm": names[1],
        "description": task._name,
        "settings": settings.algorithm._stored(),
        "limits": to_json(json.loads(json.dumps(given, default=_plain_limit))),
        "has_goal": settings.limits.has_goal,
        **{name: identity[name] for name in _DESCRIBING if name in identity},
        "instance": f"{identity['problem']} " + identity["instance"] if task._is_built_in else None,
        **({"optimum": optimum} if "target" in given and isinstance(optimum, int | float) else {}),
        **({} if x0 is None else {"x0": [encode_point(x, objective._space) for x in x0]}),
        **({"observe": observer.stored()} if observer else {}),
    }


def _plain_limit(value: Any) -> Any:
    return "..." if value is ... else value.item() if hasattr(value, "item") else float(value)


def _missing_jobs(
    tasks: dict[str, Task],
    settings_of: dict[tuple[str, str], RunSettings],
    runs: int,
    seed: int,
    done: set[tuple[Any, ...]],
    pace: dict[tuple[str, str], float],
    dispatcher: Dispatcher,
    cancel: Cancellation,
) -> Iterator[Job]:
    functions = {name: Broadcast(functools.partial(work, task)) for name, task in tasks.items()}
    for names, settings in settings_of.items():
        # From the names, so that growing the grid changes no seed.
        digest = hashlib.sha256(json.dumps([seed, *names]).encode()).digest()
        seeds = seeds_of_runs(int.from_bytes(digest), runs).tolist()
        missing = [(run, seeds[run]) for run in range(runs) if (*names, run) not in done]
        for chunk in dispatcher.chunks(missing, functools.partial(pace.get, names)):
            yield Job(functions[names[0]], CellRuns(*names, settings, chunk, cancel))
