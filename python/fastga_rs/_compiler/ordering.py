"""Counting, sorting and searching."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._base.types import Array
from . import masks
from .elementwise import cast
from .tape import current, refusal
from .traced import Traced, call, handles, lift, plain, varies


@handles(np.bincount)
def _bincount(x: Any, weights: Any = None, minlength: int = 0) -> Any:
    index = cast(x, np.int64)
    masks.guard(index < 0)
    length = max(current().bounds(index.entries())[1] + 1, minlength)
    current().require_room(length * (index.data.size if index.has_entries() else 1) / 4)
    # The nodes are the same for both, so the counts cost nothing unless they are used.
    counts, sums = lift(np.zeros(length, np.int64)), lift(np.zeros(length))
    if weights is None or length > minlength:
        np.add.at(counts, index, 1)
    if weights is not None:
        np.add.at(sums, index, cast(weights, float))
    result = counts if weights is None else sums
    if length == minlength or not index._varies():
        return result
    is_there = np.logical_or.accumulate(counts[::-1] > 0)[::-1].copy()
    is_there[:minlength] = True
    return Traced(result.ids, result.data, (lift(is_there),))


@handles(np.unique)
def _unique(ar: Any, *, return_counts: bool = False) -> Any:
    array = lift(ar).ravel()
    if array.has_entries() and array.dtype.kind in "OUS":
        values = np.array(sorted(own for own in current().labels if isinstance(own, str)))
    elif array.has_entries():
        if array.dtype.kind == "f":
            raise refusal("it looks for the distinct ones among floats", "count integers")
        low, high = current().bounds(array.entries())
        current().require_room((high - low + 1) * array.data.size)
        values = np.arange(low, high + 1).astype(array.dtype)
    else:
        values = np.unique(array.data)
    counts = (array[:, np.newaxis] == values).sum(axis=0)
    is_there = counts > 0
    return (lift(values)[is_there], counts[is_there]) if return_counts else lift(values)[is_there]


@handles(np.isin)
def _is_in(
    element: Any, test_elements: Any, assume_unique: bool = False, invert: bool = False
) -> Any:
    array, tests = lift(element), lift(test_elements).ravel()
    is_in = (array[..., np.newaxis] == tests).any(axis=-1)
    return ~is_in if invert else is_in


def _comparators(n: int) -> Iterator[tuple[Array, Array]]:
    """The rounds of Batcher's merge exchange (Knuth, volume 3, algorithm 5.2.2M)."""
    top = p = 1 << (n - 1).bit_length() >> 1
    while p:
        q, r, d = top, 0, p
        while d:
            low = np.flatnonzero(np.arange(max(n - d, 0)) & p == r)
            yield low, low + d
            q, r, d = q // 2, p, q - p
        p //= 2


@handles(np.sort)
def _sort(a: Any, axis: int | None = -1, kind: Any = None, *, stable: Any = None) -> Any:
    array = (lift(a).ravel() if axis is None else lift(a)).require_whole("np.sort").copy()
    rows = np.moveaxis(array, axis or 0, 0)
    for low, high in _comparators(len(rows)):
        first, second = rows[low], rows[high]
        rows[low], rows[high] = np.fmin(first, second), np.maximum(first, second)  # NaN goes last
    return array


@handles(np.median)
def _median(a: Any, axis: int | None = None) -> Any:
    rows = np.moveaxis(_sort(a, axis), axis or 0, 0)
    middle = rows[(len(rows) - 1) // 2 : len(rows) // 2 + 1].mean(axis=0)
    return np.where(np.isnan(rows[-1]), np.nan, middle)


@handles(np.argsort)
def _argsort(a: Any, axis: int = -1, kind: Any = None, *, stable: Any = None) -> Any:
    array = lift(a).require_whole("np.argsort")
    if array.ndim > 1:
        rows = np.moveaxis(array, axis, -1)
        return np.moveaxis(
            lift([lift(own).argsort(-1, kind, stable=stable) for own in rows]), -1, axis
        )
    places, ranks = np.arange(len(array)), array
    if not any(np.array_equal(np.sort(array.ids), order) for order in current().orders):
        if array.dtype.kind != "f" and not stable and kind not in ("stable", "mergesort"):
            raise refusal("np.argsort leaves the order of equal values open", "pass kind='stable'")
        masks.guard(np.isnan(array))
        own, is_earlier = array[:, np.newaxis], places < places[:, np.newaxis]
        ranks = np.where(is_earlier, array <= own, array < own).sum(axis=1)
    return places @ (ranks[:, np.newaxis] == places)


@handles(np.searchsorted)
def _search_sorted(a: Any, v: Any, side: str = "left") -> Any:
    values = lift(v)[..., np.newaxis]
    return (~(values <= a) if side == "left" else ~(values < a)).sum(axis=-1)


@handles(np.digitize)
def _digitize(x: Any, bins: Any, right: bool = False) -> Any:
    if (np.diff(np.asarray(bins)) < 0).any():
        raise refusal("the bins of np.digitize descend", "list them in ascending order")
    return _search_sorted(bins, x, "left" if right else "right")


@handles(np.interp)
def _interpolate(x: Any, xp: Any, fp: Any) -> Any:
    if varies([xp, fp]):
        raise refusal("the points of np.interp depend on x")
    xp, fp = (np.asarray(plain(own), float) for own in (xp, fp))
    inside = call(np.clip, cast(x, float), xp[0], xp[-1])
    piece, slopes = _search_sorted(xp[1:], inside, "right"), np.append(np.diff(fp) / np.diff(xp), 0)
    return lift(slopes)[piece] * (inside - lift(xp)[piece]) + lift(fp)[piece]
