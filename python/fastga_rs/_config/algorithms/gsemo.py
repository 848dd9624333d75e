from dataclasses import dataclass

from ..._base import checks
from ..._base.types import Point
from ..mutations import Mutation, PowerLaw, require_mutation
from .algorithm import Algorithm


@dataclass(frozen=True, repr=False, eq=False)
class Gsemo(Algorithm):
    """GSEMO, for a function that returns several objectives. `Result.front` has the trade-offs.

    Args:
        max_front: Beyond this many trade-offs, the one with the nearest neighbours leaves.
    """

    mutation: Mutation = PowerLaw(at_least_one=True)
    max_front: int | None = None
    _positional = 1
    _keeps_front = True

    def __post_init__(self) -> None:
        require_mutation(self.mutation)
        if self.max_front is not None:
            self._set("max_front", checks.whole("max_front", self.max_front, least=2, most=2**53))

    def _held(self, points: list[Point]) -> list[Point]:
        return points
