"""Public names for what private modules define."""

from collections.abc import Mapping
from typing import Any


def publish(module: str, namespace: Mapping[str, Any]) -> None:
    """Gives the names in `__all__` a public `__module__`, which pickles, reprs and help show."""
    for name in namespace["__all__"]:
        if callable(value := namespace.get(name)):
            value.__module__ = module
