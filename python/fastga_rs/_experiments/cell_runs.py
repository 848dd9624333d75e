"""A few runs of one cell of the grid, as a worker makes them."""

from collections.abc import Sequence
from dataclasses import dataclass

from .._run.snapshot import encode_point
from .cancelling import Cancellation
from .records import FIELDS, Record
from .tasks import RunSettings, Task


@dataclass(frozen=True)
class CellRuns:
    problem: str
    algorithm: str
    settings: RunSettings
    # The number and the seed of each run.
    runs: Sequence[tuple[int, int]]
    cancel: Cancellation


def work(task: Task, cell: CellRuns) -> list[Record]:
    return [_record(task, cell, run, seed) for run, seed in cell.runs]


def _record(task: Task, cell: CellRuns, run: int, seed: int) -> Record:
    record: Record = dict.fromkeys(FIELDS) | {
        "problem": cell.problem,
        "algorithm": cell.algorithm,
        "run": run,
        "seed": seed,
    }
    try:
        result = cell.settings.run(task, seed, cell.cancel)
    except Exception as error:
        if cell.cancel.is_raised():
            raise
        record |= {"error": f"{type(error).__name__}: {error}", "stop_reason": "error"}
        record |= {
            "evaluations": 0,
            "feasible": False,
            "success": False,
            "seconds": 0.0,
            "history": [],
        }
        if (result := vars(error).get("fastga_result")) is None:  # type: ignore[assignment]
            return record
    space = task._objective(cell.settings.algorithm)._space
    names = ("evaluations", "fitness", "feasible", "success", "stop_reason", "seconds")
    if result.history._feasible_from > 1:
        record["feasible_from"] = result.history._feasible_from
    if result.records:
        record["records"] = result.records
    return (
        record
        | {name: getattr(result, name) for name in names}
        | {"x": encode_point(space._convert("x", result.x), space), "history": list(result.history)}
    )
