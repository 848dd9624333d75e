"""A user's function as an objective."""

import dataclasses
from collections.abc import Callable
from contextlib import AbstractContextManager
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike

from .._base import checks
from .._base.scores import Itemised, has_failed
from .._base.types import Array, Fitness, Score
from .._config import algorithms
from .._config.spaces import Space, Subsets
from .._objective import Objective
from .calling import Caller
from .compiled import Compiled, as_compiled
from .constraints import ConstraintsLike, Rules, WithConstraints, as_functions
from .error_flag import ErrorFlag
from .scores import Scorer, is_constrained
from .views import View, python_view

if TYPE_CHECKING:
    from .._native import NativeProblem


@dataclasses.dataclass
class Callee:
    """A function as the extension calls it."""

    function: Any
    # The place of its view among `Function.views`.
    view: int
    # Set if it can be called without Python.
    compiled: Compiled | None


class Function(Objective):
    """The extension reads the attributes without an underscore. `f` is None for ask and tell."""

    _has_pairs = False

    def __init__(
        self,
        f: Any,
        space: Space,
        maximize: bool,
        *,
        takes_arrays: bool = False,
        in_batches: bool = False,
        dtype: DTypeLike | None = None,
        incremental: Any = None,
        constraints: ConstraintsLike = None,
        noisy: bool = False,
    ) -> None:
        if isinstance(f, Objective) and f._has_constraints:
            raise ValueError(
                "this would leave out the constraints that the problem was compiled with; give all "
                "constraints to compile, and the problem alone to optimize, repeat or experiment"
            )
        self._space, self.maximize, self._is_noisy = space, maximize, noisy
        self.to_score = Scorer(maximize, takes_arrays, Rules(constraints))
        self._in_batches = in_batches
        self._dtype = _checked_dtype(dtype, space)
        self._presents_as_is = self._dtype is None and space._presents_as_is
        rules = as_functions(constraints)
        if rules and incremental is not None:
            raise ValueError("incremental does not combine with constraints; drop one of them")
        checks.optional_function("incremental", incremental)
        if incremental is not None and not space._is_bits:
            raise ValueError("incremental receives flipped positions, so it needs bit strings")
        full, partial = as_compiled(f, space), None
        if incremental is not None:
            partial = as_compiled(incremental, space, incremental=True)
        if partial and (not full or partial.pointer.restype is not full.pointer.restype):
            raise TypeError("a compiled incremental needs a compiled f with the same return type")
        if full and self._dtype is not None:
            raise ValueError("dtype does not apply to a compiled function; leave it out")
        if full:
            self.to_score.require_same_shape(0)
        f, rules = full or f, rules and tuple(as_compiled(g, space) or g for g in rules)
        self.caller = Caller(f, space, self._dtype, rules)
        is_direct = self._presents_as_is and not rules
        self.call: Callable[[Array], Any] = f if is_direct else self.caller
        self.views: list[View] = []
        self._view_places: dict[bool, int] = {}
        self.error_flag: ErrorFlag | None = None
        self.f, *self.constraints = map(self._callee, (f, *rules))
        self._update, self.incremental = partial or incremental, None
        if incremental is not None:
            self.incremental = Callee(
                self._call_incremental, 0, partial and self._callee(partial).compiled
            )

    def _callee(self, function: Any) -> Callee:
        is_flat = isinstance(function, Compiled)
        if is_flat not in self._view_places:
            self._view_places[is_flat] = len(self.views)
            self.views.append(function.view if is_flat else python_view(self._space, self._dtype))
        if not is_flat or function.needs_ctypes:
            return Callee(function, self._view_places[is_flat], None)
        self.error_flag = self.error_flag or ErrorFlag()
        return Callee(function, self._view_places[is_flat], function)

    def _watching(self) -> AbstractContextManager[None]:
        return self.error_flag.armed() if self.error_flag else super()._watching()

    def _call_incremental(self, parent: Array, flipped: Array, score: Score) -> Any:
        return self._update(self._present(parent), flipped, self._fitness(score))

    def _score(self, x: Array) -> Score:
        return self.to_score(self.call(x.copy()))

    def _score_child(self, x: Array, parent: Array, parent_score: Score) -> Score:
        if self.incremental is None or parent_score is None:
            return self._score(x)
        flipped = np.flatnonzero(x != parent)
        return self.to_score(self._call_incremental(parent.copy(), flipped, parent_score))

    def _fitness(self, score: Score) -> Fitness:
        return self.to_score.fitness(score)

    def _is_feasible(self, score: Score) -> bool:
        return not has_failed(score)

    def _target_score(self, target: Fitness) -> Score:
        goal = WithConstraints(target, ()) if self.constraints else target
        if (score := self.to_score(goal, "target")) is None:
            raise ValueError("target must not be NaN; leave it out to have none")
        return score

    def _violation(self, score: Score) -> float:
        return float(abs(score[0])) if is_constrained(score) else 0.0

    def _violations(self, x: Array, score: Score) -> dict[Any, float]:
        return self.to_score.rules.broken(score.entries) if isinstance(score, Itemised) else {}

    def _present(self, x: Array) -> Any:
        return self.caller.present(x)

    def _identity(self) -> dict[str, Any]:
        uses = {"constraints": self.constraints, "noisy": self._is_noisy}
        return super()._identity() | {name: True for name, is_used in uses.items() if is_used}

    def _default_algorithm(self) -> algorithms.Algorithm:
        if self._space._genome != "variables" and not self.constraints:
            return algorithms.DEFAULT_FOR_BATCHES if self._in_batches else algorithms.DEFAULT
        return self._adaptive_algorithm()

    def _adaptive_algorithm(self) -> algorithms.AdaptiveAnnealing:
        if self._in_batches:
            return algorithms.DEFAULT_ADAPTIVE_FOR_BATCHES
        return algorithms.DEFAULT_ADAPTIVE

    def _auto_algorithm(self) -> algorithms.Algorithm:
        if self._space._is_bits and not self.constraints:
            return algorithms.Auto()
        return dataclasses.replace(self._adaptive_algorithm(), distinct=True)

    def _default_budget(self, algorithm: algorithms.Algorithm) -> int:
        return max(10_000, 100 * self.n)

    def _individual_bytes(self) -> float:
        return self.n * (5 if self._space._is_bits else 32)

    def _native_problem(self, extension: ModuleType) -> "NativeProblem":
        native: NativeProblem = extension.NativeProblem.function(self._space, self)
        return native


def _checked_dtype(dtype: DTypeLike | None, space: Space) -> np.dtype[Any] | None:
    if dtype is None:
        return None
    try:
        chosen = np.dtype(dtype)
    except TypeError:
        raise TypeError(f"dtype must be a numpy type such as int or float, got {dtype!r}") from None
    if space._genome == "variables" and not isinstance(space, Subsets):
        raise ValueError(f"dtype does not apply to {space!r:.60}; convert in your function")
    largest = np.array(
        [1] if space._genome != "permutations" else [max(space.n - 2, 0), space.n - 1]
    )
    with np.errstate(over="ignore"):
        if chosen.kind not in "biuf" or (largest.astype(chosen) != largest).any():
            raise ValueError(f"dtype must be a numeric type that holds {largest[-1]}, got {chosen}")
    return chosen
