"""A table with the weight of one vertex in each row."""

from typing import Any

from ..source import Source
from ..tables import Roles, read_table

_WORDS = {
    "weight": ("weight", "w", "cost", "value", "price", "profit", "score", "size"),
    "vertex": ("vertex", "node", "name", "id", "label", "v"),
}


def read_vertex_weights(source: Source) -> list[tuple[Any, Any]]:
    """Pairs of a name and a weight. Without titles, the name is in the first of two columns."""
    table = read_table(source, _WORDS)
    roles = Roles(table, _WORDS)
    missing = [role for role in ("vertex", "weight") if roles.is_open(role)]
    free = [column for column in roles.free() if not roles.is_counter(column)]
    if len(free) != len(missing):
        free = roles.spare(numeric=False) if missing == ["vertex"] else []
    if len(free) != len(missing):
        raise source.error(
            "it is not clear which column holds the vertices and which their weights; give them "
            "the titles 'vertex' and 'weight'"
        )
    roles.columns |= dict(zip(missing, free, strict=True))
    names = table.names(roles.columns["vertex"], "vertex")
    weights = table.numbers(roles.columns["weight"], "weight")
    if unused := [table.label(column) for column in roles.spare(numeric=True)]:
        source.warn(f"the numbers in {', '.join(unused[:10])} are not used")
    return list(zip(names, weights.tolist(), strict=True))
