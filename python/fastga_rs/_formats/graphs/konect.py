"""KONECT: '% sym|asym|bip kind', perhaps '% edges left right', then 'u v [weight [time]]'."""

import re

import numpy as np

from ..format import Format
from ..graph import Graph
from ..lines import is_count
from ..source import Source
from .vertices import renumbered


def _kind(source: Source) -> str | None:
    first = next((text for text in source.lines.texts[:5] if text), "")
    match = re.fullmatch(r"%\s*(sym|asym|bip)\s+\w+", first.lower())
    return match[1] if match else None


def _read(source: Source) -> Graph:
    body = source.lines.content()
    table = body.table("u v [weight [time]]", (2, 3, 4))
    for text in source.lines.texts[: body.numbers[0] - 1]:
        counts = text.lstrip("%").split()
        if len(counts) == 3 and all(map(is_count, counts)) and len(body) < int(counts[0]):
            body.require_count(len(body), int(counts[0]), "edges")
    ends = body.indices(table[:, :2], 2**53, "vertex", first=0)
    if _kind(source) == "bip":
        # Each side numbers its own vertices from 1.
        (left, first), (right, second) = (renumbered(side) for side in ends.T)
        vertices = [f"L{name}" for name in left] + [f"R{name}" for name in right]
        edges = np.column_stack([first, second + len(left)])
        source.notes.append("the two sides are named L1, L2, ... and R1, R2, ...")
    else:
        vertices, edges = renumbered(ends)
    if table.shape[1] > 3:
        source.notes.append("the times in column 4 are not used")
    return Graph(vertices, edges, table[:, 2] if table.shape[1] > 2 else None)


FORMAT = Format(_read, lambda source: _kind(source) is not None)
