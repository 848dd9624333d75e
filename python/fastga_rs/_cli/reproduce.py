"""`fastga-rs reproduce`."""

import argparse
import csv
import dataclasses
import sys
import textwrap
from pathlib import Path
from typing import Any

from .._base import checks
from .._config.seeds import resolve_seed
from .._run.progress import counter
from .reading import number
from .report import Report


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("out"),
        metavar="DIR",
        help="receives the figures and their data (default: out)",
    )
    parser.add_argument(
        "--seed", type=int, default=1, help="of the sampled and the executed runs (default: 1)"
    )
    parser.add_argument(
        "--budget",
        type=number,
        default=10**8,
        metavar="N",
        help="a point is also executed if 10 runs fit in N evaluations (default: 1e8)",
    )
    parser.set_defaults(command=_reproduce)


def _write_csv(path: Path, rows: list[dict[str, Any]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def _reproduce(options: argparse.Namespace) -> Report:
    checks.extra("matplotlib", "plots")
    from .._paper import claims, drawing, figures

    effort = figures.Effort(resolve_seed(options.seed), checks.whole("budget", options.budget))
    options.out.mkdir(parents=True, exist_ok=True)
    files, checked = [], []
    with counter(
        len(figures.FIGURES) + len(claims.CHECKS), " steps", sys.stderr.isatty()
    ) as advance:
        for make in figures.FIGURES:
            figure = make(effort)
            drawing.draw(figure, options.out / f"{make.__name__}.png")
            _write_csv(options.out / f"{make.__name__}.csv", figure.rows())
            files += [f"{make.__name__}.png", f"{make.__name__}.csv"]
            advance(1)
        for check in claims.CHECKS:
            checked += [dataclasses.asdict(claim) for claim in check(effort.seed)]
            advance(1)
    _write_csv(options.out / "claims.csv", checked)
    files.append("claims.csv")
    return Report(
        {"out": str(options.out), "files": files, "claims": checked},
        f"{_wrapped(checked)}\n\nWrote {len(files)} files to {options.out}",
    )


def _wrapped(claims: list[dict[str, Any]]) -> str:
    """A table whose cells run over several lines."""
    widths = {"source": 13, "claim": 40, "value": 44, "verdict": 12}
    titles = {
        "source": "source",
        "claim": "the paper's claim",
        "value": "our value",
        "verdict": "verdict",
    }
    blocks = []
    for row in (titles, *claims):
        cells = [textwrap.wrap(row[name], width) for name, width in widths.items()]
        height = max(map(len, cells))
        padded = [
            [line.ljust(width) for line in cell + [""] * (height - len(cell))]
            for cell, width in zip(cells, widths.values(), strict=True)
        ]
        blocks.append("\n".join("  ".join(line).rstrip() for line in zip(*padded, strict=True)))
    return "\n\n".join(blocks)
