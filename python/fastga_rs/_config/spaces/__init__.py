"""The search spaces, and which arrays belong to them."""

from typing import Any

import numpy as np

from .bits import Bits as Bits
from .permutations import Permutations as Permutations
from .space import SPACES as SPACES
from .space import Space as Space


def as_space(space: Any) -> Space:
    if isinstance(space, Space):
        return space
    if not isinstance(space, int | float | np.number):
        raise TypeError(f"space must be a number of bits n or Permutations(n), got {space!r}")
    return Bits(space)  # type: ignore[arg-type]
