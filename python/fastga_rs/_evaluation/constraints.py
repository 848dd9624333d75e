"""A user's constraints, and the violation that they give a point."""

import math
import numbers
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from .._base import checks

ConstraintsLike: TypeAlias = Callable[[Any], Any] | Sequence[Callable[[Any], Any]] | None


@dataclass(frozen=True)
class Judged:
    """What the user's function returned for a point, with what its constraints returned."""

    fitness: Any
    constraints: Any


def as_functions(constraints: ConstraintsLike) -> tuple[Callable[[Any], Any], ...]:
    if constraints is None:
        return ()
    several: Any = constraints if isinstance(constraints, list | tuple) else [constraints]
    if not all(map(callable, several)):
        raise TypeError(
            "constraints must be a function g(x) that is at most 0 where x is feasible, or a list "
            f"of those; got {constraints!r:.60}"
        )
    return tuple(several)


def violation(values: Any) -> float:
    """The sum of the values above 0. NaN counts as infinite."""
    if isinstance(values, list | tuple):
        return sum(map(violation, values), 0.0)
    if isinstance(values, bool | np.bool_) or getattr(values, "dtype", None) == "bool":
        raise TypeError(
            "a constraint must return a number that is at most 0 if it is met, and not a bool; "
            "for a <= b, return a - b"
        )
    if hasattr(values, "tolist"):
        return violation(values.tolist())
    if not isinstance(values, numbers.Number) or isinstance(values, complex):
        hint = " (is a return missing?)" if values is None else ""
        raise TypeError(f"a constraint must return numbers, got {values!r:.60}{hint}")
    if values != values:
        checks.warn("a constraint was NaN; such points count as the least feasible of all")
        return math.inf
    return float(values) if values > 0 else 0.0  # type: ignore[arg-type, operator]
