"""Rudy files, as in Gset: 'n m', then 'u v weight' on each line."""

from ..format import Format
from ..graph import Graph
from ..lines import Lines
from .numbered import first_rows, read_edges, reads_as


def _read(lines: Lines) -> Graph:
    lines = lines.content()
    n, edges = lines.counts(0, lines.texts[0].split(), "vertices edges", [2])
    return read_edges(lines, lines[1:], n, edges)


def _fits(lines: Lines) -> bool:
    header, rows = first_rows(lines)
    if len(header) != 2:
        return False
    if rows and all(len(row) == 3 for row in rows[:3]):
        return True
    if reads_as(_read, lines):
        raise lines.content().error(
            0,
            "this could be an edge or the header 'vertices edges'; give the format, "
            "'edge-list' or 'rudy'",
        )
    return False


FORMAT = Format(_read, suffixes=(".rud",), fits=_fits)
