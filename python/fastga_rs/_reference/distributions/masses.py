"""The probabilities of binomial and Poisson counts, without their negligible tails."""

from collections.abc import Callable
from itertools import accumulate
from typing import TypeAlias

# The first count, and the probabilities from there on.
Masses: TypeAlias = tuple[int, list[float]]

_NEGLIGIBLE = 1e-20


def binomial_masses(n: int, rate: float, least: int) -> Masses:
    if rate >= 1:
        return n, [1.0]
    odds = rate / (1 - rate)
    return _around(n * rate, least, n, lambda k: (n - k) * odds / (k + 1))


def poisson_masses(mean: float, least: int, most: int) -> Masses:
    return _around(mean, least, most, lambda k: mean / (k + 1))


def _around(mean: float, least: int, most: int, ratio: Callable[[int], float]) -> Masses:
    """Walks outwards from the mean; `ratio(k)` is P(k + 1) / P(k)."""
    first = last = min(max(int(mean), least), most)
    weights = [1.0]
    while first > least and weights[-1] > _NEGLIGIBLE:
        first -= 1
        weights.append(weights[-1] / ratio(first))
    weights.reverse()
    while last < most and weights[-1] > _NEGLIGIBLE:
        weights.append(weights[-1] * ratio(last))
        last += 1
    *_, total = accumulate(weights)  # `sum` rounds differently from Python 3.12 on
    return first, [weight / total for weight in weights]
