"""Writes the rows as JSON, a table for each part, and a chart."""

import dataclasses
import json
import platform
import re
from importlib.metadata import version

from matplotlib.figure import Figure

from fastga_rs._base.checks import cores
from fastga_rs._base.strict_json import to_json

_HEADER = "| workload | measure | median | range | target | ours, ns |\n|---|---|---|---|---|---|"
_CHARTED = {
    "The (1+1) EA": ("functions", "files"),
    "The other algorithms": ("algorithms",),
    "Scripts": ("compiled_scripts",),
    "Compiled functions, against annealers without tables": ("compiled_jobs",),
}
_BY_HAND = ("numba", "moves a second, over those of numba")


def heading(part):
    return f"\n## {part}\n\n{_HEADER}"


def _number(value):
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def line(row):
    spread = f"{_number(row.low)} to {_number(row.high)}" if row.low != row.high else ""
    ours = f"{row.ours_ns:,.0f}" if row.ours_ns else ""
    cells = row.workload, row.measure, _number(row.value), spread, row.target, ours
    return f"| {' | '.join(cells)} |"


def write(parts, folder):
    rows = [row for own in parts.values() for row in own]
    folder.mkdir(parents=True, exist_ok=True)
    packages = (
        "fastga_rs",
        "numpy",
        "numba",
        "fastga",
        "deap",
        "fast-tsp",
        "python-sat",
        "gomea",
        "moptipy",
        "pymoo",
        "nevergrad",
        "dwave-samplers",
        "ortools",
    )
    machine = {
        "platform": platform.platform(),
        "python": platform.python_version(),
        "cores": cores(),
    }
    data = {
        "version": 1,
        "machine": machine,
        "packages": {name: version(name) for name in packages},
        "rows": [dataclasses.asdict(row) for row in rows],
    }
    (folder / "results.json").write_text(json.dumps(to_json(data), indent=1))
    lines = [own for name, part in parts.items() for own in (heading(name), *map(line, part))]
    (folder / "results.md").write_text("".join(f"{own}\n" for own in lines), encoding="utf-8")
    groups = {
        title: [row for name in names for row in parts.get(name, ()) if row.measure in _BY_HAND]
        for title, names in _CHARTED.items()
    }
    if groups := {title: own for title, own in groups.items() if own}:
        chart(groups).savefig(folder / "results.png", dpi=110)


def chart(groups):
    sizes = [len(rows) for rows in groups.values()]
    figure = Figure(figsize=(8, 0.6 + 0.4 * len(sizes) + 0.21 * sum(sizes)), layout="constrained")
    axes = figure.subplots(len(sizes), sharex=True, squeeze=False, height_ratios=sizes)[:, 0]
    for ax, (title, rows) in zip(axes, groups.items(), strict=True):
        for place, row in enumerate(rows):
            spread = [[row.value - row.low], [row.high - row.value]]
            ax.errorbar(row.value, place, xerr=spread, fmt="o", color="C0", markersize=4)
        labels = [re.sub(r", [\d,]+ evaluations", "", row.workload) for row in rows]
        ax.set_yticks(range(len(rows)), labels, fontsize=9)
        ax.set_title(title, loc="left", fontsize=10)
        ax.set(xscale="log", ylim=(len(rows) - 0.4, -0.6))
        ax.axvline(1, color="black", lw=1)
        ax.grid(alpha=0.3)
    ticks = [0.5, 1, 2, 5, 10, 20, 50]
    axes[-1].set_xticks(ticks, [f"{own:g}×" for own in ticks])
    axes[-1].set_xlabel("speed-up over numba by hand (median and range)")
    return figure
