import copy
from dataclasses import dataclass
from typing import ClassVar, Self

from ..._base import checks
from ..spaces import Space
from ..spaces.counting import count_points
from .algorithm import Algorithm


@dataclass(frozen=True, repr=False, eq=False)
class AdaptiveAnnealing(Algorithm):
    """Simulated annealing that learns its temperatures, its penalties and which moves pay.

    Each entry of the constraints has a weight that rises while it is broken, so the search crosses
    infeasible ground and comes back. It cools once over `max_evaluations`. Given only `max_seconds`
    it follows the clock, and the seed then does not repeat the run. If the end is not known, as
    with a `target` or `patience`, its coolings double in length.

    Args:
        batch: How many offspring it makes of one parent. By default that grows from 1 to 32 as
            fewer are accepted, which costs almost no evaluations. A fixed one keeps workers busy.
        distinct: Evaluates no point twice, and stops when it has seen them all. This is what `Auto`
            stands for on other spaces than bits, and with constraints.
        islands: For a `Problem`, independent searches that run on a thread each, and share the
            budget. `workers` sets it too.
    """

    batch: int | None = None
    distinct: bool = False
    islands: int = 1
    _follows_clock = True
    # The first cell, the end and the width of each array within which values are exchanged.
    _grids: ClassVar[tuple[tuple[int, int, int], ...]] = ()
    # With `distinct`, how many points the space has.
    _points: ClassVar[int | None] = None

    def __post_init__(self) -> None:
        if self.batch is not None:
            self._set("batch", checks.whole("batch", self.batch, most=2**20))
        self._set("distinct", checks.flag("distinct", self.distinct))
        self._check_islands()

    def _on(self, space: Space) -> Self:
        own = copy.copy(self)
        own._set("_grids", tuple(space._grids()))
        own._set("_points", count_points(space) if self.distinct else None)
        return own
