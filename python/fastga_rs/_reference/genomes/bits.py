"""Random bit strings, and random flips."""

from collections.abc import Sequence

import numpy as np

from ..._base.types import Array
from ..distributions.bernoulli import from_words
from ..distributions.binomial import binomial
from ..rng import Rng
from .genome import Genome


def flipped(parent: Array, count: int, rng: Rng) -> Array:
    """A copy with `count` distinct bits flipped."""
    child = parent.copy()
    for position in rng.distinct(count, len(parent)):
        child[position] = not parent[position]
    return child


def flipped_at_rate(parent: Array, rate: float, rng: Rng) -> Array:
    """Standard bit mutation. It first decides how many zeros and how many ones flip."""
    child, ones = parent.copy(), int(np.count_nonzero(parent))
    to_flip = [binomial(len(parent) - ones, rate, rng), binomial(ones, rate, rng)]
    while any(to_flip):
        position = rng.below(len(parent))
        bit = int(parent[position])
        if to_flip[bit] and child[position] == bit:
            child[position] = not bit
            to_flip[bit] -= 1
    return child


class Bits(Genome):
    def random_point(self, rng: Rng) -> Array:
        return from_words(self.n, rng.word)

    def edited(self, parent: Array, count: int, kinds: Sequence[str], rng: Rng) -> Array:
        return flipped(parent, count, rng)

    def swept(self, parent: Array, step: int, others: int, rng: Rng) -> Array:
        child = parent.copy()
        child[step % len(child)] = not child[step % len(child)]
        return child

    def crossed(self, parent: Array, mate: Array, rng: Rng) -> Array:
        child = parent.copy()
        for position in np.flatnonzero(parent != mate):
            if rng.below(2):
                child[position] = mate[position]
        return child
