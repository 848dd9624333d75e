"""Adapters for other libraries. Each module needs the extra of its own name.

deap, pymoo, ioh, optuna and sklearn are loaded on first use; see docs/integrations.md.
"""

from importlib import import_module as _import_module
from typing import Any as _Any


def __getattr__(name: str) -> _Any:
    if name in ("deap", "ioh", "optuna", "pymoo", "sklearn"):
        return _import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
