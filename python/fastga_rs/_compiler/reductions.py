"""Reductions and scans along axes, and the statistics that are made of them."""

import functools
import math
import string
from typing import Any

import numpy as np

from .._base.types import Array
from . import masks
from .elementwise import cast
from .products import contracted
from .tape import current
from .traced import HANDLERS, Traced, call, handles, lift, made, plain, varies, varying

# With fewer columns or rows, plain nodes are as quick as the kernel of minima.
_FEWEST_COLUMNS, _FEWEST_ROWS = 8, 3


def _axes(array: Traced, axis: Any) -> list[int]:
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
    axes, dtype = _axes(array, axis), _type(ufunc, array, dtype)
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
    elif (result := _over_chosen_rows(ufunc, array, axes, initial)) is None:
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


def _over_chosen_rows(ufunc: Any, array: Traced, axes: list[int], initial: Any) -> Any:
    """The kernel of minima, if the array is rows of a fixed matrix that x chooses."""
    fits = ufunc in (np.minimum, np.maximum) and array.ndim == 2 and len(axes) == 1
    if not fits or array.dtype.kind not in "if" or varies(initial):
        return None
    tape, rows = current(), array.T if axes[0] else array
    if (np.less(rows.data.shape, (_FEWEST_ROWS, _FEWEST_COLUMNS))).any() or not (
        found := _as_rows(rows)
    ):
        return None
    selectors, matrix = found
    sign = 1 if ufunc is np.minimum else -1
    if np.isnan(matrix).any() or (matrix.dtype.kind == "i" and matrix.min() == -(2**63)):
        return None
    last = (sign * matrix).max(axis=0, keepdims=True)
    if initial is not None:
        last = np.full_like(last, sign * np.array(initial, array.dtype))
    matrix = np.vstack([sign * matrix, last])
    table = tape.table(np.concatenate([matrix.shape, tape.words(matrix).ravel()]))
    name = "FloatMinimum" if array.dtype.kind == "f" else "Minimum"
    minimum = tape.add_lists(name, len(selectors), selectors, 0, table[0])
    least = varying(
        tape.add("Column", minimum, np.arange(matrix.shape[1])), matrix.dtype, (rows.mask(1),)
    )
    return cast(least if sign == 1 else -least, array.dtype)


def _as_rows(rows: Traced) -> tuple[Array, Array] | None:
    """Entries that each hold the number of a row or -1, and the matrix."""
    tape, dtype, mask = current(), np.float64 if rows.dtype.kind == "f" else np.int64, rows.mask(0)
    numbers = np.arange(len(rows.data))
    if not rows.has_entries():
        return (
            None
            if mask is None
            else (lift(np.where(mask, numbers, -1)).entries(), rows.data.astype(dtype))
        )
    if mask is not None:
        return None
    # `np.where(x[:, None], matrix, far)`, where `far` is no nearer than any entry.
    if (wheres := tape.operands_if("Where", rows.ids)) is not None:
        halves, tests = tape.operands_if("Constant", wheres[1:]), wheres[0, :, :1]
        if halves is None or (wheres[0] != tests).any() or (wheres[2] != wheres[2, :1]).any():
            return None
        matrix, other = (halves[1] << 32 | halves[0]).view(dtype)
        chosen = np.where(varying(tests[:, 0], bool), numbers, len(numbers))
        return lift(chosen).entries(), np.vstack([matrix, other[:1]])
    if (gathers := tape.operands_if("Gather", rows.ids)) is None:
        return None
    shifts, starts, length, stride = gathers[0, :, 0], gathers[1, 0], gathers[2, 0, 0], 1
    if (
        (shifts != gathers[0].T).any()
        or (gathers[1] != starts).any()
        or (gathers[2] != length).any()
    ):
        return None
    if (products := tape.operands_if("Multiply", shifts)) is not None:
        if (halves := tape.operands_if("Constant", products[1])) is None or np.ptp(products[1]):
            return None
        shifts, stride = products[0], halves[0, 0]
    return shifts, tape.record().words[np.add.outer(np.arange(0, length, stride), starts)].view(
        dtype
    )


@handles(np.ufunc.accumulate)
def _accumulate(ufunc: Any, a: Any, axis: Any = 0, dtype: Any = None) -> Any:
    array = lift(a).ravel() if axis is None else lift(a)
    array, (axis,) = cast(array, _type(ufunc, array, dtype)), _axes(array, axis or 0)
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


def _count(array: Traced, axis: Any) -> Any:
    return math.prod(array.shape[own] for own in _axes(array, axis))


@handles(np.mean)
def _mean(a: Any, axis: Any = None, dtype: Any = None, *, keepdims: bool = False) -> Any:
    array = lift(a)
    return np.divide(array.sum(axis, dtype, keepdims=keepdims), _count(array, axis))


@handles(np.nanmean)
def _nan_mean(a: Any, axis: Any = None) -> Any:
    return call(np.nansum, a, axis) / (~np.isnan(lift(a))).sum(axis)


@handles(np.average)
def _average(a: Any, axis: Any = None, weights: Any = None, returned: bool = False) -> Any:
    array = lift(a)
    weights = np.ones_like(array, float) if weights is None else lift(weights)
    if lift(weights).ndim < array.ndim:
        array, axis = np.moveaxis(array, axis, -1), -1
    masks.guard((total := weights.sum(axis)) == 0)
    mean = (cast(array, float) * weights).sum(axis) / total
    return (mean, total) if returned else mean


@handles(np.var)
def _variance(
    a: Any, axis: Any = None, dtype: Any = None, *, ddof: int = 0, keepdims: bool = False
) -> Any:
    array = lift(a)
    squares = np.square(array - _mean(array, axis, dtype, keepdims=True)).sum(
        axis, keepdims=keepdims
    )
    count = _count(array, axis) - ddof
    return np.divide(squares, np.maximum(count, 0) if varies(count) else max(count, 0))


HANDLERS[np.std] = lambda *given, **more: np.sqrt(_variance(*given, **more))


@handles(np.linalg.norm)
def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    array = lift(x) if lift(x).dtype.kind == "f" else cast(x, float)
    if ord is None or ord == "fro":
        return np.sqrt(np.square(array).sum(axis, keepdims=keepdims))
    axes, sizes = _axes(array, axis), abs(array)
    if len(axes) == 2:
        inner, outer = axes if ord in (1, -1) else axes[::-1]
        extreme = {1: np.max, -1: np.min, math.inf: np.max, -math.inf: np.min}[ord]
        sizes = extreme(sizes.sum(inner, keepdims=True), outer, keepdims=True)
        return sizes if keepdims else sizes.squeeze(tuple(axes))[()]
    if abs(ord) == math.inf:
        return (np.max if ord > 0 else np.min)(sizes, axis, keepdims=keepdims)
    if ord in (0, 1):
        return (sizes if ord else cast(sizes != 0, array.dtype)).sum(axis, keepdims=keepdims)
    return (sizes**ord).sum(axis, keepdims=keepdims) ** (1 / ord)


def _place_of(extreme: Any, a: Any, axis: int | None = None, *, keepdims: bool = False) -> Any:
    array = lift(a).ravel() if axis is None else lift(a)
    axis = _axes(array, axis or 0)[0]
    is_best = (array == extreme(array, axis, keepdims=True)) | np.isnan(array)
    length, mask = array.data.shape[axis], array.mask(axis)
    places = np.arange(length) if mask is None else mask.cumsum() - 1
    places = Traced(lift(places).ids, lift(places).data, (mask,))[
        (..., *[None] * (array.ndim - axis - 1))
    ]
    return np.minimum(np.where(is_best, places, length).min(axis, keepdims=keepdims), length - 1)


HANDLERS[np.argmin] = functools.partial(_place_of, np.min)
HANDLERS[np.argmax] = functools.partial(_place_of, np.max)
