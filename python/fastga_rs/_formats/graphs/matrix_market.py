"""Matrix Market files that hold a square matrix as coordinates."""

from ..format import Format
from ..graph import Graph
from ..lines import Lines
from .numbered import read_edges


def _read(lines: Lines) -> Graph:
    for index, text in enumerate(lines.texts[:3]):
        words = set(text.lower().split())
        if "matrixmarket" in text.lower() and words & {"array", "complex", "skew-symmetric"}:
            raise lines.error(index, "a graph must be a real, integer or pattern coordinate matrix")
    lines = lines.content()
    rows, columns, entries = lines.counts(0, lines.texts[0].split(), "rows columns entries", [3])
    if rows != columns:
        raise lines.error(0, "the matrix of a graph must be square")
    return read_edges(lines, lines[1:], rows, entries)


def _has_banner(lines: Lines) -> bool:
    return any("matrixmarket" in text.lower() for text in lines.texts[:3] if text.startswith("%"))


FORMAT = Format(_read, _has_banner, (".mtx",))
