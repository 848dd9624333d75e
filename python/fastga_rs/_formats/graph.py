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
    # Rows of two vertex indices. They may repeat, go both ways, and be loops.
    edges: Array
    weights: Array | None = None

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
