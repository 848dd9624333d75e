from dataclasses import dataclass

from ..._base import checks
from ..._base.types import Point
from ..mutations import Mutation, PowerLaw, require_mutation
from .algorithm import Algorithm


@dataclass(frozen=True, repr=False, eq=False)
class MuPlusLambda(Algorithm):
    """The (μ+λ) EA: the best `mu` of `mu` parents and `lam` offspring survive, newest first.

    `crossover` is the probability that two random parents are crossed before the mutation;
    True means always. Permutations get order crossover, and all else uniform crossover.
    """

    mu: int
    lam: int
    mutation: Mutation = PowerLaw()
    crossover: float = 0.0
    _positional = 3

    def __post_init__(self) -> None:
        self._set("mu", checks.whole("mu", self.mu))
        self._set("lam", checks.whole("lam", self.lam, most=2**53))
        require_mutation(self.mutation)
        chance = float(self.crossover) if isinstance(self.crossover, bool) else self.crossover
        self._set("crossover", checks.probability("crossover", chance))

    def _population(self, points: list[Point]) -> list[Point]:
        return points[len(points) // 2 :]

    def _held(self, points: list[Point]) -> list[Point]:
        return points[: len(points) // 2]
