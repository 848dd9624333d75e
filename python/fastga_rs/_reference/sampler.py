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

    def positions(self, n: int, k: int) -> Array:
        return np.array(sorted(self._take(1)[0].distinct(k, n)), np.int64)

    def random(self) -> float:
        return self._take(1)[0].unit()

    def below(self, bound: int) -> int:
        return self._take(1)[0].below(bound)

    def normal(self) -> float:
        return self._take(1)[0].normal()

    def floats(self, are_normal: bool, count: int) -> Array:
        return np.array([self.normal() if are_normal else self.random() for _ in range(count)])

    def integers(self, bound: int, count: int) -> Array:
        return np.array([rng.below(bound) for rng in self._take(count)], np.int64)

    def extreme(self, values: Array, is_greatest: bool) -> int:
        places = np.flatnonzero(values == (values.max() if is_greatest else values.min()))
        return int(places[self.below(len(places))])

    def best(self, values: Array, k: int) -> Array:
        coins = Coins(*self._take(1))
        keys = sorted((-own, coins.word(), place) for place, own in enumerate(values.tolist()))
        return np.array([place for *_, place in keys[:k]], np.int64)

    def bits(self, n: int, count: int | None, frequencies: Array | None) -> Any:
        rows = [_row(n, frequencies, rng) for rng in self._take(1 if count is None else count)]
        return self._pack(rows[0] if count is None else np.array(rows, bool).reshape(count, n))

    def mutate(self, x: Any, rate: Any, copies: int | None) -> Any:
        children = x.to_numpy() if copies is None else np.tile(x.to_numpy(), (copies, 1))
        rows = np.atleast_2d(children)
        rates = np.broadcast_to(rate, len(rows)).tolist()
        for row, own_rate, rng in zip(rows, rates, self._take(len(rows)), strict=True):
            row ^= bernoulli.mask(x.n, own_rate, rng)
        return self._pack(children)

    def crossover(self, a: Any, b: Any, bias: float | None) -> Any:
        masks = [_taken(a.n, bias, rng) for rng in self._take(1 if len(a.shape) == 1 else len(a))]
        return self._pack(np.where(np.array(masks, bool).reshape(a.shape), b, a))


def _row(n: int, frequencies: Array | None, rng: Rng) -> Array:
    if frequencies is None:
        return bernoulli.from_words(n, rng.word)
    if len(frequencies) == 1:
        return bernoulli.mask(n, frequencies.item(), rng)
    coins = Coins(rng)
    return np.array([coins.word() >> 11 < own * 2**53 for own in frequencies.tolist()])


def _taken(n: int, bias: float | None, rng: Rng) -> Array:
    """The bits that come from the second parent. Without a bias, there is one cut."""
    if bias is None:
        return np.arange(n) >= 1 + rng.below(n - 1)
    return bernoulli.from_words(n, Coins(rng).word) if bias == 0.5 else bernoulli.mask(n, bias, rng)
