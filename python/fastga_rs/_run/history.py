"""The improvements of a run."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import overload

import numpy as np

from .._base.columns import as_column
from .._base.types import Array, Fitness


class History(Sequence[tuple[int, Fitness]]):
    """The pairs (evaluation, fitness) at each improvement, from evaluation 1 on.

    It behaves like a list of tuples but is stored in columns, as a run may improve millions of
    times.
    """

    # The evaluation of the first feasible point. The fitness before it may hold a penalty.
    _feasible_from = 1

    def __init__(self, evaluations: Array, fitness: Array | list[Fitness]) -> None:
        self._evaluations, self._fitness = evaluations, fitness

    @property
    def evaluations(self) -> Array:
        """The evaluations, as a new array."""
        return np.array(self._evaluations, np.int64)

    @property
    def fitness(self) -> Array:
        """The fitness values, as a new array."""
        return as_column(self._fitness)

    def __len__(self) -> int:
        return len(self._evaluations)

    @overload
    def __getitem__(self, index: int) -> tuple[int, Fitness]: ...
    @overload
    def __getitem__(self, index: slice) -> History: ...
    def __getitem__(self, index: int | slice) -> tuple[int, Fitness] | History:
        if isinstance(index, slice):
            return History(self._evaluations[index], self._fitness[index])
        fitness = self._fitness[index]
        return int(self._evaluations[index]), (
            fitness.item() if isinstance(fitness, np.generic) else fitness
        )

    def __iter__(self) -> Iterator[tuple[int, Fitness]]:
        fitness = self._fitness if isinstance(self._fitness, list) else self._fitness.tolist()
        return zip(self._evaluations.tolist(), fitness, strict=True)

    def __eq__(self, other: object) -> bool:
        return list(self) == list(other) if isinstance(other, Sequence) else NotImplemented

    def __repr__(self) -> str:
        if len(self) <= 6:
            return f"History({list(self)})"
        return f"History([{self[0]}, ... {len(self) - 2} more ..., {self[-1]}])"
