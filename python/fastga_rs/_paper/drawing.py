"""Draws a figure: a colour for each series, and a style for each way of obtaining values."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure as Canvas
from matplotlib.lines import Line2D

from .figures import BOUND, EXACT, EXECUTED, SAMPLED, Figure

_STYLES: dict[str, dict[str, Any]] = {
    EXACT: {"lw": 1.4},
    BOUND: {"lw": 1, "ls": ":"},
    SAMPLED: {"ls": "", "marker": "x", "ms": 4},
    EXECUTED: {"ls": "", "marker": "o", "ms": 6, "mfc": "none"},
}


def draw(figure: Figure, path: Path) -> None:
    canvas = Canvas(figsize=(7.5, 4.6), layout="constrained")
    ax = canvas.subplots()
    groups: dict[tuple[str, str], list[Any]] = {}
    for series, source, x, y, _, error in figure.points:
        groups.setdefault((series, source), []).append((x, y, error or 0))
    colours = {
        series: f"C{index}"
        for index, series in enumerate(dict.fromkeys(series for series, _ in groups))
    }
    for (series, source), points in groups.items():
        xs, ys, errors = np.array(points).T
        ax.errorbar(
            xs,
            ys,
            2 * errors if source == EXECUTED else None,
            color=colours[series],
            **_STYLES[source],
        )
    handles = [
        Line2D([], [], color=colour, lw=4, label=series) for series, colour in colours.items()
    ]
    for source in [source for source in _STYLES if any(source == used for _, used in groups)]:
        label = f"{source} (± 2 standard errors)" if source == EXECUTED else source
        handles.append(Line2D([], [], color="grey", label=label, **_STYLES[source]))
    canvas.legend(
        handles=handles, loc="outside lower center", ncols=3, frameon=False, fontsize="small"
    )
    ax.set(
        title=figure.title,
        xlabel=figure.x_label,
        ylabel=figure.y_label,
        xscale=figure.x_scale,
        yscale=figure.y_scale,
    )
    if figure.x_scale == "log":
        ax.set_xscale("log", base=2)
        ax.xaxis.set_major_formatter("{x:g}")
    ax.grid(alpha=0.3)
    canvas.savefig(path, dpi=120)
