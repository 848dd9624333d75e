"""A graph as it was given, and the rules for its repeated edges."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.types import Array


@dataclass(frozen=True)
class Graph:
    # The name of each vertex.
    vertices: Sequence[Any]
    # Rows of two vertex indices, of int64. They may repeat, go both ways, and be loops.
    edges: Array
    weights: Array | None = None
    vertex_weights: Array | None = None
    # Whether the source says that each edge goes one way. Only a tour takes notice.
    is_directed: bool = False

    def __post_init__(self) -> None:
        # On Windows, numpy 1 gives 32 bits, in which the keys of `distinct` would overflow.
        object.__setattr__(self, "edges", self.edges.astype(np.int64, copy=False))

    def weights_or_ones(self) -> Array:
        return np.ones(len(self.edges), np.int64) if self.weights is None else self.weights

    def distinct(self) -> tuple[Array, Array]:
        """For each edge regardless of direction, its first row; and for each row, its edge.

        The edges are ordered by their lower vertex, then by their higher one.
        """
        u, v = self.edges.T
        keys = np.minimum(u, v) * len(self.vertices) + np.maximum(u, v)
        # np.unique would sort stably to find the first rows, which takes three times as long.
        distinct, groups = np.unique(keys, return_inverse=True)
        first = np.full(len(distinct), len(keys))
        np.minimum.at(first, groups, np.arange(len(keys)))
        return first, groups

    def ordered(self, rows: Array) -> Array:
        """These rows, each with its lower vertex first."""
        u, v = self.edges[:, 0][rows], self.edges[:, 1][rows]
        return np.column_stack([np.minimum(u, v), np.maximum(u, v)])

    def summed(self, weights: Array, mirrors_once: bool) -> tuple[Array, Array]:
        """Each edge once, lower vertex first, with the total weight of its rows.

        With `mirrors_once`, an edge that has the same weight in both directions has it once.
        """
        first, groups = self.distinct()
        totals = np.zeros(2 * len(first), weights.dtype)
        np.add.at(totals, 2 * groups + (self.edges[:, 0] > self.edges[:, 1]), weights)
        forward, backward = totals[::2], totals[1::2]
        is_mirror = mirrors_once & (forward == backward)
        return self.ordered(first), np.where(is_mirror, forward, forward + backward)


def small_square_reading(square: Array) -> tuple[bool, bool]:
    """Whether 2 × 2 or 3 × 3 numbers are a matrix and not edges, and whether that is in doubt."""
    ends = square[:, :2]
    if not (np.isfinite(ends) & (ends >= 0) & (ends == np.floor(ends))).all():
        return not square.diagonal().any() or bool((square == square.T).all()), False
    is_symmetric, is_binary = (square == square.T).all(), np.isin(square, (0, 1)).all()
    if len(square) == 2 and (is_binary or not is_symmetric):
        return False, False
    is_hollow = not square.diagonal().any()
    return bool(is_symmetric and is_hollow), bool(is_hollow or is_binary)
