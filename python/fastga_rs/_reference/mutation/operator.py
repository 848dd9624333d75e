"""A mutation prepared for one search space."""

from collections.abc import Callable

from ... import _mutations
from ..._types import Array
from .. import genome
from ..rng import Rng
from .masses import binomial_masses, poisson_masses
from .power_law import power_law
from .rates import rate
from .table import Table


class Operator:
    def __init__(self, mutation: _mutations.Mutation, n: int, is_bits: bool) -> None:
        moves = mutation if isinstance(mutation, _mutations.Moves) else None
        self._kinds = (moves or _mutations.Moves()).kinds
        self._mutation = moves.count if moves else mutation
        self._is_bits = is_bits
        if not isinstance(self._mutation, _mutations.Sweep | _mutations.Rate):
            self._count = _counter(self._mutation, n, is_bits)

    def mutate(self, parent: Array, number: int, rng: Rng) -> Array:
        """Individual `number`, as a new array."""
        if isinstance(self._mutation, _mutations.Sweep):
            return genome.swept(parent, number)
        if isinstance(self._mutation, _mutations.Rate):
            return genome.flipped_at_rate(parent, rate(self._mutation, parent, number, rng), rng)
        if isinstance(count := self._count(rng), float):
            return genome.flipped_at_rate(parent, count, rng)
        if self._is_bits:
            return genome.flipped(parent, count, rng)
        return genome.moved(parent, count, self._kinds, rng)


def _counter(mutation: _mutations.Mutation, n: int, is_bits: bool) -> Callable[[Rng], int | float]:
    half = max(n // 2, 1)
    match mutation:
        case _mutations.PowerLaw(beta, most, at_least_one) if is_bits:
            return power_law(beta, most or half, n, at_least_one).sample
        case _mutations.PowerLaw(beta, most) | _mutations.PowerLawFlips(beta, most):
            return power_law(beta, most or half).sample
        case _mutations.Flips(k):
            return lambda rng: k
        case _mutations.Standard(strength, at_least_one) if is_bits:
            first, masses = binomial_masses(n, strength / n, int(at_least_one))
        case _mutations.Standard(mean, at_least_one) | _mutations.Poisson(mean, at_least_one):
            first, masses = poisson_masses(mean, int(at_least_one), n if is_bits else 2**64)
        case _:
            raise TypeError(f"{mutation!r} is not one of the mutations of fastga_rs")
    table = Table(masses)
    return lambda rng: first + table.sample(rng)
