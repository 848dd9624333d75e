"""Plots of runs. Each draws on the matplotlib axes `ax`, or on new ones, and returns them."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ._base import checks
from ._config import expressions
from ._config.algorithms import OnePlusOne
from ._experiments import Experiment, Runs
from ._experiments.records import Cell, Record, family_name
from ._run.result import Result
from .problems import _KINDS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["convergence", "runtime_distribution", "runtime_scaling"]


def convergence(
    runs: Experiment | Result | Sequence[Result] | Mapping[str, Sequence[Result]],
    ax: "Axes | None" = None,
    *,
    problem: str | None = None,
) -> "Axes":
    """The median best fitness against evaluations, in a band from the 10th to the 90th percentile.

    A run that has stopped keeps its last fitness. `problem` picks one problem of an experiment.
    """
    groups = _by_label(runs, problem)
    every = [record for records in groups.values() for record in records]
    if any("history" not in record for record in every):
        raise TypeError("repeat keeps no histories; use experiment for a convergence plot")
    if any(isinstance(record["fitness"], tuple) for record in every):
        raise ValueError("a convergence plot needs one number as fitness, not a tuple")
    ax = _axes(ax)
    for records in groups.values():
        grid = np.unique(np.geomspace(1, max(r["evaluations"] for r in records), 400).round())
        curves = []
        for record in records:
            at, fitness = np.array(list(record["history"]), float).T
            curves.append(fitness[np.searchsorted(at, grid, "right") - 1])
        low, median, high = np.quantile(curves, [0.1, 0.5, 0.9], axis=0, method="nearest")
        (line,) = ax.step(grid, median, where="post")
        ax.fill_between(grid, low, high, step="post", color=line.get_color(), alpha=0.2, lw=0)
    ax.set(xscale="log", xlabel="evaluations", ylabel="best fitness")
    return _legend(ax, list(groups))


def runtime_distribution(
    runs: Experiment | Runs | Mapping[str, Runs],
    ax: "Axes | None" = None,
    *,
    problem: str | None = None,
) -> "Axes":
    """The share of runs that have succeeded, against evaluations.

    Unfinished runs keep a curve below 1. `problem` picks one problem of an experiment.
    """
    groups = _by_label(runs, problem)
    ax = _axes(ax)
    for records in groups.values():
        finished = sorted(record["evaluations"] for record in records if record["success"])
        spent = [record["evaluations"] for record in records]
        shares = np.append(np.arange(len(finished) + 1), len(finished)) / len(records)
        ax.step([min(spent), *finished, max(spent)], shares, where="post")
    ax.set(
        xscale="log",
        xlabel="evaluations",
        ylabel="share of runs that succeeded",
        ylim=(-0.02, 1.02),
    )
    return _legend(ax, list(groups))


def runtime_scaling(
    experiment: Experiment, ax: "Axes | None" = None, *, exact: bool = True
) -> "Axes":
    """The expected running time against n, with its 95% interval.

    With `exact`, a line shows the exact expectation where `fastga_rs.theory` has one.
    """
    if not isinstance(experiment, Experiment):
        raise TypeError(f"give the result of experiment(...), got {experiment!r:.60}")
    series: dict[tuple[str, str], list[tuple[Cell, dict[str, Any]]]] = {}
    for (cell, _), row in zip(experiment._groups, experiment.summary().rows, strict=True):
        if cell["has_goal"]:
            family = family_name(cell | {"problem": cell["description"]})
            series.setdefault((family, cell["algorithm"]), []).append((cell, row))
    if not series:
        raise ValueError("a runtime needs a target or a known optimum, and no problem has one")
    ax, labels = _axes(ax), []
    handles: list[Any] = []
    is_one_family = len({family for family, _ in series}) == 1
    for (family, algorithm), points in series.items():
        points.sort(key=lambda point: point[0]["n"])
        sizes = [cell["n"] for cell, _ in points]
        ert, low, high = np.array(
            [
                [
                    row[name] if math.isfinite(row[name]) else math.nan
                    for name in ("ert", "ci_low", "ci_high")
                ]
                for _, row in points
            ]
        ).T
        handles.append(ax.errorbar(sizes, ert, [ert - low, high - ert], fmt="o", ms=4, capsize=3))
        labels.append(algorithm if is_one_family else f"{algorithm} on {family}")
        curve = [_exact_runtime(experiment, cell) if exact else math.nan for cell, _ in points]
        if np.isfinite(curve).any():
            ax.plot(sizes, curve, color=handles[-1][0].get_color(), lw=1, label="exact")
    if exact_lines := [line for line in ax.lines if line.get_label() == "exact"]:
        handles.append(type(exact_lines[0])([], [], color="grey", lw=1))
        labels.append("exact expectation")
    ax.set(yscale="log", xlabel="n", ylabel="expected running time (evaluations)")
    return _legend(ax, labels, handles)


def _exact_runtime(experiment: Experiment, cell: Cell) -> float:
    from .theory import expected_runtime

    try:
        algorithm = expressions.parse_algorithm(cell["settings"])
        if not isinstance(algorithm, OnePlusOne) or not cell["instance"]:
            return math.nan
        task = experiment._tasks.get(cell["problem"])
        problem: Any = task.f if task else expressions.parse(cell["description"], _KINDS)
        if cell["limits"].get("target", problem.optimum) != problem.optimum:
            return math.nan
        return expected_runtime(problem, algorithm)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _by_label(runs: Any, problem: str | None) -> dict[str, list[Record]]:
    if isinstance(runs, Experiment):
        names = list(dict.fromkeys(cell["problem"] for cell, _ in runs._groups))
        if problem is not None and problem not in names:
            raise ValueError(f"the experiment has no problem {problem!r}; choose from {names}")
        is_one_problem = problem is not None or len(names) == 1
        groups = {
            cell["algorithm"] + ("" if is_one_problem else f" on {cell['problem']}"): [
                record for record in group if not record["error"]
            ]
            for cell, group in runs._groups
            if problem in (None, cell["problem"])
        }
    elif isinstance(runs, Mapping):
        groups = {str(label): _records(group) for label, group in runs.items()}
    else:
        groups = {}
        for record in _records(runs):
            groups.setdefault(repr(record["algorithm"]), []).append(record)
    if not any(groups.values()):
        raise ValueError("there are no runs to plot")
    return {label: records for label, records in groups.items() if records}


def _records(runs: Any) -> list[Record]:
    if isinstance(runs, Runs):
        return [
            {"algorithm": runs.algorithm, "evaluations": e, "success": s}
            for e, s in zip(runs.evaluations, runs.success, strict=True)
        ]
    results = list(runs) if isinstance(runs, Sequence) else [runs]
    if not all(isinstance(result, Result) for result in results):
        raise TypeError(f"give an experiment, or results of runs; got {runs!r:.60}")
    return [vars(result) for result in results]


def _axes(ax: "Axes | None") -> "Axes":
    if ax is None:
        ax = checks.extra("matplotlib.pyplot", "plots").subplots(layout="constrained")[1]
    ax.grid(alpha=0.3)
    return ax


def _legend(ax: "Axes", labels: list[str], handles: list[Any] | None = None) -> "Axes":
    """Adds to the legend. Names stay text, though matplotlib reads $ as maths and hides _name."""
    handles = handles or list(ax.lines)[-len(labels) :]
    if earlier := ax.get_legend():
        handles = [*earlier.legend_handles, *handles]
        labels = [*(text.get_text() for text in earlier.get_texts()), *labels]
    legend = ax.legend(handles, ["x"] * len(labels), fontsize="small")
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)
    return ax
