"""Finds the header: from the user's option, from known titles, or from the shape of the data."""

import itertools
import re
import statistics

import numpy as np

from ..options import option
from ..source import Source
from .numerals import MISSING, is_numeral, parse
from .roles import Words, key, role_of
from .rows import Rows
from .table import Column, Table, as_text, loosely

# The header is among this many first rows.
_DEPTH = 30


def split_header(source: Source, rows: Rows, words: Words) -> Table:
    cells = rows.cells
    if not cells:
        raise source.error("the file holds no data")
    start, has_header = _start(source, rows, words)
    titles = list(cells[start]) if has_header else None
    # Files that were joined repeat their header.
    kept = [i for i in range(start + has_header, len(cells)) if cells[i] != titles]
    if not kept:
        raise source.error("the file holds no data below its header")
    source.notes.append(
        f"the header is line {rows.lines[start]}" if titles else "there is no header"
    )
    if start:
        source.notes.append(f"the {start} row(s) above are passed over")
    body = [cells[i] for i in kept]
    lines = [rows.lines[i] for i in kept] + list(rows.lines[len(cells) :])
    if titles and all(len(row) == len(titles) + 1 for row in body) and _is_index(body):
        titles.insert(0, "")  # R leaves out the title of its row names
    elif titles and all(len(row) == len(titles) + 1 and row[-1] in titles for row in body):
        titles.append("")  # the labels of a matrix stand on its right
    width = len(titles) if titles else _usual_width(body)
    table = Table(source, titles, [], lines, rows.separator, cells[:start])
    is_spaced = rows.separator is None and not source.has_cells
    end = len(lines) - (source.options.footer or 0)
    for index, row in enumerate(body):
        if index < end and (len(row) > width or (is_spaced and len(row) < width)):
            like = "the header has" if titles else "the other rows have"
            hint = "; a cell with a comma needs quotes" if rows.separator == "," else ""
            raise table.error(index, f"expected {width} cells, as {like}, not {len(row)}{hint}")
    source.limits.require("lines", width * len(body), source.name)
    columns: list[Column] = [[row[i] if i < len(row) else "" for row in body] for i in range(width)]
    if rows.rest is not None:
        blank = [[""] * len(rows.rest)] * (width - rows.rest.shape[1])
        columns = [_joined(*both) for both in zip(columns, [*rows.rest.T, *blank], strict=True)]
    # A table need not start in the first column of its sheet.
    while (
        len(columns) > 1 and not (titles and titles[0]) and all(cell == "" for cell in columns[0])
    ):
        columns, titles = columns[1:], titles and titles[1:]
    return Table(source, titles, columns, lines, rows.separator, cells[:start])


def _usual_width(rows: list[list[str]]) -> int:
    widths = [len(row) for row in rows[:200]]
    is_triangle = len(widths) > 2 and len(set(widths)) == len(widths)
    return max(map(len, rows)) if is_triangle else statistics.mode(widths)


def _is_index(body: list[list[str]]) -> bool:
    """Whether the first cells count the rows, or name those of a square matrix."""
    firsts = [row[0] for row in body]
    if len(body) > 1 and firsts == [str(number) for number in range(1, len(body) + 1)]:
        return True
    return len(body) > 1 and len(body[0]) == len(body) + 1 and not any(map(is_numeral, firsts))


def _joined(head: Column, rest: Column) -> Column:
    values = [None if re.match(r"-?0\d", cell) else parse(cell, ".") for cell in head]
    if isinstance(rest, list) or any(value is None or abs(value) >= 2**53 for value in values):
        return [*head, *(cell if cell == "" else as_text(cell) for cell in rest)]
    return np.append(np.array(values), rest)


def _start(source: Source, rows: Rows, words: Words) -> tuple[int, bool]:
    """The first row of the table, and whether it is a header."""
    given, head = source.options.header, rows.cells[:1000]
    if given is not None:
        if given is True or not given:
            return 0, bool(given)
        if given not in rows.lines[: len(rows.cells)]:
            raise source.error(f"the header cannot be line {given}, which holds no cells")
        return rows.lines.index(given), True
    for index, row in enumerate(head[:_DEPTH]):
        if _has_known_titles(row, words, rows.separator, head[index + 1 :]):
            return index, True
    start = _past_captions(head)
    for index in range(max(start - 1, 0), min(start + 3, len(head) - 1)):
        if _labels_a_matrix(head[index], rows.cells[index + 1 :]):
            return index, True
    numeric = _numeric_columns(head[start:])
    if not numeric:
        return start, _heads_names(source, rows, start, words)
    first = start
    while first < len(head) - 1 and _heads_numbers(head[first], numeric, head[first + 1 :], words):
        first += 1
    return (first - 1, True) if first > start else (start, False)


def _recurs(row: list[str], others: list[list[str]]) -> bool:
    wanted = set(row) - {""}
    return any(other != row and not wanted.isdisjoint(other) for other in others)


def _has_known_titles(
    row: list[str], words: Words, separator: str | None, below: list[list[str]]
) -> bool:
    roles = {role_of(cell, words) for cell in row[:50]} - {None}
    if len(roles) < 2 or any(map(is_numeral, row)):
        return False
    if below and len(row) > 2 * max(map(len, below)):
        return False  # a sentence
    is_numeric = any(is_numeral(cell) for other in below[:5] for cell in other)
    # 'u v' is as likely an edge between two letters, and 'from to' one between two words.
    if not is_numeric and (_recurs(row, below) or (separator is None and max(map(len, row)) == 1)):
        return False
    return separator is not None or not below or len(below[0]) - len(row) in (0, 1)


def _labels_a_matrix(row: list[str], below: list[list[str]]) -> bool:
    if not 2 <= len(below) <= len(row):
        return False
    titles = set(map(loosely, row))
    for labels in ([next(filter(None, other)) for other in below], [other[-1] for other in below]):
        if len(set(labels)) == len(labels) and titles.issuperset(map(loosely, labels)):
            corner = row[: -len(labels)]
            if all(map(is_numeral, labels)):
                return bool(corner) and not any(map(is_numeral, corner))
            return all(any(map(is_numeral, other)) for other in below[1:])
    return False


def _past_captions(head: list[list[str]]) -> int:
    """Passes over rows of text above the table that are not as wide as it."""

    def filled(row: list[str]) -> int:
        return sum(map(bool, row))

    usual = statistics.mode([filled(row) for row in reversed(head[len(head) // 2 :][:200])])
    for index, row in enumerate(head[:_DEPTH]):
        is_caption = filled(row) != usual and not is_numeral(next(filter(None, row)))
        # A header over an index has one title fewer than its rows have cells.
        is_header = filled(row) > 1 and (
            len(row) == len(head[-1])
            or (len(row) + 1 == len(head[-1]) and _is_index(head[index + 1 :]))
        )
        if (
            not is_caption
            or is_header
            or _recurs([c for c in row if not is_numeral(c)], head[index + 1 :])
        ):
            return index
    return 0


def _numeric_columns(rows: list[list[str]]) -> list[int]:
    lower = rows[len(rows) // 2 :][:100]
    return [
        index
        for index, column in enumerate(itertools.zip_longest(*lower, fillvalue=""))
        if 2 * sum(map(is_numeral, column)) > sum(map(bool, column))
    ]


def _heads_numbers(
    row: list[str], numeric: list[int], below: list[list[str]], words: Words
) -> bool:
    over = [row[index] for index in numeric if index < len(row) and row[index]]
    if not over or any(map(is_numeral, row)) or any(cell.lower() in MISSING for cell in over):
        return False
    return any(role_of(cell, words) for cell in over) or not _recurs(row, below)


def _shape(cell: str) -> str:
    """'Ann' and 'Bob' have one shape, and 'person' has another."""
    kinds = (
        "A" if c.isupper() else "a" if c.isalpha() else "9" if c.isdigit() else c for c in cell
    )
    return "".join(kind for kind, _ in itertools.groupby(kinds))


def stem(title: str) -> str:
    """What 'person1' and 'person2', or 'City A' and 'City B', have in common."""
    match = re.fullmatch(r"(.{2,}?)(?:[ _.-]?[012]|[ _.-][abijxyABIJXY]|(?<=[a-z])[AB])", title)
    return key(match[1]) if match else ""


def _heads_names(source: Source, rows: Rows, start: int, words: Words) -> bool:
    """In a table of nothing but names, a header is a row whose cells never come again."""
    row, below = rows.cells[start], rows.cells[start + 1 :]
    if not below or _recurs(row, below):
        return False
    others = [cell for other in below[:1000] for cell in other]
    stems = [stem(cell) for cell in row]
    for shared in {own for own in stems if own and stems.count(own) == 2}:
        if not any(key(cell).startswith(shared) for cell in others):
            return True
    is_header = set(map(_shape, filter(None, row))).isdisjoint(map(_shape, others))
    is_header |= any(len(cell) > 2 and role_of(cell, words) for cell in row)
    # So `write` saves a matching, in which no name comes twice.
    if not is_header and rows.separator == "\t" and len(set(others)) == len(others):
        return False
    line = rows.lines[start]
    source.warn(
        f"line {line}, {row}, may be a header or data, and is read as "
        f"{'the header' if is_header else 'data'}; settle it with {option('header', line)} for a "
        "header, or --header 0 for none"
    )
    return is_header
