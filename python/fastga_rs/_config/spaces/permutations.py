from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base import checks
from ..._base.types import Array
from .space import Space, shaped


@dataclass(frozen=True)
class Permutations(Space):
    """The orderings of 0, 1, ..., n - 1. A function on them receives an int64 array."""

    n: int
    _name = _genome = "permutations"
    _dtype = np.int64

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", checks.size("n", self.n, bytes_each=64))

    def _convert(self, name: str, x: Any, batch: bool = False) -> Array:
        array = shaped(name, x, self.n, batch)
        if (np.sort(array) != np.arange(self.n)).any():
            raise ValueError(f"{name} must be a permutation: each of 0 to {self.n - 1} once")
        return np.require(array, np.int64, "A")

    def _to_bytes(self, x: Array) -> bytes:
        return x.astype("<u4").tobytes()

    def _from_bytes(self, stored: bytes) -> Array:
        return self._convert("a saved point", np.frombuffer(stored, "<u4"))
