"""Reads settings from text such as "OnePlusOne(PowerLaw(1.5))", without running any of it."""

import ast
from collections.abc import Mapping
from typing import Any

from . import _algorithms, _mutations, problems
from ._settings import Settings

_BASES = ("Algorithm", "Mutation", "Rate", "Settings")
SETTINGS = {
    name: value
    for name, value in (vars(_algorithms) | vars(_mutations)).items()
    if isinstance(value, type) and issubclass(value, Settings) and name not in _BASES
}
PROBLEMS = {name: getattr(problems, name) for name in problems.__all__ if name != "Problem"}


def parse(text: str, classes: Mapping[str, Any]) -> Any:
    """Only literals and calls of `classes` are understood; a bare name takes its defaults."""
    try:
        tree = ast.parse(text.strip(), mode="eval").body
    except (SyntaxError, RecursionError, MemoryError):
        raise ValueError(
            f"cannot read {text!r:.80}; write a call such as PowerLaw(1.5) or Jump(30, 4)"
        ) from None

    def build(node: ast.expr) -> Any:
        call = ast.Call(node, [], []) if isinstance(node, ast.Name) else node
        if not isinstance(call, ast.Call):
            try:
                return ast.literal_eval(node)
            except ValueError:
                raise ValueError(f"{ast.unparse(node)} in {text!r} must be a plain value") from None
        if (name := ast.unparse(call.func)) not in classes:
            raise ValueError(f"unknown name {name} in {text!r}; choose from {', '.join(classes)}")
        return classes[name](
            *map(build, call.args), **{str(k.arg): build(k.value) for k in call.keywords}
        )

    return build(tree)


def parse_algorithm(text: str) -> _algorithms.Algorithm:
    """A mutation on its own stands for the (1+1) EA with it."""
    value = parse(text, SETTINGS)
    algorithm: _algorithms.Algorithm = (
        _algorithms.OnePlusOne(value) if isinstance(value, _mutations.Mutation) else value
    )
    _algorithms.require_algorithm(algorithm)
    return algorithm
