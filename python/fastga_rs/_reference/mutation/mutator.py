"""A seeded mutation on its own."""

import threading
from typing import Any

import numpy as np

from ..._base.types import Array
from ..._config.mutations import Mutation
from ..._config.spaces import Space
from ..rng import Streams
from .operator import Operator


class Mutator:
    """Has the methods of `_native.Mutator`, and takes only arrays that have been checked."""

    def __init__(self, space: Space, mutation: Mutation, seed: int, next: int) -> None:
        self._operator, self._streams = Operator(mutation, space), Streams(seed)
        self._space, self._reads_parent, self.next = space, mutation._reads_parent, next
        self._lock = threading.Lock()

    def mutate(self, rows: Array, first: int | None) -> bool:
        """Mutates the rows in place, as the individuals from `first` on, or as the next ones."""
        rows = np.atleast_2d(rows)
        if first is None:
            with self._lock:
                first, self.next = self.next, self.next + len(rows)
        for number, row in enumerate(rows, first):
            rng = self._streams.offspring(number)
            if not self._space._is_bits:
                row[:] = self._operator.mutate(row, number, rng)
                continue
            # Zeros stand in for a parent that the law ignores, which spares Rust reading it.
            parent = row != 0 if self._reads_parent else np.zeros(len(row), bool)
            flips = self._operator.mutate(parent, number, rng) != parent
            row[flips] = row[flips] == 0
        return True

    def children(self, parents: Any) -> Any:
        self.mutate(rows := parents.to_numpy(), None)
        return parents._of(rows)

    def flips(self, parent: Any) -> Array:
        before = np.zeros(self._space.n, bool) if parent is None else parent.to_numpy()
        self.mutate(after := before.copy(), None)
        return np.flatnonzero(after != before)
