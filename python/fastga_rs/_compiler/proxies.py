"""Stand-ins for a user's functions and objects.

numpy does not ask an index how to index, so `data[x]` is seen only if `data` is a stand-in too. A
function therefore runs as a copy, which reaches nothing but stand-ins. They refuse to be changed.
"""

import builtins
import enum
import functools
import inspect
import operator
import sys
import types
from collections.abc import (
    Callable,
    Hashable,
    Iterator,
    MutableMapping,
    MutableSequence,
    MutableSet,
)
from typing import Any, cast

import numpy as np

from .._base.code import is_library
from .functions import GENERATORS, assignment_outside, copied, source_of_chance
from .refusals import Untraceable, has_state, is_random
from .tape import current, refusal
from .traced import (
    BINARY,
    HANDLERS,
    OTHER_OPERATORS,
    StandIn,
    call,
    handles,
    plain,
    stand_in,
    varies,
)

_CHANGES = {
    *("add", "append", "appendleft", "clear", "discard", "extend", "insert", "pop", "popitem"),
    *("popleft", "remove", "reverse", "rotate", "setdefault", "sort", "subtract", "update"),
}


def once(make: Callable[[Any], Any]) -> Callable[..., Any]:
    """An object of the user's has one stand-in, however often it is reached."""

    def known(value: Any, is_own: bool = False) -> Any:
        made = current().stand_ins
        if id(value) not in made:
            made[id(value)] = value, make(value)
        return made[id(value)][1]

    return known


def _traced_copy(function: types.FunctionType) -> Any:
    made = current().stand_ins
    if id(function) not in made:
        if not is_library(function.__module__) and (found := assignment_outside(function)):
            raise refusal(found)
        copy, fill = copied(function, stand_in)
        copy.__builtins__.update(
            {
                name: Proxy(own)
                for name, own in vars(builtins).items()
                if callable(own) and own in HANDLERS
            }
        )
        copy.__builtins__["__import__"] = lambda *given: stand_in(
            __import__(given[0], function.__globals__, *given[2:])
        )
        made[id(function)], made[id(copy)] = (function, copy), (copy, copy)
        fill()
    return made[id(function)][1]


@stand_in.register
def _for_function(value: types.FunctionType, is_own: bool = False) -> Any:
    if is_own or isinstance(cast(Any, value).__builtins__.get("int"), Proxy):  # made in the trace
        return value
    # Its `__module__` may be that of a function which it wraps.
    return Proxy(value) if is_library(value.__globals__.get("__name__")) else _traced_copy(value)


@stand_in.register
def _for_method(value: types.MethodType, is_own: bool = False) -> Any:
    if is_library(getattr(value.__func__, "__module__", None)):
        return Proxy(value, is_own)
    return types.MethodType(stand_in(value.__func__), stand_in(value.__self__))


@stand_in.register(functools.partial)
def _for_partial(value: Any, is_own: bool = False) -> Any:
    keywords = {name: stand_in(own) for name, own in value.keywords.items()}
    return functools.partial(stand_in(value.func), *map(stand_in, value.args), **keywords)


@handles("object")
def _for_object(value: Any, is_own: bool = False) -> Any:
    package = type(value).__module__.partition(".")[0]
    if package in HANDLERS and (own := HANDLERS[package](value, is_own)) is not None:
        return own
    if package == "numba" and hasattr(value, "py_func"):
        return stand_in(value.py_func)
    if isinstance(value, enum.Enum | frozenset):
        return value
    if isinstance(value, type) and issubclass(value, BaseException):
        return value
    is_made_by_library = (
        is_own and is_library(package) and not isinstance(value, (*GENERATORS, np.vectorize))
    )
    return value if is_made_by_library else Proxy(value, is_own)


class Proxy(StandIn):
    """Any other object, a module or a class. All that it gives is a stand-in again."""

    __slots__ = ("_Proxy__is_own", "_Proxy__target")

    def __init__(self, target: Any, is_own: bool = False) -> None:
        object.__setattr__(self, "_Proxy__target", target)
        object.__setattr__(self, "_Proxy__is_own", is_own)

    def _original(self) -> Any:
        return self.__target

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """So that `super` and `isinstance` take it for its target."""
        own = type(self.__target)
        return type(self) if is_library(own.__module__) else own

    def _method(self, name: str) -> Any:
        """What the user's own class defines under this name, bound to the stand-in."""
        found = inspect.getattr_static(type(self.__target), name, None)
        function = getattr(found, "fget", None) or getattr(found, "func", found)
        if not isinstance(function, types.FunctionType) or is_library(function.__module__):
            return None
        bound = types.MethodType(stand_in(function), self)
        return (lambda: bound) if function is found else bound

    def __getattr__(self, name: str) -> Any:
        target = self.__target
        if name == "dtype" and isinstance(target, type) and is_library(target.__module__):
            return np.dtype(target)
        if name.startswith("__array"):
            raise AttributeError(name)
        own = getattr(target, "__dict__", {})
        if self.__is_own and name in own:
            return own[name]
        if name not in own and (method := self._method(name)):
            return method()
        if name in _CHANGES and isinstance(target, MutableSequence | MutableSet | MutableMapping):
            self._require_own()
        value = getattr(target, name)
        return Proxy(value, True) if self.__is_own and callable(value) else stand_in(value)

    def _require_own(self) -> None:
        if not self.__is_own:
            raise refusal(
                has_state(f"a {type(self.__target).__name__} that is outside the function")
            )

    def __setattr__(self, name: str, value: Any) -> None:
        self._require_own()
        setattr(self.__target, name, value)

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        target, given = self.__target, [*arguments, *keywords.values()]
        if method := self._method("__call__"):
            return method()(*arguments, **keywords)
        if not self.__is_own and (source := source_of_chance(target, given)):
            raise refusal(is_random(source))
        owner = getattr(target, "__self__", None)
        home = str(
            getattr(target, "__module__", None)
            or type(target if owner is None else owner).__module__
        )
        if (
            isinstance(target, np.ufunc)
            or home.startswith("numpy")
            or (isinstance(target, Hashable) and target in HANDLERS)
        ):
            return call(target, *arguments, **keywords)
        if isinstance(target, type) and not is_library(home):
            return _instance(target, arguments, keywords)
        if varies(given) and not is_library(home) and hasattr(target, "__wrapped__"):
            return stand_in(target.__wrapped__)(*arguments, **keywords)  # past a cache
        if varies(given) or (
            home.partition(".")[0].strip("_") in sys.stdlib_module_names and is_library(home)
        ):
            return target(*arguments, **keywords)
        result = target(*plain(arguments), **{name: plain(own) for name, own in keywords.items()})
        # The array may be one that the user keeps.
        return stand_in(result.copy() if type(result) is np.ndarray else result, is_own=True)

    def _special(self, name: str, fallback: Callable[..., Any], *arguments: Any) -> Any:
        if method := self._method(f"__{name}__"):
            return method()(*arguments)
        if name in ("setitem", "delitem", "next"):
            self._require_own()
        if varies(arguments) and (self.__target is np.r_ or self.__target is np.c_):
            parts = arguments[0] if isinstance(arguments[0], tuple) else arguments
            return call(np.hstack if self.__target is np.r_ else np.column_stack, parts)
        if varies(arguments) and name == "getitem" and hasattr(self.__target, "__len__"):
            return stand_in(np.asarray(self.__target))[arguments[0]]
        if varies(arguments) and name == "contains":
            return arguments[0] in stand_in(list(self.__target))
        return stand_in(fallback(self.__target, *plain(arguments)), self.__is_own)

    def __iter__(self) -> Any:
        if method := self._method("__iter__"):
            return iter(method()())
        if isinstance(self.__target, Iterator):
            self._require_own()
        return map(stand_in, self.__target)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        return np.array(self.__target, dtype)


def _forward(name: str, fallback: Callable[..., Any]) -> None:
    setattr(Proxy, f"__{name}__", lambda self, *given: self._special(name, fallback, *given))


for _name in (*BINARY, *OTHER_OPERATORS, "getitem", "setitem", "delitem", "contains"):
    _forward(_name, getattr(operator, f"__{_name}__"))
for _name in BINARY:
    _forward(f"r{_name}", lambda a, b, name=_name: getattr(operator, f"__{name}__")(b, a))
for _function in (len, bool, hash, str, repr, float, next):
    _forward(_function.__name__, _function)


def _instance(kind: type, arguments: Any, keywords: Any) -> Any:
    start = inspect.getattr_static(kind, "__init__")
    is_plain = (
        isinstance(start, types.FunctionType)
        and inspect.getattr_static(kind, "__new__") is object.__new__
    )
    if not is_plain or start.__code__.co_filename.startswith("<string"):
        made = kind(*arguments, **keywords)
        return made if isinstance(made, tuple | enum.Enum) else Proxy(made, is_own=True)
    own = Proxy(object.__new__(kind), is_own=True)
    stand_in(start)(own, *arguments, **keywords)
    return own


@handles("unknown")
def _through_source(function: Any, *arguments: Any, **keywords: Any) -> Any:
    """Much of numpy is written in Python, in terms of what has a handler."""
    name = getattr(function, "__name__", type(function).__name__)
    inner = getattr(function, "_implementation", function)
    if isinstance(function, np.vectorize):
        return HANDLERS["label"](function.pyfunc, *arguments)
    if isinstance(inner, types.FunctionType):
        try:
            return _traced_copy(inner)(*arguments, **keywords)
        except (Exception, Untraceable):
            pass
    raise refusal(f"it calls np.{name} on something that depends on x")
