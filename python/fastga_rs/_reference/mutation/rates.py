"""The changing mutation rates that the paper compares with (its Section 2.2)."""

import math

import numpy as np

from ..._base.types import Array
from ..._config import mutations
from ..rng import Rng


def powers_of_two(n: int) -> int:
    """How many rates 2^i/n there are: ⌈log₂ n⌉ - 1, and at least one."""
    return max((n - 1).bit_length() - 1, 1)


def rate(mutation: mutations.Rate, parent: Array, number: int, rng: Rng) -> float:
    n = len(parent)
    match mutation:
        case mutations.CyclicRates():
            return (1 << max(number - 1, 0) % powers_of_two(n)) / n
        case mutations.RandomPowerOfTwo():
            return (1 << rng.below(powers_of_two(n))) / n
        case mutations.OneMaxRate(lam):
            zeros = max(n - int(np.count_nonzero(parent)), 1)
            return max(math.log(lam) / (1 + math.log(n / zeros)), 1) / n
    return 1 / (int(np.argmin(np.append(parent, False))) + 1)
