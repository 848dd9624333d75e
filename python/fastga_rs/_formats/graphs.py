"""Recognises the format of a graph file, and reads those that have a header."""

import itertools
from collections.abc import Callable

from .._base import checks
from .._base.files import PathLike
from .._base.types import Array
from .edge_list import read_edge_list
from .graph import Graph
from .lines import COMMENTS, Lines, is_count
from .metis import read_metis


def read_graph(path: PathLike, format: str | None = None) -> Graph:
    if format is not None and format not in READERS:
        raise ValueError(f"format must be one of {', '.join(READERS)}, got {format!r}")
    lines = Lines.read(path)
    return READERS[format or _recognise(lines)](lines)


def _recognise(lines: Lines) -> str:
    suffixes = {suffix.lower() for suffix in lines.path.suffixes}
    if any("matrixmarket" in text.lower() for text in lines.texts[:3] if text.startswith("%")):
        return "matrix-market"
    for text in lines.texts[:5000]:
        fields = text.lower().split()
        if len(fields) > 3 and fields[0] == "p" and fields[1].isalpha():
            return "dimacs"
    known = {".mtx": "matrix-market", ".rud": "rudy", ".graph": "metis", ".metis": "metis"}
    known |= dict.fromkeys((".clq", ".col", ".mis", ".dimacs", ".gr"), "dimacs")
    for suffix, name in known.items():
        if suffix in suffixes:
            return name
    return _recognise_by_shape(lines)


def _recognise_by_shape(lines: Lines) -> str:
    data = (text.split() for text in lines.texts if text and not text.startswith(COMMENTS))
    header, *rows = [*itertools.islice(data, 200)] or [[]]
    if not 2 <= len(header) <= 4 or not all(map(is_count, header)):
        return "edge-list"
    # A header's first number bounds the vertices; most edge lists fail that within a few lines.
    is_bound = all(int(row[0]) <= int(header[0]) for row in rows if is_count(row[0]))
    if is_bound and _reads_as(read_metis, lines):
        return "metis"
    if len(header) == 2 and rows and all(len(row) == 3 for row in rows[:3]):
        return "rudy"
    if is_bound and len(header) == 2 and _reads_as(_read_rudy, lines):
        raise lines.content().error(
            0,
            "this could be an edge or the header 'vertices edges'; give the format, "
            "'edge-list' or 'rudy'",
        )
    return "edge-list"


def _reads_as(reader: Callable[[Lines], Graph], lines: Lines) -> bool:
    try:
        return len(reader(lines).edges) > 0
    except ValueError:
        return False


def numbered_graph(body: Lines, table: Array, n: int) -> Graph:
    """From rows 'u v [weight]' with vertices from 1 to n."""
    weights = table[:, 2] if table.shape[1] > 2 else None
    return Graph(range(1, n + 1), body.indices(table[:, :2], n, "vertex"), weights)


def _read_edges(header: Lines, body: Lines, n: int, edges: int) -> Graph:
    n = header.size(0, "the number of vertices", n)
    graph = numbered_graph(body, body.table("u v [weight]", (2, 3)), n)
    # Some files list each edge in both directions but count it once.
    if len(body) != 2 * edges or len(graph.distinct()[0]) != edges:
        body.require_count(len(body), edges, "edges")
    return graph


def _read_rudy(lines: Lines) -> Graph:
    lines = lines.content()
    n, edges = lines.counts(0, lines.texts[0].split(), "vertices edges", [2])
    return _read_edges(lines, lines[1:], n, edges)


def _read_dimacs(lines: Lines) -> Graph:
    lines = lines.content((*COMMENTS, "c", "C"))
    form, fields = "p edge vertices edges", lines.texts[0].lower().split()
    if fields[0] != "p" or fields[1:2] in (["cnf"], ["wcnf"]):
        raise lines.error(0, f"expected the header '{form}'")
    n, edges = lines.counts(0, fields[2:], form, [2])
    body = lines[1:]
    if {"n", "N"} & {text[0] for text in body.texts}:
        checks.warn(f"{lines.path}: vertex weights (lines that start with n) are ignored")
        body = body.pick([i for i, text in enumerate(body.texts) if text[0] not in "nN"])
    body = body.with_texts([text[1:] if text[0] in "eaEA" else text for text in body.texts])
    return _read_edges(lines, body, n, edges)


def _read_matrix_market(lines: Lines) -> Graph:
    for index, text in enumerate(lines.texts[:3]):
        words = set(text.lower().split())
        if "matrixmarket" in text.lower() and words & {"array", "complex", "skew-symmetric"}:
            raise lines.error(index, "a graph must be a real, integer or pattern coordinate matrix")
    lines = lines.content()
    rows, columns, entries = lines.counts(0, lines.texts[0].split(), "rows columns entries", [3])
    if rows != columns:
        raise lines.error(0, "the matrix of a graph must be square")
    return _read_edges(lines, lines[1:], rows, entries)


READERS: dict[str, Callable[[Lines], Graph]] = {
    "edge-list": read_edge_list,
    "dimacs": _read_dimacs,
    "pace": _read_dimacs,
    "metis": read_metis,
    "matrix-market": _read_matrix_market,
    "rudy": _read_rudy,
}
