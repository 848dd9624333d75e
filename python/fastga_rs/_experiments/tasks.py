"""What is run many times, and one run of it."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from .. import _backend
from .._base import checks
from .._base.types import Array, Backend, Fitness
from .._config.algorithms import Algorithm, Script
from .._config.limits import Limits
from .._config.spaces import SpaceLike, as_space
from .._evaluation.constraints import ConstraintsLike, as_functions
from .._evaluation.function import Function
from .._objective import Objective
from .._run.choice import choose_algorithm, keeps_front
from .._run.driver import drive
from .._run.execution import Execution, as_starts
from .._run.observer import Observer
from .._run.result import Result
from .._run.scripts import Entry
from .._run.stops import Stops
from ..problems import Problem
from ..problems._problem import is_built_in
from .cancelling import Cancellation


@dataclass(frozen=True)
class Task:
    """Your own function as a problem for `repeat` and `experiment`: `Task(f, 100)`.

    It also gives a built-in problem a target or a start of its own: `Task(problem, target=11624)`.
    """

    f: Callable[..., Any]
    space: SpaceLike | None = None
    _: KW_ONLY
    maximize: bool = True
    target: Fitness = None
    constraints: ConstraintsLike = None
    x0: Any = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if not callable(self.f):
            raise TypeError(f"f must be a function or a built-in problem, got {self.f!r:.60}")
        checks.flag("maximize", self.maximize)
        if not self._is_built_in:
            as_space(self.space)
        if as_functions(self.constraints) and self._is_built_in:
            raise ValueError("constraints need a space too; use Task(problem, problem.n, ...)")

    @property
    def _is_built_in(self) -> bool:
        return self.space is None and is_built_in(self.f)

    @property
    def _name(self) -> str:
        if self._is_built_in:
            return repr(self.f)
        name = getattr(getattr(self.f, "func", self.f), "__name__", type(self.f).__name__)
        return f"{name}(n={as_space(self.space).n})"

    def _objective(self, algorithm: Algorithm | None) -> Objective:
        if self._is_built_in and isinstance(self.f, Problem):
            return self.f
        return Function(
            self.f,
            as_space(self.space),
            self.maximize,
            takes_arrays=keeps_front(algorithm),
            constraints=self.constraints,
        )


def as_task(problem: Any) -> Task:
    if isinstance(problem, Task):
        return problem
    if not is_built_in(problem):
        raise TypeError(
            f"give a built-in problem, or your function as Task(f, n); got {problem!r:.60}"
        )
    return Task(problem)


@dataclass(frozen=True)
class RunSettings:
    """Everything about a run but its task and its seed."""

    algorithm: Algorithm
    stops: Stops
    limits: Limits
    backend: Backend
    x0: Array | None
    observer: Observer | None
    entry: Entry = field(default_factory=Entry, compare=False)

    @classmethod
    def for_task(
        cls,
        task: Task,
        algorithm: Algorithm | None,
        backend: Backend,
        stops: Stops,
        x0: Any,
        observer: Observer | None = None,
    ) -> "RunSettings":
        objective = task._objective(algorithm)
        algorithm = choose_algorithm(objective, algorithm, backend)
        if task.target is not None:
            stops = stops._replace(target=task.target)
        if observer:
            observer.check(objective, algorithm)
        starts = as_starts(objective, x0 if task.x0 is None else task.x0)
        return cls(algorithm, stops, stops.limits(objective, algorithm), backend, starts, observer)

    def is_native(self, task: Task) -> bool:
        """Whether its runs need no interpreter, and so can share the threads of one process."""
        if self.observer or not task._is_built_in or not _backend.native(self.backend):
            return False
        algorithm = self.algorithm
        return not isinstance(algorithm, Script) or bool(
            self.entry.get(algorithm, task._objective(algorithm), self.backend)
        )

    def run(self, task: Task, seed: int, cancel: Cancellation) -> Result:
        objective = task._objective(self.algorithm)
        if isinstance(objective, Function):
            objective.to_score.require_same_shape(self.limits.target)
        execution = Execution(
            objective,
            self.algorithm,
            self.limits,
            seed,
            self.x0,
            self.backend,
            observer=self.observer,
            entry=self.entry,
        )
        return drive(execution, before_slice=cancel.raise_if_set)
