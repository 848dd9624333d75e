"""TSPLIB instances, symmetric or not."""

import re

import numpy as np

from ..._base.types import Array
from ..format import Format
from ..lines import Lines
from ..source import Source
from .cities import Cities

METRICS = ("EUC_2D", "EUC_3D", "CEIL_2D", "ATT", "GEO", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D")
_KEYWORD = re.compile(r"([A-Za-z_]+)\s*:?\s*(.*)")
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")


def _read(source: Source) -> Cities:
    lines = source.lines.content().until("EOF")
    keywords = [(i, match) for i, text in enumerate(lines.texts) if (match := _KEYWORD.match(text))]
    places: dict[str, int] = {}
    values: dict[str, str] = {}
    sections: dict[str, Lines] = {}
    for (index, match), (end, _) in zip(
        keywords, [*keywords[1:], (len(lines), None)], strict=False
    ):
        name = match[1].upper()
        if name in places and name in (*_SECTIONS, "DIMENSION"):
            raise lines.error(index, f"{name} comes a second time; keep one instance in a file")
        places[name], values[name] = index, "".join(match[2].upper().split()[:1])
        if name in _SECTIONS:
            sections[name] = lines[index + 1 : end]
        elif name.endswith("_SECTION"):
            raise lines.error(index, f"{name} is not supported; only plain tours are")
        elif end > index + 1:
            raise lines.error(index, "expected numbers here, or the name of a section")

    def value(name: str, allowed: tuple[str, ...] = ()) -> str:
        if name not in values:
            raise lines.error(None, f"{name} is missing; the file is truncated or not TSPLIB")
        if allowed and values[name] not in allowed:
            raise lines.error(places[name], f"{name} must be one of {', '.join(allowed)}")
        return values[name]

    if "TYPE" in values:
        value("TYPE", ("TSP", "ATSP"))
    dimension = [value("DIMENSION")]
    n = lines.one_size(places["DIMENSION"], "DIMENSION", dimension, "DIMENSION: cities")
    metric = value("EDGE_WEIGHT_TYPE", (*METRICS, "EXPLICIT"))
    if metric != "EXPLICIT":
        value("NODE_COORD_SECTION")
        axes = 3 if metric.endswith("3D") else 2
        return Cities(metric, _coordinates(sections["NODE_COORD_SECTION"], n, axes))
    triangles = [
        f"{side}{diagonal}_{order}"
        for side in ("UPPER", "LOWER")
        for diagonal in ("", "_DIAG")
        for order in ("ROW", "COL")
    ]
    layout = value("EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *triangles))
    value("EDGE_WEIGHT_SECTION")
    return Cities(metric, _matrix(sections["EDGE_WEIGHT_SECTION"], n, layout))


def _coordinates(body: Lines, n: int, axes: int) -> Array:
    table = body.table("city x y z"[: 4 + 2 * axes], [1 + axes])
    body.require_count(len(table), n, "cities")
    cities = body.indices(table[:, 0], n, "city")
    order = np.argsort(cities, kind="stable")
    if len(repeats := np.flatnonzero(np.diff(cities[order]) == 0)):
        raise body.error(int(order[repeats[0] + 1]), "this city is listed twice")
    return table[order, 1:]


def _matrix(body: Lines, n: int, layout: str) -> Array:
    values, _ = body.stream()
    gap = int("DIAG" not in layout)
    promised = n * n if layout == "FULL_MATRIX" else n * (n + 1) // 2 - gap * n
    body.require_count(len(values), promised, "distances")
    if layout == "FULL_MATRIX":
        return values.reshape(n, n)
    # One triangle by columns is the other by rows.
    is_upper = layout.startswith("UPPER") == layout.endswith("ROW")
    rows, columns = np.triu_indices(n, gap) if is_upper else np.tril_indices(n, -gap)
    matrix = np.zeros((n, n), values.dtype)
    matrix[rows, columns] = matrix[columns, rows] = values
    return matrix


def _has_keywords(source: Source) -> bool:
    keyword = re.compile(
        r"(TYPE|DIMENSION|EDGE_WEIGHT_TYPE)\s*(:|\s\w+$)|\w+_SECTION", re.IGNORECASE
    )
    return any(map(keyword.match, source.lines.texts[:100]))


FORMAT = Format(_read, _has_keywords, (".tsp", ".atsp"))
