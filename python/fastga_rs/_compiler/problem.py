"""A compiled function as a problem. Its twin is the function itself."""

import functools
import pickle
import threading
from collections.abc import Callable, Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike

from .. import _backend
from .._base import checks
from .._base.publishing import pickled_by_name
from .._base.types import Array, Fitness, Score
from .._config import algorithms
from .._config.algorithms import Algorithm
from .._config.spaces import Space, as_space
from .._evaluation.compiled import as_compiled
from .._evaluation.constraints import ConstraintsLike, as_functions
from .._evaluation.function import Function
from .._objective import Objective
from ..problems import Problem
from .checking import Checker
from .routes import Outcome, compiled

if TYPE_CHECKING:
    from .._native import NativeProblem

_PICKLE_VERSION = 1
# The default budget ends after about so many nanoseconds.
_DEFAULT_TIME = 3e9


def _examine(function: Function, x: Array, has_fault: bool) -> None:
    """The function raises its own error here, or warns of NaN."""
    with np.errstate(all="ignore"):
        function._score(x)
    if has_fault:
        raise RuntimeError(
            f"the compiled form fails at x = {function._present(x)!r:.200}, and the function does "
            "not: an integer leaves 64 bits there, or the function catches an error. Compute in "
            "floats, avoid the error with np.where, or leave out compile"
        )


@pickled_by_name
class CompiledProblem(Problem):
    """What `compile` returns. `problem(x)` is `f(x)`, and `print(problem)` says how it runs."""

    _has_pairs = False
    _is_compiled = True

    def __init__(
        self,
        f: Any,
        space: Space,
        maximize: bool,
        constraints: ConstraintsLike,
        dtype: DTypeLike | None,
    ) -> None:
        if any(as_compiled(own, space) for own in (f, *as_functions(constraints))):
            raise TypeError("a cfunc or a ctypes function is compiled already; leave out compile")
        if isinstance(f, Problem):
            raise TypeError(f"{f!r} is a problem, which runs without Python already; use optimize")
        self._adopt(f, space, maximize, constraints, dtype)
        if _backend.native(None):
            self._compiled()
        self._checker.evaluate()
        self._digest = self._checker.digest()
        sample = self._checker.samples[0][0]
        self._returns_array = isinstance(sample, np.ndarray) and sample.size > 1

    def _adopt(
        self,
        f: Any,
        space: Space,
        maximize: bool,
        constraints: ConstraintsLike,
        dtype: DTypeLike | None,
    ) -> None:
        self._given, self._space, self.maximize = (f, constraints, dtype), space, maximize
        self._function, for_checks = (
            Function(f, space, maximize, takes_arrays=True, dtype=dtype, constraints=constraints)
            for _ in range(2)
        )
        for_checks.to_score.rules = self._function.to_score.rules
        self._presents_as_is = self._function._presents_as_is
        self._has_constraints = bool(self._function.constraints)
        self._checker, self._lock = Checker(for_checks), threading.Lock()
        self._outcome: Outcome | None = None

    def _compiled(self) -> Outcome:
        with self._lock:
            if self._outcome is None:
                outcome = compiled(self._function, self._checker)
                if hasattr(self, "_digest") and self._digest != self._checker.digest():
                    raise ValueError(
                        "the function gives other values than when this problem was pickled, so "
                        "its code or its data has changed; restore those, or compile it again"
                    )
                self._function.to_score._length = self._checker._function.to_score._length
                self._native_cache = outcome.graph.problem(
                    self._space, functools.partial(_examine, self._function)
                )
                self._outcome = outcome
            return self._outcome

    def _native_problem(self, extension: ModuleType) -> "NativeProblem":
        self._compiled()
        return super()._native_problem(extension)

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        return "compiled", {"values": self._digest}

    def _identity(self) -> dict[str, Any]:
        return self._function._identity() | {"problem": "compiled", "instance": self._digest}

    def _verify(self, x: Array, score: Score) -> None:
        with np.errstate(all="ignore"):
            expected = self._function._score(x)
        if difference := self._checker.difference(x, expected, score):
            raise RuntimeError(
                f"the result does not hold: {difference}. If the function's data has changed, "
                "compile it again. Otherwise it has state, or it jumps where a sum of floats is "
                "rounded; count in integers, or leave out compile"
            )
        if self._is_feasible(score) and not self._is_feasible(expected):
            checks.warn(
                "the result meets the constraints only up to rounding: numpy gives a violation of "
                f"{self._violation(expected):.3g}. Count in integers, or allow a small margin"
            )

    def _check(self, algorithm: Algorithm) -> None:
        if self._returns_array and not algorithm._keeps_front:
            raise TypeError(
                "the function returns an array of several numbers; add them up, return a tuple to "
                "compare them in order, or use Gsemo to trade them off"
            )

    def _score(self, x: Array) -> Score:
        return self._function._score(x)

    def _fitness(self, score: Score) -> Fitness:
        return self._function._fitness(score)

    def _fitnesses(self, scores: Array | list[Score]) -> Array | list[Fitness]:
        return Objective._fitnesses(self, scores)

    def _is_feasible(self, score: Score) -> bool:
        return self._function._is_feasible(score)

    def _target_score(self, target: Fitness) -> Score:
        self._checker.evaluate()
        self._checker._function._target_score(target)  # it knows the form of the fitness
        return self._function._target_score(target)

    def _violation(self, score: Score) -> float:
        return self._function._violation(score)

    def _violations(self, x: Array, score: Score) -> dict[Any, float]:
        if self._violation(score) and self._native_cache:
            score = self._native_cache.scores(x, self._space, 1)  # with its entries
        return self._function._violations(x, score)

    def _present(self, x: Array) -> Any:
        return self._function._present(x)

    def _decode(self, x: Array) -> list[Any]:
        return self._space._as_numbers(x)

    def _solution_rows(self, x: Array) -> list[Sequence[Any]]:
        return [("variable", "value"), *enumerate(self._decode(x))]

    def _solution_lines(self, x: Array) -> list[str]:
        return [" ".join(map(str, self._decode(x)))]

    def _default_algorithm(self) -> Algorithm:
        return algorithms.DEFAULT_ADAPTIVE

    def _auto_algorithm(self) -> Algorithm | None:
        return self._function._auto_algorithm()

    def _default_budget(self, algorithm: Algorithm) -> int:
        least = self._function._default_budget(algorithm)
        if not _backend.if_present():
            return least
        affordable = int(_DEFAULT_TIME / (self._compiled().cost + 50))
        return max(least, min(super()._default_budget(algorithm), affordable))

    def _individual_bytes(self) -> float:
        return 32 * (self._outcome.graph.size()[0] if self._outcome else self.n)

    def __getstate__(self) -> dict[str, Any]:
        import cloudpickle

        given = cloudpickle.dumps((self._space._as_argument(), *self._given))
        return {
            "version": _PICKLE_VERSION,
            "given": given,
            "maximize": self.maximize,
            "digest": self._digest,
            "returns_array": self._returns_array,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] > _PICKLE_VERSION:
            raise ValueError(f"this problem has version {state['version']}; upgrade fastga_rs")
        space, f, constraints, dtype = pickle.loads(state["given"])
        self._adopt(f, as_space(space), state["maximize"], constraints, dtype)
        self._digest, self._returns_array = state["digest"], state["returns_array"]

    def __repr__(self) -> str:
        return f"compile({_name(self._given[0])}, n={self.n})"

    def __str__(self) -> str:
        if not _backend.if_present():
            return f"{self!r}: in Python, since the Rust extension is missing"
        graph, reasons, _ = self._compiled()
        functions = self._given[0], *as_functions(self._given[1])
        lines = [
            f"{_name(own)}: traced"
            if reason is None
            else f"{_name(own)}: numba, because {reason.splitlines()[0]}"
            for own, reason in zip(functions, reasons, strict=True)
        ]
        nodes, edges, kernels = graph.size()
        size = f"size: {nodes:,} nodes and {edges:,} edges" + (
            f", with kernels for {', '.join(dict.fromkeys(kernels))}" if kernels else ""
        )
        return "\n  ".join(
            [f"{self!r}, which is {'maximised' if self.maximize else 'minimised'}", *lines, size]
        )


def _name(function: Callable[..., Any]) -> str:
    return str(getattr(getattr(function, "func", function), "__name__", type(function).__name__))
