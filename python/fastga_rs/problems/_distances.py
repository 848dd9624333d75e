"""Distances between points: on the Earth, and as TSPLIB's documentation defines them."""

import numpy as np

from .._base.types import Array
from ._fixed_point import binary_scale

# The mean radius, in kilometres.
_EARTH = 6371.0088


def require_degrees(places: Array) -> None:
    if np.abs(places[:, 0]).max() > 90 or np.abs(places[:, 1]).max() > 360:
        raise ValueError(
            "a latitude must be from -90 to 90 degrees and a longitude from -360 to 360; the "
            "latitude comes first"
        )


def great_circles(a: Array, b: Array) -> Array:
    """The kilometres between latitudes and longitudes in degrees, by the haversine formula."""
    a, b = np.radians(a), np.radians(b)
    rise, turn = (np.sin(np.abs(a[..., axis] - b[..., axis]) / 2) ** 2 for axis in (0, 1))
    haversine = rise + np.cos(a[..., 0]) * np.cos(b[..., 0]) * turn
    # To a tenth of a millimetre, which hides nearly all differences between machines' sines.
    return np.asarray(np.round(2 * _EARTH * np.arcsin(np.sqrt(haversine.clip(0, 1))), 7))


def scale_of_great_circles(places: Array) -> int | float:
    """That of `to_integers` for their matrix, whose greatest entry two sweeps all but find."""
    far = places[great_circles(places[0], places).argmax()]
    reach = (len(places) + 8) * float(great_circles(far, places).max())
    return 10**7 if reach * 10**7 < 2.0**51 else binary_scale(reach)


def tsplib_angles(places: Array) -> Array:
    """From degrees.minutes. The short π is part of the definition."""
    return np.asarray(3.141592 * (np.trunc(places) + 5 * (places - np.trunc(places)) / 3) / 180)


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
    a, b = tsplib_angles(a), tsplib_angles(b)
    q1 = np.cos(a[..., 1] - b[..., 1])
    q2 = np.cos(a[..., 0] - b[..., 0])
    q3 = np.cos(a[..., 0] + b[..., 0])
    angle = np.arccos(np.clip(0.5 * ((1 + q1) * q2 - (1 - q1) * q3), -1, 1))
    return np.asarray(6378.388 * angle + 1).astype(np.int64)
