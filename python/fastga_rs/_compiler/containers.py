"""Lists, tuples and dicts that x indexes, and options that are no numbers."""

import collections
import functools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from . import masks
from .elementwise import cast, tabulated
from .proxies import once
from .refusals import has_state
from .tape import current, refusal
from .traced import StandIn, Traced, handles, lift, plain, stand_in, varies, varying

_NUMBERS = (bool, int, float)
# A table from keys to their places may have this many gaps.
_MOST_GAPS = 100_000


def as_table(values: Sequence[Any]) -> Traced:
    """Numbers, arrays of one shape, or else labels."""
    try:
        table = np.array(values)
    except ValueError:
        table = np.empty(0, object)
    if table.dtype.kind not in "biuf":
        table = np.fromiter(values, object, len(values))
    table.flags.writeable = False
    return lift(table)


def _as_given(value: Traced, first: Any) -> Any:
    """A Python number stays one."""
    return value.item() if not value.ndim and type(first) in _NUMBERS else value


class _Fixed(StandIn):
    """A copy with stand-ins as its items."""

    _given: Any

    def _original(self) -> Any:
        return self._given.copy() if hasattr(self._given, "copy") else self._given

    def _refuse(self, *_: Any, **__: Any) -> Any:
        raise refusal(has_state(f"a {type(self._given).__name__} that is outside the function"))

    __setitem__ = __delitem__ = clear = pop = _refuse


class _Sequence(_Fixed):
    @functools.cached_property
    def _table(self) -> Traced:
        return as_table(self._given)

    def __getitem__(self, index: Any) -> Any:
        if varies(index):
            return _as_given(self._table[cast(index, np.int64)], self._given[0])
        return super().__getitem__(index)  # type: ignore[misc]


class _List(_Sequence, list[Any]):
    append = extend = insert = remove = reverse = sort = __iadd__ = __imul__ = _Fixed._refuse


class _Tuple(_Sequence, tuple[Any, ...]):
    def __getattr__(self, name: str) -> Any:
        return stand_in(getattr(self._given, name))


class _Dict(_Fixed, dict[Any, Any]):
    update = setdefault = popitem = __ior__ = _Fixed._refuse

    @functools.cached_property
    def _tables(self) -> tuple["Keys", Traced]:
        return Keys(list(self._given)), as_table(list(self._given.values()))

    def __getitem__(self, key: Any) -> Any:
        if isinstance(self._given, collections.defaultdict) and self._given.default_factory:
            return self.get(key, self._given.default_factory())
        if isinstance(self._given, collections.Counter):
            return self.get(key, 0)
        return self._found(key, None) if varies(key) else super().__getitem__(plain(key))

    def get(self, key: Any, default: Any = None) -> Any:
        return self._found(key, default) if varies(key) else super().get(plain(key), default)

    def _found(self, key: Any, default: Any) -> Any:
        keys, values = self._tables
        place = keys.place(key)
        if default is None:
            masks.guard(place < 0)
        value = values[place] if default is None else np.where(place < 0, default, values[place])
        return _as_given(value, next(iter(self._given.values())))


def _with_given(own: Any, given: Any) -> Any:
    own._given = given
    return own


def _items(values: Any) -> Any:
    return values if set(map(type, values)) <= {*_NUMBERS, str} else map(stand_in, values)


def _register(kind: type, make: Callable[[Any], Any]) -> None:
    fixed = once(lambda value: _with_given(make(value), value))

    def either(value: Any, is_own: bool = False) -> Any:
        if isinstance(value, StandIn):
            return value
        if (
            is_own
            and type(value) in (list, tuple)
            and not all(type(own) in _NUMBERS for own in value)
        ):
            return kind(stand_in(own, is_own=True) for own in value)
        return value if is_own else fixed(value)

    stand_in.register(kind, either)


_register(list, lambda value: _List(_items(value)))
_register(tuple, lambda value: _Tuple(_items(value)))
_register(dict, lambda value: _Dict(zip(value, _items(value.values()), strict=True)))


class Keys:
    """Finds keys that depend on x. A key may be a tuple, of which any part does."""

    def __init__(self, keys: Sequence[Any]) -> None:
        rows = [own if isinstance(own, tuple) else (own,) for own in keys]
        self._axes = [
            {own: place for place, own in enumerate(dict.fromkeys(column))}
            for column in zip(*rows, strict=True)
        ]
        current().require_room(np.prod([len(own) + 1.0 for own in self._axes]) / 16)
        # The last place along each axis is for what is not there.
        self._places = np.full([len(own) + 1 for own in self._axes], -1)
        for place, row in enumerate(rows):
            self._places[tuple(map(dict.get, self._axes, row))] = place
        self._places.flags.writeable = False

    def place(self, key: Any) -> Any:
        """It is -1 for a key that is missing."""
        parts = key if isinstance(key, tuple) else (key,)
        return lift(self._places)[
            tuple(_place(*pair) for pair in zip(parts, self._axes, strict=True))
        ]


def _place(part: Any, places: dict[Any, int]) -> Any:
    missing = len(places)
    if not varies(part):
        return places.get(plain(part), missing)
    array = lift(part)
    if array.dtype.kind in "OUS":
        return of_labels(lambda label: places.get(label, missing), array)
    numbers = [own for own in places if isinstance(own, int | float | np.number)]
    low, high = int(min(numbers, default=0)) - 1, int(max(numbers, default=0)) + 1
    if array.dtype.kind == "f" or high - low > len(numbers) + _MOST_GAPS:
        is_key = array[..., np.newaxis] == numbers
        return is_key @ np.array([places[own] - missing for own in numbers], np.int64) + missing
    table = [places.get(own, missing) for own in range(low, high + 1)]
    return lift(table)[cast(array, np.int64).clip(low, high) - low]


@handles("label")
def of_labels(function: Callable[[Any], Any], value: Any) -> Any:
    """A function of an option, worked out for each label that there is."""
    array, tape = lift(value), current()
    if array.dtype.kind not in "OUS":
        return tabulated(getattr(function, "__name__", "a function"), function, array)
    codes, results = varying(array.entries(), np.int64, array.masks), {}
    low, high = tape.bounds(codes.ids)
    for code in range(low, high + 1):
        try:
            results[code - low] = function(tape.labels[code])
        except (LookupError, AttributeError, TypeError):
            continue
    if not results:
        function(tape.labels[low])
    first, every = next(iter(results.values())), range(high + 1 - low)
    if callable(first):
        return lambda *given, **more: of_labels(lambda own: function(own)(*given, **more), array)
    masks.guard(lift([own not in results for own in every])[codes - low])
    return _as_given(as_table([results.get(own, first) for own in every])[codes - low], first)


@handles("attribute")
def _attribute(array: Traced, name: str) -> Any:
    if array.ndim or array.dtype.kind not in "OUS":
        raise AttributeError(f"an array that depends on x has no {name}")
    return of_labels(lambda label: getattr(label, name), array)


@handles("parts")
def _parts(option: Traced) -> Iterator[Any]:
    low, high = current().bounds(option.ids)
    lengths = {len(own) for own in current().labels[low : high + 1]}
    if len(lengths) > 1:
        raise refusal("it loops over options of different lengths", "give them all one length")
    return (option[place] for place in range(lengths.pop()))
