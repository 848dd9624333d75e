"""A few runs of one cell of the grid, as a worker makes them."""

from dataclasses import dataclass

from .._evaluation.replies import flush_output
from .._evaluation.shipping import NotDeliveredError, unpack, worker_name
from .._run.snapshot import encode_point
from .cancelling import Cancellation
from .records import FIELDS, Record
from .tasks import Recipe, Task


@dataclass(frozen=True)
class Job:
    problem: str
    algorithm: str
    recipe: Recipe
    # The number and the seed of each run.
    runs: list[tuple[int, int]]
    cancel: Cancellation


def work(task: Task, job: Job) -> list[Record]:
    return [_record(task, job, run, seed) for run, seed in job.runs]


def work_from_parcel(label: bytes, packed: bytes | None, job: Job) -> list[Record] | str:
    """The records; or, if this process has yet to receive the task, its name."""
    try:
        task = unpack(label, packed)
    except NotDeliveredError:
        return worker_name()
    records = work(task, job)
    flush_output()
    return records


def _record(task: Task, job: Job, run: int, seed: int) -> Record:
    record: Record = dict.fromkeys(FIELDS) | {
        "problem": job.problem,
        "algorithm": job.algorithm,
        "run": run,
        "seed": seed,
    }
    try:
        result = job.recipe.run(task, seed, job.cancel)
    except Exception as error:
        if job.cancel.is_raised():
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
    space = task._objective(job.recipe.algorithm)._space
    names = ("evaluations", "fitness", "feasible", "success", "stop_reason", "seconds")
    if result.history._feasible_from > 1:
        record["feasible_from"] = result.history._feasible_from
    return (
        record
        | {name: getattr(result, name) for name in names}
        | {"x": encode_point(space._convert("x", result.x), space), "history": list(result.history)}
    )
