"""What `BitString` and `Population` share. The quick parts are in the extension, or its twin."""

from __future__ import annotations

import copyreg
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .. import _backend
from .._base import checks
from .._base.types import Array
from .._config.spaces import Bits

if TYPE_CHECKING:
    from .._native import Packed as Core
else:
    Core = (_backend.if_present() or _backend.twin()).Packed

BitOrder = Literal["big", "little"]
_MIRRORED = np.packbits(np.unpackbits(np.arange(256, dtype=np.uint8)), bitorder="little")


class Packed(Core):
    __slots__ = ()
    # The axes of its arrays, and the two public classes by that number.
    _ndim: ClassVar[int]
    _public: ClassVar[dict[int, Any]] = {}

    @staticmethod
    def _of(array: Array) -> Any:
        return Packed._public[array.ndim](array)

    def _pack_checked(self, name: str, array: Array) -> None:
        bools = Bits(array.shape[-1])._convert(name, array, batch=True)
        self._pack(np.ascontiguousarray(bools), self._ndim)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of `to_numpy()`."""
        return (self.n,) if self._ndim == 1 else (len(self), self.n)

    @classmethod
    def from_numpy(cls, array: ArrayLike) -> Self:
        """Packs an array of bools, or of 0 and 1."""
        return cls(array)

    def to_numpy(self, dtype: DTypeLike = bool) -> Array:
        """Unpacks into a new array."""
        self._unpack(array := np.empty(self.shape, bool))
        return array if dtype is bool else array.astype(dtype)

    @classmethod
    def from_packed(cls, packed: ArrayLike | bytes, n: int, bitorder: BitOrder = "big") -> Self:
        """Takes strings of `n` bits as from `np.packbits(array, axis=-1, bitorder=bitorder)`."""
        n = Bits(n).n
        array = np.frombuffer(packed, np.uint8) if isinstance(packed, bytes) else np.asarray(packed)
        if array.dtype != np.uint8:
            raise TypeError(f"packed must hold uint8, as from np.packbits, got {array.dtype}")
        if array.ndim != cls._ndim or array.shape[-1] != (width := (n + 7) // 8):
            wanted = f"(rows, {(n + 7) // 8})" if cls._ndim == 2 else f"({(n + 7) // 8},)"
            raise ValueError(f"for n = {n}, packed must have shape {wanted}, got {array.shape}")
        words = np.zeros((*array.shape[:-1], (n + 63) // 64 * 8), np.uint8)
        words[..., :width] = _in_order(array, bitorder)
        if n % 8 and (words[..., width - 1] >> n % 8).any():
            raise ValueError(f"packed has ones past its {n} bits; check n and bitorder")
        made = cls.__new__(cls)
        made._load(n, words.tobytes(), cls._ndim)
        return made

    def to_packed(self, bitorder: BitOrder = "big") -> Array:
        """Eight bits to a byte, as `np.packbits(self.to_numpy(), axis=-1, bitorder=bitorder)`."""
        shape = (*self.shape[:-1], (self.n + 63) // 64 * 8)
        words = np.frombuffer(self._dump(), np.uint8).reshape(shape)
        return _in_order(words[..., : (self.n + 7) // 8], bitorder)

    def _words(self) -> Array:
        """For numba, which never writes to them."""
        return np.frombuffer(self._dump(), "<u8").astype(np.uint64)

    @classmethod
    def _from_words(cls, n: int, words: Array) -> Self:
        made = cls.__new__(cls)
        made._load(n, words.astype("<u8").tobytes(), cls._ndim)
        return made

    def distance(self, other: Any) -> Any:
        """The Hamming distance. With a `Population` it is an array, with that of each row."""
        return self._distance(other if isinstance(other, Packed) else as_packed("other", other))

    def _require_match(self, other: Packed) -> None:
        if self.n != other.n:
            raise ValueError(f"the lengths must be equal, but are {self.n} and {other.n} bits")
        if self._ndim == other._ndim == 2 and len(self) != len(other):
            raise ValueError(
                f"the populations must have equally many rows, but have {len(self)} and "
                f"{len(other)}; to pair every row with one string, pass a BitString"
            )

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if copy is False:
            raise ValueError(f"a {type(self).__name__} is packed, so its array is always a copy")
        return self.to_numpy(bool if dtype is None else dtype)

    def __reduce__(self) -> tuple[Any, ...]:
        return copyreg.__newobj__, (type(self),), self.__getstate__()  # type: ignore[attr-defined]

    def __getstate__(self) -> tuple[Any, dict[str, Any]]:
        names = copyreg._slotnames(type(self))  # type: ignore[attr-defined]
        own = set(names) - set(getattr(Core, "__slots__", ()))
        slots = {name: getattr(self, name) for name in own if hasattr(self, name)}
        return getattr(self, "__dict__", None), slots | {"_n": self.n, "_packed": self._dump()}

    def __setstate__(self, state: tuple[Any, dict[str, Any]]) -> None:
        attributes, slots = state[0] or {}, dict(state[1])
        n, packed = slots.pop("_n"), slots.pop("_packed")
        # The first release did not fill the last word.
        self._load(n, packed + bytes(-len(packed) % 8), self._ndim)
        for name, value in (attributes | slots).items():
            object.__setattr__(self, name, value)


def _in_order(packed: Array, bitorder: str) -> Array:
    if bitorder not in ("big", "little"):
        raise ValueError(f"bitorder must be 'big' or 'little', got {bitorder!r}")
    return _MIRRORED[packed] if bitorder == "big" else packed.copy()


def as_packed(name: str, x: Any) -> Any:
    """A `BitString` for one row of bits, and a `Population` for several."""
    if isinstance(x, Packed):
        return x
    if np.ndim(x) not in (1, 2):
        raise TypeError(f"{name} must be a BitString, a Population or an array, got {x!r:.60}")
    return Packed._public[np.ndim(x)](x)


def as_places(name: str, given: Any, length: int) -> Array:
    """Integers, of which negative ones count from the end, or a mask, as indices from 0."""
    array = np.asarray(list(given) if isinstance(given, set | frozenset) else given)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "biu"):
        raise TypeError(f"{name} must be a list of integers or a mask of bools, got {given!r:.60}")
    if array.dtype.kind == "b":
        if len(array) != length:
            raise IndexError(f"a mask must have length {length}, got {len(array)}")
        array = np.flatnonzero(array)
    for extreme in (int(array.min()), int(array.max())) if array.size else ():
        if not -length <= extreme < length:
            raise IndexError(f"index {extreme} is outside the length {length}")
    return array.astype(np.int64) % max(length, 1)


def require_room(rows: int, n: int) -> None:
    if rows * (n + 64) > 2**29:
        checks.require_memory(f"a population of {rows} × {n}", rows * ((n + 63) // 64 * 8))
