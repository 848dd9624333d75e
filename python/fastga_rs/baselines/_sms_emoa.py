import math
from typing import Any

import numpy as np

import fastga_rs as fg
from fastga_rs.baselines import mutation_rate, non_dominated_ranks


def contributions(front: Any) -> Any:
    """The hypervolume that each row alone dominates. It is infinite at an end, and 0 for a copy."""
    order, areas = np.argsort(front[:, 0], kind="mergesort"), np.zeros(len(front))
    for place, row in enumerate(order):
        left = front[order[place - 1], 0] if place > 0 else -math.inf
        below = front[order[place + 1], 1] if place + 1 < len(order) else -math.inf
        if front[row, 0] > left and front[row, 1] > below:
            areas[row] = (front[row, 0] - left) * (front[row, 1] - below)
    return areas


@fg.script(multi_objective=True)
def sms_emoa(run: Any, rng: fg.Sampler, size: int | None = None, beta: float | None = None) -> None:
    """SMS-EMOA for two objectives: of the worst front, the point of least hypervolume leaves.

    Beume, Naujoks and Emmerich (2007), "SMS-EMOA: Multiobjective Selection Based on Dominated
    Hypervolume", on bits as in Zheng and Doerr (2024). Each step mutates one uniform parent, the
    two ends of a front are kept, and ties are broken at random.

    Args:
        size: μ. The size of the largest front never loses a point of it. The default is n + 1.
    """
    n, mu = run.n, run.n + 1 if size is None else size
    if mu < 1:
        raise ValueError("size must be at least 1")
    people = rng.bits(n, size=mu)
    values = run.evaluate(people)
    if values.shape[1] != 2:
        raise ValueError("sms_emoa needs exactly two objectives; use nsga2 or Gsemo")
    values = np.concatenate((values, values[:1]))  # the last row is the offspring's
    run.set_population(people)
    while run.goes_on():
        child = rng.mutate(people[rng.integers(mu)], mutation_rate(rng, n, beta))
        values[mu] = run.evaluate(child)
        ranks = non_dominated_ranks(values)
        worst = np.flatnonzero(ranks == ranks.max())
        leaver = worst[rng.argmin(contributions(values[worst]))]
        if leaver < mu:
            people, values[leaver] = people.replaced(leaver, child), values[mu]
            run.set_population(people)
