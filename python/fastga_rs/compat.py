"""The interface of the paper's authors' `fastga` package: switching is one changed import.

Unlike there, `inplace=False` leaves the input alone, and the first bit can flip too. Randomness
comes from `seed`, not from numpy's global state.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from . import _seeds
from ._mutations import Mutation, PowerLaw, Standard
from ._mutator import Mutator
from ._reference.mutation.power_law import power_law
from ._reference.rng import Streams
from ._spaces import Bits
from ._types import Backend, Seed

__all__ = ["BaseMutationOperator", "FastMutationOperator", "OnePlusOneMutationOperator"]


class BaseMutationOperator(ABC):
    """Flips each of `n` bits at the rate that `get_mutation_rate` gives; override that."""

    # The mutation that has the law of the class's own `get_mutation_rate`, if there is one.
    _mutation: Mutation | None = None

    def __init__(self, n: int, *, seed: Seed = None, backend: Backend = None) -> None:
        self.n, self._backend = Bits(n).n, backend
        self._seed = _seeds.resolve(seed)
        self._rng = Streams(_seeds.key(self._seed)).selection(0)
        is_overridden = type(self).get_mutation_rate.__module__ != __name__
        mutation = None if is_overridden else self._mutation
        self._mutator = Mutator(self.n, mutation, self._seed, backend=backend) if mutation else None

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
        return list(np.flatnonzero(mutator(np.zeros(self.n, bool), inplace=True)).tolist())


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
