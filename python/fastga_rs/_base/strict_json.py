"""Numbers in JSON that every reader accepts."""

import math
from typing import Any


def to_json(value: Any) -> Any:
    """Strict JSON has no NaN or infinity, so these become "nan", "inf" and "-inf"."""
    if isinstance(value, dict):
        return {key: to_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_json(item) for item in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def number_from_json(value: Any) -> Any:
    """Undoes `to_json` on a number, a tuple of numbers or None."""
    if isinstance(value, list):
        return tuple(map(number_from_json, value))
    return float(value) if isinstance(value, str) else value
