from dataclasses import dataclass
from typing import Any

from ..._base.types import Array


@dataclass(frozen=True)
class Items:
    profits: Array
    weights: Array
    capacity: float | None
    names: list[Any] | None = None
