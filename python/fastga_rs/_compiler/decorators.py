"""numba's decorators, for functions that have annotations.

numba would refuse an implementation whose annotations differ from those of its overload.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import extending

F = TypeVar("F", bound=Callable[..., Any])


def typed(decorator: Any) -> Callable[[F], F]:
    """One that has no types of its own."""
    return decorator  # type: ignore[no-any-return]


def overload(function: Any, **options: Any) -> Callable[[F], F]:
    return typed(extending.overload(function, strict=False, **options))


def overload_method(kind: Any, name: str, **options: Any) -> Callable[[F], F]:
    return typed(extending.overload_method(kind, name, strict=False, **options))


def overload_attribute(kind: Any, name: str, **options: Any) -> Callable[[F], F]:
    return typed(extending.overload_attribute(kind, name, strict=False, **options))
