"""A mutation for DEAP."""

import random
from typing import Any

import numpy as np

from .._base.types import Backend
from .._config.mutations import Mutation, PowerLaw
from ._mutate import mutated

__all__ = ["mutate"]

_PAPER = PowerLaw()


def mutate(individual: Any, mutation: Mutation = _PAPER, *, backend: Backend = None) -> tuple[Any]:
    """Mutates a bit string in place, or a permutation if `mutation` is `Moves`.

    Like DEAP's own operators it returns a 1-tuple, and `random.seed` makes it repeatable.
    """
    parent = np.array(individual)
    child = mutated(parent, len(parent), mutation, random.getrandbits(62), backend)
    for position in np.flatnonzero(child != parent).tolist():
        individual[position] = type(individual[position])(child[position])
    return (individual,)
