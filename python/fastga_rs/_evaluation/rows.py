"""Evaluates the rows of an array, here or on workers."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

import numpy as np

from .._base.types import Array, Score
from .function import Function
from .workers import Workers

Evaluate: TypeAlias = Callable[[Array], Iterable[Score]]


def in_workers(function: Function, workers: Workers, vectorized: bool) -> Evaluate:
    def one_by_one(rows: Array) -> Iterator[Score]:
        return map(function.to_score, workers.map([row.copy() for row in rows]))

    def in_blocks(rows: Array) -> Iterator[Score]:
        blocks = np.array_split(rows.copy(), min(len(rows), workers.count))
        for block, values in zip(blocks, workers.map(blocks), strict=True):
            is_sized = isinstance(values, list | tuple) or np.ndim(values) > 0
            if not is_sized or len(values) != len(block):
                raise ValueError(
                    f"with vectorized=True, f must return one fitness for each of the "
                    f"{len(block)} rows (sum with axis=1), got {values!r:.60}"
                )
            yield from map(function.to_score, values)

    return in_blocks if vectorized else one_by_one
