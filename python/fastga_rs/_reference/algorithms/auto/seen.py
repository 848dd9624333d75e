"""The points that have been evaluated, by a key that each flip changes by its own amount."""

import functools
import operator
from collections.abc import Iterable

import numpy as np

from ...._base.types import Array
from ...distributions.bernoulli import from_words
from ...rng import Rng, mix

# Up to this many bits, a point is its own key and none is forgotten.
_EXACT_BITS = 18


class Seen:
    def __init__(self, n: int) -> None:
        self._n, self._is_small = n, n <= _EXACT_BITS
        self._parts = [1 << i if self._is_small else mix(i + 1) >> 12 for i in range(n)]
        self.keys: set[int] = set()

    def key(self, positions: Iterable[int]) -> int:
        return functools.reduce(operator.xor, (self._parts[i] for i in positions), 0)

    def key_of(self, x: Array) -> int:
        return self.key(np.flatnonzero(x).tolist())

    def insert(self, key: int) -> None:
        if not self._is_small and len(self.keys) >= 2**_EXACT_BITS:
            self.keys.clear()
        self.keys.add(key)

    def is_whole_space(self) -> bool:
        return self._is_small and len(self.keys) >= 2**self._n

    def random(self, rng: Rng) -> Array:
        """A random point; in a small space that is not exhausted, one that has not been seen."""
        if not self._is_small or self.is_whole_space():
            return from_words(self._n, rng.word)
        key, stride = rng.word(), rng.word() | 1
        while key % 2**self._n in self.keys:
            key += stride
        return from_words(self._n, lambda: key % 2**self._n)
