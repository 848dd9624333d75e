"""The power law, and the number of flips of the paper's operator (its Algorithm 2)."""

import functools

from ..rng import Rng
from .masses import binomial_masses
from .table import Table

_HEAD = 128


class PowerLaw:
    """Draws α up to `most`; or, given `bits`, how many of them flip at rate α/bits.

    Small strengths are summed into one table of results. Larger ones share entries in blocks, and
    are thinned to the exact law by rejection.
    """

    def __init__(self, beta: float, most: int, bits: int | None, at_least_one: bool) -> None:
        self._beta, self._bits = beta, bits
        weights: list[float] = []
        for strength in range(1, min(most, _HEAD) + 1):
            first, masses = binomial_masses(bits, strength / bits, 0) if bits else (strength, [1.0])
            weights += [0.0] * (first + len(masses) - len(weights))
            for result, mass in enumerate(masses, first):
                weights[result] += strength**-beta * mass
        if at_least_one:
            weights[0] = 0.0
        self._blocks: dict[int, tuple[int, int]] = {}
        start = _HEAD + 1
        while start <= most:
            width = min(start // 16, most - start + 1)
            self._blocks[len(weights)] = start, width
            weights.append(width * start**-beta)
            start += width
        self._table = Table(weights)

    def sample(self, rng: Rng) -> int | float:
        """An int is the result. Given `bits`, a large strength gives its rate, as a float."""
        while (index := self._table.sample(rng)) in self._blocks:
            start, width = self._blocks[index]
            strength = start + rng.below(width)
            if rng.unit() < (strength / start) ** -self._beta:
                return strength / self._bits if self._bits else strength
        return index


@functools.lru_cache(maxsize=32)
def power_law(
    beta: float, most: int, bits: int | None = None, at_least_one: bool = False
) -> PowerLaw:
    return PowerLaw(beta, most, bits, at_least_one)
