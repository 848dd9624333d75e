"""DIMACS binary graphs: the length of a text header, that header, then a triangle of bits."""

import re

import numpy as np

from ..format import Format
from ..graph import Graph
from ..source import Source


def _parts(source: Source) -> tuple[re.Match[bytes], bytes] | None:
    if not (length := re.match(rb"(\d{1,8})\r?\n(?=[cp]\s)", source.data)):
        return None
    end = length.end() + int(length[1])
    header = re.search(rb"(?m)^p\s+\w+\s+(\d{1,30})\s+(\d{1,30})", source.data[length.end() : end])
    return header and (header, source.data[end:])


def _read(source: Source) -> Graph:
    if (parts := _parts(source)) is None:
        raise source.error("expected the length of the header, and 'p edge vertices edges' in it")
    (n, promised), data = map(int, parts[0].groups()), parts[1]
    source.limits.require("count", n, source.name)
    # Row i has the bits of the vertices 0 to i, the highest bit of a byte first.
    starts = np.append(0, np.cumsum(np.arange(n) // 8 + 1))
    if len(data) != starts[-1]:
        raise source.error(
            f"{n} vertices take {starts[-1]} bytes, but {len(data)} follow the header; the file "
            "may be truncated, or was copied as text"
        )
    packed = np.frombuffer(data, np.uint8)
    filled = np.flatnonzero(packed)
    places, bits = np.nonzero(np.unpackbits(packed[filled, np.newaxis], axis=1))
    rows = np.searchsorted(starts, filled[places], side="right") - 1
    edges = np.column_stack([rows, 8 * (filled[places] - starts[rows]) + bits])
    if (edges[:, 1] > edges[:, 0]).any() or promised not in (len(edges), 2 * len(edges)):
        raise source.error(f"the bits are not the {promised} edges of the header; it is damaged")
    return Graph(range(1, n + 1), edges)


FORMAT = Format(_read, lambda source: _parts(source) is not None)
