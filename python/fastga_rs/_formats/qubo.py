"""QUBO files from OR-Library (maximised) and Biq Mac (minimised)."""

from .._base.files import PathLike
from .graph import Graph
from .graphs.numbered import numbered_graph
from .lines import Lines, choose_instance


def read_qubo(path: PathLike, instance: int) -> tuple[Graph, bool]:
    """The entries of one triangle of the symmetric matrix, and whether it is maximised."""
    lines = Lines.read(path).content()
    form = "variables entries"
    header = lines.counts(0, lines.texts[0].split(), f"{form}' or 'instances", [1, 2])
    is_or_library = len(header) == 1
    start = int(is_or_library)
    blocks: list[Graph] = []
    while start < len(lines) and (is_or_library or not blocks):
        n, entries = lines.counts(start, lines.texts[start].split(), form, [2])
        n = lines.size(start, "the number of variables", n)
        body = lines[start + 1 : start + 1 + entries] if is_or_library else lines[1:]
        blocks.append(numbered_graph(body, body.table("i j value", [3]), n))
        body.require_count(len(body), entries, "entries")
        start += 1 + entries
    if is_or_library:
        lines.require_count(len(blocks), header[0], "instances")
    return choose_instance(lines, blocks, instance), is_or_library
