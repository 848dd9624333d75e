"""A table that is a square matrix, with or without labels."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.types import Array
from .numerals import is_numeral
from .roles import Words, role_of
from .table import Table, identity


@dataclass(frozen=True)
class Square:
    # NaN stands for an empty cell.
    values: Array
    labels: list[Any] | None


def has_row_labels(table: Table) -> bool:
    if len(table.columns) != len(table) + 1 or len(table) < 2:
        return False
    if table.titles is None:
        return not table.is_numeric(0) and len(table) > 3
    labels = [identity(str(cell)) for cell in table.cells(0)]
    return sorted(labels) == sorted(map(identity, table.titles[1:]))


def is_square(table: Table, words: Words) -> bool:
    """Whether it has the shape of a matrix, and no titles that say otherwise."""
    if table.source.options.columns is not None:
        return False
    if has_row_labels(table):
        return True
    roles = {
        role_of(title, words) for title in table.titles or () if len(title) > 1 or len(table) < 4
    }
    return (
        len(table.columns) == len(table)
        and len(roles - {None}) < 2
        and (table.titles is None or all(table.titles))
        and all(map(table.is_numeric, range(len(table))))
        and (
            len(table) > 3
            or all(is_numeral(c) or c in ("", "-") for c in itertools.chain(*table.columns))
        )
    )


def read_square(table: Table) -> Square:
    n, first = len(table), int(len(table.columns) == len(table) + 1)
    if len(table.columns) != n + first:
        raise table.source.error(
            f"a matrix must be square, but there are {n} rows and {len(table.columns)} columns"
        )
    labels = table.names(0, "label") if first else table.titles
    order = list(range(first, first + n))
    if labels and len(set(labels)) < n:
        raise table.source.error("two rows or columns of the matrix have the same label")
    if first and table.titles and labels:
        if not has_row_labels(table):
            raise table.source.error("the rows and the columns of the matrix have other labels")
        places = {identity(title): index for index, title in enumerate(table.titles) if index}
        order = [places[identity(str(label))] for label in table.cells(0)]
    for row, column in enumerate(order):
        # People mark the diagonal with a dash or a cross.
        if isinstance(cells := table.columns[column], list) and cells[row] in ("-", "–", "x", "X"):
            cells[row] = ""
    table.source.notes.append(f"a matrix of {n} × {n}{' with labels' if labels else ''}")
    return Square(np.column_stack([table.numbers(i, "entry", np.nan) for i in order]), labels)
