"""A user's constraints, and the violation that they give a point."""

import functools
import math
import numbers
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from .._base import checks
from .._base.scores import Entries

Constraint: TypeAlias = Callable[[Any], Any]
ConstraintsLike: TypeAlias = Constraint | Sequence[Constraint] | Mapping[str, Constraint] | None


@dataclass(frozen=True)
class WithConstraints:
    """What the user's function returned for a point, with what each constraint returned."""

    fitness: Any
    constraints: Any


def as_functions(constraints: ConstraintsLike) -> tuple[Callable[[Any], Any], ...]:
    if constraints is None:
        return ()
    if isinstance(constraints, Mapping):
        constraints = list(constraints.values())
    several: Any = constraints if isinstance(constraints, list | tuple) else [constraints]
    if not all(map(callable, several)):
        raise TypeError(
            "constraints must be a function g(x) that is at most 0 where x is feasible, or a list "
            f"or a dict of those; got {constraints!r:.60}"
        )
    return tuple(several)


class Rules:
    """Itemises what the constraints return, and names the rules that a point breaks.

    An entry's key is its place within its rule, plus 2^32 times the rule's number. That is 2k for
    what function k returns, and odd for a name in a dict that it returns.
    """

    def __init__(self, constraints: ConstraintsLike = None) -> None:
        self._constraints = constraints
        # The function and the name of each rule in a dict, in the order of their first sight.
        self.numbers: dict[tuple[int, Any], int] = {}

    def __call__(self, function: int, values: Any) -> tuple[float, Entries]:
        """The violation of one function, and its entries."""
        parts = [(2 * function, values)]
        if isinstance(values, Mapping):
            parts = [(2 * self.number(function, name) + 1, own) for name, own in values.items()]
        try:
            total = violation([own for _, own in parts])
        except TypeError:
            if isinstance(values, Mapping):
                _name_the_rule(values)
            raise
        entries: list[tuple[int, float]] = []
        for rule, own in parts if total else ():
            flat = np.concatenate([[], *_flattened(own)])
            places = np.flatnonzero(~(flat <= 0))
            excesses = np.fmin(flat[places], math.inf).tolist()
            entries += zip((places + (rule << 32)).tolist(), excesses, strict=True)
        return total, entries

    def number(self, function: int, name: Any) -> int:
        if not isinstance(name, str | int):
            name = str(name)
        return self.numbers.setdefault((function, name), len(self.numbers))

    def total(self, returned: Sequence[Any]) -> tuple[float, Entries]:
        total = 0.0
        entries: list[tuple[int, float]] = []
        for function, values in enumerate(returned):
            excess, own = self(function, values)
            total += excess
            entries += own
        return total, sorted(entries)

    def broken(self, entries: Entries) -> dict[Any, float]:
        """By name, or else by the place in the list of functions or among the values of one."""
        given, sums = self._constraints, dict[Any, float]()
        count, named = len(as_functions(given)), list(self.numbers)
        names = (
            list(given) if isinstance(given, Mapping) else range(0 if callable(given) else count)
        )
        for key, excess in entries:
            (number, is_named), place = divmod(key >> 32, 2), key % 2**32
            name = named[number][1] if is_named else place
            if not is_named and number < len(names):
                name = names[number]
            elif not is_named and number >= count > 0:
                name = "other"  # the problem's own rule, or values that were measured
            sums[name] = sums.get(name, 0.0) + excess
        return sums


def _name_the_rule(rules: Mapping[Any, Any]) -> None:
    """Raises the error of the first rule whose value is no number, with its name."""
    for name, own in rules.items():
        try:
            _excess(own)
        except TypeError as error:
            raise TypeError(f"in the rule {name!r}: {error}") from None


def _flattened(values: Any) -> Iterator[Any]:
    """Arrays of floats, from values that `violation` has checked."""
    if isinstance(values, list | tuple):
        for own in values:
            yield from _flattened(own)
    elif checks.has_mask(values):
        yield np.ma.array(values, float).filled(math.nan).ravel()
    elif getattr(values, "dtype", None) == np.dtype(object):
        yield from _flattened(values.tolist())
    else:
        yield np.asarray(values, float).ravel()


def violation(values: Any) -> float:
    """The sum of the values above 0. NaN counts as infinite.

    It adds from left to right, as the extension does, so that all backends round alike.
    """
    total = _excess(values)
    if total != total:
        checks.warn("a constraint was NaN; such points count as the least feasible of all")
        return math.inf
    return total


def _excess(values: Any) -> float:
    if type(values) in (float, int, np.float64, np.int64):
        return 0.0 if values <= 0 else float(values)
    if isinstance(values, list | tuple):
        return functools.reduce(operator.add, map(_excess, values), 0.0)
    if hasattr(values, "to_numpy") and isinstance(getattr(values, "dtype", None), np.dtype):
        values = values.to_numpy()
    if type(values) is np.ndarray and values.size and values.dtype.kind in "iuf":
        sums = np.maximum(values, 0.0, dtype=np.float64, casting="unsafe")
        while sums.ndim:
            sums = np.add.accumulate(sums, axis=-1)[..., -1]
        return float(sums)
    if isinstance(values, bool | np.bool_) or getattr(values, "dtype", None) == "bool":
        raise TypeError(
            "a constraint must return a number that is at most 0 if it is met, and not a bool; "
            "for a <= b, return a - b; for a == b, abs(a - b); and for a != b, 1 * (a == b)"
        )
    if checks.has_mask(values):
        return math.nan
    if hasattr(values, "tolist"):
        return _excess(values.tolist())
    if not isinstance(values, numbers.Number) or isinstance(values, complex):
        hint = " (is a return missing?)" if values is None else ""
        raise TypeError(f"a constraint must return numbers, got {values!r:.60}{hint}")
    return 0.0 if values == values and values <= 0 else float(values)  # type: ignore[arg-type, operator]
