"""Reads settings from text such as "OnePlusOne(PowerLaw(1.5))", without running any of it."""

import ast
import re
from collections.abc import Mapping
from typing import Any

from .algorithms import Algorithm, OnePlusOne, require_algorithm
from .mutations import Mutation
from .settings import KINDS

# For the class whose arguments have no defaults, and for the names that are usual elsewhere.
_CALLS_OF_NAMES = {
    "mupluslambda": "MuPlusLambda(5, 10)",
    "simulatedannealing": "Annealing",
    "ils": "IteratedLocalSearch",
}


def parse(text: str, classes: Mapping[str, Any] = KINDS) -> Any:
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
            raise ValueError(
                f"unknown name {name} in {text!r}; choose from {', '.join(sorted(classes))}"
            )
        return classes[name](
            *map(build, call.args), **{str(k.arg): build(k.value) for k in call.keywords}
        )

    return build(tree)


def parse_algorithm(text: str) -> Algorithm:
    """A mutation on its own stands for the (1+1) EA with it."""
    value = parse(text)
    algorithm: Algorithm = OnePlusOne(value) if isinstance(value, Mutation) else value
    require_algorithm(algorithm)
    return algorithm


def _plain_name(name: str) -> str:
    return re.sub("(?<=.)(?=[A-Z])", "-", name).lower()


def parse_choice(text: str) -> Algorithm | None:
    """What a user may write: a call, a plain name such as "one-plus-one", or "default"."""
    if not re.fullmatch(r"[\w\s-]*", text):
        return parse_algorithm(text)
    calls = {name.lower(): name for name in KINDS} | _CALLS_OF_NAMES
    if (squeezed := re.sub(r"[\s_-]", "", text).lower()) == "default":
        return None
    if squeezed not in calls:
        raise ValueError(
            f"unknown name {text.strip()!r:.80}; choose from {', '.join(algorithm_names())}, or "
            "write a call such as 'MuPlusLambda(5, 10, PowerLaw(2))'"
        )
    return parse_algorithm(calls[squeezed])


def algorithm_names() -> list[str]:
    names = (name for name, kind in KINDS.items() if issubclass(kind, Algorithm))
    return ["default", *sorted(map(_plain_name, names))]
