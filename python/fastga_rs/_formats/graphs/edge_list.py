"""Edge lists, from SNAP or from a spreadsheet: 'u v [weight]' on each line."""

import re

import numpy as np

from ..._base.types import Array
from ..decoding import UNDECODABLE
from ..format import Format
from ..graph import Graph
from ..lines import COMMENTS, Lines, is_number, split_fields

_FORM = "u v [weight]"
_END_TITLES = (
    ("source", "target"),
    ("src", "dst"),
    ("from", "to"),
    ("u", "v"),
    ("node1", "node2"),
    ("node_1", "node_2"),
    ("fromnodeid", "tonodeid"),
)
_WEIGHT_TITLES = ("weight", "w", "cost", "length", "distance", "value")


def _read(lines: Lines) -> Graph:
    sample = [text for text in lines.texts[:5000] if text and not text.startswith(COMMENTS)][:50]
    separator = next(
        (s for s in ";,\t" if 2 * sum(s in text for text in sample) > len(sample)), None
    )
    if separator in (",", ";"):
        body = _table_rows(lines[lines.texts.index(sample[0]) :], separator)
    elif "#" in "".join((body := lines.content()).texts):
        body = body.with_texts([re.split(r"\s#", text)[0] for text in body.texts])
    body, separator = _after_header(body, separator)
    rows = [split_fields(text, separator)[:2] for text in body.texts[:50]]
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


def _table_rows(lines: Lines, separator: str) -> Lines:
    """Among the rows of a CSV file, '#tag,x' and '#DIV/0!,2' are data and not comments."""
    texts = [text.rstrip(separator) for text in lines.texts]
    for index, text in enumerate(texts):
        if (
            text[:1] in "#%/"
            and text.startswith(COMMENTS)
            and (separator not in text or " " in text[:3])
        ):
            texts[index] = ""
    return lines.with_texts(texts).content(())


def _after_header(body: Lines, separator: str | None) -> tuple[Lines, str | None]:
    """If a line names the columns, the lines after it, reduced to the ends and the weight."""
    for start, text in enumerate(body.texts[:5]):
        titles = split_fields(text.lower(), separator)
        ends = next((ends for ends in _END_TITLES if set(ends) <= set(titles)), None)
        # Without other signs, 'u v' is as likely an edge between two letters.
        if ends == ("u", "v") and separator is None and len(titles) == 2:
            ends = None
        if ends and not any(map(is_number, titles)):
            weight = [title for title in _WEIGHT_TITLES if title in titles][:1]
            columns, body = (
                [titles.index(title) for title in (*ends, *weight)],
                body[start + 1 :],
            )
            if not body:
                raise body.error(None, "the file holds no data")
            if columns == list(range(len(titles))):
                return body, separator
            rows = (split_fields(text, separator) + [""] * len(titles) for text in body.texts)
            return body.with_texts(
                [",".join('"' + row[i].replace('"', '""') + '"' for i in columns) for row in rows]
            ), ","
    return body, separator


def _with_numbers(body: Lines, separator: str | None) -> Graph:
    if separator in (",", ";"):
        joined = "\n".join(["", *body.texts, ""]).replace('"', "")
        tight = joined.replace(" ", "").replace(separator, " ")
        if empty := [at for gap in ("  ", "\n ", " \n", "\n\n") if (at := tight.find(gap)) >= 0]:
            raise body.error(tight.count("\n", 1, min(empty) + 1), "a cell is empty")
        body = body.with_texts(joined[1:-1].replace(separator, " ").split("\n"))
    table = body.table(_FORM, (2, 3))
    ends = table[:, :2]
    if table.dtype.kind == "f" and len(
        wrong := np.argwhere((ends % 1 != 0) | (abs(ends) >= 2**53))
    ):
        raise body.error(int(wrong[0][0]), "a vertex must be a whole number below 2^53, or a name")
    vertices, edges = _renumbered(ends.astype(np.int64).ravel())
    return Graph(
        vertices.tolist(), edges.reshape(-1, 2), table[:, 2] if table.shape[1] > 2 else None
    )


def _renumbered(names: Array) -> tuple[Array, Array]:
    """The distinct names in order, and the index of each name; without a sort if they are dense."""
    if names.min() < 0 or names.max() > 4 * len(names):
        return np.unique(names, return_inverse=True)
    is_used = np.bincount(names) > 0
    return np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[names]


def _with_names(body: Lines, separator: str | None) -> Graph:
    rows = [split_fields(text, separator) for text in body.texts]
    for index, row in enumerate(rows):
        if len(row) not in (2, 3) or len(row) != len(rows[0]) or not all(row):
            raise body.error(index, f"expected '{_FORM}', with the same fields on every line")
        if UNDECODABLE in body.texts[index]:
            raise body.error(index, "a name is not valid UTF-8; save the file as UTF-8")
    indices: dict[str, int] = {}
    edges = np.array([[indices.setdefault(name, len(indices)) for name in row[:2]] for row in rows])
    weights = body.column([row[2] for row in rows], "weight") if len(rows[0]) == 3 else None
    return Graph(list(indices), edges, weights)


FORMAT = Format(_read)
