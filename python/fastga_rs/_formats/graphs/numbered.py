"""What the formats share whose header counts the vertices, which are numbered from 1."""

import itertools
from collections.abc import Callable

from ..._base.types import Array
from ..graph import Graph
from ..lines import COMMENTS, Lines, is_count


def numbered_graph(body: Lines, table: Array, n: int) -> Graph:
    """From rows 'u v [weight]' with vertices from 1 to n."""
    weights = table[:, 2] if table.shape[1] > 2 else None
    return Graph(range(1, n + 1), body.indices(table[:, :2], n, "vertex"), weights)


def read_edges(header: Lines, body: Lines, n: int, edges: int) -> Graph:
    n = header.size(0, "the number of vertices", n)
    graph = numbered_graph(body, body.table("u v [weight]", (2, 3)), n)
    # Some files list each edge in both directions but count it once.
    if len(body) != 2 * edges or len(graph.distinct()[0]) != edges:
        body.require_count(len(body), edges, "edges")
    return graph


def first_rows(lines: Lines) -> tuple[list[int], list[list[str]]]:
    """The numbers of the first line if it may be a header, and the words of the next lines."""
    data = (text.split() for text in lines.texts if text and not text.startswith(COMMENTS))
    header, *rows = [*itertools.islice(data, 200)] or [[]]
    is_header = 2 <= len(header) <= 4 and all(map(is_count, header))
    return list(map(int, header)) if is_header else [], rows


def reads_as(reader: Callable[[Lines], Graph], lines: Lines) -> bool:
    header, rows = first_rows(lines)
    # A header's first number bounds the vertices; most edge lists fail that within a few lines.
    if not header or any(int(row[0]) > header[0] for row in rows if is_count(row[0])):
        return False
    try:
        return len(reader(lines).edges) > 0
    except ValueError:
        return False
