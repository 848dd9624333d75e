"""The runs of an experiment."""

from collections.abc import Iterable, Mapping
from typing import Any

from .._base import checks
from .._base.files import PathLike, as_path
from . import cuts
from .ioh_logs import write_ioh_logs
from .records import FIELDS, Cell, Record, held_to_one_goal, key, solution
from .store import Store
from .summary import FITNESS_COLUMNS, RUNTIME_COLUMNS, Summary, summarize
from .tasks import Task


class Experiment:
    """The outcome of `experiment`.

    Attributes:
        records: A dict for each run, ordered by problem, algorithm and run. The keys are problem,
            algorithm, run, seed, evaluations, fitness, feasible, success, stop_reason, seconds,
            error (None or a message), history, and x (packed; see `solution`). On a problem
            that `Gsemo` runs on too, another algorithm's `success` is judged by its goal. A run
            that recorded something also has the key records, as in `Result`.
        seed: The seed of the whole experiment.
    """

    # By problem, algorithm and run, where it is above 1. Earlier releases did not store it.
    _feasible_from: Mapping[tuple[str, str, int], int] = {}

    def __init__(
        self, seed: int, cells: list[Cell], records: Iterable[Record], tasks: dict[str, Task]
    ) -> None:
        self.seed, self._tasks = seed, tasks
        groups: dict[tuple[str, str], list[Record]] = {key(cell): [] for cell in cells}
        starts: dict[tuple[str, str, int], int] = {}
        for record in sorted(map(dict, records), key=lambda record: record["run"]):
            if "feasible_from" in record:
                starts[*key(record), record["run"]] = record.pop("feasible_from")
            groups.get(key(record), []).append(record)
        self._feasible_from = starts
        self._groups = held_to_one_goal(
            [(cell, groups[key(cell)]) for cell in cells if groups[key(cell)]]
        )
        self.records = [record for _, group in self._groups for record in group]

    @classmethod
    def load(cls, directory: PathLike) -> "Experiment":
        """Opens all that is stored in a directory, also while it is being written."""
        store = Store(directory)
        if (manifest := store.read_manifest()) is None:
            raise ValueError(f"{directory} has no experiment.json; give the `out` of an experiment")
        return cls(manifest["seed"], manifest["cells"], store.read_records(), {})

    def summary(self) -> Summary:
        """The statistics of each algorithm on each problem, and rank tests between algorithms."""
        return summarize(
            [
                (cell, {name: [r[name] for r in group] for name in FIELDS})
                for cell, group in self._groups
            ]
        )

    def fixed_target(self, targets: Any = None, *, problem: str | None = None) -> Summary:
        """The evaluations that were needed for each fitness, as a summary with a column `target`.

        Runs that raised are left out. A row is blank if a run had stopped at a lower target.

        Args:
            targets: One or several. By default they are six of the values that runs have had.
            problem: The name of one problem; by default all.
        """
        table = cuts.fixed_target(self._sound_groups(problem), targets)
        return table._without(*FITNESS_COLUMNS, "feasible", "errors")

    def fixed_budget(self, budgets: Any = None, *, problem: str | None = None) -> Summary:
        """The best fitness after so many evaluations, as a summary with a column `budget`.

        Runs that raised are left out. A row is blank if a run had stopped earlier, short of the
        optimum. The default budgets are powers of ten. `problem` is as in `fixed_target`.
        """
        table = cuts.fixed_budget(self._sound_groups(problem), budgets)
        return table._without(*RUNTIME_COLUMNS, "errors")

    def _sound_groups(self, problem: str | None) -> cuts.Groups:
        """The runs that did not raise, each with `feasible_from` and its cell's `settings`."""
        names = list(dict.fromkeys(cell["problem"] for cell, _ in self._groups))
        if problem is not None and problem not in names:
            raise ValueError(f"the experiment has no problem {problem!r}; choose from {names}")

        def extended(cell: Cell, record: Record) -> Record:
            first = self._feasible_from.get((*key(record), record["run"]), 1)
            return record | {"settings": cell["settings"], "feasible_from": first}

        return [
            (cell, [extended(cell, record) for record in group if not record["error"]])
            for cell, group in self._groups
            if problem in (None, cell["problem"])
        ]

    def solution(self, record: Record) -> Any:
        """The best point of one of `records`."""
        if record["x"] is None:
            raise ValueError(f"this run raised before its first evaluation: {record['error']}")
        cell = next(cell for cell, _ in self._groups if key(cell) == key(record))
        # The task still has the options that a file holds only as text.
        task = self._tasks.get(cell["problem"])
        return solution(cell, record, task._objective(None)._space if task else None)

    def to_pandas(self) -> Any:
        """A DataFrame of `records`."""
        columns = [*FIELDS, *["records"] * any("records" in run for run in self.records)]
        return checks.extra("pandas", "pandas").DataFrame(self.records, columns=columns)

    def to_ioh(self, directory: PathLike) -> None:
        """Writes IOHprofiler logs into a new or empty directory, without the runs that raised."""
        write_ioh_logs(self._groups, as_path("directory", directory))

    def __len__(self) -> int:
        return len(self.records)

    def __repr__(self) -> str:
        return f"<Experiment of {len(self)} runs, seed {self.seed}>"

    def _repr_html_(self) -> str:
        heading = f"<p>An experiment of {len(self):,} runs, with seed {self.seed}</p>"
        return heading + (self.summary()._repr_html_() if self.records else "")
