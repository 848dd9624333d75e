"""Selections whose length depends on x. They keep every element, and a mask for the axis."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from .._base.types import Array
from .refusals import SELECTION
from .tape import current, refusal
from .traced import Masks, Traced, lift, varies


def shared(first: Traced | None, second: Traced | None) -> Traced | None:
    """The mask of two axes of one length that are paired up."""
    if first is None or second is None:
        # numpy pairs a selection with a whole array only if all is selected.
        if (mask := second if first is None else first) is not None:
            guard(~mask)
        return None
    if not (np.array_equal(first.ids, second.ids) and np.array_equal(first.data, second.data)):
        raise refusal("it pairs up two selections with different masks", SELECTION)
    return first


def broadcast(arrays: Sequence[Traced]) -> Masks:
    if not any(own.masks for own in arrays):
        return ()
    masks = []
    for axis in range(-max(own.ndim for own in arrays), 0):
        long = [
            own
            for own in arrays
            if own.ndim >= -axis and (own.data.shape[axis] != 1 or own.mask(axis) is not None)
        ]
        if len({own.data.shape[axis] for own in long}) > 1:
            raise refusal("it pairs up a selection with an array of another length", SELECTION)
        mask = long[0].mask(axis) if long else None
        for own in long[1:]:
            mask = shared(mask, own.mask(axis))
        masks.append(mask)
    return tuple(masks)


def selected(masks: Masks, axes: Iterable[int] | None = None) -> Any:
    """Which elements the masks of these axes keep, in a shape that broadcasts."""
    kept: Any = True
    for axis in range(len(masks)) if axes is None else axes:
        if masks and (mask := masks[axis]) is not None:
            own = mask.reshape([-1 if other == axis else 1 for other in range(len(masks))])
            kept = own if kept is True else kept & own
    return kept


def filled(array: Traced, value: Any, axes: Sequence[int] | None = None) -> Traced:
    """With `value` in the places that these axes leave out, and without their masks."""
    if (kept := selected(array.masks, axes)) is True:
        return array
    own = lift(np.where(kept, array.unmasked(), np.array(value, array.dtype)))
    left = [None if axes is None or axis in axes else mask for axis, mask in enumerate(array.masks)]
    return Traced(own.ids, own.data, tuple(left))


def guard(raises: Any) -> None:
    """Notes where the function would raise an error."""
    if varies(raises) or np.any(raises):
        current().faults.append(filled(lift(raises), False).entries().ravel())


def moved(array: Traced, rearrange: Callable[[Array], Array]) -> Masks:
    """The masks after a change of shape, which must leave each of their axes as it is."""
    masks: list[Traced | None] = []
    for axis, mask in enumerate(array.masks):
        if mask is not None:
            places = rearrange(_places(array.data.shape, axis))
            masks = masks or [None] * places.ndim
            for new, length in enumerate(places.shape):
                is_free = length == len(mask) and masks[new] is None
                if is_free and (places == _places(places.shape, new)).all():
                    masks[new] = mask
                    break
            else:
                array.require_whole("an index or a change of shape")
    return tuple(masks)


def _places(shape: tuple[int, ...], axis: int) -> Array:
    line = np.arange(shape[axis]).reshape(-1, *[1] * (len(shape) - axis - 1))
    return np.broadcast_to(line, shape)
