"""A digest of a function with all that it refers to, which shows whether that has changed."""

import ast
import functools
import inspect
import textwrap
from collections.abc import Iterator, Mapping
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from .._base.code import all_code, global_names, is_library


def fingerprint(value: Any, by_source: bool) -> str:
    """The source is the same in every version of Python, but slow to get, and may be missing."""
    text = "\n".join(_parts(value, by_source, set(), ()))
    return _digest(text.encode())[:16]


def _digest(content: bytes) -> str:
    import hashlib

    return hashlib.sha256(content).hexdigest()


@functools.lru_cache(256)
def _names(function: FunctionType, code: CodeType) -> tuple[list[str], list[str]]:
    """The globals that it reads, and all names, among which are its attributes."""
    return sorted(global_names(function)), sorted(
        {name for own in all_code(code) for name in own.co_names}
    )


@functools.lru_cache(256)
def source_of(code: CodeType) -> str:
    """Without comments, layout and decorators. The first answer stays, as the file may change."""
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(code))).body[0]
    except (OSError, SyntaxError):
        tree = None
    if isinstance(tree, ast.FunctionDef) and tree.name == code.co_name:
        tree.decorator_list, tree.body = [], tree.body[ast.get_docstring(tree) is not None :]
        return ast.unparse(tree)
    return repr(
        [
            (own.co_code, own.co_names, [c for c in own.co_consts if type(c) is not CodeType])
            for own in all_code(code)
        ]
    )


def _parts(value: Any, by_source: bool, seen: set[int], attributes: Any) -> Iterator[str]:
    value = (
        getattr(value, "py_func", value) if type(value).__module__.startswith("numba") else value
    )
    inner: Any = ()
    if isinstance(value, int | float | str | bytes | np.generic | None):
        yield repr(value.item() if isinstance(value, np.generic) else value)
        return
    if isinstance(value, np.ndarray) or hasattr(type(value), "to_numpy"):
        array = np.asarray(value)
        content = repr(array.tolist()).encode() if array.dtype == object else array.tobytes()
        yield f"{array.dtype} {array.shape} {_digest(content)}"
    elif isinstance(value, list | tuple | Mapping | set | frozenset):
        inner = sorted(map(repr, value)) if isinstance(value, set | frozenset) else value
        inner = (
            [own for pair in value.items() for own in pair] if isinstance(value, Mapping) else inner
        )
        yield f"{len(value)} items"
    elif isinstance(value, functools.partial):
        inner = value.func, value.args, value.keywords
    elif isinstance(value, MethodType):
        inner = value.__func__, value.__self__
    elif isinstance(value, FunctionType) and not is_library(value.__globals__.get("__name__")):
        yield source_of(value.__code__) if by_source else str(hash(value.__code__))
        names, attributes = _names(value, value.__code__)
        inner = [value.__globals__.get(name) for name in names]
        inner += [
            value.__defaults__,
            value.__kwdefaults__,
            *(cell.cell_contents for cell in value.__closure__ or ()),
        ]
    elif isinstance(value, ModuleType):
        yield value.__name__
        inner = () if is_library(value.__name__) else [vars(value).get(name) for name in attributes]
    elif not is_library((value if isinstance(value, type) else type(value)).__module__):
        inner = [inspect.getattr_static(value, name, None) for name in (*attributes, "__call__")]
        inner += [getattr(value, "__dict__", None)] * (not isinstance(value, type))
    else:
        yield (
            repr(value)
            if type(value).__module__.startswith("fastga_rs")
            else getattr(value, "__name__", type(value).__name__)
        )
    if id(value) not in seen:
        for own in inner:
            yield from _parts(own, by_source, seen | {id(value)}, attributes)
