"""Reading at an index, of which parts may depend on x."""

import math
from typing import Any

import numpy as np

from .._base.types import Array
from . import masks
from .elementwise import cast
from .tape import current, refusal
from .traced import HANDLERS, Traced, call, handles, lift, made, plain, varies, varying


def _nonzero(a: Any) -> tuple[Traced, ...]:
    kept = masks.filled(cast(a, bool), False)
    places, mask = np.indices(kept.shape).reshape(kept.ndim, -1), kept.ravel().copy()
    return tuple(Traced(np.zeros_like(own), own, (mask,)) for own in places)


@handles(np.flatnonzero)
def _flat_nonzero(a: Any) -> Traced:
    return _nonzero(lift(a).require_whole("np.flatnonzero").ravel())[0]


HANDLERS[np.nonzero] = lambda a: _nonzero(lift(a).require_whole("np.nonzero"))


class Index:
    """An index that depends on x, as a fixed one and a `choice` for each element of the result."""

    def __init__(self, array: Traced, index: Any) -> None:
        parts, outer = _parts(array, index if isinstance(index, tuple) else (index,))
        arrays = [own for own, _ in parts if isinstance(own, Traced)]
        # numpy puts the axes of all arrays where the first is, or in front if they are apart.
        places = [place for place, (own, _) in enumerate(parts) if isinstance(own, Traced)]
        at = places[0] if places[-1] - places[0] < len(places) else 0
        inner = np.broadcast_shapes(*(own.data.shape for own in arrays))
        self.masks = (*outer[:at], *(masks.broadcast(arrays) or [None] * len(inner)), *outer[at:])
        self.fixed = tuple(
            own.data * (not own.has_entries()) if isinstance(own, Traced) else own
            for own, _ in parts
        )
        # The axes that are chosen along, each with the entries of its index.
        self.chosen: list[tuple[int, Any]] = []
        for own, axis in parts:
            if isinstance(own, Traced) and own.has_entries():
                entries = _inside(own, array.data.shape[axis])
                self.chosen.append(
                    (axis, np.reshape(entries, own.data.shape + (1,) * (len(outer) - at)))
                )
        self._shape = array.data.shape
        self.is_distinct = len(arrays) == 1 and _are_distinct(arrays[0].ids)

    def _weighted(self, weights: list[int]) -> Any:
        tape, total = current(), None
        for (_, entries), weight in zip(self.chosen, weights, strict=True):
            term = entries if weight == 1 else tape.add("Multiply", entries, tape.constant(weight))
            total = term if total is None else tape.add("Add", total, term)
        return total

    def _strides(self) -> list[int]:
        return [math.prod(self._shape[axis + 1 :]) for axis, _ in self.chosen]

    def shift(self) -> tuple[Any, int]:
        """How far the chosen element is behind the fixed one, and the most that this can be."""
        lengths = [self._shape[axis] - 1 for axis, _ in self.chosen]
        return self._weighted(self._strides()), int(np.dot(lengths, self._strides()))

    def options(self) -> tuple[Any, Array]:
        """The number of the chosen element, and for each number its place in the flat array."""
        lengths = [self._shape[axis] for axis, _ in self.chosen]
        first = np.arange(math.prod(self._shape)).reshape(self._shape)[self.fixed]
        current().require_room(np.size(first) * math.prod(lengths) / 4)
        shifts = np.dot(self._strides(), np.indices(lengths).reshape(len(lengths), -1))
        number = self._weighted([math.prod(lengths[place + 1 :]) for place in range(len(lengths))])
        return np.broadcast_to(number, np.shape(first)), np.add.outer(first, shifts)


def _parts(array: Traced, index: tuple[Any, ...]) -> tuple[list[tuple[Any, int]], list[Any]]:
    """Each as a slice, None or integers, with its axis. Then the masks of the axes that stay."""
    given = [
        own if own is None or own is ... or isinstance(own, slice) else lift(own) for own in index
    ]
    used = sum(
        own.ndim
        if isinstance(own, Traced) and own.dtype == bool
        else own is not None and own is not ...
        for own in given
    )
    end = next((place for place, own in enumerate(given) if own is ...), len(given))
    given[end : end + 1] = [slice(None)] * (array.ndim - used)
    parts: list[tuple[Any, int]] = []
    outer, axis = [], 0
    for own in given:
        lines = [own]
        if not isinstance(own, Traced):
            outer.append(None if own is None else array.mask(axis))
            if outer[-1] is not None and own != slice(None):
                array.require_whole("a slice")
        elif own.dtype == bool:
            if own.data.shape != array.data.shape[axis:][: own.ndim] or not own.ndim:
                raise IndexError("a mask does not have the shape of the array")
            for place in range(own.ndim):
                masks.shared(own.mask(place), array.mask(axis + place))
            lines = list(_nonzero(own) if own._varies() else map(lift, own.data.nonzero()))
        elif own.dtype.kind not in "iu":
            raise IndexError("an index must hold integers or bools")
        elif array.mask(axis) is not None:
            array.require_whole("an index")
        for line in lines:
            parts.append((line, axis))
            axis += line is not None
    return parts, outer


def _inside(index: Traced, length: int) -> Any:
    tape, entries = current(), index.entries()
    outside = tape.add("Outside", entries, tape.constant(-length), tape.constant(length - 1))
    masks.guard(varying(outside, bool, index.masks))
    return tape.add("Index", entries, tape.constant(length))


def _are_distinct(ids: Array) -> bool:
    return (
        ids.size > 1
        and any(np.isin(ids, order).all() for order in current().orders)
        and len(np.unique(ids)) == ids.size
    )


@handles("get")
def elements(array: Traced, index: Any) -> Any:
    if (
        not array.ndim
        and array.dtype == object
        and array.ids
        and index is not ...
        and index is not None
    ):
        return HANDLERS["label"](lambda label: label[plain(index)], array)
    if not varies(index):
        index = plain(index)
        return made(array.ids[index], array.data[index], masks.moved(array, lambda own: own[index]))
    if any(
        isinstance(own, slice) and varies(own)
        for own in (index if isinstance(index, tuple) else [index])
    ):
        raise refusal(
            "the end of a slice depends on x", "select with a mask, as in a[np.arange(n) < end]"
        )
    tape, own = current(), Index(array, index)
    if not own.chosen:
        data = array.data[own.fixed]
        tape.volume += data.size // 4
        return Traced(np.array(array.ids[own.fixed]), data, own.masks)
    if not array.has_entries():
        shift, most = own.shift()
        ids = tape.add("Gather", shift, tape.table(array.data)[own.fixed], most + 1)
    else:
        number, places = own.options()
        ids = _chosen(number, array.entries().ravel()[places])
    tape.volume += np.size(ids)
    if np.ndim(ids) == 0:
        array.__dict__["_last_read"] = ids
    return varying(ids, array.dtype, own.masks)


def _chosen(number: Array, options: Array) -> Any:
    tape, count = current(), options.shape[-1]
    # A column of rows that were gathered is one lookup, as in `distances[x][:, x]`.
    if count > 1 and (gathers := tape.operands_if("Gather", options)) is not None:
        steps = np.diff(gathers, axis=-1)
        if (
            (stride := int(steps[1].flat[0])) > 0
            and (steps[1] == stride).all()
            and not steps[::2].any()
        ):
            shift, start, length = gathers[..., 0]
            shift = tape.add("Add", shift, tape.add("Multiply", number, tape.constant(stride)))
            return tape.add("Gather", shift, start, length + stride * (count - 1))
    terms = np.concatenate([number[..., np.newaxis], options], axis=-1)
    return tape.add_lists("Select", np.full(number.shape, count + 1), terms, 0)


@handles(np.take)
def _take(a: Any, indices: Any, axis: int | None = None, mode: str = "raise") -> Any:
    array, index = (lift(a).ravel(), lift(indices)) if axis is None else (lift(a), lift(indices))
    axis, index = (axis or 0) % array.ndim, cast(index, np.int64)
    if mode != "raise":
        index = (
            index % array.shape[axis] if mode == "wrap" else index.clip(0, array.shape[axis] - 1)
        )
    return array[(slice(None),) * axis + (index,)]


@handles(np.take_along_axis)
def _take_along_axis(arr: Any, indices: Any, axis: int = -1) -> Any:
    index: list[Any] = list(np.indices(lift(arr).shape, sparse=True))
    index[axis] = indices
    return lift(arr)[tuple(index)]


@handles(np.choose)
def _choose(a: Any, choices: Any) -> Any:
    index, options = lift(a), [lift(own) for own in choices]
    shape = np.broadcast_shapes(index.shape, *(own.shape for own in options))
    stacked = call(np.stack, [np.broadcast_to(own, shape) for own in options])
    return stacked[(cast(index, np.int64), *np.indices(shape, sparse=True))]


@handles(np.compress)
def _compress(condition: Any, a: Any, axis: int = 0) -> Any:
    return lift(a)[(slice(None),) * (axis % lift(a).ndim) + (cast(condition, bool),)]
