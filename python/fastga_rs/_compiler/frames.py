"""The columns and tables of pandas. pandas itself does all that does not depend on x."""

import functools
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from . import masks, statistics  # noqa: F401
from .containers import Keys
from .proxies import Proxy
from .tape import refusal
from .traced import (
    BINARY,
    HANDLERS,
    OTHER_OPERATORS,
    StandIn,
    Traced,
    call,
    handles,
    lift,
    plain,
    stand_in,
    varies,
)

_AS_ARRAY = "take the numbers out with to_numpy() first"


def _cells(data: Any) -> Traced:
    own: Traced = lift(stand_in(np.asarray(data.to_numpy())))
    return own


class Column(Traced):
    """A Series that depends on x. Its reductions pass over NaN."""

    def _operate(self, ufunc: Any, *operands: Any) -> Any:
        return _as_column(super()._operate(ufunc, *operands))

    def __getitem__(self, index: Any) -> Any:
        return _as_column(super().__getitem__(index))

    def to_numpy(self, dtype: Any = None) -> Any:
        return call(np.array, self, dtype)

    def _numbers(self) -> Any:
        own = self.to_numpy()
        return (
            own[~np.isnan(own)]
            if self.dtype.kind == "f" and (self.has_entries() or np.isnan(self.data).any())
            else own
        )

    def __getattr__(self, name: str) -> Any:
        methods: dict[str, Callable[..., Any]] = {
            "abs": lambda: abs(self),
            "isin": lambda values: _as_column(np.isin(self, list(values))),
            "clip": lambda lower=None, upper=None: _as_column(np.clip(self, lower, upper)),
            "count": lambda: self._numbers().size,
            "nunique": lambda: np.unique(self._numbers()).size,
            **{own: lambda: getattr(self._numbers(), name)() for own in ("sum", "mean", "prod")},
            **{
                own: lambda ddof=1: getattr(self._numbers(), name)(ddof=ddof)
                for own in ("std", "var")
            },
            **{own: lambda: _extreme(self._numbers(), name) for own in ("min", "max")},
        }
        return (
            self.to_numpy() if name == "values" else methods.get(name) or super().__getattr__(name)
        )


def _skipping_nan(handler: Callable[..., Any], a: Any, *given: Any, **more: Any) -> Any:
    return handler(a._numbers() if isinstance(a, Column) else a, *given, **more)


# numpy leaves these to the methods of a Series.
for _function in (np.sum, np.prod, np.mean, np.min, np.max, np.std, np.var):
    HANDLERS[_function] = functools.partial(_skipping_nan, HANDLERS[_function])


def _extreme(values: Traced, name: str) -> Any:
    own = getattr(values.astype(float), name)(initial=np.inf if name == "min" else -np.inf)
    return np.where(values.size > 0, own, np.nan)


def _as_column(value: Any) -> Any:
    return (
        Column(value.ids, value.data, value.masks)
        if isinstance(value, Traced) and value.ndim == 1
        else value
    )


class _Rows(StandIn):
    """The rows of a DataFrame that x chooses."""

    def __init__(self, frame: Any, rows: Traced) -> None:
        self._frame, self._rows = frame, rows

    def _varies(self) -> bool:
        return True

    @property
    def shape(self) -> tuple[Any, ...]:
        return *lift(np.arange(len(self._frame)))[self._rows].shape, self._frame.shape[1]

    def __getitem__(self, names: Any) -> Any:
        return _at_rows(self._frame[plain(names)], self._rows)

    def to_numpy(self, dtype: Any = None) -> Any:
        return call(np.array, _cells(self._frame)[self._rows], dtype)

    def __getattr__(self, name: str) -> Any:
        if name in self._frame.columns:
            return self[name]
        if name == "values":
            return self.to_numpy()
        if name == "sum":
            return lambda axis=0: (
                _Totals(self) if axis == 0 else _as_column(np.nansum(self.to_numpy(), axis=1))
            )
        if name.startswith("_"):
            raise AttributeError(name)
        raise refusal(f"it uses DataFrame.{name} on rows that depend on x", _AS_ARRAY)


class _Totals(Column):
    """The sum of each column, which may be asked for by name."""

    def __init__(self, rows: _Rows) -> None:
        self._sums = {name: rows[name].sum() for name in rows._frame.columns}
        own = lift(list(self._sums.values()))
        super().__init__(own.ids, own.data)

    def __getitem__(self, index: Any) -> Any:
        return self._sums[index] if isinstance(index, str) else super().__getitem__(index)

    def copy(self, order: Any = "C") -> Any:
        return _as_column(self).copy()


def _at_rows(data: Any, rows: Any) -> Any:
    return _Rows(data, lift(rows)) if data.ndim == 2 else _as_column(_cells(data)[rows])


def _places(index: Any, labels: Any) -> Any:
    if not varies(labels) or lift(labels).dtype == bool:
        return labels
    places = Keys(index.tolist()).place(labels)
    masks.guard(places < 0)
    return places


class _Indexer(StandIn):
    def __init__(self, data: Any, name: str) -> None:
        self._data, self._name = data, name

    def __getitem__(self, index: Any) -> Any:
        data, by_label = self._data, self._name in ("loc", "at")
        if not varies(index):
            return stand_in(getattr(data, self._name)[plain(index)])
        rows, columns = index if isinstance(index, tuple) else (index, slice(None))
        if not varies(columns):
            if data.ndim > 1:
                data = (data.loc if by_label else data.iloc)[:, plain(columns)]
            return _at_rows(data, _places(data.index, rows) if by_label else rows)
        if by_label:
            if varies(rows):
                rows = _places(data.index, rows)
            elif np.isscalar(rows):
                rows = data.index.get_loc(rows)
            columns = _places(data.columns, columns)
        return _cells(data)[rows][..., columns]


class _Pandas(Proxy):
    """A Series or a DataFrame."""

    __slots__ = ()
    # `Traced` leaves an operator to it.
    _goes_first = True

    def __getattr__(self, name: str) -> Any:
        if name in ("loc", "iloc", "at", "iat"):
            return _Indexer(self._original(), name)
        operators = {"dot": "matmul", "mul": "mul", "multiply": "mul", "take": "take"}
        method = super().__getattr__(name)
        if name not in operators:
            return method
        return lambda *given, **more: (
            self._special(operators[name], getattr(operator, operators[name], _at_rows), *given)
            if varies(given)
            else method(*given, **more)
        )

    def _special(self, name: str, fallback: Callable[..., Any], *arguments: Any) -> Any:
        data = self._original()
        if not varies(arguments) or name in ("setitem", "delitem"):
            return super()._special(name, fallback, *arguments)
        if name == "getitem":
            return _at_rows(data, _places(data.index, arguments[0]))
        if name == "take":
            return _at_rows(data, arguments[0])
        if name.removeprefix("r") not in BINARY | OTHER_OPERATORS or (
            data.ndim == 2 and "matmul" not in name
        ):
            raise refusal(f"it combines a {type(data).__name__} with x by __{name}__", _AS_ARRAY)
        return _as_column(fallback(_cells(data), *arguments))


@handles("pandas")
def _for_pandas(value: Any, is_own: bool) -> Any:
    if type(value).__name__ in ("Series", "DataFrame"):
        return _Pandas(value, is_own)
    return Proxy(value, is_own)
