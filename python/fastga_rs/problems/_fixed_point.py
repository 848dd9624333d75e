"""Weights become integers, so that sums are exact and never drift during a run."""

import math
from typing import Any

import numpy as np

from .._base.types import Array


def numbers(name: str, values: Any, ndim: int = 1) -> Array:
    """A new array of finite numbers: int64 or float64."""
    try:
        array = np.array(values)
        if array.dtype == object:
            array = np.array(array.tolist(), float)
    except (TypeError, ValueError, OverflowError):
        raise TypeError(f"{name} must be an array of numbers, got {values!r:.60}") from None
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, got {values!r:.60}")
    if array.ndim != ndim:
        raise ValueError(f"{name} must have {ndim} dimension(s), got shape {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but holds NaN or infinity")
    is_integer = array.dtype.kind != "f" and int(array.max(initial=0)) < 2**63
    return array.astype(np.int64 if is_integer else np.float64)


def magnitude(values: Array) -> float:
    with np.errstate(over="ignore"):
        return float(np.abs(values.astype(float)).sum())


def largest(values: Array) -> float:
    return float(np.abs(values.astype(float)).max(initial=0))


def to_integers(
    name: str, values: Array, reach: float, bits: int = 52
) -> tuple[Array, int | float]:
    """The values times a scale, and that scale. No fitness may exceed `reach` in size.

    Whole numbers and short decimals stay exact. Other floats are rounded so that `reach` has
    `bits` bits, which keeps different sums different as floats.
    """
    if reach < 2.0 ** (bits + 9) and (values.dtype.kind == "i" or (values % 1 == 0).all()):
        return values.astype(np.int64), 1
    if values.dtype.kind == "i" or not math.isfinite(reach):
        raise ValueError(f"{name} are too large to add up exactly; divide them by a common factor")
    for digits in range(1, 16):
        if reach * 10**digits >= 2.0 ** (bits - 1):
            break
        scaled = np.rint(values * 10**digits)
        if (scaled / 10**digits == values).all():
            return scaled.astype(np.int64), 10**digits
    scale = binary_scale(reach, bits)
    return np.rint(values * scale).astype(np.int64), scale


def binary_scale(reach: float, bits: int = 52) -> float:
    return math.ldexp(1, min(bits - math.frexp(reach)[1], 900))


def frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array
