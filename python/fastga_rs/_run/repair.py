"""A user's `repair`, between the arrays of a backend and those that the user sees."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.types import Array
from .._objective import Objective


@dataclass(frozen=True)
class Repair:
    objective: Objective
    function: Callable[[Any], Any]

    def __call__(self, x: Array) -> Array:
        given = self.objective._present(x.copy())
        repaired = self.function(given)
        return self.convert(given if repaired is None else repaired)

    def convert(self, repaired: Any) -> Array:
        return np.ascontiguousarray(
            self.objective._space._convert("the result of repair", repaired)
        )

    def quickest(self) -> Callable[[Array], Any]:
        """What the extension calls: the function itself, if it takes the arrays as they are."""
        return self.function if self.objective._presents_as_is else self
