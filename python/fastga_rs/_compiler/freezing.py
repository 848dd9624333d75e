"""A copy of a function and its data that numba takes. The user's own objects stay as they are."""

import functools
import inspect
import itertools
import operator
import types
from collections.abc import Callable, Mapping
from typing import Any

import numba
import numpy as np

from .._base.code import instructions, is_baseline, is_library
from .decorators import overload
from .functions import GENERATORS, assignment_outside, copied, source_of_chance
from .generators import without_generators
from .lacking import TYPES, jit
from .refusals import is_random, shown_line

_OUTSIDE = ("LOAD_GLOBAL", "LOAD_DEREF")
_ATTRIBUTES = ("LOAD_ATTR", "LOAD_METHOD")


def generated(source: str, **names: Any) -> Any:
    """The function `function` of a text that holds nothing of the user's but identifiers."""
    exec(source, names)
    return names["function"]


class _Namespace(types.ModuleType):
    """An object, a dict or a table. numba reads the attributes of a module when it compiles."""

    def __init__(self, value: Any, freeze: "Freezer") -> None:
        super().__init__("frozen")
        self.__value, self.__freeze = value, freeze

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        setattr(self, name, value := self.__freeze(getattr(self.__value, name)))
        return value

    def __getitem__(self, key: str) -> Any:
        return self.__freeze(self.__value[key])

    def _table(self, kind: Any) -> Any:
        """The sorted keys and their values, if this is a dict whose keys are all of `kind`."""
        table = self.__value
        if not isinstance(table, Mapping) or not all(isinstance(key, kind) for key in table):
            return None
        keys = sorted(table)
        return np.array(keys), _as_array([table[key] for key in keys], self.__freeze)


class Point(tuple[Any, ...]):
    """The base of the named tuples that stand for a dict of variables."""

    keys: tuple[str, ...]


@overload(operator.getitem, prefer_literal=True)
def _by_name(owner: Any, key: Any) -> Any:
    is_fixed = isinstance(key, numba.types.StringLiteral)
    if isinstance(module := getattr(owner, "pymod", None), _Namespace):
        if not is_fixed:
            return _look_up(module, key)
        value = module[key.literal_value]
        return lambda owner, key: value
    if is_fixed and issubclass(getattr(owner, "instance_class", object), Point):
        place = owner.instance_class.keys.index(key.literal_value)
        return lambda owner, key: owner[place]
    return None


def _look_up(module: _Namespace, key: Any) -> Any:
    """A binary search in a dict, for a key that is known only during the run."""
    is_text = isinstance(key, numba.types.UnicodeType | numba.types.UnicodeCharSeq)
    if not is_text and not isinstance(key, numba.types.Integer):
        return None
    if (table := module._table(str if is_text else int | np.integer)) is None:
        return None
    keys, values = table

    def look_up(owner: Any, key: Any) -> Any:
        low, high = 0, len(keys) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
        if keys[low] != key:
            raise KeyError
        return values[low]

    return look_up


def _is_known_to_numba(value: Any) -> bool:
    """Or else of a library, and beyond help."""
    if isinstance(value, Mapping) or hasattr(value, "tocsr") or type(value).__name__ == "DataFrame":
        return False
    if isinstance(value, types.FunctionType):
        return is_library(value.__globals__.get("__name__")) and not is_baseline(value)
    if isinstance(value, types.MethodType):
        return _is_known_to_numba(value.__func__)
    if isinstance(value, types.ModuleType):
        # These two lead to the helpers of the baselines, which are compiled as a user's are.
        return is_library(value.__name__) and value.__name__ not in (
            "fastga_rs",
            "fastga_rs.baselines",
        )
    return is_library((value if isinstance(value, type) else type(value)).__module__)


class Freezer:
    def __init__(self, jit: Callable[[Any], Any] = jit) -> None:
        self._jit = jit
        self._known: dict[int, tuple[Any, Any]] = {}

    def __call__(self, value: Any) -> Any:
        if id(value) not in self._known:
            self._known[id(value)] = value, self._frozen(value)
        return self._known[id(value)][1]

    def _frozen(self, value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return np.array(value)
        if isinstance(value, functools.partial):
            return self.bound(value)
        if isinstance(value, list):
            return _as_array(value, self)
        if isinstance(value, tuple):
            return getattr(value, "_make", tuple)(map(self, value))
        if type(value).__name__ == "Series":
            return np.array(value.to_numpy())
        if _is_known_to_numba(value):
            return value
        if isinstance(value, types.FunctionType):
            return self._function(value)
        if isinstance(value, types.MethodType):
            return self.bound(value)
        return _Namespace(value, self)

    def _function(self, function: types.FunctionType) -> Any:
        if found := assignment_outside(function):
            raise found
        code = function.__code__
        line = shown_line(code.co_filename, code.co_firstlineno)
        # Not any attribute of that name, since `rng.random` is how a script should draw.
        has_numpy_random = any(
            after.argval == "random" and after.opname in _ATTRIBUTES and before.opname in _OUTSIDE
            for before, after in itertools.pairwise(instructions(function))
            if before.argval not in code.co_varnames
        )

        def replace(value: Any) -> Any:
            if isinstance(value, types.ModuleType):
                is_chance = value.__name__.endswith("random") or (value is np and has_numpy_random)
            else:
                is_chance = isinstance(value, GENERATORS) or bool(
                    callable(value) and source_of_chance(value)
                )
            if is_chance:
                raise is_random("a random generator", line)
            return self(value)

        copy, fill = copied(function, replace)
        copy.__code__ = without_generators(code)
        self._known[id(function)] = function, self._jit(copy)
        copy.__globals__.update(TYPES)
        fill()
        return self._known[id(function)][1]

    def bound(self, function: Any) -> Any:
        """With the arguments of a method or a partial filled in, and defaults that are arrays."""
        arguments: tuple[Any, ...] = ()
        keywords: dict[str, Any] = {}
        while not isinstance(function, types.FunctionType) and not hasattr(function, "py_func"):
            if isinstance(function, functools.partial):
                arguments = function.args + arguments
                keywords = function.keywords | keywords
                function = function.func
            elif isinstance(function, types.MethodType):
                arguments, function = (function.__self__, *arguments), function.__func__
            elif _is_known_to_numba(function):
                return function
            else:
                function = function.__call__
        signature = inspect.signature(function, follow_wrapped=hasattr(function, "py_func"))
        given = signature.bind_partial(*arguments, **keywords).arguments
        names, free, passed = {"function_": self(function)}, [], []
        for name, own in signature.parameters.items():
            star, value = "*" * (own.kind is own.VAR_POSITIONAL), given.get(name, own.default)
            names[f"{name}_"] = None if value is own.empty else self(value)
            if name in given or not isinstance(value, int | float | str | type | None):
                passed.append(f"{star}{name}_")
            elif own.kind is not own.VAR_KEYWORD:
                free.append(star + name + ("" if value is own.empty else f"={name}_"))
                passed.append(star + name)
        source = f"def function({', '.join(free)}): return function_({', '.join(passed)})"
        return self._jit(generated(source, **names))


def _as_array(values: list[Any], freeze: Freezer) -> Any:
    try:
        array = np.array(values)
    except ValueError:  # rows of different lengths
        return tuple(freeze(own) if len(own) else np.empty(0, np.int64) for own in values)
    return array if array.dtype.kind in "biuf" else tuple(map(freeze, values))
