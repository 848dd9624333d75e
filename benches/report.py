"""Writes the rows as JSON, a table for each part, and a chart."""

import dataclasses
import json
import platform
from importlib.metadata import version

from matplotlib.figure import Figure

from fastga_rs._base.checks import cores
from fastga_rs._base.strict_json import to_json

from .peers import LIBRARIES

_HEADER = "| workload | measure | median | range | target | ours, ns |\n|---|---|---|---|---|---|"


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
    if speeds := [
        row
        for row in rows
        if (row.measure == "numba" and "import" not in row.workload)
        or (row.measure in LIBRARIES and row.workload.startswith("Python callable"))
    ]:
        chart(speeds).savefig(folder / "results.png", dpi=110)


def chart(rows):
    figure = Figure(figsize=(9, 1 + 0.24 * len(rows)), layout="constrained")
    ax = figure.subplots()
    colours = {
        peer: f"C{index}" for index, peer in enumerate(dict.fromkeys(row.measure for row in rows))
    }
    for place, row in enumerate(rows):
        ax.errorbar(
            row.value,
            place,
            xerr=[[row.value - row.low], [row.high - row.value]],
            fmt="o",
            color=colours[row.measure],
        )
    ax.set_yticks(range(len(rows)), [f"{row.workload} · {row.measure}" for row in rows], fontsize=8)
    ax.axvline(1, color="black", lw=1)
    ax.set(xscale="log", xlabel="the peer's time / ours (median and range)", ylim=(len(rows), -1))
    ax.grid(alpha=0.3)
    return figure
