import functools
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..._base import checks
from ..._base.columns import wide_array
from ..._base.types import Array
from .descriptions import described, digest, says_little, shown
from .space import as_numbers
from .variables import Kind, Size, Variables

_PLAIN = (bool, int, float, str)


class Choices(Variables):
    """For each of `n` variables, one of the options, which have no order.

    `options` is a list of any objects, or a count k for the integers 0 to k - 1. A function gets an
    array of the chosen options; without `n`, it gets the one option itself. `n` may be a shape.
    """

    _name = "choices"

    def __init__(self, options: int | Iterable[Any], n: Size = None) -> None:
        self._options: list[Any] | None = None
        if isinstance(options, str | bytes | set | frozenset | Mapping):
            raise TypeError(
                f"options must be a count or a list, which has a fixed order; got {options!r:.60}"
            )
        if isinstance(options, Iterable):
            self._options = [_plain(option) for option in options]
            self._array = _as_array(self._options)
            is_counts = (
                isinstance(options, np.ndarray) and options.dtype.kind in "iu" and options.ndim == 1
            )
            if is_counts and _may_be_counts(self._array, n):
                checks.warn(
                    f"Choices takes this array as {len(self._options)} options that all variables "
                    "share; confirm that by passing a list, or for a count for each variable use "
                    "Integers(0, counts - 1) or a dict of Choices"
                )
        count = len(self._options) if self._options is not None else options
        self._count = checks.whole("the number of options", count, most=checks.MAX_SIZE)
        self._define(np.tile([Kind.CHOICE, 1, 0, self._count - 1], (self._length(n), 1)))
        self._presents_as_is = self._is_array = self._options is None and self._is_array
        self._places = {_key(option): index for index, option in enumerate(self._options or ())}
        self._has_none = self._is_scalar and _key(None) in self._places
        if self._options is not None and len(self._places) < self._count:
            raise ValueError(
                f"each option must be listed once, got {self._options!r:.80}; for a count for each "
                "variable use Integers(0, counts - 1) or a dict of Choices"
            )

    def _arguments(self) -> dict[str, Any]:
        return {"options": self._options or self._count, "n": self._size}

    @functools.cached_property
    def _described(self) -> list[Any]:
        """Taken once, since a function may change the options that it gets."""
        return described(self._options or ())

    def _definition(self) -> Any:
        return super()._definition() | {"options": self._described or self._count}

    def _present(self, cells: Array) -> Any:
        return self._unshaped(cells if self._options is None else self._array[cells])

    def _option_numbers(self) -> Array | None:
        is_numeric = self._options and all(type(own) in _PLAIN[:3] for own in self._options)
        return self._array if is_numeric else None

    def _convert(self, name: str, x: Any, batch: bool = False) -> Array:
        if self._options is not None:
            x = self._indices(name, x, len(self._shape) or 1 - self._is_scalar, batch)
        indices = self._shaped(name, as_numbers(name, x), batch)
        if len(wrong := indices[(indices < 0) | (indices >= self._count) | (indices % 1 != 0)]):
            raise ValueError(f"{name} must hold 0 to {self._count - 1}, but holds {wrong[0]}")
        return indices.astype(np.int64)

    def _indices(self, name: str, x: Any, depth: int, may_be_deeper: bool) -> Any:
        """Walks down `depth` levels of sequences, or one more where it finds no option."""
        if not depth and (index := self._index(_plain(x))) is not None:
            return index
        if (depth or may_be_deeper) and isinstance(x, list | tuple | np.ndarray) and np.iterable(x):
            deeper = may_be_deeper and bool(depth)
            return [self._indices(name, item, max(depth - 1, 0), deeper) for item in x]
        wanted = f"have length {self.n}, with options" if depth else "hold options"
        raise ValueError(f"{name} must {wanted} among {self._options!r:.80}; got {x!r:.60}")

    def _index(self, value: Any) -> int | None:
        if (index := self._places.get(_key(value))) is not None:
            return index
        options = list(enumerate(self._options or ()))
        if isinstance(value, int | float):
            # 2.0 for 2, as a table may give it back.
            return next((i for i, own in options if type(own) in _PLAIN[:3] and own == value), None)
        # The option itself after a change, or else a copy of it, as pickling makes one.
        alike = [(i, own) for i, own in options if type(own) is type(value)]
        if found := [i for i, own in alike if own is value]:
            return found[0]
        text = shown(value) if alike else None
        alike = [(i, own) for i, own in alike if shown(own) == text]
        if len(alike) > 1 or (alike and says_little(value)):
            alike = [(i, own) for i, own in alike if digest(own) == digest(value)]
        return alike[0][0] if len(alike) == 1 else None


def _may_be_counts(options: Array, n: Size) -> bool:
    """Options are mostly sorted, and seldom as many as the variables."""
    if len(options) < 2 or options.min() < 2:
        return False
    return n == len(options) or (n is None and bool((np.diff(options) <= 0).any()))


def _plain(option: Any) -> Any:
    return option.item() if isinstance(option, np.generic) else option


def _key(option: Any) -> Any:
    """Equal for equal options of one type, also if they cannot be hashed or have been copied."""
    if isinstance(option, list | tuple):
        return type(option), *map(_key, map(_plain, option))
    try:
        return type(option), repr(option) if isinstance(option, float) else option, hash(option)
    except TypeError:
        if isinstance(option, np.ndarray):
            return type(option), option.shape, option.tobytes()
        return type(option), shown(option), says_little(option) and id(option)


def _as_array(options: list[Any]) -> Array:
    """Of numbers or strings where that changes no option, and else of the objects."""
    is_plain = len({type(option) for option in options}) == 1 and type(options[0]) in _PLAIN
    if is_plain and (array := wide_array(options)).tolist() == options:
        return array
    return np.fromiter(options, object, len(options))
