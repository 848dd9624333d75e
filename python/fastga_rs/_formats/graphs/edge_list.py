"""Edge lists, from SNAP or from a spreadsheet: two vertices and perhaps a weight in each row."""

import re
from collections import Counter
from typing import Any

import numpy as np

from ..._base.types import Array
from ..format import Format
from ..graph import Graph
from ..options import TABLE_OPTIONS, option
from ..source import Source
from ..tables import Roles, Table, read_table
from ..tables.header import stem
from ..tables.numerals import is_numeral
from ..tables.roles import parts
from .vertices import as_integer, number_vertices, renumbered

WORDS = {
    "source": ("source", "src", "from", "u", "node1", "origin", "start", "i"),
    "target": ("target", "dst", "to", "v", "node2", "dest", "destination", "end", "j"),
    "weight": (
        *("weight", "w", "cost", "length", "distance", "value", "dist", "km", "mile", "metre"),
        *("meter", "minute", "duration", "price", "strength", "capacity", "score", "wt"),
    ),
}
# Numbers under these titles are not taken for weights.
_NO_WEIGHTS = {"id", "year", "date", "timestamp", "type", "label", "group", "class", "code"}


def _read(source: Source) -> Graph:
    table = read_table(source, WORDS)
    graph = edges_of(table)
    for text in [] if source.has_cells else source.text.split("\n", table.lines[0])[:-1]:
        snap = re.search(r"Nodes: *\d+\s+Edges: *(\d{1,30})", text, re.IGNORECASE)
        if snap and len(graph.edges) < int(snap[1]):
            source.lines.require_count(len(graph.edges), int(snap[1]), "edges")
    return graph


def edges_of(table: Table) -> Graph:
    roles = Roles(table, WORDS)
    if len(table.columns) < 2:
        raise table.error(0, "expected two vertices and perhaps a weight, but there is one column")
    _choose_ends(table, roles)
    _choose_weight(table, roles)
    vertices, edges = _vertices(table, roles.columns["source"], roles.columns["target"])
    weight = roles.columns.get("weight")
    weights = None if weight is None else table.numbers(weight, "weight")
    roles.report()
    return Graph(vertices, edges, weights)


def _choose_ends(table: Table, roles: Roles) -> None:
    missing = [role for role in ("source", "target") if roles.is_open(role)]
    free, titles = roles.free(), table.titles
    if titles is not None and missing:
        stems = [stem(titles[index]) for index in free]
        pair = [i for i, own in zip(free, stems, strict=True) if own and stems.count(own) == 2]
        names = roles.spare(numeric=False)
        others = [index for index in free if not roles.is_counter(index)]
        fitting = [group for group in (pair, names) if len(group) == len(missing)]
        if not fitting and len(others) > len(missing) and table.counts_rows(others[0]):
            table.source.warn(
                f"{table.label(others[0])} counts the rows, but is read as a vertex; confirm or "
                f"change that with {roles.hint(**dict(zip(missing, others, strict=False)))}"
            )
        free = [*fitting, others if len(others) >= len(missing) else free][0]
        free = (
            [index for index in free if titles[index] or index]
            if len(free) > len(missing)
            else free
        )
    roles.columns |= dict(zip(missing, free, strict=False))
    roles.require("source", "target")


def _choose_weight(table: Table, roles: Roles) -> None:
    if not roles.is_open("weight"):
        return
    titles, spare = table.titles, roles.spare(numeric=True)
    if titles is None:
        spare = roles.free()
    else:
        spare = [index for index in spare if _NO_WEIGHTS.isdisjoint(parts(titles[index]))]
    if len(spare) > 1 and (titles is None or table.source.uses_weights):
        raise table.source.error(
            f"{' and '.join(map(table.label, spare[:5]))} could each be the weight; choose one, as "
            f"in {roles.hint(weight=spare[0])}, or none with 'weight='"
        )
    if len(spare) == 1:
        roles.columns["weight"] = spare[0]
        if titles is not None and table.source.uses_weights:
            table.source.warn(
                f"{table.label(spare[0])} is taken as the weight; confirm that with "
                f"{roles.hint()}, "
                "or take none with 'weight='"
            )


def _vertices(table: Table, *columns: int) -> tuple[list[Any], Array]:
    both = [table.columns[column] for column in columns]
    if all(isinstance(column, np.ndarray) for column in both):
        numbers = np.column_stack(both)
        if (
            numbers.dtype.kind == "i"
            or ((abs(numbers) < 2**53) & (numbers == np.rint(numbers))).all()
        ):
            return renumbered(numbers.astype(np.int64))
    names = (table.names(column, "vertex") for column in columns)
    ends = [name for pair in zip(*names, strict=True) for name in pair]
    options = table.source.options
    if table.titles is None and options.header is None and options.columns is None:
        _refuse_strays(table, ends)
    return number_vertices(table.source, ends)


def _refuse_strays(table: Table, ends: list[Any]) -> None:
    """Without a header, one odd cell among numbers is more likely a slip than a name."""
    if 2 * sum(map(is_numeral, ends[:200])) < len(ends[:200]):
        return
    counts = Counter(ends)
    odd = [name for name in counts if as_integer(name) is None and not str(name).isdigit()]
    has_names = any(not is_numeral(name) and (counts[name] > 1 or name in ends[:2]) for name in odd)
    if odd and not has_names:
        cause = (
            "a vertex must be a whole number below 2^53, or a name"
            if is_numeral(odd[0])
            else f"{odd[0]!r:.40} is not a finite number, as the other vertices are"
        )
        hint = f"if it is a name, say that all rows are data with {option('header', 0)}"
        raise table.error(ends.index(odd[0]) // 2, f"{cause}; {hint}")


FORMAT = Format(_read, options=TABLE_OPTIONS)
