"""The formats of knapsack files. Each reader returns all the instances of its file."""

from ..format import Format
from . import listed, pisinger, table
from .items import Items

FORMATS: dict[str, Format[list[Items]]] = {
    "pisinger": pisinger.FORMAT,
    "plain": listed.PLAIN,
    "kplib": listed.KPLIB,
    "jooken": listed.JOOKEN,
    "table": table.FORMAT,
}
