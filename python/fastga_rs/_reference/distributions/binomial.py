"""Binomial counts at a rate that changes from draw to draw."""

import math

from ..rng import Rng


def binomial(n: int, rate: float, rng: Rng) -> int:
    if rate >= 1:
        return n
    if rate > 0.5:
        return n - binomial(n, 1 - rate, rng)
    if n * rate < 20:
        return _by_inversion(n, rate, rng)
    return _by_transformed_rejection(n, rate, rng)


def positive_binomial(n: int, rate: float, rng: Rng) -> int:
    """The first success is a truncated geometric, and the trials after it are unconditioned."""
    if rate >= 1:
        return n
    log_miss = math.log1p(-rate)
    first = int(math.log1p(rng.unit() * math.expm1(n * log_miss)) / log_miss)
    return 1 + binomial(n - 1 - min(first, n - 1), rate, rng)


def _by_inversion(n: int, rate: float, rng: Rng) -> int:
    odds, rest = rate / (1 - rate), rng.unit()
    count, mass = 0, math.exp(n * math.log1p(-rate))
    while rest >= mass > 0 and count < n:
        rest -= mass
        mass *= odds * (n - count) / (count + 1)
        count += 1
    return count


def _by_transformed_rejection(n: int, rate: float, rng: Rng) -> int:
    """Hörmann's BTRS (1993), exact for a rate of at most 1/2 and a mean of at least 10."""
    deviation = math.sqrt(n * rate * (1 - rate))
    b = 1.15 + 2.53 * deviation
    a = -0.0873 + 0.0248 * b + 0.01 * rate
    while True:
        u, v = rng.unit() - 0.5, 1 - rng.unit()
        edge = 0.5 - abs(u)
        if edge == 0 or not 0 <= (point := (2 * a / edge + b) * u + n * rate + 0.5) < n + 1:
            continue
        k, mode = int(point), int((n + 1) * rate)
        if edge >= 0.07 and v <= 0.92 - 4.2 / b:
            return k
        height = v * (2.83 + 5.1 / b) * deviation / (a / (edge * edge) + b)
        log_mass = (
            _log_factorial(mode)
            + _log_factorial(n - mode)
            - _log_factorial(k)
            - _log_factorial(n - k)
        )
        if math.log(height) <= log_mass + (k - mode) * math.log(rate / (1 - rate)):
            return k


def _log_factorial(k: int) -> float:
    """Stirling's series as in Rust; `math.lgamma` would round differently."""
    if k < 16:
        return math.log(math.factorial(k))
    r = 1 / (float(k) * k)
    series = (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r / 1680))) / k
    return (k + 0.5) * math.log(k) - k + 0.9189385332046727 + series
