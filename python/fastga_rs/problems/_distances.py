"""Distances between points: on the Earth, and as TSPLIB's documentation defines them."""

import numpy as np

from .._base.types import Array

# The mean radius, in kilometres.
_EARTH = 6371.0088


def great_circles(latitudes: Array, longitudes: Array) -> Array:
    """The matrix of kilometres between points in degrees, by the haversine formula."""
    if np.abs(latitudes).max() > 90 or np.abs(longitudes).max() > 360:
        raise ValueError(
            "a latitude must be from -90 to 90 degrees and a longitude from -360 to 360; the "
            "latitude comes first"
        )
    north, east = np.radians(latitudes), np.radians(longitudes)
    rise, turn = (np.sin(np.abs(angle[:, np.newaxis] - angle) / 2) ** 2 for angle in (north, east))
    haversine = rise + np.outer(np.cos(north), np.cos(north)) * turn
    # To a tenth of a millimetre, so that every machine's sines give the same instance.
    return np.asarray(np.round(2 * _EARTH * np.arcsin(np.sqrt(haversine.clip(0, 1))), 7))


def distances(metric: str, a: Array, b: Array) -> Array:
    """Between the points in the last axis of `a` and of `b`, which has length 3."""
    if metric == "GEO":
        return _geographical(a, b)
    x, y, z = np.moveaxis(np.abs(a - b), -1, 0)
    squared = x * x + y * y + z * z
    match metric:
        case "EUC":
            length = np.sqrt(squared) + 0.5
        case "CEIL":
            length = np.ceil(np.sqrt(squared))
        case "ATT":
            length = np.ceil(np.sqrt(squared / 10))
        case "MAN":
            length = x + y + z + 0.5
        case _:
            length = np.maximum(np.maximum(x, y), z) + 0.5
    return np.asarray(length).astype(np.int64)


def _geographical(a: Array, b: Array) -> Array:
    """Coordinates are degrees.minutes. The short π and the radius are part of the definition."""
    a, b = (3.141592 * (np.trunc(p) + 5 * (p - np.trunc(p)) / 3) / 180 for p in (a, b))
    q1, q2, q3 = (
        np.cos(a[..., 1] - b[..., 1]),
        np.cos(a[..., 0] - b[..., 0]),
        np.cos(a[..., 0] + b[..., 0]),
    )
    angle = np.arccos(np.clip(0.5 * ((1 + q1) * q2 - (1 - q1) * q3), -1, 1))
    return np.asarray(6378.388 * angle + 1).astype(np.int64)
