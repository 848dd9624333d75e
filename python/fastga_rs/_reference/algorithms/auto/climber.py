"""A point with what each bit's flip last lost, and the moves that this suggests."""

from dataclasses import dataclass

import numpy as np

from ...._base.types import Array, Point, Score
from ...genomes.permutations import shuffle
from ...rng import Rng


@dataclass
class Climber:
    x: Array
    score: Score
    key: int
    losses: list[float]

    @property
    def point(self) -> Point:
        return self.x, self.score

    def moved(self, flips: list[int]) -> Array:
        child = self.x.copy()
        child[flips] ^= True
        return child

    def ranked(self, rng: Rng) -> list[int]:
        """The positions from the smallest loss to the largest, and at random among equals."""
        return sorted(shuffled(len(self.x), rng), key=self.losses.__getitem__)

    def steepest(self, ranked: list[int]) -> list[int]:
        return [i for i in reversed(ranked) if self.losses[i] == self.losses[ranked[-1]]]


def kick(k: int, ranked: list[int], neutral: int, is_guided: bool, rng: Rng) -> list[int]:
    """Flips k bits; if guided, k that lose little, and some neutral ones too."""
    flat, steep = ranked[:neutral], ranked[neutral:]
    if not is_guided or k > len(steep):
        return _choose(ranked, k, rng)
    window = int(k * ((len(steep) + 1) / k) ** rng.unit())
    flips = _choose(steep[: max(window, k)], k, rng)
    return flips + _choose(flat, min(int(float(len(flat) + 1) ** rng.unit()) - 1, len(flat)), rng)


def _choose(among: list[int], count: int, rng: Rng) -> list[int]:
    return [among[place] for place in rng.distinct(count, len(among))]


def shuffled(n: int, rng: Rng) -> list[int]:
    shuffle(order := np.arange(n), rng)
    return list(order.tolist())
