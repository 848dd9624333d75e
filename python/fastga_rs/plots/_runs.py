"""How runs progress with their evaluations."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.types import Array
from .._experiments import Experiment, Runs
from .._experiments.records import Record, kind_of
from .._run.result import Result
from ._axes import add_legend, with_grid

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INFEASIBLE = "fitness of the least infeasible point"


def convergence(
    runs: Experiment | Result | Sequence[Result] | Mapping[str, Sequence[Result]],
    ax: "Axes | None" = None,
    *,
    problem: str | None = None,
) -> "Axes":
    """The median best fitness against evaluations, in a band from the 10th to the 90th percentile.

    A run that has stopped keeps its last fitness. `problem` picks one problem of an experiment.

    Penalties would dwarf the rest, so a curve starts once its runs are feasible. Runs that never
    are feasible are left out, and the legend counts them. If all are such runs, they are drawn.
    """
    groups = _by_label(runs, problem)
    every = [record for records in groups.values() for record in records]
    if any("history" not in record for record in every):
        raise TypeError("repeat keeps no histories; use experiment for a convergence plot")
    if any(isinstance(record["fitness"], tuple) for record in every):
        raise ValueError("convergence needs one number as fitness, not a tuple; see pareto_front")
    ax, labels = with_grid(ax), []
    has_feasible = any(record["feasible"] for record in every)
    for label, records in groups.items():
        feasible = [record for record in records if record["feasible"]]
        _draw_band(ax, feasible if has_feasible else records)
        share = f" ({len(feasible)} of {len(records)} runs feasible)"
        labels.append(label + ("" if len(feasible) == len(records) else share))
    is_cut = any(record["feasible_from"] > 1 for record in every)
    title = "best feasible fitness" if is_cut else "best fitness"
    ax.set(xscale="log", xlabel="evaluations", ylabel=title if has_feasible else _INFEASIBLE)
    return add_legend(ax, labels)


def _draw_band(ax: "Axes", records: list[Record]) -> None:
    if not records:
        ax.plot([], [])  # for the legend
        return
    first = max(map(_first_shown, records))
    last = max(record["evaluations"] for record in records)
    grid = np.unique(np.geomspace(first, last, 400).round())
    _draw_quantiles(ax, grid, [record["history"] for record in records])


def _draw_quantiles(ax: "Axes", grid: Array, series: list[Any]) -> None:
    """Each series is pairs of an evaluation and a value, which holds until the next."""
    curves = []
    for points in series:
        try:
            at, values = np.array(list(points), float).T
        except OverflowError:
            raise ValueError("a fitness is too large to be drawn; observe its logarithm") from None
        curves.append(values[np.searchsorted(at, grid, "right") - 1])
    low, median, high = np.quantile(curves, [0.1, 0.5, 0.9], axis=0, method="nearest")
    (line,) = ax.step(grid, median, where="post", marker="o", markevery=[len(grid) - 1], ms=4)
    ax.fill_between(grid, low, high, step="post", color=line.get_color(), alpha=0.2, lw=0)


def _first_shown(record: Record) -> int:
    # A problem's own search only holds a random point until it has built its start.
    is_built = kind_of(record["settings"])._prices_moves and len(record["history"]) > 1
    return int(max(record["feasible_from"], record["history"][1][0] if is_built else 1))


def recorded(
    runs: Experiment | Result | Sequence[Result] | Mapping[str, Sequence[Result]],
    name: str,
    ax: "Axes | None" = None,
    *,
    problem: str | None = None,
) -> "Axes":
    """The median of a record against evaluations, in a band from the 10th to the 90th percentile.

    `name` is one of `Result.records`, such as "front_coverage". A run that has stopped keeps its
    last value. Runs that lack the record are left out, and the legend counts them.
    """
    groups = _by_label(runs, problem)
    names = sorted(
        {own for group in groups.values() for run in group for own in run.get("records", ())}
    )
    if name not in names:
        choice = (
            f"choose from {names}" if names else "experiment keeps records, and repeat does not"
        )
        raise ValueError(f"no run has recorded {name!r}; {choice}")
    ax, labels = with_grid(ax), []
    for label, group in groups.items():
        if own := [run for run in group if run.get("records", {}).get(name)]:
            series = [run["records"][name] for run in own]
            first, last = max(points[0][0] for points in series), max(r["evaluations"] for r in own)
            # Dense enough for a logarithmic axis too.
            grid = [spaced(max(first, 1), last, 400) for spaced in (np.linspace, np.geomspace)]
            _draw_quantiles(ax, np.unique(np.round(grid)), series)
            labels.append(label + (f" ({len(own)} of {len(group)} runs)" * (len(own) < len(group))))
    ax.set_xlabel("evaluations")
    ax.set_ylabel(name, parse_math=False)
    return add_legend(ax, labels)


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
    ax = with_grid(ax)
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
    return add_legend(ax, list(groups))


def _by_label(runs: Any, problem: str | None) -> dict[str, list[Record]]:
    if isinstance(runs, Experiment):
        sound = runs._sound_groups(problem)
        is_one_problem = len({cell["problem"] for cell, _ in sound}) == 1
        groups = {
            cell["algorithm"] + ("" if is_one_problem else f" on {cell['problem']}"): group
            for cell, group in sound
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
    return [
        vars(result)
        | {"settings": repr(result.algorithm), "feasible_from": result.history._feasible_from}
        for result in results
    ]
