"""Seeded numbers, bit strings, mutations and crossovers. Each number or row has its own stream."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.types import Array
from .distributions import bernoulli
from .distributions.power_law import power_law
from .rng import Coins, Rng, Streams

# Keeps a sampler independent of a run or a mutator that has the same seed.
_SALT = int.from_bytes(b"sampler.", "little")


class Sampler:
    """Has the methods of `_native.Sampler`. `pack` makes a BitString or Population of an array."""

    def __init__(self, seed: int, used: int, pack: Callable[[Array], Any]) -> None:
        self._streams, self.used, self._pack = Streams(seed ^ _SALT), used, pack
        self._lock = threading.Lock()

    def _take(self, count: int) -> list[Rng]:
        with self._lock:
            first, self.used = self.used, self.used + count
        return [self._streams.offspring(number) for number in range(first, first + count)]

    def power_law(self, beta: float, most: int) -> int:
        return int(power_law(beta, most).sample(*self._take(1)))

    def power_laws(self, beta: float, most: int, count: int) -> Array:
        return np.array([power_law(beta, most).sample(rng) for rng in self._take(count)], np.int64)

    def flips(self, n: int, rate: float) -> Array:
        return np.array(bernoulli.positions(n, rate, *self._take(1)), np.int64)

    def bits(self, n: int, count: int | None) -> Any:
        rows = [
            bernoulli.from_words(n, rng.word) for rng in self._take(1 if count is None else count)
        ]
        return self._pack(rows[0] if count is None else np.array(rows, bool).reshape(count, n))

    def mutate(self, x: Any, rate: Any) -> Any:
        children = x.to_numpy()
        rows = np.atleast_2d(children)
        rates = np.broadcast_to(rate, len(rows)).tolist()
        for row, own_rate, rng in zip(rows, rates, self._take(len(rows)), strict=True):
            row ^= bernoulli.mask(x.n, own_rate, rng)
        return self._pack(children)

    def crossover(self, a: Any, b: Any) -> Any:
        streams = self._take(1 if len(a.shape) == 1 else len(a))
        masks = [bernoulli.from_words(a.n, Coins(rng).word) for rng in streams]
        return self._pack(np.where(np.array(masks, bool).reshape(a.shape), b, a))
