"""Arithmetic on logarithms, in which -inf stands for zero."""

import math
from typing import Any

import numpy as np
from scipy.special import gammaln

from .._base.types import Array


def log_choose(n: int, k: Any) -> Array:
    """-inf unless 0 ≤ k ≤ n."""
    # gammaln is +inf at 0.
    return np.asarray(
        gammaln(n + 1) - gammaln(np.maximum(k + 1, 0)) - gammaln(np.maximum(n - k + 1, 0))
    )


def log_sum(terms: Array, axis: int = -1) -> Array:
    """Several times quicker than scipy's logsumexp, which the chains would spend their time in."""
    top = terms.max(axis, keepdims=True, initial=-np.inf)
    shifted = terms - np.where(np.isfinite(top), top, 0)
    # Clipping spares exp its slow path for underflow; such terms are below rounding anyway.
    total = np.exp(np.clip(shifted, -100, 0, out=shifted), out=shifted).sum(axis)
    return np.asarray(np.log(np.maximum(total, 1)) + top.squeeze(axis))


def log_times(probability: Array, cost: Array) -> Array:
    """A product in which an infinite cost counts nothing if its probability is zero."""
    return np.asarray(probability + np.where(probability == -np.inf, 0, cost))


def from_log(value: float, log: bool) -> float:
    if log or value == math.inf:
        return value
    try:
        return math.exp(value)
    except OverflowError:
        raise OverflowError(
            f"the runtime is about 10^{value / math.log(10):.0f}, beyond a float; pass log=True "
            "for its natural logarithm"
        ) from None
