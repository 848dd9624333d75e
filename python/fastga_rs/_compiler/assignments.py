"""Writing at an index, of which parts may depend on x."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.types import Array
from . import masks
from .elementwise import cast, in_type
from .indexing import Index, elements
from .tape import current, refusal
from .traced import Traced, handles, lift, plain, varies, varying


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
    tape, again = current(), elements(array, index).ids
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
    own = Index(array, index if isinstance(index, tuple) else lift(index))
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
        touched, sums = _grouped_sums(places, lift(np.where(hits, values, array.dtype.type(0))))
        flat[touched] = combine(flat[touched], sums)
    elif combine is None and (is_uniform or own.is_distinct):
        touched, counts = _grouped_sums(places, cast(hits, np.int64))
        if not is_uniform:
            words = np.where(hits, varying(lift(values).entries(), np.int64), 0)
            new = varying(_grouped_sums(places, lift(words))[1].ids, array.dtype)
        flat[touched] = np.where(
            counts > 0, new.unmasked().flat[:1] if is_uniform else new, flat[touched]
        )
    else:
        for row, hit, value in zip(places, hits, values, strict=True):
            flat[row] = np.where(hit, combine(flat[row], value) if combine else value, flat[row])
    array[...] = flat.reshape(array.shape)


def _grouped_sums(groups: Array, values: Traced) -> tuple[Array, Traced]:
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


@handles(np.put, always=True)
def _put(a: Traced, ind: Any, v: Any) -> None:
    index = (ind // math.prod(a.shape[axis + 1 :]) % length for axis, length in enumerate(a.shape))
    a[tuple(index)] = v
