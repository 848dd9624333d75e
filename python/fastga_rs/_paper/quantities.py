"""The quantities that the paper names, computed exactly."""

import functools
import math

import numpy as np

from .. import theory
from .._config.mutations import Mutation, Standard
from ..problems import Jump, Matching, VertexCover

BETAS = (1.5, 2.0, 3.0, 4.0)
SIZES = range(20, 151, 10)
CLASSIC = Standard(1.0)


@functools.cache
def jump_time(n: int, m: int, mutation: Mutation) -> float:
    return theory.expected_runtime(Jump(n, m), mutation)


@functools.cache
def best_jump_time(n: int, m: int) -> float:
    """T_opt: the runtime at the best fixed rate."""
    return jump_time(n, m, Standard(theory.best_rate(Jump(n, m)) * n))


@functools.cache
def cover_time(n: int, m: int, mutation: Mutation) -> float:
    return theory.expected_runtime(VertexCover.complete_bipartite(n, m), mutation)


def normaliser(n: int, beta: float) -> float:
    """C: the sum of α^-β for α up to n/2."""
    return float((np.arange(1.0, n // 2 + 1) ** -beta).sum())


def augmenting_time(n: int, m: int, mutation: Mutation) -> float:
    """The expected wait for flipping exactly the m edges of one augmenting path, among n."""
    return math.comb(n, m) / float(theory.flip_distribution(n, mutation)[m])


def path_matching(edges: int) -> Matching:
    return Matching([(vertex, vertex + 1) for vertex in range(edges)])
