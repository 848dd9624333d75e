"""Exports runs in the format of IOHprofiler, for IOHanalyzer and iohinspector."""

import json
import math
import re
import sys
from pathlib import Path
from typing import Any

from .._base import checks
from .._config.spaces import SPACES
from .._run.snapshot import decode_point
from .records import Cell, Record, family_name

# The version of IOHexperimenter whose layout this is; readers need 0.3.3 or later.
_VERSION = "0.3.18"


def _slug(name: str) -> str:
    """Safe in any path. The number beside it keeps names apart."""
    return re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:40]


def write_ioh_logs(groups: list[tuple[Cell, list[Record]]], directory: Path) -> None:
    if directory.exists() and any(directory.iterdir()):
        raise ValueError(f"{directory} is not empty, and the logs would mix; give a new directory")
    if any(isinstance(record["fitness"], tuple) for _, group in groups for record in group):
        raise ValueError(
            "IOHprofiler logs hold one number for each point, but the fitness is a tuple"
        )
    if unborn := sum(not record["history"] for _, group in groups for record in group):
        checks.warn(f"{unborn} runs failed before their first evaluation, and are not in the logs")
    functions: dict[str, int] = {}
    algorithms: dict[str, int] = {}
    indexes: dict[Path, dict[str, Any]] = {}
    for cell, group in groups:
        if not (runs := [_loggable(cell, record) for record in group if record["history"]]):
            continue
        name, algorithm = family_name(cell), cell["algorithm"]
        number = functions.setdefault(name, len(functions) + 1)
        folder = (
            directory
            / f"{algorithms.setdefault(algorithm, len(algorithms) + 1)}_{_slug(algorithm)}"
        )
        data_path = f"data_f{number}_{_slug(name)}/IOHprofiler_f{number}_DIM{cell['n']}.dat"
        (folder / data_path).parent.mkdir(parents=True, exist_ok=True)
        (folder / data_path).write_text("".join(map(_data, runs)), encoding="utf-8")
        header = {
            "version": _VERSION,
            "suite": "unknown_suite",
            "function_id": number,
            "function_name": name,
            "maximization": cell["maximize"],
            "algorithm": {"name": algorithm, "info": cell["settings"]},
            "attributes": ["evaluations", "raw_y"],
            "scenarios": [],
        }
        index = indexes.setdefault(folder / f"IOHprofiler_f{number}_{_slug(name)}.json", header)
        index["scenarios"].append(
            {
                "dimension": cell["n"],
                "path": data_path,
                "runs": [_overview(cell, run) for run in runs],
            }
        )
    for path, index in indexes.items():
        path.write_text(json.dumps(index), encoding="utf-8")


def _loggable(cell: Cell, run: Record) -> Record:
    """The format has only finite numbers, and a run that is left out would flatter the others.

    So the worst finite number stands for NaN and for a point that broke the user's constraints.
    """
    most, sign = sys.float_info.max, 1 if cell["maximize"] else -1
    history, ceiling = [], math.inf
    is_valid = run["feasible"] or not cell.get("constraints")
    for at, fitness in reversed(run["history"]):
        # An earlier point that looks better lost for its violation, and so did all before it.
        is_valid = is_valid and sign * fitness <= ceiling
        history.append((at, max(-most, min(fitness, most)) if is_valid else -sign * most))
        ceiling = sign * fitness
    return run | {"history": history[::-1], "fitness": history[0][1]}


def _overview(cell: Cell, run: Record) -> dict[str, Any]:
    space = SPACES[cell["space"]]._from_identity(cell)
    x = space._as_numbers(decode_point(run["x"], space))
    best = {"evals": run["history"][-1][0], "y": run["fitness"], "x": x}
    return {"instance": 1, "evals": run["evaluations"], "best": best}


def _data(run: Record) -> str:
    """Each improvement, then the last evaluation with the best fitness."""
    rows = dict(run["history"]) | {run["evaluations"]: run["fitness"]}
    return "evaluations raw_y\n" + "".join(f"{at} {fitness!r}\n" for at, fitness in rows.items())
