"""Evaluates the rows of an array, here or on workers."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

import numpy as np

from .._base.types import Array, Score
from .calling import has_rows
from .function import Function
from .workers import Workers

# Yields the scores in order. An array among them holds those of several rows.
Evaluate: TypeAlias = Callable[[Array], Iterable[Score]]


def in_workers(function: Function, workers: Workers, vectorized: bool) -> Evaluate:
    def one_by_one(rows: Array) -> Iterator[Score]:
        return map(function.to_score, workers.map([row.copy() for row in rows]))

    def in_blocks(rows: Array) -> Iterator[Score]:
        parts = min(len(rows), workers.count)
        blocks = np.array_split(rows.copy(), parts) if parts > 1 else [rows.copy()]
        for block, values in zip(blocks, workers.map(blocks), strict=True):
            if not has_rows(values, len(block)):
                raise ValueError(
                    f"with vectorized=True, f must return one fitness for each of the "
                    f"{len(block)} rows (sum with axis=1), got {values!r:.60}"
                )
            if (scores := function.to_score.column(values)) is None:
                yield from map(function.to_score, values)
            else:
                yield scores

    return in_blocks if vectorized else one_by_one


def one_at_a_time(scores: Iterable[Score]) -> Iterator[Score]:
    for score in scores:
        yield from score.tolist() if isinstance(score, np.ndarray) else [score]
