"""A mutation for pymoo."""

from typing import Any

import numpy as np

from .._base import checks
from .._base.types import Array, Backend
from .._config.mutations import Mutation, PowerLaw, require_mutation
from ._mutate import mutated

checks.extra("pymoo", "pymoo")
from pymoo.core.mutation import Mutation as _PymooMutation  # noqa: E402

__all__ = ["FastMutation"]


class FastMutation(_PymooMutation):
    """Mutates bit strings, or permutations if `mutation` is `Moves`.

    `prob` is pymoo's chance that an individual is mutated at all. pymoo's seed makes it repeatable.
    """

    def __init__(
        self, mutation: Mutation = PowerLaw(), prob: float = 1.0, *, backend: Backend = None
    ) -> None:
        require_mutation(mutation)
        super().__init__(prob=prob)
        self.mutation, self.backend = mutation, backend

    def _do(
        self, problem: Any, X: Array, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Array:
        stream = int(np.random.default_rng(random_state).integers(2**62))
        # pymoo keeps whole numbers in arrays of floats or objects after some operators.
        parents = X if X.dtype.kind in "biu" or (X.astype(int) != X).any() else X.astype(int)
        return mutated(parents, X.shape[1], self.mutation, stream, self.backend).astype(X.dtype)
