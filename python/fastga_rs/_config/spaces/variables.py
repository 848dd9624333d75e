"""What the spaces share whose points are rows of int64 cells with a domain for each part."""

import enum
import math
from abc import abstractmethod
from typing import Any, TypeAlias

import numpy as np

from ..._base import checks
from ..._base.types import Array
from .space import Space

# How many variables there are, or the shape of their array. None is one plain value.
Size: TypeAlias = int | tuple[int, ...] | None


class Kind(enum.IntEnum):
    INTEGER = 0
    CHOICE = 1
    REAL = 2
    LOG_REAL = 3
    SUBSET = 4
    ORDER = 5
    LOG_INTEGER = 6


class Variables(Space):
    _genome = "variables"
    _dtype = np.int64
    _presents_as_is = False
    # A row (kind, cells, low, high) for each part. A real's cell and bounds are the bits of its
    # float, and a subset's bounds are those of its size.
    _domains: Array
    # Whether a point is one value and not an array.
    _is_scalar = False
    # The shape of a point, if it has several axes.
    _shape: tuple[int, ...] = ()

    def _define(self, domains: Array) -> None:
        self._domains = domains.astype(np.int64)
        self.n = checks.size("n", int(domains[:, 1].sum()), bytes_each=128)

    def _length(self, n: Size) -> int:
        if isinstance(n, tuple | list) and n:
            shape = tuple(checks.whole("each entry of a shape", length) for length in n)
            self._shape, n = shape if len(shape) > 1 else (), math.prod(shape)
        self._is_scalar, self._is_array = n is None, n is not None and not self._shape
        return 1 if n is None else checks.size("n", n, bytes_each=128)

    @property
    def _size(self) -> Size:
        return None if self._is_scalar else self._shape or self.n

    def _grids(self) -> list[tuple[int, int, int]]:
        return [(0, self.n, self.n // self._shape[0] if self._shape else self.n)]

    @abstractmethod
    def _arguments(self) -> dict[str, Any]:
        """The keywords that make this space again."""

    @property
    def _sites(self) -> int:
        return max(int(sites_of(self._domains).sum()), 1)

    def _shaped(self, name: str, array: Array, batch: bool) -> Array:
        """As a row of n values, or as several rows."""
        if self._shape:
            rows = array.shape[: max(array.ndim - len(self._shape), 0)]
            if array.shape[len(rows) :] != self._shape or len(rows) > batch:
                raise ValueError(f"{name} must have the shape {self._shape}, not {array.shape}")
            return np.ascontiguousarray(array).reshape(*rows, self.n)
        if self._is_scalar and array.ndim <= batch:
            return array[..., np.newaxis]
        if self._is_scalar or array.shape[-1:] != (self.n,) or array.ndim > 1 + batch:
            wanted = "be a single value" if self._is_scalar else f"have length {self.n}"
            raise ValueError(f"{name} must {wanted}; got shape {array.shape}")
        return array

    def _unshaped(self, values: Array) -> Any:
        if not self._is_scalar:
            return values.reshape(values.shape[:-1] + self._shape) if self._shape else values
        return values.item(0) if values.ndim == 1 else values[:, 0]

    def _to_bytes(self, x: Array) -> bytes:
        return x.astype("<i8").tobytes()

    def _from_bytes(self, stored: bytes) -> Array:
        cells = np.frombuffer(stored, "<i8").astype(np.int64)
        if len(cells) != self.n:
            raise ValueError(f"a saved point must have length {self.n}")
        return cells

    def _as_numbers(self, cells: Array) -> list[Any]:
        kinds = np.repeat(self._domains[:, 0], self._domains[:, 1]).tolist()
        both = zip(kinds, cells.tolist(), cells.view(np.float64).tolist(), strict=True)
        return [real if kind in (Kind.REAL, Kind.LOG_REAL) else cell for kind, cell, real in both]

    def _identity(self) -> dict[str, Any]:
        return super()._identity() | {"definition": self._definition()}

    def _definition(self) -> Any:
        return self._arguments() | ({"n": list(self._shape)} if self._shape else {})

    @classmethod
    def _from_identity(cls, stored: dict[str, Any]) -> Space:
        return cls(**stored["definition"])

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_") and hasattr(self, name):
            raise AttributeError(f"{name} cannot change; make a new {type(self).__name__}")
        super().__setattr__(name, value)

    def __getstate__(self) -> dict[str, Any]:
        return self._arguments()

    def __setstate__(self, arguments: dict[str, Any]) -> None:
        self.__init__(**arguments)  # type: ignore[misc]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Variables) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash((self._name, self._domains.tobytes()))

    def __repr__(self) -> str:
        shown = [
            f"{name}={value!r}" if index and name in ("n", "log", "step") else repr(value)
            for index, (name, value) in enumerate(self._arguments().items())
            if value is not None and value is not False
        ]
        return f"{type(self).__name__}({', '.join(shown)})"


def sites_of(domains: Array) -> Array:
    """The most steps that one offspring can take in each part."""
    kinds, cells, low, high = domains.T
    sites: Array = np.where(kinds == Kind.ORDER, cells - 1, low != high)
    is_real, is_subset = np.isin(kinds, (Kind.REAL, Kind.LOG_REAL)), kinds == Kind.SUBSET
    sites[is_subset] = np.minimum(high[is_subset], cells[is_subset] - low[is_subset])
    sites[is_real] = low[is_real].view(np.float64) < high[is_real].view(np.float64)
    return sites
