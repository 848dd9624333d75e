"""Reading and writing at an index, of which parts may depend on x."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.types import Array
from . import masks
from .elementwise import cast, in_type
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


class _Index:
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
def _get(array: Traced, index: Any) -> Any:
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
    tape, own = current(), _Index(array, index)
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


@handles("set")
def _set(array: Traced, index: Any, value: Any) -> None:
    array.require_writable()
    if not varies(index):
        index = plain(index)
        new = cast(value, array.dtype).require_whole("an assignment")
        array.require_whole("an assignment")
        array.data[index], array.ids[index] = new.data, new.ids
        return
    new = cast(value, array.dtype)
    if (added := _added_to_last_read(array, index, new)) is not None:
        return _scatter(array, index, added, np.add)
    _scatter(array, index, new, None)


def _added_to_last_read(array: Traced, index: Any, new: Traced) -> Traced | None:
    """The `v` of `array[index] += v`. As a sum over the options, it depends on no other element."""
    tape, read = current(), array.__dict__.get("_last_read")
    name = "FloatAdd" if array.dtype == np.float64 else "Add"
    if new.ndim or read is None or (operands := tape.operands_if(name, new.ids)) is None:
        return None
    is_same = operands[0] == read and _read_again(array, index, read)
    return varying(operands[1], array.dtype) if is_same else None


def _read_again(array: Traced, index: Any, read: Any) -> bool:
    """Whether the entry `read` is what the array holds at the index now."""
    tape, again = current(), _get(array, index).ids
    if again.ndim or (first := tape.operands_if("Select", np.asarray(read))) is None:
        return bool(np.array_equal(again, read))
    second, terms = tape.operands_if("Select", again), tape.record().terms
    lists = [terms[own[0] :][: own[1]].tolist() for own in (first, second) if own is not None]
    return lists[:1] == lists[1:]


@handles(np.ufunc.at)
def _at(ufunc: Any, array: Traced, index: Any, value: Any) -> None:
    array.require_writable()
    if not np.can_cast(np.result_type(array.data, lift(value).data), array.dtype, "same_kind"):
        raise refusal(
            f"np.{ufunc.__name__}.at rounds to {array.dtype}", "make the array one of floats"
        )
    _scatter(array, index, cast(value, array.dtype), ufunc)


def _scatter(array: Traced, index: Any, new: Traced, combine: Callable[..., Any] | None) -> None:
    """Writes one element after the other, or combines each with the one that is there."""
    array.require_whole("an assignment")
    own = _Index(array, index if isinstance(index, tuple) else lift(index))
    if own.chosen:
        number, places = own.options()
        hits = varying(number, np.int64)[..., np.newaxis] == np.arange(places.shape[-1])
    else:
        places, hits = np.arange(array.size).reshape(array.shape)[own.fixed][..., np.newaxis], True
    target = varying(np.ones(places.shape[:-1], np.int64), bool, own.masks)
    kept = masks.selected(masks.broadcast([target, new]))
    hits = hits if kept is True else hits & kept[..., np.newaxis]
    hits, values = (
        np.broadcast_to(lift(own), places.shape).reshape(-1, places.shape[-1])
        for own in (hits, new.unmasked()[..., np.newaxis])
    )
    places, flat = places.reshape(hits.shape), array.flatten()
    is_uniform = not new.has_entries() and (new.data == new.data.flat[:1]).all()
    if len(np.unique(places)) == places.size and combine is not np.add:
        flat[places] = np.where(
            hits, combine(flat[places], values) if combine else values, flat[places]
        )
    elif combine in (np.add, np.subtract) and array.dtype != bool:
        touched, sums = grouped_sums(places, lift(np.where(hits, values, array.dtype.type(0))))
        flat[touched] = combine(flat[touched], sums)
    elif combine is None and (is_uniform or own.is_distinct):
        touched, counts = grouped_sums(places, cast(hits, np.int64))
        if not is_uniform:
            words = np.where(hits, varying(lift(values).entries(), np.int64), 0)
            new = varying(grouped_sums(places, lift(words))[1].ids, array.dtype)
        flat[touched] = np.where(
            counts > 0, new.unmasked().flat[:1] if is_uniform else new, flat[touched]
        )
    else:
        for row, hit, value in zip(places, hits, values, strict=True):
            flat[row] = np.where(hit, combine(flat[row], value) if combine else value, flat[row])
    array[...] = flat.reshape(array.shape)


def grouped_sums(groups: Array, values: Traced) -> tuple[Array, Traced]:
    """The distinct groups, and the sum of the values of each."""
    distinct, lengths = np.unique(groups, return_counts=True)
    terms = values.entries().ravel()[np.argsort(groups, axis=None, kind="stable")]
    tape, is_float = current(), values.dtype.kind == "f"
    if len(distinct) == groups.size:
        return distinct, varying(terms, values.dtype)
    ids = tape.add_lists(
        "FloatSum" if is_float else "Sum", lengths, terms, tape.words(np.ones(1, values.dtype))
    )
    return distinct, varying(in_type(ids, values.dtype), values.dtype)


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


@handles(np.put, always=True)
def _put(a: Traced, ind: Any, v: Any) -> None:
    a[
        tuple(ind // math.prod(a.shape[axis + 1 :]) % length for axis, length in enumerate(a.shape))
    ] = v
