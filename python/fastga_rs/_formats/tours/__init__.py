"""The formats of files of cities."""

from ..format import Format
from . import tables, tsplib
from .cities import Cities

FORMATS: dict[str, Format[Cities]] = {
    "tsplib": tsplib.FORMAT,
    "matrix": tables.DISTANCES,
    "edge-list": tables.ROADS,
    "points": tables.POINTS,
}
