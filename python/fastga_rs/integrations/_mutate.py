"""Mutation for libraries that own the random state."""

import functools

from numpy.typing import ArrayLike

from .._mutations import Moves, Mutation, require_mutation
from .._mutator import Mutator
from .._spaces import Permutations
from .._types import Array, Backend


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
