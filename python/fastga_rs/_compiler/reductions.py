"""Reductions and scans along axes."""

import functools
import math
import string
from typing import Any

import numpy as np

from . import masks
from .elementwise import cast
from .minima import over_chosen_rows
from .products import contracted
from .traced import HANDLERS, Traced, call, handles, lift, made, plain


def axes_of(array: Traced, axis: Any) -> list[int]:
    every = range(array.ndim)
    return list(every) if axis is None or not every else [every[own] for own in np.atleast_1d(axis)]


def _type(ufunc: Any, array: Traced, dtype: Any) -> np.dtype[Any]:
    own: np.dtype[Any] = ufunc.reduce(np.ones(1, array.dtype), dtype=plain(dtype)).dtype
    return own


def _neutral(ufunc: Any, dtype: np.dtype[Any]) -> Any:
    if ufunc.identity is not None:
        return np.array(ufunc.identity).astype(dtype)
    if ufunc in (np.fmin, np.fmax) and dtype.kind == "f":
        return math.nan
    ends = (-math.inf, math.inf) if dtype.kind == "f" else (False, True)
    if dtype.kind in "iu":
        ends = (np.iinfo(dtype).min, min(np.iinfo(dtype).max, 2**63 - 1))
    return {"min": ends[1], "max": ends[0]}[ufunc.__name__.removeprefix("f")[:3]]


@handles(np.ufunc.reduce)
def _reduce(
    ufunc: Any,
    a: Any,
    axis: Any = 0,
    dtype: Any = None,
    *,
    keepdims: bool = False,
    initial: Any = None,
    where: Any = True,
) -> Any:
    array = lift(a)
    axes, dtype = axes_of(array, axis), _type(ufunc, array, dtype)
    if where is not True:
        array = lift(
            call(np.where, where, array, np.array(_neutral(ufunc, array.dtype), array.dtype))
        )
    if dtype.kind == "b" and ufunc in (np.logical_or, np.add, np.maximum):
        result = _sum(cast(array, bool), axes, np.dtype(np.int64)) > 0
    elif dtype.kind == "b" and ufunc in (np.logical_and, np.multiply, np.minimum):
        result = _sum(~cast(array, bool), axes, np.dtype(np.int64)) == 0
    elif ufunc is np.add:
        result = _sum(array, axes, dtype)
    elif (result := over_chosen_rows(ufunc, array, axes, initial)) is None:
        result = _pairwise(ufunc, cast(array, dtype), axes)
    if initial is not None:
        result = call(ufunc, result, cast(initial, dtype))
    elif ufunc.identity is None:
        for own in axes:
            masks.guard(array.shape[own] == 0)
    return np.expand_dims(lift(result), axes) if keepdims else result


def _sum(array: Traced, axes: list[int], dtype: np.dtype[Any]) -> Any:
    letters = string.ascii_letters[: array.ndim]
    kept = "".join(own for axis, own in enumerate(letters) if axis not in axes)
    return contracted([array], [letters], kept, dtype)


def _pairwise(ufunc: Any, array: Traced, axes: list[int]) -> Any:
    """As a balanced tree, in which a change passes few nodes."""
    if array.masks or not array.data.size:
        array = masks.filled(array, _neutral(ufunc, array.dtype), axes)
    others = [axis for axis in range(array.ndim) if axis not in axes]
    shape = [array.data.shape[axis] for axis in others]
    rows = (
        array.unmasked()
        .transpose(axes + others)
        .reshape(math.prod(array.data.shape[axis] for axis in axes), *shape)
    )
    if not len(rows):
        rows = lift(np.full([1, *shape], _neutral(ufunc, array.dtype), array.dtype))
    ufunc.reduce(np.ones((2, 2), array.dtype), axis=None)  # refuses one whose order matters
    while len(rows) > 1:
        even = len(rows) // 2 * 2
        rows = np.concatenate([ufunc(rows[:even:2], rows[1:even:2]), rows[even:]])
    return made(rows.ids[0].copy(), rows.data[0].copy(), tuple(array.mask(axis) for axis in others))


@handles(np.ufunc.accumulate)
def _accumulate(ufunc: Any, a: Any, axis: Any = 0, dtype: Any = None) -> Any:
    array = lift(a).ravel() if axis is None else lift(a)
    array, (axis,) = cast(array, _type(ufunc, array, dtype)), axes_of(array, axis or 0)
    whole = masks.filled(array, _neutral(ufunc, array.dtype), [axis]) if array.masks else array
    result = whole.unmasked().copy()
    rows = np.moveaxis(result, axis, 0)
    for place in range(1, len(rows)):
        rows[place] = ufunc(rows[place - 1], rows[place])
    return Traced(result.ids, result.data, array.masks)


@handles(np.ufunc.reduceat)
def _reduce_at(ufunc: Any, a: Any, indices: Any, axis: int = 0) -> Any:
    rows, starts = np.moveaxis(lift(a), axis, 0), np.asarray(indices).tolist()
    ends = [*starts[1:], len(rows)]
    parts = [
        ufunc.reduce(rows[start : max(end, start + 1)])
        for start, end in zip(starts, ends, strict=True)
    ]
    return np.moveaxis(lift(parts), 0, axis)


def _reduction(ufunc: Any, a: Any, axis: Any = None, *arguments: Any, **keywords: Any) -> Any:
    return _reduce(ufunc, a, axis, *arguments, **keywords)


def _without_nan(function: Any, a: Any, *arguments: Any, **keywords: Any) -> Any:
    array = lift(a)
    return function(np.where(np.isnan(array), array.dtype.type(0), array), *arguments, **keywords)


_UFUNCS: dict[Any, Any] = {
    np.sum: np.add,
    np.prod: np.multiply,
    np.any: np.logical_or,
    np.all: np.logical_and,
    np.nanmin: np.fmin,
    np.nanmax: np.fmax,
    **dict.fromkeys((np.min, np.amin), np.minimum),
    **dict.fromkeys((np.max, np.amax), np.maximum),
}
for _function, _ufunc in _UFUNCS.items():
    HANDLERS[_function] = functools.partial(_reduction, _ufunc)
HANDLERS[np.nansum] = functools.partial(_without_nan, np.sum)
HANDLERS[np.cumsum] = lambda a, axis=None, dtype=None: _accumulate(np.add, a, axis, dtype)
HANDLERS[np.cumprod] = lambda a, axis=None, dtype=None: _accumulate(np.multiply, a, axis, dtype)
HANDLERS[np.count_nonzero] = lambda a, axis=None, **more: cast(a, bool).sum(axis, **more)
HANDLERS[np.ptp] = lambda a, *rest, **more: lift(a).max(*rest, **more) - lift(a).min(*rest, **more)
HANDLERS[np.array_equal] = lambda a, b: lift(a).shape == lift(b).shape and (lift(a) == b).all()
HANDLERS[np.allclose] = lambda *given, **more: call(np.isclose, *given, **more).all()
