"""Independent bits that are each set with one probability."""

import math
from collections.abc import Callable

import numpy as np

from ..._base.types import Array
from ..rng import Coins, Rng

_DENSE = 1 / 64
# Below this rate, rounding 1 - u would blur the short gaps.
_TINY = 1e-6


def positions(n: int, rate: float, rng: Rng) -> list[int]:
    """The successes among n trials. The gap before each is geometric, and takes one draw."""
    if rate in (0, 1):
        return list(range(n if rate else 0))
    found, start = [], 0
    while start < n and (u := (rng.word() >> 1) / 2**63) < 1:
        gap = (math.log1p(-u) if rate < _TINY else math.log(1 - u)) / math.log1p(-rate)
        if gap >= n - start:
            break
        found.append(start + int(gap))
        start = found[-1] + 1
    return found


def mask(n: int, rate: float, rng: Rng) -> Array:
    if rate < _DENSE or rate == 1:
        bits = np.zeros(n, bool)
        bits[positions(n, rate, rng)] = True
        return bits
    coins = Coins(rng)
    return from_words(n, lambda: _word(rate, coins))


def from_words(n: int, draw: Callable[[], int]) -> Array:
    words = np.array([draw() for _ in range((n + 63) // 64)], "<u8")
    return np.unpackbits(words.view(np.uint8), count=n, bitorder="little").astype(bool)


def _word(rate: float, coins: Coins) -> int:
    """Each bit takes the first binary digit of the rate at which its coin shows 1."""
    word, undecided = 0, 2**64 - 1
    while undecided and rate:
        for _ in range(8):
            digit, rate = divmod(2 * rate, 1)
            shown = coins.word()
            if digit:
                word |= undecided & shown
            undecided &= ~shown
    return word
