"""Finds a setting in the stored text of problems and algorithms, and names what stays the same."""

import ast
import dataclasses
import re
from typing import Any

from .._config.algorithms import Script
from .._config.expressions import parse_algorithm
from .._config.settings import Settings
from .._experiments.records import Cell, family_name, kind_of

_NUMBER = r"-?\d[\d.]*(?:e[-+]?\d+)?(?=[,)])"


def families(cells: list[Cell]) -> dict[str, str]:
    """For the name of each problem, the name that it shares with its other sizes."""
    kinds: dict[str, dict[str, Cell]] = {}
    for cell in cells:
        kinds.setdefault(re.sub(f"={_NUMBER}", "", cell["description"]), {})[cell["problem"]] = cell
    names: dict[str, str] = {}
    for kind, own in kinds.items():
        plain = {name: family_name(c | {"problem": c["description"]}) for name, c in own.items()}
        # Its other settings may grow with n, as in Cliff(n, n // 3).
        grows = (
            len({cell["n"] for cell in own.values()}) == len(own) == len(set(plain.values())) > 1
        )
        names |= dict.fromkeys(own, kind) if grows else plain
    return names


def split(cells: list[Cell], setting: str) -> list[tuple[tuple[str, str], Any]]:
    """For each cell, its two names without the value of the setting, and that value or None."""
    problems = [_without(cell["description"], setting, cell["problem"]) for cell in cells]
    algorithms = [
        _without(_in_full(c["settings"], setting), setting, c["algorithm"]) for c in cells
    ]
    varies = [len({value for _, value in own} - {None}) > 1 for own in (problems, algorithms)]
    if varies[0] == varies[1]:
        cause = "both the problems and the algorithms" if varies[0] else "no problem or algorithm"
        raise ValueError(
            f"{setting!r} takes several values in {cause}; name an argument that does in one of "
            "them, such as 'beta' for OnePlusOne(PowerLaw(beta))"
        )
    if varies[0]:
        return [((name, c["algorithm"]), x) for c, (name, x) in zip(cells, problems, strict=True)]
    return [((c["problem"], name), x) for c, (name, x) in zip(cells, algorithms, strict=True)]


def _without(text: str, setting: str, name: str) -> tuple[str, Any]:
    if found := re.search(rf"\b{re.escape(setting)}(=({_NUMBER}))", text):
        return text[: found.start(1)] + text[found.end(1) :], ast.literal_eval(found[2])
    return name, None


def _in_full(stored: str, setting: str) -> str:
    """The call of an algorithm, in which this setting has its name also if it is the default."""
    if issubclass(kind_of(stored), Script):
        return stored.partition("(")[2].rpartition(", code ")[0]

    def shown(own: Any) -> str:
        if not isinstance(own, Settings):
            return repr(own)
        arguments = []
        for index, field in enumerate(dataclasses.fields(own)):
            value = getattr(own, field.name)
            is_sought = field.name == setting and isinstance(value, int | float)
            if index < own._positional and not is_sought:
                arguments.append(shown(value))
            elif is_sought or value != field.default or f"{setting}=" in shown(value):
                arguments.append(f"{field.name}={shown(value)}")
        return f"{own._kind}({', '.join(arguments)})"

    return shown(parse_algorithm(stored))
