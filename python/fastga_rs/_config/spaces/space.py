"""What every space offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from ..._base import checks
from ..._base.types import Array

# Every space by its `_name`. Defining one registers it.
SPACES: dict[str, Any] = {}


class Space(ABC):
    """The points that a search may visit, each an array of length `n`."""

    n: int
    # The names that the stored formats know it by, and that the backends know its points by.
    _name: ClassVar[str]
    _genome: ClassVar[str]
    # Whether users get the arrays of the backends as they are.
    _presents_as_is = True
    # The type of the arrays that the backends exchange.
    _dtype: ClassVar[type]
    _is_bits: ClassVar[bool] = False
    # The kind of numpy type that holds the values of the cells: bools, integers or floats.
    _cell_kind = "i"
    # Whether a point is just such an array.
    _is_array = True
    # Whether None is a point.
    _has_none = False

    def __init_subclass__(cls) -> None:
        if "_name" in vars(cls):
            SPACES.setdefault(cls._name, cls)

    @property
    def _sites(self) -> int:
        """The n that a mutation is scaled to."""
        return self.n

    @abstractmethod
    def _convert(self, name: str, x: Any, batch: bool = False) -> Array:
        """A checked array of `_dtype`; it may share memory with `x`."""

    @abstractmethod
    def _to_bytes(self, x: Array) -> bytes:
        """A point as the stored formats hold it."""

    @abstractmethod
    def _from_bytes(self, stored: bytes) -> Array: ...

    def _as_argument(self) -> Any:
        """The space as users write it, which is what pickles hold."""
        return self

    def _present(self, cells: Array) -> Any:
        """A point or rows of points, as the user gets them. It may share memory with `cells`."""
        return cells

    def _leaves(self) -> list["Space"]:
        """The spaces that are no dicts, in the order of their cells."""
        return [self]

    def _grids(self) -> list[tuple[int, int, int]]:
        """The first cell, the end and the width of the rows of each array."""
        return [(0, self.n, self.n)]

    def _assemble(self, arrays: Iterator[Array]) -> Any:
        """As `_present`, from an array of `_cell_kind` for each leaf."""
        return self._present(next(arrays))

    def _option_numbers(self) -> Array | None:
        """The number that each value of a cell stands for, unless that is the value itself."""
        return None

    def _as_numbers(self, cells: Array) -> list[Any]:
        """A point for logs that hold only numbers."""
        return list(cells.astype(int).tolist())

    def _identity(self) -> dict[str, Any]:
        """The space as JSON data."""
        return {"space": self._name, "n": self.n}

    @classmethod
    def _from_identity(cls, stored: dict[str, Any]) -> "Space":
        return cls(stored["n"])  # type: ignore[call-arg]


def as_numbers(name: str, x: Any) -> Array:
    checks.require_no_mask(name, x)
    try:
        array = np.asarray(x)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths") from None
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold bools or numbers of at most 64 bits, got {x!r:.60}")
    return array


def shaped(name: str, x: Any, n: int, batch: bool) -> Array:
    array = as_numbers(name, x)
    if array.shape[-1:] != (n,) or array.ndim > 1 + batch:
        rows = ", or be rows of that length" if batch else ""
        raise ValueError(f"{name} must have length {n}{rows}; got shape {array.shape}")
    return array
