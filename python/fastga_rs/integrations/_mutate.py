"""Mutation for libraries that own the random state."""

import functools

from numpy.typing import ArrayLike

from .._base.types import Array, Backend
from .._config.mutations import Moves, Mutation, require_mutation
from .._config.spaces import Permutations
from .._primitives.mutator import Mutator


@functools.lru_cache(maxsize=16)
def _mutator(n: int, mutation: Mutation, backend: Backend) -> Mutator:
    return Mutator(
        Permutations(n) if isinstance(mutation, Moves) else n, mutation, 0, backend=backend
    )


def mutated(parents: ArrayLike, n: int, mutation: Mutation, stream: int, backend: Backend) -> Array:
    """The children as a function of `stream`, a random number below 2⁶².

    The tables are built once, and the stream takes the place of the evaluation number.
    """
    require_mutation(mutation)
    return _mutator(n, mutation, backend)._mutate(parents, False, stream)
