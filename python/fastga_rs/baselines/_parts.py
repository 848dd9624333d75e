"""What several baselines share. Like any helper of a script, these are compiled with it."""

from typing import Any

import numpy as np

import fastga_rs as fg


def mutation_rate(rng: fg.Sampler, n: int, beta: float | None) -> float:
    """1/n, or with `beta` a new α/n from the power law up to n/2."""
    if beta is None:
        return 1 / n
    return rng.power_law(beta, max(n // 2, 1)) / n


def non_dominated_ranks(values: Any) -> Any:
    """For each row of objectives its front, where 0 is that of the rows which no other dominates.

    It is the sequential sort of Zhang, Tian, Cheng and Jin (2015).
    """
    count, width = values.shape
    order = np.arange(count)
    for column in range(width - 1, -1, -1):
        order = order[np.argsort(-values[order, column], kind="mergesort")]
    # In this order only earlier rows can dominate. Each front is a chain, from its newest row back.
    ranks, newest, older = np.zeros(count, np.int64), np.full(count, -1), np.full(count, -1)
    for row in order:
        rank, other = 0, newest[0]
        while other >= 0:
            is_behind = is_ahead = False
            for column in range(width):
                is_behind |= values[row, column] < values[other, column]
                is_ahead |= values[row, column] > values[other, column]
            if is_behind and not is_ahead:
                rank += 1
                other = newest[rank]
            else:
                # With two objectives, the newest row of a front is its best in the second.
                other = older[other] if width > 2 else -1
        ranks[row], older[row], newest[rank] = rank, newest[rank], row
    return ranks
