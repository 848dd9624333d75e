"""A seeded mutation on its own."""

from ..._mutations import Mutation
from ..._types import Array
from ..rng import Streams
from .operator import Operator


class Mutator:
    def __init__(self, n: int, is_bits: bool, mutation: Mutation, seed: int) -> None:
        self._operator, self._streams = Operator(mutation, n, is_bits), Streams(seed)
        self._is_bits = is_bits

    def mutate(self, rows: Array, first: int) -> None:
        """Mutates the rows in place, as the individuals from `first` on."""
        for number, row in enumerate(rows, first):
            parent = row != 0 if self._is_bits else row
            row[:] = self._operator.mutate(parent, number, self._streams.offspring(number))
