"""The search spaces, and which arrays belong to them."""

from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

import numpy as np

from . import _checks
from ._types import Array


@dataclass(frozen=True)
class Bits:
    """The bit strings of length n. Users name this space by the number alone."""

    n: int
    _is_bits: ClassVar[bool] = True
    _dtype: ClassVar[type] = np.bool_

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", _checks.size("n", self.n))

    def _convert(self, name: str, x: Any, batch: bool = False) -> Array:
        """A checked array of the engine's type; it may share memory with `x`."""
        array = shaped(name, x, self.n, batch)
        require_binary(name, array)
        return array.astype(bool, copy=False)


@dataclass(frozen=True)
class Permutations:
    """The orderings of 0, 1, ..., n - 1. A function on them receives an int64 array."""

    n: int
    _is_bits: ClassVar[bool] = False
    _dtype: ClassVar[type] = np.int64

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", _checks.size("n", self.n, bytes_each=64))

    def _convert(self, name: str, x: Any, batch: bool = False) -> Array:
        array = shaped(name, x, self.n, batch)
        if (np.sort(array) != np.arange(self.n)).any():
            raise ValueError(f"{name} must be a permutation: each of 0 to {self.n - 1} once")
        return np.require(array, np.int64, "A")


Space: TypeAlias = Bits | Permutations


def as_space(space: Any) -> Space:
    if isinstance(space, Bits | Permutations):
        return space
    if not isinstance(space, int | float | np.number):
        raise TypeError(f"space must be a number of bits n or Permutations(n), got {space!r}")
    return Bits(space)  # type: ignore[arg-type]


def shaped(name: str, x: Any, n: int, batch: bool) -> Array:
    try:
        array = np.asarray(x)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths; each must have {n}") from None
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be an array of bools or integers, got {x!r:.60}")
    if array.shape[-1:] != (n,) or array.ndim > 1 + batch:
        rows = ", or be rows of that length" if batch else ""
        raise ValueError(f"{name} must have length {n}{rows}; got shape {array.shape}")
    return array


def require_binary(name: str, array: Array) -> None:
    kind = array.dtype.kind
    if kind == "b" or not array.size:
        return
    # For integers, one pass: read as unsigned, a negative number is huge.
    if kind == "f" or array.view(array.dtype.str.replace("i", "u")).max() > 1:
        wrong = array[(array != 0) & (array != 1)]
        if wrong.size:
            raise ValueError(f"{name} must hold only 0 and 1, but holds {wrong[0]}")
