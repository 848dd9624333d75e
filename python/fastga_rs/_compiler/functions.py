"""What both routes do with a user's function: copy it, and look for state and for chance."""

import builtins
import random
import types
from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.code import global_names, instructions
from .refusals import Impure, has_state, shown_line

GENERATORS = (np.random.Generator, np.random.RandomState, np.random.BitGenerator, random.Random)


def copied(
    function: types.FunctionType, replace: Callable[[Any], Any]
) -> tuple[Any, Callable[[], None]]:
    """A copy of a function, and what then gives it a replacement for all that it refers to."""
    names: dict[str, Any] = {"__name__": function.__module__, "__builtins__": dict(vars(builtins))}
    cells = tuple(types.CellType() for _ in function.__closure__ or ())
    copy = types.FunctionType(function.__code__, names, function.__name__, None, cells)

    def fill() -> None:
        for name in sorted(global_names(function) & function.__globals__.keys()):
            names[name] = replace(function.__globals__[name])
        for name, cell, given in zip(
            function.__code__.co_freevars, cells, function.__closure__ or (), strict=True
        ):
            try:
                value = given.cell_contents
            except ValueError:
                continue
            cell.cell_contents = value if name == "__class__" else replace(value)
        copy.__defaults__ = tuple(map(replace, function.__defaults__ or ())) or None
        copy.__kwdefaults__ = {
            name: replace(own) for name, own in (function.__kwdefaults__ or {}).items()
        } or None

    return copy, fill


def assignment_outside(function: types.FunctionType) -> Impure | None:
    code = function.__code__
    for own in instructions(function):
        if own.opname == "STORE_GLOBAL" or (
            own.opname == "STORE_DEREF" and own.argval in code.co_freevars
        ):
            return has_state(
                f"the variable {own.argval}",
                shown_line(code.co_filename, own.positions and own.positions.lineno),
            )
    return None


def source_of_chance(target: Any, arguments: Any = ()) -> str | None:
    """Its name, if calling the target gives another result each time."""
    owner, name = getattr(target, "__self__", None), getattr(target, "__name__", "")
    module = str(getattr(target, "__module__", ""))
    if isinstance(owner, GENERATORS):
        return f"{type(owner).__name__}.{name}"
    is_seeded = name[:1].isupper() or name == "default_rng"
    if module.startswith(("numpy.random", "random")) and not (
        is_seeded and any(own is not None for own in arguments)
    ):
        return f"{module.partition('._')[0]}.{name}"
    is_clock = module == "time" or name in ("now", "today", "urandom", "uuid4")
    return name if (is_clock and name != "sleep") or module == "secrets" else None
