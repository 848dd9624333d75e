"""Mutation for libraries that own the random state."""

from numpy.typing import ArrayLike

from .._base.types import Array, Backend
from .._config.mutations import Moves, Mutation
from .._config.spaces import Permutations
from .._primitives.mutator import Mutator

_KEPT = 64
# By the identity of the mutation, whose hash costs more than a small call. Its mutator keeps it
# alive, so no other object can get that identity.
_mutators: dict[tuple[int, int, Backend], Mutator] = {}


def mutator_for(n: int, mutation: Mutation, backend: Backend) -> Mutator:
    if (mutator := _mutators.get(key := (n, id(mutation), backend))) is None:
        if len(_mutators) >= _KEPT:
            _mutators.clear()
        space = Permutations(n) if isinstance(mutation, Moves) else n
        mutator = _mutators[key] = Mutator(space, mutation, 0, backend=backend)
    return mutator


def mutated(parents: ArrayLike, n: int, mutation: Mutation, stream: int, backend: Backend) -> Array:
    """The children as a function of `stream`, a random number below 2⁶².

    The tables are built once, and the stream takes the place of the evaluation number.
    """
    return mutator_for(n, mutation, backend)._mutate(parents, False, stream)
