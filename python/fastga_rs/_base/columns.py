"""Python's values as an array."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .types import Array


def wide_array(values: Any) -> Array:
    """On Windows, numpy 1 holds Python's integers in 32 bits, which sums and products overflow."""
    array = np.asarray(values)
    return array.astype(np.int64) if array.dtype == np.int32 else array


def as_column(values: Array | Sequence[Any]) -> Array:
    """A new array that holds the values exactly: of objects, if no numeric type would."""
    if isinstance(values, np.ndarray):
        return values.copy()
    try:
        array = wide_array(values)
        if all(
            a == (list(b) if isinstance(b, tuple) else b) or b != b
            for a, b in zip(array.tolist(), values, strict=True)
        ):
            return array
    except ValueError:
        pass  # NaN beside tuples
    return np.fromiter(values, object, len(values))


def as_scores(column: Array | list[Any]) -> list[Any]:
    """A column of the engine as plain numbers, or tuples of them."""
    if not isinstance(column, np.ndarray):
        return column
    return [tuple(own) if column.ndim > 1 else own for own in column.tolist()]
