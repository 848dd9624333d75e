"""The array that stands in for x, for what depends on x, and for the data that x may index."""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias, TypeVar

import numpy as np

from .._base.types import Array
from .refusals import BRANCH, SELECTION, has_state
from .tape import current, refusal

F = TypeVar("F", bound=Callable[..., Any])
# For each axis, the truth values that say which of its places count. It is empty if all do.
Masks: TypeAlias = "tuple[Traced | None, ...]"

# What takes the place of a function if an argument depends on x. Each module adds its own.
# Those under a text serve the methods of `Traced`, which cannot import their modules.
HANDLERS: dict[Any, Callable[..., Any]] = {}
# The functions that need theirs for any argument, since they make views or write in place.
_ALWAYS: set[Any] = set()


def handles(*functions: Any, always: bool = False) -> Callable[[F], F]:
    def register(handler: F) -> F:
        HANDLERS.update(dict.fromkeys(functions, handler))
        _ALWAYS.update(functions if always else ())
        return handler

    return register


class StandIn:
    """The base of what a function gets in place of one of the user's objects."""

    def _original(self) -> Any:
        raise NotImplementedError

    def _varies(self) -> bool:
        """Whether it depends on x."""
        return False


# For the type checker: `Traced` has the operators of an array, and goes wherever one does.
_Duck: Any = object


class Traced(StandIn, _Duck):  # type: ignore[misc]
    """Two arrays of one shape, so that numpy itself makes the views and works out the types.

    `ids` has the entry of the tape for each element, or 0 for a constant. `data` has the constants,
    and 1 elsewhere. A selection such as `data[x]` keeps all its elements, and has `masks`.
    """

    __array_priority__ = 10_000
    __pandas_priority__ = 10_000

    def __init__(self, ids: Any, data: Any, masks: Masks = (), is_python: bool = False) -> None:
        self.ids, self.data = np.asarray(ids), np.asarray(data)
        self.masks = masks if any(mask is not None for mask in masks) else ()
        # A Python number takes the type of the other operand, and raises where numpy warns.
        self.is_python = is_python

    def _original(self) -> Any:
        return self.data

    def _varies(self) -> bool:
        return bool(self.masks) or self.has_entries()

    def has_entries(self) -> bool:
        # The user's data has one 0 for all its elements.
        return bool((self.ids if any(self.ids.strides) else self.ids.flat[:1]).any())

    def entries(self) -> Any:
        """With one for each constant too."""
        if self.ids.all():
            return self.ids
        return np.where(self.ids == 0, current().constants(self.data), self.ids)

    def unmasked(self) -> Traced:
        return Traced(self.ids, self.data)

    def mask(self, axis: int) -> Traced | None:
        return self.masks[axis] if self.masks else None

    def require_whole(self, operation: str) -> Traced:
        if self.masks:
            raise refusal(
                f"{operation} needs the places in a selection that depends on x", SELECTION
            )
        return self

    def require_writable(self) -> None:
        if not self.data.flags.writeable:
            raise refusal(has_state("an array that is outside the function"))

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.data.dtype

    @property
    def ndim(self) -> int:
        return self.data.ndim

    @property
    def shape(self) -> tuple[Any, ...]:
        if not self.masks:
            return self.data.shape
        both = zip(self.data.shape, self.masks, strict=True)
        return tuple(length if mask is None else mask.sum().item() for length, mask in both)

    @property
    def size(self) -> Any:
        return math.prod(self.shape) if self.masks else self.data.size

    @property
    def T(self) -> Any:
        return call(np.transpose, self)

    @property
    def flat(self) -> Any:
        return call(np.ravel, self)

    def reshape(self, *shape: Any, **keywords: Any) -> Any:
        return call(np.reshape, self, shape[0] if len(shape) == 1 else shape, **keywords)

    def transpose(self, *axes: Any) -> Any:
        return call(np.transpose, self, axes[0] if len(axes) == 1 else axes or None)

    def flatten(self, order: str = "C") -> Any:
        return call(np.ravel, self, order).copy()

    def copy(self, order: Any = "C") -> Any:
        data = self.data.copy(order)
        ids = np.empty_like(data, np.int64)
        ids[...] = self.ids
        return type(self)(ids, data, self.masks, self.is_python)

    def __copy__(self, _memo: Any = None) -> Any:
        return self.copy()

    __deepcopy__ = __copy__

    def astype(self, dtype: Any, *_: Any, copy: bool = True, **__: Any) -> Any:
        return call(np.array if copy else np.asarray, self, dtype)

    def view(self, dtype: Any = None) -> Any:
        if dtype is None or np.dtype(plain(dtype)) == self.dtype:
            return self[...]
        if self.dtype == bool and np.dtype(plain(dtype)).itemsize == 1:
            return self.astype(dtype)
        return call(np.ndarray.view, self, dtype)

    def item(self, *index: Any) -> Any:
        one = self.flat[index[0]] if len(index) == 1 else self[index] if index else self.reshape(())
        if not varies(one):
            return np.asarray(plain(one)).item()
        return Traced(one.ids.copy(), one.data.copy(), is_python=True)

    def tolist(self) -> Any:
        if not self._varies():
            return stand_in(self.data.tolist(), is_own=True)
        return [lift(own).tolist() for own in self] if self.ndim else self.item()

    def fill(self, value: Any) -> None:
        self[...] = value

    def sort(self, *arguments: Any, **keywords: Any) -> None:
        self[...] = call(np.sort, self, *arguments, **keywords)

    def clip(self, min: Any = None, max: Any = None, **keywords: Any) -> Any:
        return call(np.clip, self, min, max, **keywords)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name in _METHODS:
            return functools.partial(call, getattr(np, name), self)
        if name in ("flags", "itemsize"):
            return getattr(self.data, name)
        if not self._varies():
            return stand_in(getattr(self.data, name))
        return HANDLERS["attribute"](self, name)

    def __getitem__(self, index: Any) -> Any:
        return HANDLERS["get"](self, index)

    def __setitem__(self, index: Any, value: Any) -> None:
        HANDLERS["set"](self, index, value)

    def __len__(self) -> int:
        if self.mask(0) is not None:
            raise refusal("it loops over a selection that depends on x", SELECTION)
        return len(self.data)

    def __iter__(self) -> Iterator[Any]:
        if not self.ndim and self.dtype == object:
            parts: Iterator[Any] = HANDLERS["parts"](self)
            return parts
        return (self[place] for place in range(len(self)))

    def __contains__(self, value: Any) -> bool:
        return bool((self == value).any())

    def _constant(self, operation: str, *way_out: str) -> Array:
        if self._varies():
            raise refusal(operation, *way_out)
        return self.data

    def __bool__(self) -> bool:
        return bool(self._constant("it branches on a value that depends on x", BRANCH))

    def __index__(self) -> int:
        if self.ndim:
            raise TypeError("only a single integer can be an index")
        use = (
            "a value that depends on x is a length, the end of a slice, or the index of a new list"
        )
        return operator.index(self._constant(use, "index an array, and select with a mask"))

    def __float__(self) -> float:
        return float(self._constant("a value that depends on x goes to compiled code"))

    def __hash__(self) -> int:
        use = "a value that depends on x goes into a set, or is the key of a new dict"
        return hash(self._constant(use, "use np.unique, np.isin, np.bincount or np.add.at"))

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        return np.array(self._constant("an array that depends on x goes to compiled code"), dtype)

    def __format__(self, form: str) -> str:
        return format(self._constant("it turns a value that depends on x into text"), form)

    def __str__(self) -> str:
        return format(self)

    def __round__(self, digits: int | None = None) -> Any:
        rounded = call(np.round, self, digits or 0)
        return HANDLERS[int](rounded) if digits is None else rounded

    def __divmod__(self, other: Any) -> tuple[Any, Any]:
        return self // other, self % other

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
        return call(ufunc if method == "__call__" else getattr(ufunc, method), *inputs, **keywords)

    def __array_function__(self, function: Any, _: Any, arguments: Any, keywords: Any) -> Any:
        return call(function, *arguments, **keywords)

    def _operate(self, ufunc: Any, *operands: Any) -> Any:
        if all(
            getattr(own, "is_python", type(own) in (bool, int, float)) is True for own in operands
        ):
            return HANDLERS["python"](ufunc, *operands)
        return call(ufunc, *operands)


_METHODS = {
    *("all", "any", "argmax", "argmin", "argsort", "cumprod", "cumsum", "diagonal", "dot", "max"),
    *("mean", "min", "nonzero", "prod", "ravel", "repeat", "round", "searchsorted", "squeeze"),
    *("std", "sum", "swapaxes", "take", "trace", "var", "conj"),
}
BINARY = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "truediv": np.divide,
    "floordiv": np.floor_divide,
    "mod": np.remainder,
    "pow": np.power,
    "matmul": np.matmul,
    "and": np.bitwise_and,
    "or": np.bitwise_or,
    "xor": np.bitwise_xor,
    "lshift": np.left_shift,
    "rshift": np.right_shift,
}
OTHER_OPERATORS = {
    "lt": np.less,
    "le": np.less_equal,
    "gt": np.greater,
    "ge": np.greater_equal,
    "eq": np.equal,
    "ne": np.not_equal,
    "neg": np.negative,
    "pos": np.positive,
    "abs": np.absolute,
    "invert": np.invert,
}


def _define_operator(name: str, ufunc: Any) -> None:
    def forward(self: Traced, *other: Any) -> Any:
        if other and getattr(type(other[0]), "_goes_first", False):
            return NotImplemented
        return self._operate(ufunc, self, *other)

    def in_place(self: Traced, other: Any) -> Any:
        if not self.ndim or self.masks:
            return forward(self, other)
        return call(ufunc, self, other, out=self)

    setattr(Traced, f"__{name}__", forward)
    if name in BINARY:
        setattr(Traced, f"__r{name}__", lambda self, other: self._operate(ufunc, other, self))
        setattr(Traced, f"__i{name}__", in_place)


for _name, _ufunc in (BINARY | OTHER_OPERATORS).items():
    _define_operator(_name, _ufunc)


def varying(ids: Any, dtype: Any, masks: Masks = ()) -> Any:
    """An array of these entries, of which entry 0 is the constant 0."""
    return Traced(ids, np.asarray(ids != 0).astype(dtype), masks)


def constant(data: Array) -> Traced:
    if data.flags.writeable:
        return Traced(np.zeros_like(data, np.int64, subok=False), data)
    return Traced(np.broadcast_to(np.int64(0), data.shape), data)


def made(ids: Any, data: Any, masks: Masks = ()) -> Any:
    """A result. A single constant is a plain number, on which the function may branch."""
    if not ids.ndim and not ids:
        return stand_in(data[()] if isinstance(data, np.ndarray) else data)
    if not ids.ndim and not isinstance(data, np.generic):
        data = np.ones((), getattr(data, "dtype", object))
    return Traced(ids, data, masks)


def lift(value: Any) -> Traced:
    """Anything that numpy takes for an array."""
    if isinstance(value, Traced):
        return value
    if isinstance(value, list | tuple) and varies(value):
        stacked: Traced = HANDLERS[np.stack]([lift(own) for own in value])
        return stacked
    if isinstance(value, StandIn) and value._varies():
        return lift(value.to_numpy())  # type: ignore[attr-defined]
    data = np.asarray(plain(value))
    if data.dtype == object and all(type(own) in (bool, int, float) for own in data.flat):
        data = np.array(data.tolist())
    return constant(data)


def varies(value: Any) -> bool:
    if isinstance(value, StandIn):
        return value._varies()
    if isinstance(value, slice):
        value = value.start, value.stop, value.step
    return isinstance(value, list | tuple) and any(map(varies, value))


def plain(value: Any) -> Any:
    """Without stand-ins, as far as it does not depend on x."""
    if isinstance(value, StandIn):
        return value if value._varies() else value._original()
    if type(value) in (list, tuple):
        own = type(value)(map(plain, value))
        return value if all(map(operator.is_, own, value)) else own
    return value


@functools.singledispatch
def stand_in(value: Any, is_own: bool = False) -> Any:
    """What a function gets in place of a value. Only what it has made itself may be changed."""
    return HANDLERS["object"](value, is_own)


@stand_in.register(StandIn)
@stand_in.register(np.generic)
@stand_in.register(np.dtype)
@stand_in.register(int | float | complex | str | bytes | None | range | slice | type(...))
def _as_it_is(value: Any, is_own: bool = False) -> Any:
    return value


@stand_in.register(np.ndarray)
def _for_array(value: Array, is_own: bool = False) -> Any:
    if isinstance(value, np.ma.MaskedArray | np.matrix) or value.dtype.names:
        return HANDLERS["object"](value, is_own)
    view = value.view(np.ndarray)
    view.flags.writeable &= is_own
    return constant(view)


def call(function: Any, *arguments: Any, **keywords: Any) -> Any:
    """Calls a function of numpy, or one with a handler, on anything that may depend on x."""
    owner, out = getattr(function, "__self__", function), keywords.pop("out", None)
    if out is not None:
        (out,) = out if isinstance(out, tuple) else (out,)
        where, result = keywords.pop("where", True), call(function, *arguments, **keywords)
        np.empty(0, lift(result).dtype).astype(out.dtype, casting="same_kind")
        out[...] = result if where is True else call(np.where, where, result, out)
        return out
    is_at = isinstance(owner, np.ufunc) and function.__name__ == "at"
    if not (function in _ALWAYS or is_at or varies([*arguments, *keywords.values()])):
        given = {name: plain(value) for name, value in keywords.items()}
        return stand_in(function(*plain(arguments), **given), is_own=True)
    if function in HANDLERS:
        return HANDLERS[function](*arguments, **keywords)
    if isinstance(owner, np.ufunc):
        method = "__call__" if function is owner else function.__name__
        return HANDLERS[getattr(np.ufunc, method)](owner, *arguments, **keywords)
    return HANDLERS["unknown"](function, *arguments, **keywords)
