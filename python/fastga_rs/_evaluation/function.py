"""A user's function as an objective."""

import ctypes
import functools
import math
from collections.abc import Callable
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike

from .._base import checks
from .._base.types import Array, Fitness, Score
from .._config import algorithms
from .._config.spaces import Space
from .._objective import Objective
from .compiled import as_compiled
from .scores import Scorer

if TYPE_CHECKING:
    from .._native import Hosted


class Function(Objective):
    """The extension reads the attributes without an underscore. `f` is None for ask and tell."""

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
    ) -> None:
        self._space, self.maximize = space, maximize
        self.to_score = Scorer(maximize, takes_arrays)
        self._in_batches = in_batches
        self._dtype = _checked_dtype(dtype, space)
        self._presents_as_is = self._dtype is None
        checks.optional_function("incremental", incremental)
        if incremental is not None and not space._is_bits:
            raise ValueError("incremental receives flipped positions, so it needs bit strings")
        full, partial = as_compiled(f, space), as_compiled(incremental, space, incremental=True)
        # The addresses of `f` and `incremental`, and whether they return integers.
        self.compiled: tuple[int, int | None, bool] | None = None
        if partial and (not full or partial.pointer.restype is not full.pointer.restype):
            raise TypeError("a compiled incremental needs a compiled f with the same return type")
        if full and self._dtype is not None:
            raise ValueError("dtype does not apply to a compiled function; leave it out")
        if full and (partial or incremental is None):
            returns_int = full.pointer.restype is not ctypes.c_double
            self.compiled = (full.address, partial.address if partial else None, returns_int)
        self.call: Callable[[Array], Any] = full or f
        if self._dtype is not None:
            self.call = functools.partial(_call_as, f, self._dtype)
        self._update = partial or incremental
        self.incremental = None if incremental is None else self._call_incremental

    def _call_incremental(self, parent: Array, flipped: Array, score: Score) -> Any:
        return self._update(self._present(parent), flipped, self._fitness(score))

    def _score(self, x: Array) -> Score:
        return self.to_score(self.call(x.copy()))

    def _score_child(self, x: Array, parent: Array, parent_score: Score) -> Score:
        if self.incremental is None or parent_score is None:
            return self._score(x)
        flipped = np.flatnonzero(x != parent)
        return self.to_score(self.incremental(parent.copy(), flipped, parent_score))

    def _fitness(self, score: Score) -> Fitness:
        return self.to_score.fitness(score)

    def _is_feasible(self, score: Score) -> bool:
        return score is not None and -math.inf not in (
            score if isinstance(score, tuple) else [score]
        )

    def _target_score(self, target: Fitness) -> Score:
        if (score := self.to_score(target, "target")) is None:
            raise ValueError("target must not be NaN; leave it out to have none")
        return score

    def _present(self, x: Array) -> Array:
        return x if self._dtype is None else x.astype(self._dtype)

    def _default_algorithm(self) -> algorithms.Algorithm:
        return algorithms.DEFAULT_FOR_BATCHES if self._in_batches else algorithms.DEFAULT

    def _default_budget(self) -> int:
        return max(10_000, 100 * self.n)

    def _individual_bytes(self) -> float:
        return self.n * (5 if self._space._is_bits else 32)

    def _hosted_by(self, extension: ModuleType) -> "Hosted":
        hosted: Hosted = extension.Hosted.function(self._space, self)
        return hosted


def _call_as(f: Callable[[Array], Any], dtype: np.dtype[Any], x: Array) -> Any:
    return f(x.astype(dtype))


def _checked_dtype(dtype: DTypeLike | None, space: Space) -> np.dtype[Any] | None:
    if dtype is None:
        return None
    try:
        chosen = np.dtype(dtype)
    except TypeError:
        raise TypeError(f"dtype must be a numpy type such as int or float, got {dtype!r}") from None
    largest = np.array([1] if space._is_bits else [max(space.n - 2, 0), space.n - 1])
    with np.errstate(over="ignore"):
        if chosen.kind not in "biuf" or (largest.astype(chosen) != largest).any():
            raise ValueError(f"dtype must be a numeric type that holds {largest[-1]}, got {chosen}")
    return chosen
