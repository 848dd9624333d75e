"""Packed rows."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator
from typing import Any, Self, overload

import numpy as np
from numpy.typing import ArrayLike

from .._base.types import Array
from .bit_string import BitString
from .packed import Packed, as_packed, as_places, require_room


class Population(Packed):
    """An immutable sequence of bit strings of one length, packed into one block of memory.

    It is made from a 2-D array of bools or of 0 and 1, or from a list of `BitString`. An integer
    as index gives a `BitString`, and a slice, an array of indices or a mask gives a `Population`.
    `^`, `&`, `|` and `~` work row by row, where a `BitString` applies to every row. `+` joins two
    populations, as it joins lists.
    """

    __slots__ = ()
    _ndim = 2

    def __init__(self, rows: ArrayLike | Iterable[BitString]) -> None:
        if self._pack(rows, 2):
            return
        given: Any = list(rows) if isinstance(rows, Iterator | set | frozenset) else rows
        if isinstance(given, list | tuple) and any(isinstance(x, BitString | str) for x in given):
            self._join_checked([x if isinstance(x, BitString) else BitString(x) for x in given])
            return
        try:
            array = np.asarray(given)
        except ValueError:
            raise ValueError("the rows have different lengths; give them all one") from None
        if array.ndim != 2:
            raise ValueError(
                f"rows must be a 2-D array or a list of BitStrings, got shape {array.shape}"
            )
        self._pack_checked("rows", array)

    @classmethod
    def concatenate(cls, parts: Iterable[Population | BitString]) -> Self:
        """The rows of all the parts, in order."""
        joined = cls.__new__(cls)
        joined._join_checked([as_packed("each part", part) for part in parts])
        return joined

    def _join_checked(self, parts: list[Any]) -> None:
        if not parts:
            raise ValueError("give at least one part to concatenate")
        n = parts[0].n
        for part in parts:
            if part.n != n:
                parts[0]._require_match(part)
        require_room(sum(len(part) if part._ndim == 2 else 1 for part in parts), n)
        self._join(n, parts)

    def __add__(self, other: Population) -> Population:
        if not isinstance(other, Population):
            return NotImplemented
        return Population.concatenate((self, other))

    @overload
    def __getitem__(self, index: int | np.integer[Any]) -> BitString: ...
    @overload
    def __getitem__(self, index: slice | ArrayLike) -> Population: ...
    def __getitem__(self, index: Any) -> Any:
        if type(index) is np.ndarray and index.ndim:
            require_room(len(index), self.n)
            if (rows := self._select(index)) is not None:
                return rows
        elif type(index) is list and len(index) < 100 and (rows := self._select(index)) is not None:
            return rows
        elif isinstance(index, slice):
            return self._select(np.arange(*index.indices(len(self)), dtype=np.int64))
        elif isinstance(index, tuple):
            raise TypeError("a Population is indexed by rows alone; for columns use to_numpy()")
        elif hasattr(index, "__index__") and not getattr(index, "ndim", 0):
            return Packed.__getitem__(self, index)
        return self[as_places("the index", index, len(self))]

    def replaced(self, index: int, x: BitString) -> Population:
        """A copy that has `x` in place of one row."""
        if not isinstance(x := as_packed("x", x), BitString):
            raise TypeError("a row is replaced by one BitString")
        self._require_match(x)
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"index {index} is outside a Population of length {len(self)}")
        rows: Population = self._replaced(int(index) % len(self), x)
        return rows

    def column_sums(self) -> Array:
        """The number of ones at each position."""
        return self._column_sums()

    def __iter__(self) -> Iterator[BitString]:
        return (Packed.__getitem__(self, index) for index in range(len(self)))

    def __repr__(self) -> str:
        return f"<Population of {len(self)} × {self.n} bits>"


Packed._public = {1: BitString, 2: Population}
Packed._adopt(BitString, Population)
