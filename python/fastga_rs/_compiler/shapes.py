"""Changes of shape, which numpy makes on the entries and on the data alike."""

import functools
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from . import masks
from .elementwise import cast, sample
from .tape import current, refusal
from .traced import HANDLERS, Traced, call, handles, lift, made, plain, stand_in, varies

_OF_ONE = (
    *(np.reshape, np.ravel, np.transpose, np.swapaxes, np.moveaxis, np.squeeze, np.expand_dims),
    *(np.broadcast_to, np.flip, np.fliplr, np.flipud, np.rot90, np.roll, np.repeat, np.tile),
    *(np.diag, np.diagonal, np.triu, np.tril, np.delete, np.resize, np.atleast_1d, np.atleast_2d),
    *(np.split, np.array_split, np.hsplit, np.vsplit, sliding_window_view),
)
_OF_MANY = (np.concatenate, np.stack, np.hstack, np.vstack, np.dstack, np.column_stack)


def _fixed(function: Any, arguments: Any, keywords: dict[str, Any]) -> Any:
    if varies([*arguments, *keywords.values()]):
        raise refusal(f"the shape that np.{function.__name__} makes depends on x")
    given = {name: plain(own) for name, own in keywords.items()}
    return lambda array: function(array, *plain(arguments), **given)


def _rearranged(function: Any, a: Any, *arguments: Any, **keywords: Any) -> Any:
    array, rearrange = lift(a), _fixed(function, arguments, keywords)
    if function is np.ravel and array.masks and array.ndim > 1:
        kept = np.broadcast_to(masks.selected(array.masks), array.data.shape)
        return Traced(rearrange(array.ids), rearrange(array.data), (rearrange(kept),))
    if function is np.delete or function is np.resize:
        array.require_whole(f"np.{function.__name__}")
    ids, data = rearrange(array.ids), rearrange(array.data)
    if isinstance(data, list):
        array.require_whole(f"np.{function.__name__}")
        return list(map(Traced, ids, data))
    if data.flags.writeable and not ids.flags.writeable:
        ids = ids.copy()
    return Traced(ids, data, masks.moved(array, rearrange))


def _joined(function: Any, arrays: Any, *arguments: Any, dtype: Any = None, **keywords: Any) -> Any:
    parts, join = [lift(own) for own in arrays], _fixed(function, arguments, keywords)
    data = join([own.data for own in parts])
    dtype = data.dtype if dtype is None else np.dtype(plain(dtype))
    current().volume += data.size
    ids = np.empty_like(data, np.int64)
    ids[...] = join([cast(own, dtype).ids for own in parts])
    own_masks: Any = ()
    if any(own.masks for own in parts):
        if (function is not np.concatenate and function is not np.hstack) or data.ndim > 1:
            next(own for own in parts if own.masks).require_whole(f"np.{function.__name__}")
        kept: Any = [own.masks[0] if own.masks else np.ones(len(own), bool) for own in parts]
        own_masks = (np.concatenate(kept),)
    return Traced(ids, data.astype(dtype, copy=False), own_masks)


_function: Any
for _function in _OF_ONE:
    handles(_function, always=True)(functools.partial(_rearranged, _function))
for _function in _OF_MANY:
    handles(_function)(functools.partial(_joined, _function))


@handles(np.asarray, np.asanyarray, np.ascontiguousarray, always=True)
def _as_array(a: Any, dtype: Any = None, order: Any = None, **_: Any) -> Any:
    if not isinstance(a, Traced) and not varies(a):
        return stand_in(np.array(plain(a), plain(dtype)), is_own=True)
    array = lift(a) if dtype is None else cast(a, plain(dtype))
    return Traced(array.ids, array.data, array.masks)


@handles(np.array, np.copy)
def _array(a: Any, dtype: Any = None, *, ndmin: int = 0, **_: Any) -> Any:
    array = _as_array(a, dtype)
    return array[(None,) * (ndmin - array.ndim)].copy() if ndmin > array.ndim else array.copy("K")


@handles(np.fromiter, always=True)
def _from_iterator(values: Any, dtype: Any, count: int = -1) -> Any:
    return _as_array(list(values)[: None if count < 0 else count], dtype)


_TYPES = np.bool_, np.int8, np.int16, np.int32, np.int64, np.uint8, np.float32, np.float64
for _function in _TYPES:
    handles(_function)(functools.partial(_array, dtype=_function))


def _like(function: Any, a: Any, *arguments: Any, **keywords: Any) -> Any:
    data = _fixed(function, arguments, keywords)(lift(a).data)
    return Traced(np.zeros_like(data, np.int64), data, () if "shape" in keywords else lift(a).masks)


for _function in (np.zeros_like, np.ones_like):
    handles(_function)(functools.partial(_like, _function))
# What the memory happens to hold must not shape the graph.
handles(np.empty, always=True)(functools.partial(call, np.zeros))
handles(np.empty_like, always=True)(functools.partial(call, np.zeros_like))


@handles(np.full_like)
def _full_like(a: Any, fill_value: Any, *arguments: Any, **keywords: Any) -> Any:
    array = _like(np.zeros_like, a, *arguments, **keywords)
    array.unmasked().fill(fill_value)
    return array


@handles(np.full)
def _full(shape: Any, fill_value: Any, dtype: Any = None) -> Any:
    return _full_like(lift(fill_value), fill_value, dtype, shape=shape)


@handles(np.append)
def _append(arr: Any, values: Any, axis: int | None = None) -> Any:
    parts = [lift(own).ravel() if axis is None else own for own in (arr, values)]
    return call(np.concatenate, parts, axis=axis or 0)


@handles(np.insert)
def _insert(arr: Any, obj: Any, values: Any, axis: int | None = None) -> Any:
    array = lift(arr).require_whole("np.insert")
    new, places = cast(values, array.dtype).require_whole("np.insert"), plain(obj)
    return made(
        np.insert(array.ids, places, new.ids, axis), np.insert(array.data, places, new.data, axis)
    )


@handles(np.pad)
def _pad(array: Any, pad_width: Any, mode: str = "constant", **keywords: Any) -> Any:
    if mode not in ("constant", "edge", "wrap", "reflect", "symmetric"):
        raise refusal(f"it pads in the mode {mode!r}")
    own = lift(array).require_whole("np.pad")
    data = _fixed(np.pad, (pad_width, mode), keywords)(own.data)
    return Traced(_fixed(np.pad, (pad_width, mode), {})(own.ids), data)


@handles(np.diff)
def _diff(a: Any, n: int = 1, axis: int = -1, prepend: Any = None, append: Any = None) -> Any:
    array: Any = np.moveaxis(lift(a).require_whole("np.diff"), axis, 0)

    def rows(end: Traced) -> Any:
        shape = (1, *array.shape[1:])
        return np.moveaxis(end, axis, 0) if end.ndim else np.broadcast_to(end, shape)

    before, after = ([] if end is None else [rows(lift(end))] for end in (prepend, append))
    array = np.concatenate([*before, array, *after])
    for _ in range(n):
        array = array[1:] != array[:-1] if array.dtype == bool else array[1:] - array[:-1]
    return np.moveaxis(array, 0, axis)


@handles(np.fill_diagonal, always=True)
def _fill_diagonal(a: Any, val: Any) -> None:
    a[(np.arange(min(a.shape)),) * a.ndim] = val


@handles(np.ix_)
def _open_mesh(*lines: Any) -> tuple[Any, ...]:
    arrays = [np.flatnonzero(own) if own.dtype == bool else own for own in map(lift, lines)]
    return tuple(
        own[(None,) * axis + (..., *[None] * (len(lines) - axis - 1))]
        for axis, own in enumerate(arrays)
    )


HANDLERS[np.shape] = lambda a: lift(a).shape
HANDLERS[np.ndim] = lambda a: lift(a).ndim
HANDLERS[np.size] = lambda a, axis=None: lift(a).size if axis is None else lift(a).shape[axis]
HANDLERS[np.result_type] = lambda *given: np.result_type(
    *(sample(own) if isinstance(own, Traced) else plain(own) for own in given)
)
HANDLERS[np.isscalar] = lambda a: not lift(a).ndim
HANDLERS[np.real] = lift
