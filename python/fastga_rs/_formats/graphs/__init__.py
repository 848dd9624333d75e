"""The formats of graph files."""

from ..format import Format
from ..graph import Graph
from . import (
    adjacency,
    dimacs,
    dimacs_binary,
    edge_list,
    konect,
    matrix_market,
    metis,
    networkx,
    rudy,
)

FORMATS: dict[str, Format[Graph]] = {
    "dimacs-binary": dimacs_binary.FORMAT,
    "graphml": networkx.GRAPHML,
    "gml": networkx.GML,
    "matrix-market": matrix_market.FORMAT,
    "dimacs": dimacs.FORMAT,
    "pace": dimacs.FORMAT,
    "konect": konect.FORMAT,
    "networkx": networkx.EDGE_LIST,
    "metis": metis.FORMAT,
    "rudy": rudy.FORMAT,
    "adjacency-matrix": adjacency.FORMAT,
    "edge-list": edge_list.FORMAT,
}
