"""Public names for what private modules define."""

from collections.abc import Mapping
from typing import Any, TypeVar

T = TypeVar("T", bound=type)


def publish(module: str, namespace: Mapping[str, Any]) -> None:
    """Gives the names in `__all__` a public `__module__`, which pickles, reprs and help show."""
    for name in namespace["__all__"]:
        if callable(value := namespace.get(name)):
            value.__module__ = module


def pickled_by_name(kind: T) -> T:
    """Pickles a private class as `fastga_rs._Name`, so that its module stays free to move."""
    kind.__module__, kind.__qualname__ = "fastga_rs", f"_{kind.__name__}"
    return kind
