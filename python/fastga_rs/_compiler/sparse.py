"""scipy's sparse matrices. Their products and sums have a term for each stored entry."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from . import masks
from .elementwise import cast
from .products import linear
from .proxies import Proxy
from .tape import current, refusal
from .traced import StandIn, Traced, handles, lift, plain, stand_in, varies


def _times(matrix: Any, other: Any) -> Any:
    rows, array = matrix.tocsr(), lift(other).require_whole("a product with a sparse matrix")
    if len(array) != rows.shape[1]:
        raise ValueError(f"the shapes {rows.shape} and {array.shape} do not match")
    dtype = np.result_type(rows.dtype, array.dtype)
    columns = cast(array, dtype).entries().reshape(len(array), -1).T
    current().require_room(rows.nnz * len(columns) / 4)
    lengths = np.tile(np.diff(rows.indptr), (len(columns), 1))
    sums = linear(lengths, columns[:, rows.indices], np.tile(rows.data, len(columns)), dtype)
    return sums.T.reshape(-1, *array.shape[1:])


def _dense(matrix: Any) -> Traced:
    current().require_room(matrix.shape[0] * matrix.shape[1] / 16)
    own: Traced = stand_in(matrix.toarray())
    return own


class _Matrix(Traced):
    """What a sparse matrix gives for a dense result. A sparse array gives a plain one."""

    def __getattr__(self, name: str) -> Any:
        own = Traced(self.ids, self.data, self.masks)
        if name in ("toarray", "todense"):
            return lambda: own
        return own if name == "A" else own.ravel() if name == "A1" else super().__getattr__(name)


class _Selection(StandIn):
    """The rows and the columns that masks choose."""

    def __init__(self, matrix: Any, own_masks: list[Any]) -> None:
        self._matrix, self._masks = matrix, own_masks

    def _varies(self) -> bool:
        return True

    def __getitem__(self, index: Any) -> Any:
        own = list(self._masks)
        for axis, part in enumerate(index if isinstance(index, tuple) else [index]):
            if isinstance(part, slice) and part == slice(None):
                continue
            array = lift(part)
            if (
                array.masks
                and np.array_equal(array.data, np.arange(array.data.size))
                and not array.has_entries()
            ):
                array = lift(array.mask(0))
            if array.dtype != bool or own[axis] is not None or not array._varies():
                dense = self.toarray()[index]
                return _Matrix(dense.ids, dense.data, dense.masks) if dense.ndim == 2 else dense
            if array.shape != (self._matrix.shape[axis],):
                raise IndexError("a mask does not have the length of its axis")
            own[axis] = array
        return _Selection(self._matrix, own)

    @property
    def T(self) -> "_Selection":
        return _Selection(self._matrix.T, self._masks[::-1])

    @property
    def shape(self) -> tuple[Any, ...]:
        both = zip(self._matrix.shape, self._masks, strict=True)
        return tuple(length if mask is None else mask.sum().item() for length, mask in both)

    def toarray(self) -> Any:
        own = _dense(self._matrix)
        return Traced(own.ids, own.data, tuple(self._masks))

    todense = to_numpy = toarray

    def _sums(self, matrix: Any, axis: int | None) -> Any:
        if axis == 0:
            return self.T._sums(matrix.T, 1)
        kept = (
            np.ones(matrix.shape[1], np.int64)
            if self._masks[1] is None
            else cast(self._masks[1], np.int64)
        )
        own = _times(matrix, kept)
        own = Traced(own.ids, own.data, (self._masks[0],))
        return own.sum() if axis is None else own

    def _as_result(self, own: Any, axis: int | None) -> Any:
        if axis is None or "matrix" not in type(self._matrix).__name__:
            return own
        own = np.expand_dims(own, axis)
        return _Matrix(own.ids, own.data, own.masks)

    def sum(self, axis: int | None = None) -> Any:
        return self._as_result(self._sums(self._matrix, axis), axis)

    def getnnz(self, axis: int | None = None) -> Any:
        return self._sums(self._matrix != 0, axis)

    count_nonzero = getnnz

    def max(self, axis: int | None = None) -> Any:
        return self._as_result(self.toarray().max(axis), axis)

    def __matmul__(self, other: Any) -> Any:
        array = lift(other)
        masks.shared(self._masks[1], array.mask(0))
        own = _times(self._matrix, masks.filled(array, 0))
        return Traced(own.ids, own.data, (self._masks[0], *[None] * (own.ndim - 1)))


class _Sparse(Proxy):
    __slots__ = ()
    _goes_first = True

    def __getattr__(self, name: str) -> Any:
        return self.__matmul__ if name == "dot" else super().__getattr__(name)

    def _special(self, name: str, fallback: Callable[..., Any], *arguments: Any) -> Any:
        matrix = self._original()
        if name in ("mul", "rmul") and "matrix" in type(matrix).__name__:
            name = name.replace("mul", "matmul")
        if not varies(arguments) or name == "setitem":
            return super()._special(name, fallback, *plain(arguments))
        if name == "getitem":
            return operator.getitem(_Selection(matrix, [None, None]), arguments[0])
        if name == "matmul":
            return _times(matrix, arguments[0])
        if name == "rmatmul":
            return _times(matrix.T, lift(arguments[0]).T).T
        raise refusal(
            f"it combines a sparse matrix with x by __{name}__", "use @, or a mask as an index"
        )


@handles("scipy")
def _for_scipy(value: Any, is_own: bool) -> Any:
    return _Sparse(value, is_own) if hasattr(value, "tocsr") else None
