"""The interface of the paper's authors' `fastga` package: switching is one changed import.

Unlike there, `inplace=False` leaves the input alone, and the first bit can flip too. Randomness
comes from `seed`, not from numpy's global state.
"""

from abc import ABC, abstractmethod
from typing import Any

from ._base.types import Backend, Seed
from ._config.mutations import Mutation, PowerLaw, Standard
from ._config.seeds import resolve_seed, seed_key
from ._config.spaces import Bits
from ._primitives.mutator import Mutator
from ._reference.distributions.power_law import power_law
from ._reference.rng import Rng, Streams

__all__ = ["BaseMutationOperator", "FastMutationOperator", "OnePlusOneMutationOperator"]


class BaseMutationOperator(ABC):
    """Flips each of `n` bits at the rate that `get_mutation_rate` gives; override that."""

    # The mutation that has the law of the class's own `get_mutation_rate`, if there is one.
    _mutation: Mutation | None = None

    def __init__(self, n: int, *, seed: Seed = None, backend: Backend = None) -> None:
        self.n, self._backend = Bits(n).n, backend
        self._seed = resolve_seed(seed)
        self._rng = Streams(seed_key(self._seed)).selection(0)
        is_overridden = type(self).get_mutation_rate.__module__ != __name__
        mutation = None if is_overridden else self._mutation
        self._mutator = Mutator(self.n, mutation, self._seed, backend=backend) if mutation else None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_rng": (self._rng.state, self._rng.increment)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        rng = state["_rng"]
        vars(self).update(state, _rng=Rng(*rng) if isinstance(rng, tuple) else rng)

    @abstractmethod
    def get_mutation_rate(self) -> float:
        """The rate for one mutation."""

    def mutate(self, bit_string: Any, inplace: bool = False) -> Any:
        """Returns a mutated copy of a list or array of bits; with `inplace`, changes it instead."""
        if len(bit_string) != self.n:
            raise ValueError(f"bit_string must have length {self.n}, got {len(bit_string)}")
        child = bit_string if inplace else bit_string.copy()
        for position in self._positions():
            child[position] ^= True
        return None if inplace else child

    def _positions(self) -> list[int]:
        if (mutator := self._mutator) is None:
            if not (rate := self.get_mutation_rate()):
                return []
            mutator = Mutator(
                self.n, Standard(rate * self.n), self._rng.word(), backend=self._backend
            )
        return list(mutator.flips().tolist())


class OnePlusOneMutationOperator(BaseMutationOperator):
    """Standard bit mutation at rate 1/n."""

    _mutation = Standard()

    def get_mutation_rate(self) -> float:
        """Always 1/n."""
        return 1 / self.n


class FastMutationOperator(BaseMutationOperator):
    """The paper's heavy-tailed mutation."""

    def __init__(
        self, n: int, beta: float = 1.5, *, seed: Seed = None, backend: Backend = None
    ) -> None:
        self._mutation = mutation = PowerLaw(beta)
        self.beta = mutation.beta
        super().__init__(n, seed=seed, backend=backend)

    def get_mutation_rate(self) -> float:
        """Draws α/n."""
        return power_law(self.beta, max(self.n // 2, 1)).sample(self._rng) / self.n
