"""The packed individual."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .packed import Packed, as_places


class BitString(Packed):
    """An immutable, hashable string of bits, 64 to a word.

    It is made from an array of bools or of 0 and 1, or from text such as "0110", and is accepted
    wherever an array is. `^`, `&`, `|` and `~` give new strings.
    """

    __slots__ = ()
    _ndim = 1

    def __init__(self, bits: ArrayLike) -> None:
        if self._pack(bits, 1):
            return
        if isinstance(bits, str):
            if bits.strip("01"):
                raise ValueError(f"bits must hold only 0 and 1, got {bits!r:.60}")
            bits = [character == "1" for character in bits]
        if np.ndim(bits) != 1:
            raise ValueError(f"bits must be one-dimensional, got {bits!r:.60}")
        self._pack_checked("bits", np.asarray(bits))

    def flipped(self, positions: Any) -> BitString:
        """A copy that differs at one position or at several. A repeated one still flips once."""
        child: BitString | None = self._flipped(positions)
        if child is None:
            several = [positions] if isinstance(positions, int | np.integer) else positions
            return self.flipped(as_places("positions", several, self.n))
        return child

    def __iter__(self) -> Iterator[bool]:
        return map(bool, self.to_numpy().tolist())

    def __str__(self) -> str:
        return (self.to_numpy(np.uint8) + ord("0")).tobytes().decode()

    def __repr__(self) -> str:
        return f"BitString({str(self)!r})" if self.n <= 200 else f"<BitString of {self.n} bits>"
