"""Noise between a problem and its search."""

from .._base.types import Array, Score
from .._config.noise import Noise
from .._objective import Objective
from .distributions.binomial import binomial
from .genomes import bits
from .rng import Rng


def reading(
    objective: Objective, noise: Noise, x: Array, truth: Score, rng: Rng
) -> tuple[Score, float]:
    """The score of the point that is evaluated in place of `x`, and what is added to it."""
    error = noise.deviation * rng.normal() if noise.deviation else 0.0
    if rng.unit() >= noise.prior:
        return truth, error
    count = 1 if noise.rate is None else binomial(len(x), noise.rate, rng)
    return objective._score(bits.flipped(x, count, rng)), error


def with_error(score: Score, error: float, factor: int) -> Score:
    """What a search sees."""
    if isinstance(score, tuple):
        return score[0], with_error(score[1], error, factor)
    seen = score * factor + int(error * factor)
    if error and abs(seen) >= 2**62:
        raise ValueError(
            "the posterior noise is too small beside the fitness to be added exactly; raise it, or "
            "leave it out"
        )
    return seen
