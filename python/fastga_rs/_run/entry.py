"""The front door: `maximize`, `minimize` and `optimize`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from numpy.typing import DTypeLike

from .._base import checks
from .._base.files import PathLike
from .._base.types import Backend, Fitness, Seed
from .._config.algorithms import Algorithm
from .._config.spaces import SpaceLike, as_space
from .._evaluation.compiled import as_compiled
from .._evaluation.constrained_problem import ConstrainedProblem
from .._evaluation.constraints import ConstraintsLike, as_functions
from .._evaluation.function import Function
from .._evaluation.workers import WorkersLike
from ..problems import Problem
from ..problems._problem import is_built_in
from .call import Call, check_compiled, check_noisy, run
from .choice import keeps_front
from .driver import Callback
from .observer import Observation, Observer
from .result import Result
from .stops import Stops


def maximize(
    f: Callable[..., Any],
    space: SpaceLike,
    algorithm: Algorithm | None = None,
    *,
    max_evaluations: int | None = None,
    max_seconds: float | None = None,
    target: Fitness = None,
    patience: int | None = None,
    x0: Any = None,
    seed: Seed = None,
    callback: Callback | None = None,
    progress: bool = False,
    backend: Backend = None,
    vectorized: bool = False,
    workers: WorkersLike = None,
    cache: bool | int | None = None,
    checkpoint: PathLike | None = None,
    repair: Callable[[Any], Any] | None = None,
    constraints: ConstraintsLike = None,
    keep: int | None = None,
    dtype: DTypeLike | None = None,
    incremental: Callable[..., Any] | None = None,
    evaluation_timeout: float | None = None,
    noisy: bool = False,
    compile: bool = False,
    observe: Callable[[Observation], Any] | None = None,
    observe_every: int | None = None,
) -> Result:
    """Searches for the x with the greatest `f(x)`.

    If `f` raises or Ctrl-C is pressed, the exception propagates with the best result so far as
    its attribute `fastga_result`.

    Args:
        f: Gets a fresh array, and returns a number or a tuple that compares lexicographically.
            A numba cfunc or ctypes pointer `float64(uint8 *x, intp n)` runs without Python.
        space: The number of bits, or one of `Permutations`, `Subsets`, `Integers`, `Choices` and
            `Reals`, or a dict of those, for which `f` gets a dict.
        algorithm: By default `OnePlusOne(PowerLaw(1.5, at_least_one=True))`; with `vectorized`
            or `workers`, `MuPlusLambda(1, 16)` with that mutation. With constraints, and on
            subsets, numbers and choices, it is `AdaptiveAnnealing()`.
        max_evaluations: Is met exactly. With no limit at all it is max(10,000, 100 n).
        max_seconds: Stops after this long, even if a worker is still busy.
        target: Stops at this fitness or a better one. For a tuple, `(0, ...)` asks only that the
            first entry reach 0.
        patience: Stops after this many evaluations in a row without improvement.
        x0: The first individual, or several as rows; by default random.
        seed: An int, a `SeedSequence` or a `Generator`. The result reports it.
        callback: Gets an `Improvement` at each one, and stops the run by returning True.
        progress: Shows a progress bar.
        backend: "rust" or "python". Both give the same run of an algorithm.
        vectorized: `f` takes a 2-D array and returns a fitness for each row.
        workers: A number of processes (-1 for every core), a map or an executor.
        cache: Remembers the fitness of this many points (True: 100,000). A hit saves the call
            and still counts as an evaluation.
        checkpoint: A file that the run is saved to, and resumed from if it exists.
        repair: Gets each new individual, and returns the one to evaluate and keep.
        constraints: `g(x)` returns a number or a sequence, and x is feasible if all are at most 0.
            Feasible beats infeasible, and less violation beats more.
            It may return a dict of named rules, or be a list or a dict of functions.
        keep: Collects this many of the best distinct points in `result.top`.
        dtype: The type of the arrays that `f` gets; by default bool, or int64 for permutations.
        incremental: `incremental(parent, flipped, parent_fitness)` returns the fitness of the
            parent with the positions `flipped` flipped. It is then called in place of `f`.
        evaluation_timeout: The seconds that one call of `f` may take. `f` then runs in a worker
            process, which is replaced if it takes longer, and the point ranks last.
        noisy: `f` is a simulation whose mean counts. Points are evaluated again within the budget,
            and the result has a mean of fresh evaluations with its `standard_error`.
        compile: Runs `f` and the constraints without Python, as the function `compile` describes.
            The defaults and `workers` are then those of `optimize`.
        observe: Gets an `Observation` with the population, whether or not the run improves. A
            number or a dict of numbers that it returns goes into `result.records`.
        observe_every: The evaluations from one observation to the next; by default 100.
    """
    call = Call(
        algorithm=algorithm,
        stops=Stops(max_evaluations, max_seconds, target, patience),
        x0=x0,
        seed=seed,
        callback=callback,
        progress=progress,
        backend=backend,
        vectorized=vectorized,
        workers=workers,
        cache=cache,
        checkpoint=checkpoint,
        repair=repair,
        constraints=constraints,
        keep=keep,
        evaluation_timeout=evaluation_timeout,
        noisy=noisy,
        observer=Observer.of(observe, observe_every),
    )
    return _run_function(
        f, space, call, maximize=True, dtype=dtype, incremental=incremental, compiles=compile
    )


def minimize(
    f: Callable[..., Any],
    space: SpaceLike,
    algorithm: Algorithm | None = None,
    *,
    max_evaluations: int | None = None,
    max_seconds: float | None = None,
    target: Fitness = None,
    patience: int | None = None,
    x0: Any = None,
    seed: Seed = None,
    callback: Callback | None = None,
    progress: bool = False,
    backend: Backend = None,
    vectorized: bool = False,
    workers: WorkersLike = None,
    cache: bool | int | None = None,
    checkpoint: PathLike | None = None,
    repair: Callable[[Any], Any] | None = None,
    constraints: ConstraintsLike = None,
    keep: int | None = None,
    dtype: DTypeLike | None = None,
    incremental: Callable[..., Any] | None = None,
    evaluation_timeout: float | None = None,
    noisy: bool = False,
    compile: bool = False,
    observe: Callable[[Observation], Any] | None = None,
    observe_every: int | None = None,
) -> Result:
    """Searches for the x with the least `f(x)`. The arguments are those of `maximize`."""
    call = Call(
        algorithm=algorithm,
        stops=Stops(max_evaluations, max_seconds, target, patience),
        x0=x0,
        seed=seed,
        callback=callback,
        progress=progress,
        backend=backend,
        vectorized=vectorized,
        workers=workers,
        cache=cache,
        checkpoint=checkpoint,
        repair=repair,
        constraints=constraints,
        keep=keep,
        evaluation_timeout=evaluation_timeout,
        noisy=noisy,
        observer=Observer.of(observe, observe_every),
    )
    return _run_function(
        f, space, call, maximize=False, dtype=dtype, incremental=incremental, compiles=compile
    )


def optimize(
    problem: Problem,
    algorithm: Algorithm | None = None,
    *,
    max_evaluations: int | None = None,
    max_seconds: float | None = None,
    target: Fitness = None,
    patience: int | None = None,
    x0: Any = None,
    seed: Seed = None,
    callback: Callback | None = None,
    progress: bool = False,
    backend: Backend = None,
    vectorized: bool = False,
    workers: WorkersLike = None,
    cache: bool | int | None = None,
    checkpoint: PathLike | None = None,
    repair: Callable[[Any], Any] | None = None,
    constraints: ConstraintsLike = None,
    keep: int | None = None,
    dtype: DTypeLike | None = None,
    observe: Callable[[Observation], Any] | None = None,
    observe_every: int | None = None,
) -> Result:
    """Solves one of `fastga_rs.problems`, and stops at its optimum if that is known.

    With no `algorithm` the problem chooses one, which the result names. With no known optimum and
    no limit, the budget is 10,000 n evaluations, at most 10⁸; `Tailored` gets more where its
    evaluations are cheaper. The keywords are those of `maximize`, of which `vectorized` and `dtype`
    change nothing here.

    A problem that can be read from a file chooses `Tailored`, and `workers=k` gives it k islands.
    `OnePlusOne` on a function of the number of ones, such as `Jump`, shares its long waits among k
    threads, and makes the same run. Anything else runs on one thread, with a warning.

    With `repair`, `cache`, `keep` or the Python backend, the problem chooses a general algorithm.
    With `constraints` it is evaluated in full, as a function of your own is, and has the defaults
    of one.
    """
    if not isinstance(problem, Problem):
        raise TypeError(
            f"optimize takes one of fastga_rs.problems, got {problem!r:.60}; for your own "
            "function use maximize(f, n) or minimize(f, n)"
        )
    if not is_built_in(problem):
        raise TypeError(
            f"{type(problem).__name__} overrides __call__, which the built-in evaluation would "
            "ignore; use maximize(problem, n) or minimize(problem, n)"
        )
    # By position, since so many keywords would be a tenth of a short call.
    call = Call(
        algorithm,
        Stops(max_evaluations, max_seconds, target, patience),
        x0,
        seed,
        callback,
        progress,
        backend,
        vectorized,
        workers,
        cache,
        checkpoint,
        repair,
        constraints,
        keep,
        observer=Observer.of(observe, observe_every),
    )
    if as_functions(constraints):
        if workers not in (None, 1):
            checks.warn(
                "workers has no effect, since a problem with constraints is evaluated here; use "
                "maximize(problem, n) or minimize(problem, n) to evaluate it in processes"
            )
        call = call._replace(vectorized=False, workers=None)
        return run(call, lambda own: ConstrainedProblem(problem, constraints, keeps_front(own)))
    return run(call, lambda algorithm: problem)


def compile(
    f: Callable[..., Any],
    space: SpaceLike,
    *,
    maximize: bool = True,
    constraints: ConstraintsLike = None,
    dtype: DTypeLike | None = None,
) -> Problem:
    """Turns your function into a problem that runs without Python. See docs/compiling.md.

    `f` and the constraints are called once on a stand-in for x, and Rust updates what was recorded
    from what each step changes. A function that branches on x, or is a long chain, goes to numba.
    `print(problem)` names the route. The result is compared with `f` here, and after every run.

    The arguments are those of `maximize`. The default algorithm is `AdaptiveAnnealing()`.

    Raises:
        ValueError: If the function is random, has state, or fits neither route. The message shows
            the line, the operation and a way out.
    """
    from .._compiler.problem import CompiledProblem

    _require_function(f)
    return CompiledProblem(
        f, as_space(space), checks.flag("maximize", maximize), constraints, dtype
    )


def _require_function(f: Any) -> None:
    if not callable(f):
        raise TypeError(f"f must be a function of one array, got {f!r:.60}")


def _run_function(
    f: Any,
    space: Any,
    call: Call,
    *,
    maximize: bool,
    dtype: DTypeLike | None,
    incremental: Any,
    compiles: bool,
) -> Result:
    if checks.flag("compile", compiles):
        check_compiled(call, incremental)
        problem = compile(f, space, maximize=maximize, constraints=call.constraints, dtype=dtype)
        return run(call, lambda algorithm: problem)
    _require_function(f)
    space = as_space(space)
    if checks.flag("noisy", call.noisy):
        check_noisy(call, incremental)
    if call.vectorized and as_compiled(f, space):
        raise ValueError("a compiled function takes one point at a time; drop vectorized")

    def function_for(algorithm: Algorithm | None) -> Function:
        return Function(
            f,
            space,
            maximize,
            takes_arrays=call.vectorized or keeps_front(algorithm),
            in_batches=call.vectorized or call.workers is not None,
            dtype=dtype,
            incremental=incremental,
            constraints=call.constraints,
            noisy=call.noisy,
        )

    return run(call, function_for)
