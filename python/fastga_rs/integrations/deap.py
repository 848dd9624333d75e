"""A mutation for DEAP."""

import array
import random
from typing import Any

import numpy as np

from .._base.types import Backend
from .._config.mutations import Mutation, PowerLaw
from ._mutate import mutator_for

__all__ = ["mutate"]

# numpy shares the memory of these.
_BUFFERS = (np.ndarray, array.array)


def mutate(
    individual: Any, mutation: Mutation = PowerLaw(), *, backend: Backend = None
) -> tuple[Any]:
    """Mutates a bit string in place, or a permutation if `mutation` is `Moves`.

    Like DEAP's own operators it returns a 1-tuple, and `random.seed` makes it repeatable.
    """
    mutator, stream = mutator_for(len(individual), mutation, backend), random.getrandbits(62)
    if mutator._is_direct and mutator._space._is_bits:
        engine = mutator._engine
        if isinstance(individual, _BUFFERS):
            genes = np.asarray(individual)
            if genes.ndim == 1 and engine.mutate(genes, stream):
                return (individual,)
        elif engine.flip_genes(individual, stream):
            return (individual,)
    parent = np.array(individual)
    if parent.dtype.kind == "f":
        parent = mutator._space._convert("the individual", parent)
    child = mutator._mutate(parent, False, stream)
    for position in np.flatnonzero(child != parent).tolist():
        individual[position] = type(individual[position])(child[position])
    return (individual,)
