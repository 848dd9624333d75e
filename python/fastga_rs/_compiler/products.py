"""Sums of products. Every one of them is a case of `einsum`."""

import itertools
import math
import string
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._base.types import Array
from . import masks
from .elementwise import cast, in_type
from .tape import current
from .traced import Traced, call, handles, lift, made, varying

# An array with a letter for each axis, and whether it is finite for certain.
Factor = tuple[Traced, str, bool]


def linear(lengths: Array, terms: Array, factors: Any, dtype: np.dtype[Any]) -> Any:
    """Weighted sums, whose terms follow each other. They have `dtype` already."""
    tape, name = current(), "FloatSum" if dtype.kind == "f" else "Sum"
    ids = tape.add_lists(name, lengths, terms, tape.words(np.asarray(factors, dtype)).ravel())
    return varying(tape.add("Less", 0, ids) if dtype.kind == "b" else in_type(ids, dtype), dtype)


def _is_finite(array: Traced) -> bool:
    return array.dtype.kind != "f" or (
        not array.has_entries() and bool(np.isfinite(array.data).all())
    )


def contracted(arrays: Sequence[Traced], labels: Sequence[str], output: str, dtype: Any) -> Any:
    lengths: dict[str, int] = {}
    own_masks: dict[str, Traced | None] = {}
    for array, letters in zip(arrays, labels, strict=True):
        for axis, (letter, length) in enumerate(zip(letters, array.data.shape, strict=True)):
            if lengths.get(letter, 1) == 1 and own_masks.get(letter) is None:
                lengths[letter], own_masks[letter] = length, array.mask(axis)
            elif length == lengths[letter]:
                own_masks[letter] = masks.shared(own_masks[letter], array.mask(axis))
            elif length != 1:
                raise ValueError(f"the lengths {lengths[letter]} and {length} do not match")
    summed = {
        letter: own for letter, own in own_masks.items() if own is not None and letter not in output
    }
    factors, applied = [], set[str]()
    for array, letters in zip(arrays, labels, strict=True):
        whole: Any = np.broadcast_to(array.unmasked(), [lengths[letter] for letter in letters])
        is_finite = _is_finite(array)
        if not is_finite:  # 0 times what is left out might be NaN
            whole = masks.filled(Traced(whole.ids, whole.data, tuple(map(summed.get, letters))), 0)
            applied.update(letters)
        factors.append((cast(whole, dtype), letters, is_finite))
    factors += [
        (cast(mask, dtype), own, True) for own, mask in summed.items() if own not in applied
    ]
    while len(factors) > 1:
        factors = _with_cheapest_product(factors, output, lengths)
    array = _arranged(_summed(factors[0], output), [output])
    array = array.reshape([lengths[letter] for letter in output]).copy()
    return made(array.ids, array.data, tuple(own_masks[letter] for letter in output))


def _with_cheapest_product(
    factors: list[Factor], output: str, lengths: dict[str, int]
) -> list[Factor]:
    def kept(pair: tuple[int, int]) -> str:
        others = output + "".join(own[1] for place, own in enumerate(factors) if place not in pair)
        return "".join(
            dict.fromkeys(own for place in pair for own in factors[place][1] if own in others)
        )

    def cost(pair: tuple[int, int]) -> tuple[int, int]:
        size = math.prod(lengths[own] for own in kept(pair))
        return size, sum(factors[place][0].has_entries() for place in pair)

    pair = min(itertools.combinations(range(len(factors)), 2), key=cost)
    a, b = sorted((factors[place] for place in pair), key=lambda own: not own[0].has_entries())
    letters = kept(pair)
    a, b = _summed(a, letters + b[1]), _summed(b, letters + a[1])
    batch, inner = (
        "".join(own for own in a[1] if own in b[1] and (own in letters) == stays)
        for stays in (True, False)
    )
    left, right = (
        "".join(own for own in one[1] if own not in other[1]) for one, other in ((a, b), (b, a))
    )
    product = _products(
        _arranged(a, [batch, left, inner]), _arranged(b, [batch, right, inner]), a[2]
    )
    letters = batch + left + right
    rest = [own for place, own in enumerate(factors) if place not in pair]
    return [*rest, (product.reshape([lengths[own] for own in letters]), letters, a[2] and b[2])]


def _arranged(factor: Factor, groups: list[str]) -> Any:
    """With one axis for each group of letters."""
    array, letters, _ = factor
    shape = [math.prod(array.shape[letters.index(own)] for own in group) for group in groups]
    return array.transpose([letters.index(own) for own in "".join(groups)]).reshape(shape)


def _summed(factor: Factor, needed: str) -> Factor:
    array, letters, is_finite = factor
    kept, gone = (
        "".join(own for own in letters if (own in needed) == stays) for stays in (True, False)
    )
    if not gone:
        return factor
    shape = [array.shape[letters.index(own)] for own in kept]
    return _sums(_arranged(factor, [kept, gone])).reshape(shape), kept, is_finite


def _sums(array: Traced) -> Any:
    """Along the last axis."""
    if not array.has_entries():
        return lift(array.data.sum(-1, array.dtype))
    entries = array.entries()
    return linear(np.count_nonzero(entries, axis=-1), entries[entries != 0], 1, array.dtype)


def _products(a: Traced, b: Traced, is_finite: bool) -> Any:
    """Of each row of `a[k]` with each row of `b[k]`. If only one depends on x, it is `a`."""
    if not a.has_entries():
        return lift(a.data @ b.data.swapaxes(1, 2))
    if b.has_entries():
        terms = a[:, :, np.newaxis] * b[:, np.newaxis]
        return terms[..., 0] if terms.shape[-1] == 1 else _sums(terms)
    counts = (b.data != 0) | (not is_finite)
    current().require_room(np.count_nonzero(counts) * a.shape[1] / 4)
    batch, row, place = counts.nonzero()
    lengths = np.broadcast_to(counts.sum(-1), (a.shape[1], *b.shape[:2]))
    terms = a.entries()[batch, :, place].T
    factors = np.tile(b.data[batch, row, place], a.shape[1])
    return linear(lengths, terms, factors, a.dtype).swapaxes(0, 1)


@handles(np.einsum)
def _einsum(subscripts: str, *operands: Any, dtype: Any = None, optimize: Any = False) -> Any:
    arrays = [lift(own) for own in operands]
    inputs, arrow, output = subscripts.replace(" ", "").partition("->")
    spare, labels = "".join(own for own in string.ascii_letters if own not in subscripts), []
    for place, letters in enumerate(inputs.split(",")):
        extra = spare[: arrays[place].ndim - len(letters.replace("...", ""))][::-1]
        letters = letters.replace("...", extra)
        labels.append("".join(dict.fromkeys(letters)))
        if labels[-1] != letters:
            array, diagonal = arrays[place].require_whole("a diagonal"), f"{letters}->{labels[-1]}"
            arrays[place] = Traced(np.einsum(diagonal, array.ids), np.einsum(diagonal, array.data))
    if not arrow:
        output = "..." + "".join(
            sorted(own for own in inputs if own.isalpha() and inputs.count(own) == 1)
        )
    output = output.replace("...", "".join(own for own in spare[::-1] if own in "".join(labels)))
    dtype = np.result_type(*(own.dtype for own in arrays)) if dtype is None else np.dtype(dtype)
    return contracted(arrays, labels, output, dtype)


@handles(np.matmul)
def _matmul(a: Any, b: Any) -> Any:
    a, b = lift(a), lift(b)
    rows, columns = "i" * (a.ndim > 1), "k" * (b.ndim > 1)
    if a.data.shape[-1] != b.data.shape[-1 - len(columns)]:
        raise ValueError(f"the shapes {a.data.shape} and {b.data.shape} do not match")
    return _einsum(f"...{rows}j,...j{columns}->...{rows}{columns}", a, b)


@handles(np.tensordot)
def _tensordot(a: Any, b: Any, axes: Any = 2) -> Any:
    a, b = lift(a), lift(b)
    axes = (range(-axes, 0), range(axes)) if isinstance(axes, int) else map(np.atleast_1d, axes)
    left, right = string.ascii_lowercase[: a.ndim], list(string.ascii_uppercase[: b.ndim])
    for first, second in zip(*axes, strict=True):
        right[second] = left[first]
    both = left + "".join(right)
    return _einsum(
        f"{left},{''.join(right)}->{''.join(own for own in both if both.count(own) == 1)}", a, b
    )


@handles(np.dot)
def _dot(a: Any, b: Any) -> Any:
    if not lift(a).ndim or not lift(b).ndim:
        return call(np.multiply, a, b)
    return _tensordot(a, b, (-1, max(lift(b).ndim - 2, 0)))


@handles(np.inner)
def _inner(a: Any, b: Any) -> Any:
    return _tensordot(a, b, (-1, -1))


@handles(np.vdot)
def _vdot(a: Any, b: Any) -> Any:
    return _inner(lift(a).ravel(), lift(b).ravel())


@handles(np.outer)
def _outer(a: Any, b: Any) -> Any:
    return lift(a).ravel()[:, np.newaxis] * lift(b).ravel()


@handles(np.trace)
def _trace(a: Any, offset: int = 0, axis1: int = 0, axis2: int = 1) -> Any:
    return np.diagonal(a, offset, axis1, axis2).sum(-1)


@handles(np.convolve)
def _convolve(a: Any, v: Any, mode: str = "full") -> Any:
    a, v = sorted((lift(a), lift(v)), key=len, reverse=True)
    width = len(v)
    ends = {"full": (width - 1,) * 2, "same": (width // 2, (width - 1) // 2), "valid": (0, 0)}[mode]
    return sliding_window_view(np.pad(a, ends), width) @ v[::-1]
