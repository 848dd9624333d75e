from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base import checks
from ..._base.types import Array
from .space import Space, as_numbers, shaped
from .variables import Kind, Size, Variables


@dataclass(frozen=True)
class Bits(Space):
    """The bit strings of length n. The number alone names this space too.

    With a shape such as (8, 14), a function gets an array of bools of that shape.
    """

    n: int
    _name = _genome = "bits"
    _is_bits = True
    _dtype = np.bool_
    _cell_kind = "b"

    def __new__(cls, n: Any = None) -> Any:
        return (
            BitArray(tuple(n))
            if isinstance(n, tuple | list) and len(n) > 1
            else super().__new__(cls)
        )

    def __post_init__(self) -> None:
        n: Any = self.n
        n = n[0] if isinstance(n, tuple | list) and n else n
        object.__setattr__(self, "n", checks.size("n", n))

    def _convert(self, name: str, x: Any, batch: bool = False) -> Array:
        array = shaped(name, x, self.n, batch)
        require_binary(name, array)
        return array.astype(bool, copy=False)

    def _to_bytes(self, x: Array) -> bytes:
        return np.packbits(x.astype(bool, copy=False), bitorder="little").tobytes()

    def _from_bytes(self, stored: bytes) -> Array:
        packed = np.frombuffer(stored, np.uint8)
        return np.unpackbits(packed, count=self.n, bitorder="little").astype(bool)

    def _as_argument(self) -> int:
        return self.n


class BitArray(Variables):
    """Bits with a shape. They are held as choices, so that rows and columns get their moves."""

    _name = "bit array"
    _cell_kind = "b"

    def __init__(self, n: Size) -> None:
        self._define(np.tile([Kind.CHOICE, 1, 0, 1], (self._length(n), 1)))

    def _arguments(self) -> dict[str, Any]:
        return {"n": self._size}

    def _convert(self, name: str, x: Any, batch: bool = False) -> Array:
        require_binary(name, array := self._shaped(name, as_numbers(name, x), batch))
        return np.array(array != 0, np.int64)

    def _present(self, cells: Array) -> Any:
        return self._unshaped(cells.astype(bool, copy=False))

    def __reduce__(self) -> Any:
        return Bits, (self._shape,)

    def __repr__(self) -> str:
        return f"Bits({self._shape})"


def require_binary(name: str, array: Array) -> None:
    kind = array.dtype.kind
    if kind == "b" or not array.size:
        return
    # For integers, one pass: read as unsigned, a negative number is huge.
    if kind == "f" or array.view(array.dtype.str.replace("i", "u")).max() > 1:
        wrong = array[(array != 0) & (array != 1)]
        if wrong.size:
            raise ValueError(f"{name} must hold only 0 and 1, but holds {wrong[0]}")
