"""A seeded mutation on its own."""

import numpy as np

from ..._base.types import Array
from ..._config.mutations import LeadingOnesRate, Mutation, OneMaxRate
from ..rng import Streams
from .operator import Operator


class Mutator:
    def __init__(self, space: str, n: int, mutation: Mutation, seed: int) -> None:
        self._operator, self._streams = Operator(mutation, space, n), Streams(seed)
        self._is_bits = space == "bits"
        self._reads_parent = isinstance(mutation, LeadingOnesRate | OneMaxRate)

    def mutate(self, rows: Array, first: int) -> None:
        """Mutates the rows in place, as the individuals from `first` on."""
        for number, row in enumerate(rows, first):
            rng = self._streams.offspring(number)
            if not self._is_bits:
                row[:] = self._operator.mutate(row, number, rng)
                continue
            # Zeros stand in for a parent that the law ignores, which spares Rust reading it.
            parent = row != 0 if self._reads_parent else np.zeros(len(row), bool)
            flips = self._operator.mutate(parent, number, rng) != parent
            row[flips] = row[flips] == 0
