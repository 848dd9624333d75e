from dataclasses import dataclass

from ..._base import checks
from ..mutations import Mutation, PowerLawFlips, Sweep, require_mutation
from ..spaces import Space
from .algorithm import Algorithm


@dataclass(frozen=True, repr=False, eq=False)
class IteratedLocalSearch(Algorithm):
    """Climbs until it is stuck, and then climbs again from a kick of its best point.

    Args:
        kick: The mutation whose offspring is taken whatever its fitness. By default its strength
            follows the power law.
        step: The mutation of the climb.
        tries: It is stuck after this many steps in a row without a gain. By default these are
            the steps of one sweep: n, or n times n // 2 on permutations. On choices and numbers
            that is one random value for each variable, and so not every neighbour.
    """

    kick: Mutation = PowerLawFlips(1.5)
    step: Mutation = Sweep()
    tries: int | None = None
    _positional = 1

    def __post_init__(self) -> None:
        require_mutation(self.kick, "kick")
        require_mutation(self.step, "step")
        if self.tries is not None:
            self._set("tries", checks.whole("tries", self.tries, most=2**53))

    def _check(self, space: Space) -> None:
        self.kick._check(space)
        self.step._check(space)
