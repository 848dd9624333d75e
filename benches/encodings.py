"""Jobs as people encode them for a solver of one problem, each with its proven optimum.

Each maker takes a generator, and returns a problem, its optimum, and the offset that its encoding
has dropped.
"""

import itertools

import numpy as np
from scipy import optimize, sparse

from fastga_rs import problems


def least(costs, rows, low, high):
    """Over bits."""
    rules = optimize.LinearConstraint(rows, low, high)
    ones = np.ones(len(costs))
    options = {"mip_rel_gap": 0}
    done = optimize.milp(costs, constraints=rules, integrality=ones, bounds=(0, 1), options=options)
    return round(done.fun)


def penalised(costs, rows, sums, penalty, optimum):
    """The costs, as a vector or a matrix, plus penalty × |rows x - sums|²."""
    own = np.diag(costs) if costs.ndim == 1 else costs
    matrix = own + penalty * (rows.T @ rows - 2 * np.diag(sums @ rows))
    offset = penalty * int(sums @ sums)
    return problems.Qubo(matrix), optimum - offset, offset


def with_slack(costs, equal, rows, capacities, penalty):
    """Each of `equal` sums to 1, and each of `rows` has slack bits up to its capacity."""
    both, ones = np.vstack([equal, rows]), np.ones(len(equal), int)
    sums = np.append(ones, capacities)
    optimum = least(costs, both, np.append(ones, 0 * capacities), sums)
    slack = [1 << np.arange(int(own).bit_length()) for own in capacities]
    columns = sparse.block_diag([[own] for own in slack]).toarray()
    both = np.hstack([both, np.pad(columns, ((len(equal), 0), (0, 0)))])
    return penalised(np.pad(costs, (0, columns.shape[1])), both, sums, penalty, optimum)


def rows_and_columns(n):
    same, each = np.eye(n, dtype=int), np.ones(n, int)
    return np.vstack([np.kron(same, each), np.kron(each, same)])


def assignment(rng, n, penalty):
    costs = rng.integers(1, 100, (n, n))
    optimum = int(costs[optimize.linear_sum_assignment(costs)].sum())
    return penalised(costs.ravel(), rows_and_columns(n), np.ones(2 * n, int), penalty, optimum)


def assignment_with_inf(rng, n):
    costs, rows = rng.integers(1, 100, (n, n)), rows_and_columns(n)
    matrix = np.where(np.triu(rows.T @ rows, 1), np.inf, np.diag(costs.ravel() - 1000))
    optimum = int(costs[optimize.linear_sum_assignment(costs)].sum())
    return problems.Qubo(matrix), optimum - 1000 * n, 1000 * n


def one_hot_chain(rng, groups, options, penalty):
    """Each group takes one option, and neighbours pay for their pair."""
    pairs, best = rng.integers(0, 100, (groups - 1, options, options)), np.zeros(options, int)
    costs = np.zeros((groups, options, groups, options), int)
    for group, table in enumerate(pairs):
        costs[group, :, group + 1] = table
        best = (best[:, np.newaxis] + table).min(axis=0)
    rows = np.kron(np.eye(groups, dtype=int), np.ones(options, int))
    costs = costs.reshape(groups * options, -1)
    return penalised(costs, rows, np.ones(groups, int), penalty, int(best.min()))


def cardinality(rng, n, k, penalty):
    """Exactly k of n, which pay for themselves and for each neighbour on a path."""
    own, pairs = rng.integers(1, 100, n), rng.integers(-60, 60, n - 1)
    # For each count, the least cost without and with the last bit.
    best = np.full((2, k + 1), 10**9)
    best[0, 0] = 0
    for cost, pair in zip(own, [0, *pairs], strict=True):
        taken = np.minimum(best[0], best[1] + pair)[:-1] + cost
        best = np.array([best.min(axis=0), [10**9, *taken]])
    costs, order = np.diag(own) + np.diag(pairs, 1), rng.permutation(n)
    row = np.ones((1, n), int)
    return penalised(
        costs[np.ix_(order, order)], row, np.array([k]), penalty, int(best[:, k].min())
    )


def knapsacks(rng, n, count, penalty):
    weights = rng.integers(1, 50, (count, n))
    costs, none = -(weights.sum(axis=0) + rng.integers(0, 40, n)), np.zeros((0, n), int)
    return with_slack(costs, none, weights, weights.sum(axis=1) // 3, penalty)


def tour(rng, n, penalty):
    """A bit for each city and place."""
    points = rng.random((n, 2)) * 100
    lengths = np.linalg.norm(points[:, np.newaxis] - points, axis=2).round().astype(int)
    paths = {(1 << city, city): lengths[0, city] for city in range(1, n)}
    for visited, last, city in itertools.product(range(2, 1 << n, 2), range(1, n), range(1, n)):
        if (visited, last) in paths and not visited >> city & 1:
            key, length = (visited | 1 << city, city), paths[visited, last] + lengths[last, city]
            paths[key] = min(paths.get(key, length), length)
    optimum = int(min(paths[(1 << n) - 2, last] + lengths[last, 0] for last in range(1, n)))
    costs = np.kron(lengths, np.roll(np.eye(n, dtype=int), 1, axis=1))
    return penalised(costs, rows_and_columns(n), np.ones(2 * n, int), penalty, optimum)


def machines(rng, jobs, count, penalty):
    """The generalised assignment problem."""
    costs, sizes = rng.integers(10, 50, jobs * count), rng.integers(1, 8, jobs * count)
    once = np.kron(np.eye(jobs, dtype=int), np.ones(count, int))
    loads = np.tile(np.eye(count, dtype=int), jobs) * sizes
    return with_slack(costs, once, loads, loads.sum(axis=1) // count, penalty)


def partition(rng, items, sets, penalty):
    """Each item is in exactly one chosen set."""
    rows = np.zeros((items, sets), int)
    rows[:, :items] = np.eye(items)
    for column in rows.T[items:]:
        column[rng.choice(items, rng.integers(2, 5), replace=False)] = 1
    costs, ones = rng.integers(10, 30, sets) + 10 * rows.sum(axis=0), np.ones(items, int)
    return penalised(costs, rows, ones, penalty, least(costs, rows, 1, 1))


def quotas(rng, n, count, penalty):
    """Each of several overlapping groups has a number to meet."""
    rows, costs = (rng.random((count, n)) < 0.2).astype(int), rng.integers(1, 100, n)
    sums = rows @ (rng.random(n) < 0.3)
    return penalised(costs, rows, sums, penalty, least(costs, rows, sums, sums))


def tied_cut(rng, n, copies, weight):
    """A cut of n vertices, each of which is a chain of copies that huge edges hold together."""
    ends = np.array(list(itertools.combinations(range(n), 2)))
    weights = rng.integers(-50, 100, len(ends))
    sides = np.arange(1 << n - 1, dtype=np.int32)
    cuts = sum(w * ((sides >> u ^ sides >> v) & 1) for (u, v), w in zip(ends, weights, strict=True))
    ties = [(v, v + 1) for v in range(n * copies) if (v + 1) % copies]
    edges = np.vstack([ends * copies + rng.integers(copies, size=ends.shape), ties])
    return problems.MaxCut(edges, np.append(weights, [-weight] * len(ties))), int(cuts.max()), 0


def cover(rng, items, sets, density, most):
    """A set cover as MaxSAT."""
    rows = rng.random((items, sets)) < density
    rows[np.arange(items), rng.integers(sets, size=items)] = True
    costs, hard = rng.integers(1, most + 1, sets), [np.flatnonzero(row) + 1 for row in rows]
    problem = problems.MaxSat([[-own] for own in range(1, sets + 1)], costs, hard=hard)
    return problem, least(costs, rows, 1, np.inf), 0


def grid_set(rng, side, low, high):
    """An independent set on a grid, which is bipartite, so that its relaxation is exact."""
    cells = np.arange(side * side).reshape(side, side)
    pairs = [(cells[1:], cells[:-1]), (cells[:, 1:], cells[:, :-1])]
    edges = np.vstack([np.column_stack([a.ravel(), b.ravel()]) for a, b in pairs])
    weights, places = rng.integers(low, high, side * side), np.arange(2 * len(edges)) // 2
    rows = sparse.csr_array((np.ones(len(places)), (places, edges.ravel())))
    best = optimize.linprog(-weights, rows, np.ones(len(edges)), bounds=(0, 1), method="highs-ipm")
    return problems.IndependentSet(edges, vertex_weights=weights), round(-best.fun), 0


# The searches were tuned on these.
TUNED = {
    "assignment 16": (assignment, 16, 200),
    "assignment 30": (assignment, 30, 10**6),
    "assignment with inf": (assignment_with_inf, 20),
    "one-hot chain": (one_hot_chain, 100, 8, 10**4),
    "cardinality": (cardinality, 300, 60, 1000),
    "knapsack with slack": (knapsacks, 60, 1, 500),
    "tour of 12": (tour, 12, 500),
    "tied cut": (tied_cut, 18, 6, 10**6),
    "cover": (cover, 200, 2000, 0.02, 100),
    "grid": (grid_set, 100, 100, 200),
}
HELD_OUT = {
    "machines with slack": (machines, 20, 4, 200),
    "set partition": (partition, 50, 400, 500),
    "quotas": (quotas, 120, 10, 10**4),
    "three knapsacks": (knapsacks, 30, 3, 100),
    "wide one-hot chain": (one_hot_chain, 40, 30, 300),
    "sparse cover": (cover, 400, 4000, 0.01, 30),
    "grid of mixed weights": (grid_set, 140, 1, 1000),
}


def made(entry, seed=0):
    make, *settings = entry
    return make(np.random.default_rng(seed), *settings)
