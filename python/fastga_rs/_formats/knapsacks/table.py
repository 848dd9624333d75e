"""A table with one item in each row."""

import numpy as np

from ..format import Format
from ..options import TABLE_OPTIONS
from ..source import Source
from ..tables import Roles, Table, read_table
from ..tables.numerals import evident_mark, parse
from ..tables.roles import role_of
from ..tables.table import FOOTER_HINT, TOTAL, unguarded
from .items import Items

_WORDS = {
    "capacity": ("capacity", "budget", "limit", "maxweight"),
    "quantity": ("quantity", "qty", "count", "copies", "stock", "available", "units"),
    "profit": (
        *("profit", "profits", "value", "values", "price", "p", "v", "benefit", "gain", "utility"),
        *("revenue", "worth", "score", "npv", "return", "point"),
    ),
    "weight": ("weight", "weights", "size", "w", "cost", "mass", "volume", "kg", "wt"),
    "name": ("name", "item", "id", "project", "product", "label", "description"),
}


def _read(source: Source) -> list[Items]:
    table = read_table(source, _WORDS)
    roles = Roles(table, _WORDS)
    roles.require("profit", "weight")
    if roles.is_open("name") and (texts := roles.spare(numeric=False)):
        roles.columns["name"] = texts[0]
    columns = roles.columns
    if source.options.footer is None:
        _refuse_totals(table, roles)
    profits, weights = (table.numbers(columns[role], role) for role in ("profit", "weight"))
    names = list(map(unguarded, table.cells(columns["name"]))) if "name" in columns else None
    capacity = _capacity(table, columns.get("capacity"))
    if "quantity" in columns:
        rows = np.repeat(np.arange(len(table)), _quantities(table, columns["quantity"]))
        profits, weights = profits[rows], weights[rows]
        names = [names[row] if names else row + 1 for row in rows.tolist()]
        source.notes.append("each item may be chosen up to its quantity of times")
    roles.report()
    return [Items(profits, weights, capacity, names)]


def _refuse_totals(table: Table, roles: Roles) -> None:
    for cells in table.columns:
        for row, cell in enumerate(cells if isinstance(cells, list) else ()):
            if isinstance(cell, str) and TOTAL.fullmatch(cell):
                hint = "delete it, or keep it as an item with --footer 0 (footer=0 in Python)"
                is_last = row == len(table) - 1
                raise table.error(
                    row, f"this looks like a total; {FOOTER_HINT if is_last else hint}"
                )
    if len(table) > 2 and all(table.ends_in_sum(roles.columns[r]) for r in ("profit", "weight")):
        table.source.warn(
            f"the last row is read as an item, but is the sum of the others; {FOOTER_HINT}"
        )


def _capacity(table: Table, column: int | None) -> float | None:
    if column is None:
        for cells in ([cell for cell in row if cell] for row in table.above):
            if len(cells) == 2 and role_of(cells[0], _WORDS) == "capacity":
                mark = table.source.options.decimal or evident_mark(cells[1:])
                if mark or parse(cells[1], ".") == parse(cells[1], ","):
                    table.source.notes.append("the capacity stands above the header")
                    return parse(cells[1], mark or ".")
        return None
    stated = table.numbers(column, "capacity", blank=-1)
    rows = np.flatnonzero([cell != "" for cell in table.cells(column)])
    if len(others := rows[stated[rows] != stated[rows[:1]]]):
        raise table.error(int(others[0]), "the capacity must be the same on every row")
    return stated[rows[0]].item() if len(rows) else None


def _quantities(table: Table, column: int) -> list[int]:
    given = table.numbers(column, "quantity")
    if len(wrong := np.flatnonzero((given < 0) | (given != np.floor(given)) | np.isinf(given))):
        raise table.error(int(wrong[0]), "a quantity must be a whole number, at least 0")
    quantities = list(map(int, given.tolist()))
    table.source.limits.require("count", sum(quantities), table.source.name)
    return quantities


FORMAT = Format(_read, options=TABLE_OPTIONS)
