"""Runtimes against the size of a problem or another setting, beside their exact values."""

import contextlib
import itertools
import math
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from .._config import expressions
from .._config.algorithms import OnePlusOne
from .._experiments import Experiment
from .._experiments.records import Cell
from .._run.snapshot import decode_point
from ..problems import _kinds
from ._axes import add_legend, with_grid
from ._settings import families, split

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# For a problem's and an algorithm's name: each setting, or None, with its cell and its summary.
_Series: TypeAlias = dict[tuple[str, str], list[tuple[Any, Cell, dict[str, Any]]]]

_RUNTIME = ("ert", "ci_low", "ci_high")
_FITNESS = ("fitness_mean", "fitness_ci_low", "fitness_ci_high")
# What the legend explains, by the label of its lines.
_KEYS: dict[str, tuple[str, dict[str, Any]]] = {
    "exact": ("exact expectation", {"lw": 1}),
    "none": ("no run succeeded", {"ls": "", "marker": r"$\uparrow$", "ms": 8, "mew": 0}),
    "cut": ("some runs cut off", {"ls": "", "marker": "o", "ms": 4, "mfc": "white"}),
}


def runtime_scaling(
    experiment: Experiment, ax: "Axes | None" = None, *, exact: bool = True
) -> "Axes":
    """The expected running time against n, with a 95% interval that is taken on its logarithm.

    With `exact`, a line shows the exact expectation where `fastga_rs.theory` has one. A marker is
    hollow if some runs were cut off, and an arrow at the top if all were.
    """
    cells = [(cell, row) for cell, row in _summaries(experiment) if cell["has_goal"]]
    if not cells:
        raise ValueError("a runtime needs a target or a known optimum, and no problem has one")
    series: _Series = {}
    names = families([cell for cell, _ in cells])
    for cell, row in cells:
        series.setdefault((names[cell["problem"]], cell["algorithm"]), []).append(
            (cell["n"], cell, row)
        )
    return _draw(experiment, series, "n", ax, exact)


def sweep(
    experiment: Experiment,
    setting: str,
    ax: "Axes | None" = None,
    *,
    problem: str | None = None,
    exact: bool = True,
) -> "Axes":
    """As `runtime_scaling`, against one setting of the algorithms or of the problems.

    `setting` is the name of an argument, such as "beta", "lam" or "m". What lacks it is drawn as a
    level line. Without a target or a known optimum, the mean fitness takes the runtime's place.
    `problem` picks one problem.
    """
    cells = _summaries(experiment)
    chosen = {cell["problem"] for cell, _ in experiment._sound_groups(problem)}
    cells = [(cell, row) for cell, row in cells if cell["problem"] in chosen]
    if len({cell["has_goal"] for cell, _ in cells}) > 1:
        raise ValueError("only some of the problems have a runtime; choose one with problem=")
    series: _Series = {}
    for (cell, row), (names, value) in zip(
        cells, split([c for c, _ in cells], setting), strict=True
    ):
        series.setdefault(names, []).append((value, cell, row))
    return _draw(experiment, series, setting, ax, exact)


def _summaries(experiment: Experiment) -> list[tuple[Cell, dict[str, Any]]]:
    if not isinstance(experiment, Experiment):
        raise TypeError(f"give the result of experiment(...), got {experiment!r:.60}")
    return list(
        zip((cell for cell, _ in experiment._groups), experiment.summary().rows, strict=True)
    )


def _draw(
    experiment: Experiment, series: _Series, setting: str, ax: "Axes | None", exact: bool
) -> "Axes":
    ax, labels = with_grid(ax), []
    handles: list[Any] = []
    has_goal = next(iter(series.values()))[0][1]["has_goal"]
    is_one_problem = len({problem for problem, _ in series}) == 1
    for marker, ((problem, algorithm), points) in zip(itertools.cycle("osD^vP"), series.items()):
        points.sort(key=lambda point: point[0] or 0)
        xs, cells, rows = zip(*points, strict=True)
        values = np.array([[row[name] for row in rows] for name in (_FITNESS, _RUNTIME)[has_goal]])
        mean, low, high = np.where(np.isfinite(values), values, np.nan)
        if has_goal:
            # The delta method on the logarithm, since the plain interval may reach below 0.
            spread = np.exp(high / mean - 1)
            low, high = mean / spread, mean * spread
        labels.append(algorithm if is_one_problem else f"{algorithm} on {problem}")
        if xs[0] is None:
            labels[-1] += " (no run succeeded)" * (rows[0]["success_rate"] == 0)
            colour = ax.plot([], [])[0].get_color()
            handles.append(ax.axhline(mean[0], color=colour, ls="--", lw=1))
            ax.axhspan(low[0], high[0], color=colour, alpha=0.15, lw=0)
            continue
        curve = np.array([_exact_runtime(experiment, cell) if exact else np.nan for cell in cells])
        style: dict[str, Any] = {
            "marker": marker,
            "ms": 4,
            "lw": 1,
            "ls": "" if np.isfinite(curve).any() else ":",
        }
        handles.append(ax.errorbar(xs, mean, [mean - low, high - mean], capsize=3, **style)[0])
        colour = handles[-1].get_color()
        if np.isfinite(curve).any():
            ax.plot(xs, curve, color=colour, lw=1, label="exact")
        if (is_cut := np.array([0 < row["success_rate"] < 1 for row in rows])).any():
            hollow: dict[str, Any] = style | {"ls": "", "mfc": "white", "zorder": 3}
            ax.plot(np.array(xs)[is_cut], mean[is_cut], color=colour, label="cut", **hollow)
        if failed := [x for x, row in zip(xs, rows, strict=True) if row["success_rate"] == 0]:
            height = 0.97 - 0.06 * sum(line.get_label() == "none" for line in ax.lines)
            at_top: dict[str, Any] = {"transform": ax.get_xaxis_transform(), **_KEYS["none"][1]}
            ax.plot(failed, [height] * len(failed), color=colour, label="none", **at_top)
    for label, (text, style) in _KEYS.items():
        if lines := [line for line in ax.lines if line.get_label() == label]:
            handles.append(type(lines[0])([], [], color="grey", **style))
            labels.append(text)
    _label_axes(ax, [x for own in series.values() for x, *_ in own if x is not None], setting)
    if has_goal:
        ax.set(yscale="log", ylabel="expected running time (evaluations)")
    else:
        ax.set(ylabel="mean fitness")
    return add_legend(ax, labels, handles)


def _label_axes(ax: "Axes", xs: list[Any], setting: str) -> None:
    ax.set_xlabel(setting, parse_math=False)
    if 0 < 30 * min(xs) <= max(xs):
        ax.set_xscale("log")
    elif all(x == int(x) for x in xs):
        ax.locator_params("x", integer=True)


def _exact_runtime(experiment: Experiment, cell: Cell) -> float:
    from ..theory import expected_runtime

    with contextlib.suppress(TypeError, ValueError, OverflowError):
        algorithm = expressions.parse_algorithm(cell["settings"])
        if isinstance(algorithm, OnePlusOne) and cell["instance"] and cell["has_goal"]:
            task = experiment._tasks.get(cell["problem"])
            problem: Any = task.f if task else expressions.parse(cell["description"], _kinds())
            (start,) = (x and decode_point(x, problem._space) for x in cell.get("x0", [None]))
            return expected_runtime(
                problem, algorithm, start=start, target=cell["limits"].get("target")
            )
    return math.nan
