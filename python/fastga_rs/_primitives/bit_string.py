"""The packed individual."""

import operator
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._base.types import Array
from .._config.spaces import Bits


class BitString:
    """An immutable, hashable string of bits, eight to a byte.

    It is made from an array of bools or of 0 and 1, or from text such as "0110", and is accepted
    wherever an array is.
    """

    __slots__ = ("_n", "_packed")

    def __init__(self, bits: ArrayLike) -> None:
        if isinstance(bits, str):
            if bits.strip("01"):
                raise ValueError(f"bits must hold only 0 and 1, got {bits!r:.60}")
            bits = [character == "1" for character in bits]
        if np.ndim(bits) != 1:
            raise ValueError(f"bits must be one-dimensional, got {bits!r:.60}")
        array = Bits(np.size(bits))._convert("bits", bits)
        self._n = len(array)
        self._packed = np.packbits(array, bitorder="little").tobytes()

    @classmethod
    def from_numpy(cls, array: ArrayLike) -> "BitString":
        """Packs a one-dimensional array."""
        return cls(array)

    def to_numpy(self, dtype: DTypeLike = bool) -> Array:
        """Unpacks into a new array."""
        packed = np.frombuffer(self._packed, np.uint8)
        return np.unpackbits(packed, count=self._n, bitorder="little").astype(dtype)

    def count_ones(self) -> int:
        """The number of bits that are set."""
        return int.from_bytes(self._packed).bit_count()

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if copy is False:
            raise ValueError("a BitString is packed, so an array of it is always a copy")
        return self.to_numpy(bool if dtype is None else dtype)

    def __len__(self) -> int:
        return self._n

    def __getitem__(self, index: int) -> bool:
        if not -self._n <= operator.index(index) < self._n:
            raise IndexError(f"index {index} is outside a BitString of length {self._n}")
        byte, bit = divmod(int(index) % self._n, 8)
        return bool(self._packed[byte] >> bit & 1)

    def __iter__(self) -> Iterator[bool]:
        return map(bool, self.to_numpy())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, BitString):
            return NotImplemented
        return (self._n, self._packed) == (other._n, other._packed)

    def __hash__(self) -> int:
        return hash((self._n, self._packed))

    def __str__(self) -> str:
        return (self.to_numpy(np.uint8) + ord("0")).tobytes().decode()

    def __repr__(self) -> str:
        return f"BitString({str(self)!r})" if self._n <= 200 else f"<BitString of {self._n} bits>"
