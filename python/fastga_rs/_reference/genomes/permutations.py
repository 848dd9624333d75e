"""Random permutations, and random moves."""

from collections.abc import Sequence

import numpy as np

from ..._base.types import Array
from ..rng import Rng
from .genome import Genome


def shuffle(segment: Array, rng: Rng) -> None:
    for i in range(1, len(segment)):
        j = rng.below(i + 1)
        segment[i], segment[j] = segment[j], segment[i]


def rearrange(items: Array, kind: str, rng: Rng) -> None:
    """Makes one random move."""
    source = rng.below(len(items))
    destination = rng.other_than(source, len(items))
    segment = items[min(source, destination) : max(source, destination) + 1]
    if kind == "swap":
        segment[[0, -1]] = segment[[-1, 0]]
    elif kind == "reversal":
        segment[:] = segment[::-1]
    elif kind == "insertion":
        segment[:] = np.roll(segment, -1 if source < destination else 1)
    elif kind == "block":
        segment[:] = np.roll(segment, -1 - rng.below(len(segment) - 1))
    else:
        shuffle(segment, rng)


def order_crossover(parent: Array, mate: Array, rng: Rng) -> Array:
    """A random segment stays. From its end on, the other items follow as they do in `mate`."""
    start, last = sorted((rng.below(len(parent)), rng.below(len(parent))))
    kept, others = parent[start : last + 1], np.roll(mate, -last - 1)
    return np.roll(np.append(kept, others[~np.isin(others, kept)]), start)


class Permutations(Genome):
    has_sites = False

    def random_point(self, rng: Rng) -> Array:
        x = np.arange(self.n, dtype=np.int64)
        shuffle(x, rng)
        return x

    def edited(self, parent: Array, count: int, kinds: Sequence[str], rng: Rng) -> Array:
        """A copy after `count` moves."""
        child, n = parent.copy(), len(parent)
        for _ in range(count if n > 1 else 0):
            kind = kinds[rng.below(len(kinds))] if len(kinds) > 1 else kinds[0]
            rearrange(child, kind, rng)
        return child

    def swept(self, parent: Array, step: int, others: int, rng: Rng) -> Array:
        child, n = parent.copy(), len(parent)
        if n > 1:
            i = step % n
            j = (i + 1 + step // n % (n // 2)) % n
            child[i], child[j] = child[j], child[i]
        return child

    def crossed(self, parent: Array, mate: Array, rng: Rng) -> Array:
        return order_crossover(parent, mate, rng)
