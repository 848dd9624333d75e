"""Edge lists, from SNAP or from a spreadsheet: 'u v [weight]' on each line."""

import csv
import re

import numpy as np

from .decoding import UNDECODABLE
from .graph import Graph
from .lines import Lines, is_number

_FORM = "u v [weight]"
_COLUMN_NAMES = {
    ("source", "target"),
    ("src", "dst"),
    ("from", "to"),
    ("node1", "node2"),
    ("node_1", "node_2"),
    ("fromnodeid", "tonodeid"),
}


def read_edge_list(lines: Lines) -> Graph:
    body = lines.content()
    if any("#" in text for text in body.texts):
        body = body.with_texts([re.split(r"\s#", text)[0] for text in body.texts])
    sample = body.texts[:50]
    separator = next(
        (s for s in ";,\t" if 2 * sum(s in text for text in sample) > len(sample)), None
    )
    rows = [_fields(text, separator)[:2] for text in sample]
    headings = next((i for i, row in enumerate(rows) if any(map(is_number, row))), 0)
    names = [name for row in rows[headings:] for name in row]
    if 2 * sum(map(is_number, names)) >= len(names) and headings <= len(rows) - headings:
        graph = _with_numbers(body[headings:], separator)
    else:
        graph = _with_names(body, separator)
    for text in lines.texts[: body.numbers[0]]:
        snap = re.search(r"Nodes: *\d+\s+Edges: *(\d{1,30})", text, re.IGNORECASE)
        if snap and len(graph.edges) < int(snap[1]):
            lines.require_count(len(graph.edges), int(snap[1]), "edges")
    return graph


def _fields(text: str, separator: str | None) -> list[str]:
    if separator is None or len(text) > 10_000:
        return text.split()
    return [
        field.strip()
        for field in next(
            csv.reader([text.rstrip(separator)], delimiter=separator, skipinitialspace=True), []
        )
    ]


def _with_numbers(body: Lines, separator: str | None) -> Graph:
    if separator in (",", ";"):
        # An empty cell stays visible, so that the columns after it cannot move up.
        texts = [
            text.rstrip(separator)
            .replace(separator * 2, " '' ")
            .replace(separator, " ")
            .replace('"', "")
            for text in body.texts
        ]
        body = body.with_texts(
            [
                f"'' {new}" if new and old[0] == separator else new
                for old, new in zip(body.texts, texts, strict=True)
            ]
        ).content()
    table = body.table(_FORM, (2, 3))
    ends = table[:, :2]
    if table.dtype.kind == "f" and len(
        wrong := np.argwhere((ends % 1 != 0) | (abs(ends) >= 2**53))
    ):
        raise body.error(int(wrong[0][0]), "a vertex must be a whole number below 2^53, or a name")
    vertices, edges = np.unique(ends.astype(np.int64).ravel(), return_inverse=True)
    return Graph(
        vertices.tolist(), edges.reshape(-1, 2), table[:, 2] if table.shape[1] > 2 else None
    )


def _with_names(body: Lines, separator: str | None) -> Graph:
    if tuple(_fields(body.texts[0].lower(), separator)[:2]) in _COLUMN_NAMES:
        body = body[1:].content()
    rows = [_fields(text, separator) for text in body.texts]
    body, rows = (
        body.pick([i for i, row in enumerate(rows) if row]).content(),
        list(filter(None, rows)),
    )
    indices: dict[str, int] = {}
    for index, row in enumerate(rows):
        if len(row) not in (2, 3) or len(row) != len(rows[0]) or not all(row):
            raise body.error(index, f"expected '{_FORM}', with the same fields on every line")
        if UNDECODABLE in body.texts[index]:
            raise body.error(index, "a name is not valid UTF-8; save the file as UTF-8")
    edges = np.array([[indices.setdefault(name, len(indices)) for name in row[:2]] for row in rows])
    weights = (
        body.with_texts([row[2] for row in rows]).table("weight", [1])[:, 0]
        if len(rows[0]) == 3
        else None
    )
    return Graph(list(indices), edges, weights)
