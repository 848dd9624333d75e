"""Looks into the functions of a user."""

import dis
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType
from typing import Any

# Their functions are called or replaced, and never looked into.
_LIBRARIES = sys.stdlib_module_names | {"numpy", "scipy", "pandas", "numba", "fastga_rs", "sklearn"}


def is_library(module: Any) -> bool:
    """For the name of a module. A user's file may have the name of a standard one."""
    top = str(module).partition(".")[0]
    if top in sys.stdlib_module_names and (file := getattr(sys.modules.get(top), "__file__", None)):
        return str(file).startswith((sys.base_prefix, sys.base_exec_prefix))
    return top in _LIBRARIES


def is_baseline(function: FunctionType) -> bool:
    """Such a function is compiled as a user's is, but known by its name and not by its code."""
    return str(function.__globals__.get("__name__")).startswith("fastga_rs.baselines.")


def all_code(code: CodeType) -> list[CodeType]:
    """With that of its inner functions and comprehensions."""
    inner = [own for own in code.co_consts if isinstance(own, CodeType)]
    return [code, *(found for own in inner for found in all_code(own))]


def instructions(function: FunctionType) -> Iterator[dis.Instruction]:
    return (own for code in all_code(function.__code__) for own in dis.get_instructions(code))


def global_names(function: FunctionType) -> set[str]:
    loads = ("LOAD_GLOBAL", "LOAD_NAME")
    return {own.argval for own in instructions(function) if own.opname in loads}
