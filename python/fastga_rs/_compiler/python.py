"""Python's built-in functions, and those of `math`."""

import functools
import math
import operator
from typing import Any

import numpy as np

from . import masks
from .elementwise import cast, tabulated
from .tape import refusal
from .traced import HANDLERS, StandIn, Traced, call, handles, lift, plain, varies


@handles(int)
def _int(value: Any) -> Any:
    array = lift(value).reshape(())
    if array.dtype.kind == "f":
        masks.guard(~(abs(array) < 2.0**63))
    return cast(array, np.int64).item()


HANDLERS[float] = lambda value: cast(value, float).item()
HANDLERS[bool] = lambda value: (
    cast(value, bool).item() if isinstance(value, Traced) else bool(value)
)


@handles(len, always=True)
def _length(value: Any) -> Any:
    if isinstance(value, Traced) and not value.ndim and value.dtype.kind in "OUS":
        return HANDLERS["label"](len, value)
    return value.shape[0] if varies(value) and hasattr(value, "shape") else len(value)


@handles(isinstance, always=True)
def _is_instance(value: Any, kinds: Any) -> bool:
    if isinstance(value, Traced) and value._varies():
        value = value.data.item() if value.is_python else value.data[()]
    return isinstance(plain(value), plain(kinds))


@handles(sum, always=True)
def _sum(values: Any, start: Any = 0) -> Any:
    if isinstance(values, Traced) and values._varies():
        return start + values.sum(axis=0)
    items = [start, *values]
    if not varies(items) or not all(_is_number(own) for own in items):
        return sum(items[1:], start)
    total = lift(items).sum()
    return total.item() if _are_python(items) else total


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | np.number | np.bool_) or (
        isinstance(value, Traced) and not value.ndim
    )


def _are_python(values: list[Any]) -> bool:
    return all(
        type(own) in (bool, int, float) or getattr(own, "is_python", False) for own in values
    )


def _extreme(builtin: Any, *arguments: Any, **keywords: Any) -> Any:
    ufunc, beats = (np.maximum, operator.gt) if builtin is max else (np.minimum, operator.lt)
    values = arguments if len(arguments) > 1 else arguments[0]
    if (
        isinstance(values, Traced)
        and values.ndim == 1
        and values._varies()
        and "key" not in keywords
    ):
        if "default" not in keywords:
            return ufunc.reduce(values)
        far = math.inf if values.dtype.kind == "f" else 2**62
        own = ufunc.reduce(values, initial=-far if builtin is max else far)
        return np.where(values.size > 0, own, keywords["default"])
    items = list(values)
    if not varies(items) or "key" in keywords or not all(map(_is_number, items)):
        return builtin(items, **keywords)
    best = items[0]
    for own in items[1:]:
        # Unlike numpy, Python keeps the first of two that do not compare.
        has_floats = "f" in lift(own).dtype.kind + lift(best).dtype.kind
        best = lift(
            call(np.where, beats(own, best), own, best) if has_floats else call(ufunc, best, own)
        )
    return best.item() if _are_python(items) else best


def _truth(builtin: Any, values: Any) -> Any:
    if not isinstance(values, Traced) and not varies(values := list(values)):
        return builtin(values)
    return lift(getattr(cast(values, bool), builtin.__name__)()).item()


for _function, _handler in {max: _extreme, min: _extreme, any: _truth, all: _truth}.items():
    handles(_function, always=True)(functools.partial(_handler, _function))


class _Distinct(StandIn):
    """A set of values that depend on x, of which only the size is known."""

    def __init__(self, values: Any) -> None:
        self.shape = np.unique(lift(values)).shape

    def _varies(self) -> bool:
        return True

    def __iter__(self) -> Any:
        raise refusal("it loops over a set that depends on x", "use np.unique or np.isin")


@handles(set, always=True)
def _set(values: Any = ()) -> Any:
    values = values if isinstance(values, Traced) else list(values)
    return _Distinct(values) if varies(values) else set(values)


@handles(sorted, always=True)
def _sorted(values: Any, **keywords: Any) -> Any:
    items = list(values)
    if not varies(items) or "key" in keywords or not all(map(_is_number, items)):
        return sorted(items, **keywords)
    return list(np.sort(lift(items)))[:: -1 if keywords.get("reverse") else 1]


def _rounded(ufunc: Any, value: Traced) -> Any:
    return _int(ufunc(value) if value.dtype.kind == "f" else value)


def _of_floats(ufunc: Any, *arguments: Any) -> Any:
    """Where numpy would give infinity or NaN, `math` raises an error."""
    floats = [cast(own, float) for own in arguments]
    if ufunc is np.log and len(floats) == 2:
        return _of_floats(ufunc, floats[0]) / _of_floats(ufunc, floats[1])
    result = lift(ufunc(*floats))
    masks.guard(functools.reduce(operator.and_, map(np.isfinite, floats), ~np.isfinite(result)))
    return result.item()


_IN_NUMPY = {"pow": "power", **{f"a{own}": f"arc{own}" for own in ("sin", "cos", "tan", "tan2")}}
for _name in (
    *("sqrt", "cbrt", "exp", "exp2", "expm1", "log", "log2", "log10", "log1p", "fabs", "fmod"),
    *("hypot", "sin", "cos", "tan", "sinh", "cosh", "tanh", "copysign", "radians", "degrees"),
    *("isnan", "isinf", "isfinite", *_IN_NUMPY),
):
    _ufunc = getattr(np, _IN_NUMPY.get(_name, _name))
    HANDLERS[getattr(math, _name)] = functools.partial(_of_floats, _ufunc)
for _name in ("floor", "ceil", "trunc"):
    HANDLERS[getattr(math, _name)] = functools.partial(_rounded, getattr(np, _name))
for _name in ("comb", "perm", "factorial", "isqrt", "gcd", "gamma", "lgamma", "erf"):
    HANDLERS[getattr(math, _name)] = functools.partial(
        tabulated, f"math.{_name}", getattr(math, _name)
    )
handles(math.fsum, always=True)(lambda values: call(float, _sum(values, 0.0)))
