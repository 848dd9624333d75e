"""The law of the number of flips."""

from __future__ import annotations

import numpy as np
from scipy.special import gammaln, xlog1py, xlogy

from .._base import checks
from .._base.types import Array
from .._config import mutations
from .._config.spaces import Bits
from .._reference.mutation.rates import powers_of_two
from ._logs import log_choose, log_sum

MAX_N = 10_000


def flip_distribution(n: int, mutation: mutations.Mutation, *, log: bool = False) -> Array:
    """The probabilities that `mutation` flips exactly 0, 1, ..., n bits, for n up to 10,000.

    With `log`, their natural logarithms.
    """
    n = checks.whole("n", n, most=MAX_N)
    mutations.require_mutation(mutation)
    mutation._check(Bits(n))
    counts, half = np.arange(n + 1), max(n // 2, 1)
    match mutation:
        case mutations.PowerLaw(beta, most):
            strengths = np.arange(1, (most or half) + 1)
            weights = _mixture(n, strengths, -beta * np.log(strengths))
        case mutations.Standard(strength):
            weights = _mixture(n, np.array([strength]), np.zeros(1))
        case mutations.RandomPowerOfTwo():
            weights = _mixture(n, 2 ** np.arange(powers_of_two(n)), np.zeros(powers_of_two(n)))
        case mutations.Flips(k):
            weights = np.where(counts == k, 0.0, -np.inf)
        case mutations.PowerLawFlips(beta, most):
            weights = np.where(
                (counts >= 1) & (counts <= (most or half)), -beta * np.log(counts.clip(1)), -np.inf
            )
        case mutations.Poisson(mean):
            weights = counts * np.log(mean) - gammaln(counts + 1)
        case _:
            raise ValueError(
                f"the law of {mutation!r} changes during a run; the theory covers PowerLaw, "
                "Standard, Flips, PowerLawFlips, Poisson and RandomPowerOfTwo"
            )
    if getattr(mutation, "at_least_one", False):
        weights[0] = -np.inf
    logs: Array = weights - log_sum(weights)
    return logs if log else np.exp(logs)


def _mixture(n: int, strengths: Array, log_weights: Array) -> Array:
    """Binomials at the rates strengths/n, a few at a time to bound the memory."""
    counts, parts = np.arange(n + 1), []
    ways = log_choose(n, counts)
    for start in range(0, len(strengths), 100):
        rates = strengths[start : start + 100, np.newaxis] / n
        masses = ways + xlogy(counts, rates) + xlog1py(n - counts, -rates)
        parts.append(log_sum(masses + log_weights[start : start + 100, np.newaxis], axis=0))
    return log_sum(np.array(parts), axis=0)
