"""A search for an unknown function of bits. The files of src/algorithms/auto say why it is so."""

import numpy as np

from ...._base.types import Array, Point
from ...._config import algorithms
from ...distributions.power_law import power_law
from ...genomes.bits import flipped
from ...rng import Rng, Streams
from ..search import Outset, Search
from . import saving
from .stages import Stages

_BETA = 1.5


class Auto(Search):
    def __init__(self, settings: algorithms.Auto, first: Point, outset: Outset) -> None:
        self._law = power_law(_BETA, max(outset.space.n // 2, 1))
        self._course = Stages(first, self._law, outset.streams.selection(0))
        # The evaluation at which the batch began.
        self._start = 1

    def batch(self) -> int:
        return sum(not move.is_heard for move in self._course.batch)

    def propose(self, number: int, rng: Rng) -> tuple[Point, Array]:
        walker = self._course.walker
        if (move := self._course.planned(number - self._start)) is not None:
            return walker.point, walker.moved(move.flips)
        return walker.point, flipped(walker.x, int(self._law.sample(rng)), rng)

    def hear(self, child: Point, number: int, streams: Streams) -> None:
        flips = np.flatnonzero(child[0] != self._course.walker.x).tolist()
        if self._course.hear(flips, child[1], streams.selection(number)):
            self._start = number + 1

    def is_exhausted(self) -> bool:
        return self._course.seen.is_whole_space()

    def best(self) -> Point:
        return self._course.best.point

    def save(self) -> tuple[list[Point], list[float]]:
        return saving.save(self._course, self._start)

    def load(self, points: list[Point], numbers: list[float]) -> None:
        self._start = saving.load(self._course, points, numbers)
