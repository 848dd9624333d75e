"""The base of `BitString` and `Population` when the extension is missing."""

import operator
from collections.abc import Callable, Iterable
from typing import Any, ClassVar, Self

import numpy as np

from .._base.types import Array


class Packed:
    """Has the methods of `_native.Packed`; src/bindings/packed.rs documents them."""

    # `_bytes` has one axis for a string and two for rows. A string fills whole 64-bit words.
    __slots__ = ("_bytes", "_size")
    _classes: ClassVar[dict[int, Any]] = {}
    _bytes: Array
    _size: int

    @staticmethod
    def _adopt(one: type, many: type) -> None:
        Packed._classes = {1: one, 2: many}

    def _fill(self, n: int, packed: Array) -> Self:
        if hasattr(self, "_size"):
            raise TypeError("packed bits cannot change")
        self._size, self._bytes = n, packed & _to_bytes(np.ones(n, bool))
        return self

    def _new(self, packed: Array) -> Any:
        return object.__new__(self._classes[packed.ndim])._fill(self.n, packed)

    def _pack(self, array: Any, ndim: int) -> bool:
        if type(array) is not np.ndarray or (array.dtype, array.ndim) != (bool, ndim):
            return False
        if array.shape[-1]:
            self._fill(array.shape[-1], _to_bytes(array))
        return bool(array.shape[-1])

    def _load(self, n: int, stored: bytes, ndim: int) -> None:
        shape = (-1, _width(n)) if ndim == 2 else (_width(n),)
        self._fill(n, np.frombuffer(stored, np.uint8).reshape(shape))

    def _dump(self) -> bytes:
        return self._bytes.tobytes()

    def _unpack(self, out: Array) -> None:
        out[...] = self._bits()

    def _bits(self) -> Array:
        return np.unpackbits(self._bytes, axis=-1, count=self.n, bitorder="little")

    @property
    def n(self) -> int:
        """The number of bits in a string."""
        return self._size

    def __len__(self) -> int:
        return self.n if self._bytes.ndim == 1 else len(self._bytes)

    def __getitem__(self, index: int) -> Any:
        if not -len(self) <= operator.index(index) < len(self):
            kind = self._classes[self._bytes.ndim].__name__
            raise IndexError(f"index {index} is outside a {kind} of length {len(self)}")
        place = int(index) % len(self)
        if self._bytes.ndim == 2:
            return self._new(self._bytes[place])
        return bool(self._bytes[place // 8] >> place % 8 & 1)

    def _are_places(self, indices: Any) -> bool:
        return (
            type(indices) is np.ndarray
            and (indices.dtype, indices.ndim) == (np.int64, 1)
            and bool(((indices >= 0) & (indices < len(self))).all())
        )

    def _select(self, indices: Any) -> Any:
        return self._new(self._bytes[indices]) if self._are_places(indices) else None

    def _flipped(self, positions: Any) -> Any:
        if not self._are_places(positions):
            return None
        bits = self._bits()
        bits[positions] ^= 1
        return self._new(_to_bytes(bits))

    def _replaced(self, index: int, x: "Packed") -> Any:
        rows = self._bytes.copy()
        rows[index] = x._bytes
        return self._new(rows)

    def _column_sums(self) -> Array:
        sums: Array = self._bits().sum(axis=0, dtype=np.int64)
        return sums

    def _join(self, n: int, parts: Iterable["Packed"]) -> None:
        self._load(n, b"".join(part._dump() for part in parts), 2)

    def count_ones(self) -> Any:
        """The number of bits that are set; for a `Population`, an array with that of each row."""
        counts = self._bits().sum(axis=-1, dtype=np.int64)
        return counts if counts.ndim else int(counts)

    def _distance(self, other: "Packed") -> Any:
        return (self ^ other).count_ones()

    def _require_match(self, other: Any) -> None:
        raise NotImplementedError

    def _combine(self, other: Any, combine: Callable[[Array, Array], Array]) -> Any:
        if not isinstance(other, Packed):
            return NotImplemented
        self._require_match(other)
        return self._new(combine(self._bytes, other._bytes))

    def __xor__(self, other: Any) -> Any:
        return self._combine(other, operator.xor)

    def __and__(self, other: Any) -> Any:
        return self._combine(other, operator.and_)

    def __or__(self, other: Any) -> Any:
        return self._combine(other, operator.or_)

    def __invert__(self) -> Any:
        return self._new(~self._bytes)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Packed):
            return NotImplemented
        return self.n == other.n and np.array_equal(self._bytes, other._bytes)

    def __hash__(self) -> int:
        return hash(self._dump())


def _width(n: int) -> int:
    return (n + 63) // 64 * 8


def _to_bytes(bits: Array) -> Array:
    n = bits.shape[-1]
    packed = np.zeros((*bits.shape[:-1], _width(n)), np.uint8)
    packed[..., : (n + 7) // 8] = np.packbits(bits, axis=-1, bitorder="little")
    return packed
