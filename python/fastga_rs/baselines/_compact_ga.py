import math
from typing import Any

import numpy as np

import fastga_rs as fg


@fg.script
def compact_ga(run: Any, rng: fg.Sampler, size: float | None = None) -> None:
    """The compact GA: it samples two points, and moves its frequencies towards the better one.

    Harik, Lobo and Goldberg (1999), "The Compact Genetic Algorithm", with the borders 1/n and
    1 - 1/n of Sudholt and Witt (2019). The first sample wins a tie.

    Args:
        size: The hypothetical population size K, so a step is 1/K. By default it is 7 √n ln n,
            which has the order from which on they show that it climbs OneMax in O(n log n).
    """
    if size is not None and not size > 0:
        raise ValueError("size must be above 0")
    n, border = run.n, min(1 / run.n, 0.5)
    step = 1 / (max(7 * math.sqrt(n) * math.log(n), 1.0) if size is None else size)
    frequencies = np.full(n, 0.5)
    while run.goes_on():
        x, y = rng.bits(n, p=frequencies), rng.bits(n, p=frequencies)
        if run.evaluate(x) < run.evaluate(y):
            x, y = y, x
        moved = frequencies + step * (x.to_numpy(np.int8) - y.to_numpy(np.int8))
        frequencies = np.minimum(np.maximum(moved, border), 1 - border)
