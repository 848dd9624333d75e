"""Cities as a table: their coordinates, a matrix of distances, or a list of roads."""

from typing import Any

import numpy as np

from ..._base import checks
from ..format import Format
from ..graphs import edge_list
from ..options import TABLE_OPTIONS
from ..source import Source
from ..tables import Roles, Table, read_table
from ..tables.roles import role_of
from ..tables.square import has_row_labels, is_square, read_square
from ..tables.table import unguarded
from .cities import GREAT_CIRCLE, MATRIX, Cities

POINT_WORDS = {
    "lat": ("lat", "latitude"),
    "lon": ("lon", "lng", "long", "longitude"),
    "x": ("x", "xcoord", "xcoordinate", "coordx", "xpos", "posx", "easting"),
    "y": ("y", "ycoord", "ycoordinate", "coordy", "ypos", "posy", "northing"),
    "z": ("z", "zcoord", "zcoordinate"),
    "name": ("name", "city", "place", "stop", "location", "label", "address", "id", "node"),
}
_WORDS = edge_list.WORDS | POINT_WORDS


def has_point_titles(frame: Any) -> bool:
    """Whether a DataFrame needs more than its numbers in their order."""
    roles = [role_of(str(title), POINT_WORDS) for title in frame.columns]
    return roles not in (["x", "y"], ["x", "y", "z"]) and len(set(roles) - {None}) > 1


def _read_points(source: Source) -> Cities:
    table = read_table(source, _WORDS)
    roles = Roles(table, POINT_WORDS)
    columns, given = roles.columns, source.options.columns or {}
    if table.titles is None and not given:
        _by_position(table, roles)
    is_on_earth = bool({"lat", "lon"} & columns.keys()) and not {"x", "y"} & given.keys()
    axes = ["lat", "lon"] if is_on_earth else ["x", "y", *["z"] * ("z" in columns)]
    for role in columns.keys() - {*axes, "name"}:
        del columns[role]
    roles.require(*axes)
    if roles.is_open("name") and (texts := roles.spare(numeric=False)):
        columns["name"] = texts[0]
    points = np.column_stack([table.numbers(columns[axis], axis) for axis in axes])
    names = list(map(unguarded, table.cells(columns["name"]))) if "name" in columns else None
    roles.report()
    if is_on_earth:
        source.notes.append("the distances are great-circle kilometres")
    return Cities(GREAT_CIRCLE if is_on_earth else None, points, names)


def _by_position(table: Table, roles: Roles) -> None:
    numeric = roles.spare(numeric=True)
    if len(numeric) == 3 and table.counts_rows(numeric[0]):
        roles.columns["name"] = numeric.pop(0)
    if len(numeric) == 2:
        roles.columns |= {"x": numeric[0], "y": numeric[1]}


def _read_matrix(source: Source) -> Cities:
    table = read_table(source, _WORDS)
    square = read_square(table)
    matrix, is_empty = square.values, square.values != square.values
    np.fill_diagonal(is_empty, False)
    if len(holes := np.argwhere(is_empty & is_empty.T)):
        raise table.error(
            int(holes[0][0]), "a distance is missing; write inf where there is no road"
        )
    if is_empty.any():
        source.notes.append("an empty cell takes the distance of the way back")
    return Cities(MATRIX, np.where(is_empty, matrix.T, matrix), square.labels)


def _is_matrix(source: Source) -> bool:
    if not is_square(table := read_table(source, _WORDS), _WORDS):
        return False
    if len(table) > 3 or has_row_labels(table):
        return True
    # Two or three points would be square too.
    return not any(table.numbers(i, "distance", 0)[i] for i in range(len(table))) and len(table) > 1


def _read_roads(source: Source) -> Cities:
    graph = edge_list.edges_of(read_table(source, _WORDS))
    if graph.weights is None:
        raise source.error("a list of roads needs a column of distances")
    n = len(graph.vertices)
    checks.require_memory(f"{source.name}: a matrix for {n} cities", 80 * n * n)
    matrix = np.full((n, n), np.nan)
    np.fmin.at(matrix, tuple(graph.edges.T), graph.weights)
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    source.notes.append("a road that is listed once goes both ways, and no other may be used")
    return Cities(MATRIX, np.where(np.isnan(matrix), np.inf, matrix), list(graph.vertices))


def _has_roads(source: Source) -> bool:
    titles = read_table(source, _WORDS).titles or ()
    roles = {*(source.options.columns or (role_of(title, _WORDS) for title in titles))}
    return {"source", "target"} <= roles


POINTS = Format(_read_points, options=TABLE_OPTIONS)
DISTANCES = Format(_read_matrix, fits=_is_matrix, options=TABLE_OPTIONS[1:])
ROADS = Format(_read_roads, fits=_has_roads, options=TABLE_OPTIONS)
