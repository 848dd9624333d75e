"""Statistics in which an unfinished run never passes for a finished one."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from .._base import checks, tables
from .records import Cell

Columns: TypeAlias = dict[str, list[Any]]

RUNTIME_COLUMNS = ("success_rate", "mean", "median", "ert", "ci_low", "ci_high")
FITNESS_COLUMNS = ("fitness_mean", "fitness_median", "fitness_ci_low", "fitness_ci_high")


@dataclass(frozen=True, repr=False)
class Summary:
    """Statistics that print as a table. Runs that raised are counted in `errors` only.

    Attributes:
        rows: A dict for each problem and algorithm; what is undefined is NaN.
            `success_rate` is the share of runs that reached the target or optimum.
            `mean` is of their evaluations, and defined only if all did.
            `median` counts an unfinished run as endless.
            `ert`, the expected running time, is all evaluations divided by the successes.
            `ci_low` and `ci_high` are its 95% interval, and that of `mean` if all finished.
            `fitness_mean`, `fitness_median`, `fitness_ci_low` and `fitness_ci_high` are over the
            `feasible` runs.
        comparisons: A dict for each pair of algorithms on a problem, from the two-sided
            Mann-Whitney test. Finished runs rank by evaluations, and the others after them by
            fitness. `first_wins` is the chance that a run of `first` ranks higher, with ties as
            half. `p_holm` is `p_value` corrected for the pairs on that problem.
    """

    rows: list[dict[str, Any]]
    comparisons: list[dict[str, Any]]

    def to_pandas(self) -> Any:
        """A DataFrame of `rows`."""
        return checks.extra("pandas", "pandas").DataFrame(self.rows)

    def _without(self, *names: str) -> "Summary":
        rows = [{name: own for name, own in row.items() if name not in names} for row in self.rows]
        return Summary(rows, self.comparisons)

    def _render(self, render: Callable[[tables.Rows], str]) -> list[str]:
        def is_telling(name: str) -> bool:
            if name in ("errors", "feasible"):
                return any(
                    row[name] != (0 if name == "errors" else row["runs"]) for row in self.rows
                )
            if name in FITNESS_COLUMNS and all(row.get("success_rate") == 1 for row in self.rows):
                return False
            return any(row[name] == row[name] for row in self.rows)

        shown = [
            {name: value for name, value in row.items() if is_telling(name)} for row in self.rows
        ]
        return [render(table) for table in (shown, self.comparisons) if table]

    def __repr__(self) -> str:
        return "\n\n".join(self._render(tables.as_text))

    def _repr_html_(self) -> str:
        return "".join(self._render(tables.as_html))


def summarize(groups: list[tuple[Cell, Columns]]) -> Summary:
    rows: list[dict[str, Any]] = []
    standings: dict[str, dict[str, list[Any]]] = {}
    for cell, columns in groups:
        names = ("success", "evaluations", "feasible", "fitness")
        runs = [
            run
            for *run, error in zip(*(columns[name] for name in (*names, "error")), strict=True)
            if not error
        ]
        row = {
            "problem": cell["problem"],
            "algorithm": cell["algorithm"],
            "runs": len(columns["error"]),
            "errors": len(columns["error"]) - len(runs),
        }
        row |= _runtime_statistics(runs if cell["has_goal"] else [])
        rows.append(
            row | _fitness_statistics([fitness for _, _, feasible, fitness in runs if feasible])
        )
        if runs:
            standings.setdefault(cell["problem"], {})[cell["algorithm"]] = [
                _standing(cell, *run) for run in runs
            ]
    return Summary(
        rows, [test for problem, of in standings.items() for test in _rank_tests(problem, of)]
    )


def _margin(deviations: Any) -> float:
    """Half the width of Student's 95% interval for a mean."""
    from scipy import stats

    if (count := len(deviations)) < 2:
        return math.nan
    return float(stats.t.ppf(0.975, count - 1) * np.std(deviations, ddof=1) / math.sqrt(count))


def _runtime_statistics(runs: list[list[Any]]) -> dict[str, float]:
    if not runs:
        return dict.fromkeys(RUNTIME_COLUMNS, math.nan)
    success, evaluations = np.array([run[:2] for run in runs], float).T
    rate = float(success.mean())
    median = float(np.median(np.where(success, evaluations, np.inf)))
    ert, margin = math.inf, math.nan
    if rate:
        # A ratio of two means, so its interval is by the delta method.
        ert = float(evaluations.mean()) / rate
        margin = _margin((evaluations - ert * success) / rate)
    values = (
        rate,
        ert if rate == 1 else math.nan,
        median if median < math.inf else math.nan,
        ert,
        max(ert - margin, 1.0),
        ert + margin,
    )
    return dict(zip(RUNTIME_COLUMNS, values, strict=True))


def _fitness_statistics(values: list[Any]) -> dict[str, float]:
    statistics = [math.nan] * 4
    if values and all(isinstance(v, int | float) and abs(v) < 1e150 for v in values):
        column = np.array(values, float)
        mean, margin = float(column.mean()), _margin(column)
        statistics = [mean, float(np.median(column)), mean - margin, mean + margin]
    return {"feasible": len(values), **dict(zip(FITNESS_COLUMNS, statistics, strict=True))}


def _standing(
    cell: Cell, success: bool, evaluations: int, feasible: bool, fitness: Any
) -> tuple[Any, ...]:
    """A sort key in which a better run is greater."""
    if success and cell["has_goal"]:
        return 2, -evaluations
    parts = fitness if isinstance(fitness, tuple | list) else [fitness]
    if any(part != part for part in parts):
        return (-1,)
    return int(feasible), *(part if cell["maximize"] else -part for part in parts)


def _rank_tests(problem: str, standings: dict[str, list[Any]]) -> list[dict[str, Any]]:
    from scipy import stats

    places = {key: place for place, key in enumerate(sorted(set().union(*standings.values())))}
    tests: list[dict[str, Any]] = []
    for first, second in itertools.combinations(standings, 2):
        a, b = ([places[key] for key in standings[name]] for name in (first, second))
        wins, p_value = stats.mannwhitneyu(a, b) if len({*a, *b}) > 1 else (len(a) * len(b) / 2, 1)
        tests.append(
            {
                "problem": problem,
                "first": first,
                "second": second,
                "first_wins": float(wins) / (len(a) * len(b)),
                "p_value": float(p_value),
            }
        )
    corrected = 0.0
    for index, test in enumerate(sorted(tests, key=lambda test: test["p_value"])):
        test["p_holm"] = corrected = min(
            max(corrected, test["p_value"] * (len(tests) - index)), 1.0
        )
    return tests
