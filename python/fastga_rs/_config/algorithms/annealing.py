from dataclasses import dataclass

from ..._base import checks
from ..mutations import Mutation, PowerLawFlips, require_mutation
from .algorithm import Algorithm


@dataclass(frozen=True, repr=False, eq=False)
class Annealing(Algorithm):
    """Simulated annealing: a loss is accepted with probability exp(-loss / temperature).

    The temperature falls geometrically over `max_evaluations`. Given only `max_seconds` it
    follows the clock, and the seed then does not repeat the run. With neither, coolings double
    in length.

    Args:
        temperatures: The first and the last, in units of fitness. By default they are 0.7 and
            0.01 times the typical size of the first 100 changes of fitness.
        penalty: What a unit of constraint violation costs; in a tuple, all entries but the last
            count as violation. It grows without bound in the last quarter of a cooling, which
            may be too late to end feasible. By default more violation is refused.
        cycle: Reheats after this many evaluations.
    """

    mutation: Mutation = PowerLawFlips(3.0)
    temperatures: tuple[float, float] | None = None
    penalty: float | None = None
    cycle: int | None = None
    _positional = 1
    _follows_clock = True

    def __post_init__(self) -> None:
        require_mutation(self.mutation)
        if (given := self.temperatures) is not None:
            if not isinstance(given, tuple | list) or len(given) != 2:
                raise TypeError(f"temperatures must be a pair (first, last), got {given!r}")
            hot, cold = (checks.above("temperatures", value, 0) for value in given)
            if hot < cold:
                raise ValueError(f"temperatures must have the hotter one first, got {given!r}")
            self._set("temperatures", (hot, cold))
        if self.penalty is not None:
            self._set("penalty", checks.above("penalty", self.penalty, 0))
        if self.cycle is not None:
            self._set("cycle", checks.whole("cycle", self.cycle, most=2**53))

    def _parameters(self, numbers: list[float]) -> dict[str, float]:
        return {"temperature": numbers[0]}
