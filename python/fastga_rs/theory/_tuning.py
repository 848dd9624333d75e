"""The best parameters for a problem, and the paper's bounds."""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from .._base import checks
from .._config.mutations import Flips, Mutation, PowerLaw, Standard
from ..problems import Problem
from ._logs import from_log, log_choose, log_sum
from ._models import chain_of
from ._runtime import expected_runtime


def jump_bounds(n: int, m: int, rate: float, *, log: bool = False) -> tuple[float, float]:
    """Theorem 1: a lower and an upper bound on the expected runtime on Jump at a fixed rate.

    It needs 2 ≤ m ≤ n/2 and 0 < rate ≤ 1/2. `log` gives natural logarithms.
    """
    n, m = checks.whole("n", n, least=4, most=10**7), checks.whole("m", m, least=2)
    if 2 * m > n or checks.above("rate", rate, 0) > 0.5:
        raise ValueError(
            f"Theorem 1 needs m ≤ n/2 and rate ≤ 1/2, got n = {n}, m = {m}, rate = {rate}"
        )
    jump = -m * math.log(rate) - (n - m) * math.log1p(-rate)
    starts_past_the_edge = math.exp(log_sum(log_choose(n, np.arange(m))) - n * math.log(2))
    climb = math.log(2 * math.log(n / m)) - math.log(rate) - (n - 1) * math.log1p(-rate)
    return from_log(jump + math.log1p(-starts_past_the_edge), log), from_log(
        float(np.logaddexp(jump, climb)), log
    )


def best_rate(problem: Problem) -> float:
    """The fixed rate up to 1/2 with the least expected runtime; use `Standard(rate * n)`."""
    chain_of(problem, Flips(1))  # refuses what the theory does not cover
    return _best(problem, Standard, 0.1, problem.n / 2) / problem.n


def best_beta(problem: Problem) -> float:
    """The β of `PowerLaw` from 1.001 to 11 with the least expected runtime.

    An end of that range means that the runtime keeps falling beyond it.
    """
    return 1 + _best(problem, lambda excess: PowerLaw(1 + excess), 0.001, 10)


def _best(
    problem: Problem, mutation: Callable[[float], Mutation], low: float, high: float
) -> float:
    """A coarse scan first, because the runtime can have several local minima."""

    def cost(parameter: float) -> float:
        return expected_runtime(problem, mutation(parameter), log=True)

    grid = np.geomspace(low, high, 10)
    costs = [cost(parameter) for parameter in grid]
    index = int(np.argmin(costs))
    bounds = grid[max(index - 1, 0)], grid[min(index + 1, len(grid) - 1)]
    refined = minimize_scalar(
        cost, bounds=bounds, method="bounded", options={"xatol": 1e-4 * grid[index]}
    )
    return float(refined.x if refined.fun < costs[index] else grid[index])
