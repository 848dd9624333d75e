"""Adjacency matrices, with or without labels."""

from ..format import Format
from ..graph import Graph, small_square_reading
from ..options import TABLE_OPTIONS, option
from ..source import Source
from ..tables import read_table
from ..tables.square import has_row_labels, is_square, read_square
from .edge_list import WORDS


def _read(source: Source) -> Graph:
    square = read_square(read_table(source, WORDS))
    return Graph.of_matrix(square.values, square.labels)


def _fits(source: Source) -> bool:
    table = read_table(source, WORDS)
    if not is_square(table, WORDS):
        return False
    if len(table) > 3 or has_row_labels(table):
        return True
    notes = list(source.notes)
    is_matrix, is_unsure = small_square_reading(read_square(table).values)
    source.notes[:] = notes
    if is_unsure:
        source.warn(
            f"this may be an adjacency matrix or {len(table)} edges, and is read as "
            f"{'a matrix' if is_matrix else 'edges'}; settle it with "
            f"{option('format', 'adjacency-matrix')} or --format edge-list"
        )
    return is_matrix


FORMAT = Format(_read, fits=_fits, options=TABLE_OPTIONS[1:])
