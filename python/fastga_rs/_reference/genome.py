"""Random individuals, and random edits to them."""

from collections.abc import Sequence

import numpy as np

from .._types import Array
from .mutation.binomial import binomial
from .rng import Rng


def random_point(n: int, is_bits: bool, rng: Rng) -> Array:
    if is_bits:
        words = np.array([rng.word() for _ in range((n + 63) // 64)], "<u8")
        return np.unpackbits(words.view(np.uint8), count=n, bitorder="little").astype(bool)
    x = np.arange(n, dtype=np.int64)
    _shuffle(x, rng)
    return x


def _shuffle(segment: Array, rng: Rng) -> None:
    for i in range(1, len(segment)):
        j = rng.below(i + 1)
        segment[i], segment[j] = segment[j], segment[i]


def flipped(parent: Array, count: int, rng: Rng) -> Array:
    """A copy with `count` distinct bits flipped, chosen by Floyd's algorithm."""
    child, n = parent.copy(), len(parent)
    for last in range(n - count, n):
        drawn = rng.below(last + 1)
        position = drawn if child[drawn] == parent[drawn] else last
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


def moved(parent: Array, count: int, kinds: Sequence[str], rng: Rng) -> Array:
    """A copy after `count` moves."""
    child, n = parent.copy(), len(parent)
    for _ in range(count if n > 1 else 0):
        kind = kinds[rng.below(len(kinds))] if len(kinds) > 1 else kinds[0]
        source, other = rng.below(n), rng.below(n - 1)
        destination = other + (other >= source)
        segment = child[min(source, destination) : max(source, destination) + 1]
        if kind == "swap":
            segment[[0, -1]] = segment[[-1, 0]]
        elif kind == "reversal":
            segment[:] = segment[::-1]
        elif kind == "insertion":
            segment[:] = np.roll(segment, -1 if source < destination else 1)
        elif kind == "block":
            segment[:] = np.roll(segment, -1 - rng.below(len(segment) - 1))
        else:
            _shuffle(segment, rng)
    return child


def swept(parent: Array, step: int) -> Array:
    """A copy with the edit that a sweep makes at `step`."""
    child, n = parent.copy(), len(parent)
    i = step % n
    if child.dtype == bool:
        child[i] = not child[i]
    elif n > 1:
        j = (i + 1 + step // n % (n // 2)) % n
        child[i], child[j] = child[j], child[i]
    return child
