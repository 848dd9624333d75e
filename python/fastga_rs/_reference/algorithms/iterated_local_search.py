"""Climbs until it is stuck, and then kicks the best local optimum so far, its home."""

from ..._base.types import Array, Point
from ..._config import algorithms
from ..fitness import rank
from ..rng import Rng, Streams
from .search import Outset, Search


class IteratedLocalSearch(Search):
    def __init__(
        self, settings: algorithms.IteratedLocalSearch, first: Point, outset: Outset
    ) -> None:
        self._step, self._kick = outset.operator(settings.step), outset.operator(settings.kick)
        n = outset.space._sites
        sweep = n * max(n // 2, 1) if outset.space._genome == "permutations" else n
        self._tries, self._failures = settings.tries or sweep, 0
        self._climber = self._home = first

    def propose(self, number: int, rng: Rng) -> tuple[Point, Array]:
        if self._failures >= self._tries:
            return self._home, self._kick.mutate(self._home[0], number, rng)
        return self._climber, self._step.mutate(self._climber[0], number, rng)

    def hear(self, child: Point, number: int, streams: Streams) -> None:
        new, old = rank(child[1]), rank(self._climber[1])
        is_kick = self._failures >= self._tries
        self._failures = 0 if is_kick or new > old else self._failures + 1
        if is_kick or new >= old:
            self._climber = child
        if self._failures >= self._tries:
            self._home = self.best()

    def best(self) -> Point:
        return self._climber if rank(self._climber[1]) >= rank(self._home[1]) else self._home

    def save(self) -> tuple[list[Point], list[float]]:
        return [self._climber, self._home], [self._failures]

    def load(self, points: list[Point], numbers: list[float]) -> None:
        (self._climber, self._home), (failures,) = points, numbers
        self._failures = int(failures)
