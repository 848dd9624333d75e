"""Lists of 'i j value' below a header: OR-Library, Biq Mac, MQLib and qbsolv."""

import dataclasses

from ..format import Format
from ..graph import Graph
from ..graphs import matrix_market
from ..graphs.numbered import numbered_graph
from ..graphs.vertices import renumbered
from ..lines import COMMENTS, Lines, is_count
from ..source import Source
from .entries import Entries

_HEADER = "variables entries"


def _block(lines: Lines) -> Graph:
    n, entries = lines.counts(0, lines.texts[0].split(), _HEADER, [2])
    n = lines.size(0, "the number of variables", n)
    body = lines[1:]
    graph = numbered_graph(body, body.table("i j value", [3]), n)
    body.require_count(len(body), entries, "entries")
    return graph


def _read_or_library(source: Source) -> list[Entries]:
    lines = source.lines.content()
    (count,) = lines.counts(0, lines.texts[0].split(), "instances", [1])
    start, blocks = 1, []
    while start < len(lines):
        (_, entries) = lines.counts(start, lines.texts[start].split(), _HEADER, [2])
        blocks.append(Entries(_block(lines[start : start + 1 + entries]), True, maximize=True))
        start += 1 + entries
    lines.require_count(len(blocks), count, "instances")
    return blocks


def _read_biq_mac(source: Source) -> list[Entries]:
    lines = source.lines.content()
    # MQLib's files have the same form and the other sense. Only they start with comments.
    has_comments = any(text.startswith("#") for text in source.lines.texts[: lines.numbers[0]])
    return [Entries(_block(lines), True, None if has_comments else False)]


def _read_mqlib(source: Source) -> list[Entries]:
    return [dataclasses.replace(_read_biq_mac(source)[0], maximize=True)]


def _read_qbsolv(source: Source) -> list[Entries]:
    lines, form = source.lines.content((*COMMENTS, "c", "C")), "p qubo topology size nodes couplers"
    fields = lines.texts[0].lower().split()
    size, nodes, couplers = lines.counts(
        0, fields[3:] if fields[:2] == ["p", "qubo"] else [], form, [3]
    )
    body = lines[1:]
    table = body.table("i j value", [3])
    body.require_count(len(body), nodes + couplers, "entries")
    if not len(body):
        raise source.error("the file holds no entries")
    # The size is that of the hardware, of which a problem may use few nodes.
    ends = body.indices(table[:, :2], min(size, 2**53), "variable", first=0)
    return [Entries(Graph(*renumbered(ends), table[:, 2]))]


def _read_matrix_market(source: Source) -> list[Entries]:
    graph = matrix_market.read_entries(source)
    graph = dataclasses.replace(graph, weights=graph.weights_or_ones())
    return [Entries(graph, is_triangle="symmetric" in matrix_market.banner(source))]


def _first_widths(source: Source) -> list[int]:
    rows = [text.split() for text in source.lines.content().texts[:3]]
    return list(map(len, rows)) if all(map(is_count, rows[0])) else []


def _is_qbsolv(source: Source) -> bool:
    return any(text.lower().split()[:2] == ["p", "qubo"] for text in source.lines.texts[:5000])


def _names_mqlib(source: Source) -> bool:
    comments = (text for text in source.lines.texts[:100] if text.startswith("#"))
    return any("mqlib" in text.lower() for text in comments)


def _are_counts(source: Source) -> bool:
    """Two rows of two counts are more likely a file that was cut short than a matrix."""
    return all(map(is_count, " ".join(source.lines.content().texts[:3]).split()))


def _is_or_library(source: Source) -> bool:
    widths = _first_widths(source)
    is_dense = widths == [1, 2, 2] and not _are_counts(source)
    return widths[:2] in ([1], [1, 2]) and not is_dense


def _is_biq_mac(source: Source) -> bool:
    widths = _first_widths(source)
    return widths[:1] == [2] and (widths != [2, 2] or _are_counts(source))


OR_LIBRARY = Format(_read_or_library, fits=_is_or_library)
BIQ_MAC = Format(_read_biq_mac, fits=_is_biq_mac)
MQLIB = Format(_read_mqlib, _names_mqlib)
QBSOLV = Format(_read_qbsolv, _is_qbsolv)
MATRIX_MARKET = Format(_read_matrix_market, matrix_market.FORMAT.is_announced, (".mtx",))
