"""Functions of bits as users have them. Each maker takes a seed, and its function is maximised."""

import numpy as np

N = 120


def knapsack(seed, penalty=10, share=0.5, is_correlated=False):
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, 101, N)
    profits = weights + rng.integers(0, 21, N) if is_correlated else rng.integers(1, 101, N)
    capacity = int(weights.sum() * share)
    return lambda x: int(profits @ x - penalty * max(weights @ x - capacity, 0))


def covering(seed, most=12):
    """The covered spots, less a penalty for each sensor too many."""
    reach = np.random.default_rng(seed).random((N, 300)) < 0.08
    return lambda x: int(reach[x].any(axis=0).sum() - 40 * max(x.sum() - most, 0))


def set_cover(seed):
    """Minus the cost of the chosen sets, with a fine for each uncovered element."""
    rng = np.random.default_rng(seed)
    reach, costs = rng.random((N, 200)) < 0.06, rng.integers(1, 21, N)
    return lambda x: -int(costs @ x + 25 * (200 - reach[x].any(axis=0).sum()))


def qubo(seed):
    matrix = np.random.default_rng(seed).integers(-100, 101, (N, N)).astype(float)
    return lambda x: float((y := x.astype(float)) @ matrix @ y)


def regression(seed):
    """Minus the error of a sum of the chosen columns, which are correlated."""
    rng = np.random.default_rng(seed)
    columns = rng.normal(size=(N, 20)) @ rng.normal(size=(20, 150)) + 2 * rng.normal(size=(N, 150))
    target = (rng.random(N) < 0.2) @ columns + 9 * rng.normal(size=150)
    return lambda x: -float(np.linalg.norm(x @ columns - target))


def three_sat(seed):
    rng = np.random.default_rng(seed)
    variables, signs = rng.integers(N, size=(3, 520)), rng.random((3, 520)) < 0.5
    return lambda x: int(np.count_nonzero((x[variables] == signs).any(axis=0)))


MAKERS = {
    "knapsack": knapsack,
    "tight knapsack": lambda seed: knapsack(seed, penalty=100, share=0.2),
    "correlated knapsack": lambda seed: knapsack(seed, is_correlated=True),
    "covering": covering,
    "set cover": set_cover,
    "dense QUBO": qubo,
    "regression": regression,
    "3-SAT": three_sat,
}
