"""The formats of graph files."""

from ..._base.files import PathLike
from ..format import Format, choose_format
from ..graph import Graph
from ..lines import Lines
from . import dimacs, edge_list, matrix_market, metis, rudy

FORMATS: dict[str, Format[Graph]] = {
    "matrix-market": matrix_market.FORMAT,
    "dimacs": dimacs.FORMAT,
    "pace": dimacs.FORMAT,
    "metis": metis.FORMAT,
    "rudy": rudy.FORMAT,
    "edge-list": edge_list.FORMAT,
}


def read_graph(path: PathLike, format: str | None = None) -> Graph:
    lines = Lines.read(path)
    return FORMATS[choose_format(FORMATS, lines, format)].read(lines)
