"""A mutation prepared for one search space."""

from collections.abc import Callable

from ..._base.types import Array
from ..._config import mutations
from ..._config.spaces import Space
from ..distributions.masses import binomial_masses, poisson_masses
from ..distributions.power_law import power_law
from ..distributions.table import Table
from ..genomes import GENOMES
from ..genomes.bits import flipped_at_rate
from ..genomes.genome import Genome
from ..rng import Rng
from .rates import rate


class Operator:
    def __init__(self, mutation: mutations.Mutation, space: Space) -> None:
        moves = mutation if isinstance(mutation, mutations.Moves) else None
        self._kinds = (moves or mutations.Moves()).kinds
        self._mutation = moves.count if moves else mutation
        self.genome = GENOMES[space._genome](space)
        if not isinstance(self._mutation, mutations.Rate):
            self._count = _counter(self._mutation, self.genome, space._is_bits)

    def mutate(self, parent: Array, number: int, rng: Rng) -> Array:
        """Individual `number`, as a new array."""
        if isinstance(self._mutation, mutations.Sweep):
            return self.genome.swept(parent, number, int(self._count(rng)) - 1, rng)
        if isinstance(self._mutation, mutations.Rate):
            return flipped_at_rate(parent, rate(self._mutation, parent, number, rng), rng)
        if isinstance(count := self._count(rng), float):
            return flipped_at_rate(parent, count, rng)
        return self.genome.edited(parent, count, self._kinds, rng)


def _counter(
    mutation: mutations.Mutation, genome: Genome, is_bits: bool
) -> Callable[[Rng], int | float]:
    n, usual = genome.sites, genome.usual_most()
    match mutation:
        case mutations.PowerLaw(beta, most, at_least_one) if is_bits:
            return power_law(beta, most or usual, n, at_least_one).sample
        case mutations.PowerLaw(beta, most) | mutations.PowerLawFlips(beta, most):
            return power_law(beta, most or usual).sample
        case mutations.Sweep(beta):
            return power_law(beta, usual).sample if beta else lambda rng: 1
        case mutations.Flips(k):
            return lambda rng: k
        case mutations.Standard(strength, at_least_one) if genome.has_sites:
            first, masses = binomial_masses(n, strength / n, int(at_least_one))
        case mutations.Standard(mean, at_least_one) | mutations.Poisson(mean, at_least_one):
            first, masses = poisson_masses(
                mean, int(at_least_one), n if genome.has_sites else 2**64
            )
        case _:
            raise TypeError(f"{mutation!r} is not one of the mutations of fastga_rs")
    table = Table(masses)
    return lambda rng: first + table.sample(rng)
