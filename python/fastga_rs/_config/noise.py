"""The noise of `problems.Noisy`, as the backends take it."""

from typing import NamedTuple


class Noise(NamedTuple):
    # The probability that another point is evaluated: with one bit flipped, or each at `rate`.
    prior: float
    rate: float | None
    # The standard deviation of what is added, in the units of a score.
    deviation: float
    # A search sees integers, so the scores are first multiplied by this.
    factor: int
