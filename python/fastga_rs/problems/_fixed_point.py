"""Weights become integers, so that sums are exact and never drift during a run."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._base import checks
from .._base.types import Array

# The greatest size that a fitness can have with these values.
Reach: TypeAlias = Callable[[Array], float]
# Values that dwarf all others are multiples of one unit, which may be infinite. A tier is the
# integer that stands for that unit in a score, and the unit.
Tier: TypeAlias = tuple[int, int | float]

_PIECE = 1 << 15


class Scaled(NamedTuple):
    integers: Array
    scale: int | float
    tier: Tier | None = None


def numbers(name: str, values: Any, ndim: int = 1, forbidden: float | None = None) -> Array:
    """A new array, of int64 or float64. Its numbers are finite, or the infinity `forbidden`."""
    checks.require_no_mask(name, values)
    try:
        array = np.array(values)
        if array.dtype == object:
            array = np.array(array.tolist())
            array = array.astype(float) if array.dtype == object else array
    except (TypeError, ValueError, OverflowError):
        raise TypeError(f"{name} must be an array of numbers, got {values!r:.60}") from None
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, got {values!r:.60}")
    if array.ndim != ndim:
        raise ValueError(f"{name} must have {ndim} dimension(s), got shape {array.shape}")
    unusual = array[~np.isfinite(array)]
    if len(wrong := unusual[unusual != forbidden]):
        also = "" if forbidden is None else f", or {forbidden} for what is forbidden"
        raise ValueError(
            f"{name} must be finite{also}, but one is {'NaN' if np.isnan(wrong[0]) else wrong[0]}"
        )
    is_integer = array.dtype.kind != "f" and int(array.max(initial=0)) < 2**63
    return array.astype(np.int64 if is_integer else np.float64, copy=False)


def magnitude(values: Array) -> float:
    with np.errstate(over="ignore"):
        return float(np.abs(values, dtype=float).sum())


def largest(values: Array) -> float:
    return float(np.abs(values.astype(float)).max(initial=0))


def to_integers(name: str, values: Array, reach: Reach, bits: int = 52) -> Scaled:
    """The values times a scale, such that sums of them rank as the true sums do.

    If rounding would lose the small values beside a few huge ones, the huge ones get a tier. If
    that is not possible either, it warns.
    """
    scaled = rounded(values, reach(values), bits)
    if scaled is not None and is_faithful(values, scaled):
        return scaled
    if (tiered := _in_tiers(name, values, reach, bits)) is not None:
        return tiered
    if scaled is None:
        raise too_large(name)
    _warn_of_rounding(name, values, scaled)
    return scaled


def _warn_of_rounding(name: str, values: Array, scaled: Scaled) -> None:
    sizes = np.abs(values[values != 0])
    checks.warn(
        f"{name} range from {sizes.min():.3g} to {sizes.max():.3g}, which is too wide to add up "
        f"exactly, so they are rounded to multiples of {1 / scaled.scale:.3g}. Use inf for what is "
        "forbidden, and 0 for what does not matter"
    )


def too_large(name: str) -> ValueError:
    return ValueError(f"{name} are too large to add up exactly; divide them by a common factor")


def rounded(values: Array, reach: float, bits: int = 52) -> Scaled | None:
    """Whole numbers and short decimals stay exact. Other floats are rounded so that `reach` has
    `bits` bits, which keeps different sums different as floats. None if they do not fit."""
    if not math.isfinite(reach):
        return None
    if reach < 2.0 ** (bits + 9) and (values.dtype.kind == "i" or _has_digits(values, 0)):
        return Scaled(values.astype(np.int64), 1)
    if values.dtype.kind == "i":
        return None
    for digits in range(1, 16):
        if reach * 10**digits >= 2.0 ** (bits - 1):
            break
        if _has_digits(values, digits):
            return _scaled_by(values, 10**digits)
    return _scaled_by(values, binary_scale(reach, bits))


def _pieces(values: Array) -> Iterator[Array]:
    """Each fits in the processor's cache, and the first mostly settles a question."""
    flat = values.reshape(-1)
    return (flat[start : start + _PIECE] for start in range(0, len(flat), _PIECE))


def _has_digits(values: Array, digits: int) -> bool:
    return all((np.rint(own * 10**digits) / 10**digits == own).all() for own in _pieces(values))


def _scaled_by(values: Array, scale: int | float) -> Scaled:
    integers = np.empty(values.shape, np.int64)
    for own, out in zip(_pieces(values), _pieces(integers), strict=True):
        out[:] = np.rint(own * scale)
    return Scaled(integers, scale)


def is_faithful(values: Array, scaled: Scaled, tolerance: float = 1e-9) -> bool:
    # Among many arbitrary floats, a few are always near enough to 0 to lose digits.
    lost = _count_lost(values, scaled, tolerance)
    return not lost or (lost <= values.size // 100 and not _gaps(values))


def _count_lost(values: Array, scaled: Scaled, tolerance: float) -> int:
    if values.dtype.kind == "i":
        return 0
    tolerance = max(tolerance, values.size * 1e-13)
    return sum(
        int(np.count_nonzero(np.abs(integers / scaled.scale - own) > tolerance * np.abs(own)))
        for own, integers in zip(_pieces(values), _pieces(scaled.integers), strict=True)
    )


def _gaps(values: Array) -> list[float]:
    """The sizes that are over a thousand times the next smaller one, from the smallest up."""
    # Their exponents mostly show that there is none, without a sort.
    is_present = np.zeros(2048, bool)
    for own in _pieces(values):
        is_present[np.abs(own[own != 0], dtype=float).view(np.int64) >> 52] = True
    if not is_present[0] and (np.diff(np.flatnonzero(is_present)) < 10).all():
        return []
    sizes = np.unique(np.abs(values.astype(float)))
    sizes = sizes[sizes > 0]
    return list(sizes[1:][sizes[1:] / 1024 > sizes[:-1]].tolist())


def _in_tiers(name: str, values: Array, reach: Reach, bits: int) -> Scaled | None:
    is_infinite = bool(np.isinf(values).any())
    for least in [math.inf] if is_infinite else _gaps(values):
        is_huge = np.abs(values.astype(float)) >= least
        distinct, places = np.unique(values[is_huge], return_inverse=True)
        if (common := _common_unit(distinct.tolist())) is None:
            continue
        small, counts = np.where(is_huge, 0, values), np.zeros(values.shape, np.int64)
        unit, counts[is_huge] = common[0], np.array(common[1])[places]
        # The counts of units take the high bits of a score, and the small values the rest.
        room = bits + 7 - int(reach(counts) + 1).bit_length()
        tries = (rounded(small, reach(small), own) for own in (min(bits, room), room - 9))
        lower = next((s for s in tries if s and reach(s.integers) < 2.0**room), None)
        if lower is None or unit < 4 * reach(small):
            continue
        if not is_faithful(small, lower):
            if not is_infinite:
                continue
            _warn_of_rounding(name, small, lower)
        step = 2 * math.ceil(reach(lower.integers) * (1 + 1e-9)) + 2
        if unit * lower.scale >= step:
            return Scaled(lower.integers + step * counts, lower.scale, (step, unit))
    return None


def _common_unit(values: list[Any]) -> tuple[int | float, list[int]] | None:
    """A number of which all the values are small multiples, and those multiples."""
    from fractions import Fraction

    if math.isinf(values[0]):
        return math.inf, [1 if value > 0 else -1 for value in values]
    if len(values) > 10_000:
        return None
    # As they were written: 1e30 is ten times 1e29, though their floats are not quite.
    exact = [Fraction(repr(value)) for value in values]
    denominator = math.lcm(*(value.denominator for value in exact))
    unit = Fraction(math.gcd(*(int(value * denominator) for value in exact)), denominator)
    if max(map(abs, exact)) > unit * 2**24:
        return None
    is_integer = unit.denominator == 1 and unit < 2**63
    return int(unit) if is_integer else float(unit), [int(value / unit) for value in exact]


def as_fractions(values: Array, reach: float) -> Scaled | None:
    """Exactly, if the values are fractions such as 1/6 with a small common denominator."""
    from fractions import Fraction

    denominator = 1
    for value in np.unique(values).tolist():
        fraction = Fraction(value).limit_denominator(10_000)
        denominator = math.lcm(denominator, fraction.denominator)
        if abs(fraction - value) > 2 * math.ulp(value) or denominator * reach >= 2**48:
            return None
    return Scaled(np.rint(values * denominator).astype(np.int64), denominator)


def binary_scale(reach: float, bits: int = 52) -> float:
    return math.ldexp(1, min(bits - math.frexp(reach)[1], 900))


def frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array
