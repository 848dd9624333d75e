"""What an experiment knows of each run, and of each pair of a problem and an algorithm."""

from typing import Any, TypeAlias

from .._config.spaces import SPACES, Space
from .._run.snapshot import decode_point

# One run, and the settings of one problem with one algorithm.
Record: TypeAlias = dict[str, Any]
Cell: TypeAlias = dict[str, Any]

FIELDS = (
    "problem",
    "algorithm",
    "run",
    "seed",
    "evaluations",
    "fitness",
    "feasible",
    "success",
    "stop_reason",
    "seconds",
    "error",
    "x",
    "history",
)


def key(entry: Record | Cell) -> tuple[str, str]:
    return entry["problem"], entry["algorithm"]


def solution(cell: Cell, record: Record, space: Space | None = None) -> Any:
    space = space or SPACES[cell["space"]]._from_identity(cell)
    return space._present(decode_point(record["x"], space))


def family_name(cell: Cell) -> str:
    """The name that a problem shares with its other sizes."""
    name, size = cell["problem"], f"n={cell['n']}"
    if name != cell["description"]:
        return str(name)
    return str(name.replace(f"({size})", "").replace(f"({size}, ", "("))
