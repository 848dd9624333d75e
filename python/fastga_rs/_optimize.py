"""The front door: `maximize`, `minimize` and `optimize`."""

import contextlib
from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike, DTypeLike

from . import _algorithms, _batches, _checks, _seeds
from ._algorithms import Algorithm, Gsemo
from ._checkpoint import Checkpoint
from ._compiled import as_compiled
from ._driver import Advance, Callback, drive
from ._files import PathLike
from ._function import Function
from ._limits import make_limits
from ._objective import Objective
from ._result import Result
from ._search import Search, choose_algorithm
from ._spaces import Permutations, as_space
from ._types import Array, Backend, Fitness, Seed
from ._workers import WorkersLike, is_number, open_workers, worker_count
from .problems import Problem


def maximize(
    f: Callable[..., Any],
    space: int | Permutations,
    algorithm: Algorithm | None = None,
    *,
    max_evaluations: int | None = None,
    max_seconds: float | None = None,
    target: Fitness = None,
    patience: int | None = None,
    x0: ArrayLike | None = None,
    seed: Seed = None,
    callback: Callback | None = None,
    progress: bool = False,
    backend: Backend = None,
    vectorized: bool = False,
    workers: WorkersLike = None,
    cache: bool | int | None = None,
    checkpoint: PathLike | None = None,
    repair: Callable[[Array], Any] | None = None,
    dtype: DTypeLike | None = None,
    incremental: Callable[..., Any] | None = None,
) -> Result:
    """Searches for the x with the greatest `f(x)`.

    If `f` raises or Ctrl-C is pressed, the exception propagates with the best result so far as
    its attribute `fastga_result`.

    Args:
        f: Gets a fresh array, and returns a number or a tuple that compares lexicographically.
            A numba cfunc or ctypes pointer `float64(uint8 *x, intp n)` runs without Python.
        space: The number of bits, or `Permutations(n)`.
        algorithm: By default `OnePlusOne(PowerLaw(1.5, at_least_one=True))`; with `vectorized`
            or `workers`, `MuPlusLambda(1, 16)` with that mutation.
        max_evaluations: Is met exactly. With no limit at all it is max(10,000, 100 n).
        max_seconds: Stops after this long.
        target: Stops at this fitness or a better one.
        patience: Stops after this many evaluations in a row without improvement.
        x0: The first individual; by default random.
        seed: An int, a `SeedSequence` or a `Generator`. The result reports it.
        callback: Gets an `Improvement` at each one, and stops the run by returning True.
        progress: Shows a progress bar.
        backend: "rust" or "python". Both give the same run.
        vectorized: `f` takes a 2-D array and returns a fitness for each row.
        workers: A number of processes (-1 for every core), a map or an executor.
        cache: Remembers the fitness of this many points (True: 100,000). A hit saves the call
            and still counts as an evaluation.
        checkpoint: A file that the run is saved to, and resumed from if it exists.
        repair: Gets each new individual, and returns the one to evaluate and keep.
        dtype: The type of the arrays that `f` gets; by default bool, or int64 for permutations.
        incremental: `incremental(parent, flipped, parent_fitness)` returns the fitness of the
            parent with the positions `flipped` flipped. It is then called in place of `f`.
    """
    return _optimize_function(maximize=True, **locals())


def minimize(
    f: Callable[..., Any],
    space: int | Permutations,
    algorithm: Algorithm | None = None,
    *,
    max_evaluations: int | None = None,
    max_seconds: float | None = None,
    target: Fitness = None,
    patience: int | None = None,
    x0: ArrayLike | None = None,
    seed: Seed = None,
    callback: Callback | None = None,
    progress: bool = False,
    backend: Backend = None,
    vectorized: bool = False,
    workers: WorkersLike = None,
    cache: bool | int | None = None,
    checkpoint: PathLike | None = None,
    repair: Callable[[Array], Any] | None = None,
    dtype: DTypeLike | None = None,
    incremental: Callable[..., Any] | None = None,
) -> Result:
    """Searches for the x with the least `f(x)`. The arguments are those of `maximize`."""
    return _optimize_function(maximize=False, **locals())


def optimize(
    problem: Problem,
    algorithm: Algorithm | None = None,
    *,
    max_evaluations: int | None = None,
    max_seconds: float | None = None,
    target: Fitness = None,
    patience: int | None = None,
    x0: ArrayLike | None = None,
    seed: Seed = None,
    callback: Callback | None = None,
    progress: bool = False,
    backend: Backend = None,
    vectorized: bool = False,
    workers: WorkersLike = None,
    cache: bool | int | None = None,
    checkpoint: PathLike | None = None,
    repair: Callable[[Array], Any] | None = None,
    dtype: DTypeLike | None = None,
) -> Result:
    """Solves one of `fastga_rs.problems`, and stops at its optimum if that is known.

    With no `algorithm` the problem chooses one, which the result names. With no known optimum and
    no limit, the budget is 10,000 n evaluations, at most 10⁸. The keywords are those of
    `maximize`. A built-in problem is fastest on one thread, so `vectorized`, `workers` and
    `dtype` change nothing; `repeat` uses several cores.
    """
    keywords = dict(locals())
    del keywords["problem"], keywords["dtype"]
    if not isinstance(problem, Problem):
        raise TypeError(
            f"optimize takes one of fastga_rs.problems, got {problem!r:.60}; for your own "
            "function use maximize(f, n) or minimize(f, n)"
        )
    if type(problem).__call__ is not Problem.__call__:
        raise TypeError(
            f"{type(problem).__name__} overrides __call__, which the built-in evaluation would "
            "ignore; use maximize(problem, n) or minimize(problem, n)"
        )
    return _run(problem, **keywords)


def _optimize_function(
    f: Any,
    space: Any,
    maximize: bool,
    algorithm: Algorithm | None,
    dtype: DTypeLike | None,
    incremental: Any,
    **keywords: Any,
) -> Result:
    if not callable(f):
        raise TypeError(f"f must be a function of one array, got {f!r:.60}")
    space, vectorized = as_space(space), keywords["vectorized"]
    if algorithm is None and (vectorized or keywords["workers"] is not None):
        algorithm = _algorithms.DEFAULT_FOR_BATCHES
    if vectorized and as_compiled(f, space):
        raise ValueError("a compiled function takes one point at a time; drop vectorized")
    takes_arrays = vectorized or isinstance(algorithm, Gsemo)
    function = Function(
        f, space, maximize, takes_arrays=takes_arrays, dtype=dtype, incremental=incremental
    )
    return _run(function, algorithm, **keywords)


def _run(
    objective: Objective,
    algorithm: Algorithm | None,
    *,
    x0: ArrayLike | None,
    seed: Seed,
    callback: Callback | None,
    progress: bool,
    backend: Backend,
    vectorized: bool,
    workers: WorkersLike,
    cache: bool | int | None,
    checkpoint: PathLike | None,
    repair: Callable[[Array], Any] | None,
    **limits: Any,
) -> Result:
    _checks.optional_function("callback", callback)
    _checks.optional_function("repair", repair)
    progress, vectorized = (
        _checks.flag("progress", progress),
        _checks.flag("vectorized", vectorized),
    )
    if workers is not None and is_number(workers) and worker_count(workers) == 1:
        workers = None
    algorithm = choose_algorithm(objective, algorithm)
    store = None if checkpoint is None else Checkpoint(checkpoint, has_repair=repair is not None)
    seed = _seeds.resolve(store.seed if store and seed is None else seed)
    search = Search(
        objective, algorithm, make_limits(objective, algorithm, **limits), seed, x0, backend
    )
    with contextlib.ExitStack() as resources:
        advance = _evaluation(search, resources, vectorized, workers, cache, repair)
        if store:
            store.resume(search)
        return drive(search, advance, callback, progress, store)


def _evaluation(
    search: Search,
    resources: contextlib.ExitStack,
    vectorized: bool,
    workers: WorkersLike,
    cache: bool | int | None,
    repair: Callable[[Array], Any] | None,
) -> Advance:
    """The backend's own loop if it can do what is asked, else ask and tell."""
    objective = search.objective
    is_parallel = isinstance(objective, Function) and (vectorized or workers is not None)
    if not is_parallel and not cache and repair is None:
        return search.run.advance
    evaluate: _batches.Evaluate
    if not isinstance(objective, Function):
        evaluate = lambda rows: map(objective._score, rows)  # noqa: E731
    elif objective.incremental is None:
        pool = resources.enter_context(open_workers(objective.call, workers))
        evaluate = _batches.in_workers(objective, pool, vectorized)
    else:
        raise ValueError("incremental does not combine with vectorized, workers, cache or repair")
    if cache:
        evaluate = _batches.cached(evaluate, cache)
    return _batches.Batches(search, evaluate, repair, is_parallel).advance
