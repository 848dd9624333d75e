from dataclasses import dataclass
from typing import Any

from ..._base.types import Array

GREAT_CIRCLE = "great-circle"
MATRIX = "EXPLICIT"


@dataclass(frozen=True)
class Cities:
    # `MATRIX` if `data` holds the distances. Otherwise it holds points, and None is Euclidean.
    metric: str | None
    data: Array
    names: list[Any] | None = None
