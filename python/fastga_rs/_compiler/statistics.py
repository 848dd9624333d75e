"""Means, variances, norms and the places of extremes, which are made of reductions."""

import functools
import math
from typing import Any

import numpy as np

from . import masks
from .elementwise import cast
from .reductions import axes_of
from .traced import HANDLERS, Traced, call, handles, lift, varies


def _count(array: Traced, axis: Any) -> Any:
    return math.prod(array.shape[own] for own in axes_of(array, axis))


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
    deviations = array - _mean(array, axis, dtype, keepdims=True)
    squares = np.square(deviations).sum(axis, keepdims=keepdims)
    count = _count(array, axis) - ddof
    return np.divide(squares, np.maximum(count, 0) if varies(count) else max(count, 0))


HANDLERS[np.std] = lambda *given, **more: np.sqrt(_variance(*given, **more))


@handles(np.linalg.norm)
def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    array = lift(x) if lift(x).dtype.kind == "f" else cast(x, float)
    if ord is None or ord == "fro":
        return np.sqrt(np.square(array).sum(axis, keepdims=keepdims))
    axes, sizes = axes_of(array, axis), abs(array)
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
    axis = axes_of(array, axis or 0)[0]
    is_best = (array == extreme(array, axis, keepdims=True)) | np.isnan(array)
    length, mask = array.data.shape[axis], array.mask(axis)
    places = np.arange(length) if mask is None else mask.cumsum() - 1
    places = Traced(lift(places).ids, lift(places).data, (mask,))
    places = places[(..., *[None] * (array.ndim - axis - 1))]
    return np.minimum(np.where(is_best, places, length).min(axis, keepdims=keepdims), length - 1)


HANDLERS[np.argmin] = functools.partial(_place_of, np.min)
HANDLERS[np.argmax] = functools.partial(_place_of, np.max)
