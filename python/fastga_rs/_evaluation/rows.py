"""Evaluates the rows of an array, here or on workers."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np

from .._base import checks
from .._base.types import Array, Score
from .calling import has_rows
from .deadline import TIMED_OUT
from .function import Function
from .workers import Workers

# Yields the scores in order. An array among them holds those of several rows.
Evaluate: TypeAlias = Callable[[Array], Iterable[Score]]


def in_workers(function: Function, workers: Workers, vectorized: bool) -> Evaluate:
    has_warned = False

    def score(value: Any) -> Score:
        nonlocal has_warned
        if value is not TIMED_OUT:
            return function.to_score(value)
        if not has_warned:
            has_warned = True
            checks.warn("a call exceeded evaluation_timeout; such points rank below all others")
        return None

    def one_by_one(rows: Array) -> Iterator[Score]:
        return map(score, workers.map([row.copy() for row in rows]))

    def in_blocks(rows: Array) -> Iterator[Score]:
        parts = min(len(rows), workers.count)
        blocks = np.array_split(rows.copy(), parts) if parts > 1 else [rows.copy()]
        for block, returned in zip(blocks, workers.map(blocks), strict=True):
            values = [returned] * len(block) if returned is TIMED_OUT else returned
            if not has_rows(values, len(block)):
                raise ValueError(
                    f"with vectorized=True, f must return one fitness for each of the "
                    f"{len(block)} rows (sum with axis=1), got {values!r:.60}"
                )
            if (scores := function.to_score.column(values)) is None:
                yield from map(score, values)
            else:
                yield scores

    return in_blocks if vectorized else one_by_one


def one_at_a_time(scores: Iterable[Score]) -> Iterator[Score]:
    for score in scores:
        yield from score.tolist() if isinstance(score, np.ndarray) else [score]
