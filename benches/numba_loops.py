"""The (1+1) EA with the paper's operator, as a careful numba user would write it.

Each loop has geometric skips, incremental fitness and no allocation. It draws α through a guide
table, and logarithms that depend only on α are tabulated.
"""

import numba
import numpy as np

GUIDE = 4096


def tables(n, beta=1.5):
    strengths = np.arange(1, n // 2 + 1)
    ends = np.cumsum(strengths**-beta)
    ends /= ends[-1]
    return (
        ends,
        np.searchsorted(ends, np.linspace(0, 1, GUIDE + 1), "right"),
        1 / np.log1p(-strengths / n),
    )


@numba.njit(inline="always")
def draw_flips(rng, n, law, flips):
    ends, guide, gap_scales = law
    u = rng.random()
    low, high = guide[int(u * GUIDE)], guide[int(u * GUIDE) + 1]
    while low < high:
        middle = (low + high) // 2
        if ends[middle] <= u:
            low = middle + 1
        else:
            high = middle
    scale, count = gap_scales[low], 0
    position = int(np.log(1 - rng.random()) * scale)
    while position < n:
        flips[count] = position
        count += 1
        position += 1 + int(np.log(1 - rng.random()) * scale)
    return count


@numba.njit
def start(rng, n):
    return (rng.random(n) < 0.5).astype(np.uint8), np.empty(n, np.int64)


@numba.njit
def mutate_rows(rng, law, rows):
    flips = np.empty(rows.shape[1], np.int64)
    for row in rows:
        for i in range(draw_flips(rng, len(row), law, flips)):
            row[flips[i]] ^= 1


@numba.njit
def jump(rng, n, law, budget, m):
    """With m = 1 this is OneMax. Like the others, it returns its number of evaluations."""
    x, flips = start(rng, n)
    ones = np.int64(x.sum())
    fitness = m + ones if ones <= n - m or ones == n else n - ones
    for evaluation in range(1, budget):
        if ones == n:
            return evaluation
        count, new_ones = draw_flips(rng, n, law, flips), ones
        for i in range(count):
            new_ones += 1 - 2 * np.int64(x[flips[i]])
        new = m + new_ones if new_ones <= n - m or new_ones == n else n - new_ones
        if new >= fitness:
            ones, fitness = new_ones, new
            for i in range(count):
                x[flips[i]] ^= 1
    return budget


@numba.njit
def leading_ones(rng, n, law, budget):
    x, flips = start(rng, n)
    prefix = 0
    for evaluation in range(1, budget):
        while prefix < n and x[prefix]:
            prefix += 1
        if prefix == n:
            return evaluation
        count = draw_flips(rng, n, law, flips)
        if count and flips[0] >= prefix:
            for i in range(count):
                x[flips[i]] ^= 1
    return budget


@numba.njit
def max_cut(rng, n, law, budget, starts, neighbours, weights):
    x, flips = start(rng, n)
    spins = 1 - 2 * x.astype(np.int8)
    for _ in range(1, budget):
        count, gain = draw_flips(rng, n, law, flips), 0
        for i in range(count):
            vertex, field = flips[i], 0
            for edge in range(starts[vertex], starts[vertex + 1]):
                field += weights[edge] * spins[neighbours[edge]]
            gain += field * spins[vertex]
            spins[vertex] = -spins[vertex]
        if gain < 0:
            for i in range(count):
                spins[flips[i]] = -spins[flips[i]]
    return budget


@numba.njit(inline="always")
def flip_variable(variable, x, starts, clauses, true_counts):
    """Row 2·variable + value lists the clauses that the value satisfies."""
    row, gain = 2 * variable + x[variable], 0
    for entry in range(starts[row ^ 1], starts[(row ^ 1) + 1]):
        gain += true_counts[clauses[entry]] == 0
        true_counts[clauses[entry]] += 1
    for entry in range(starts[row], starts[row + 1]):
        true_counts[clauses[entry]] -= 1
        gain -= true_counts[clauses[entry]] == 0
    x[variable] ^= 1
    return gain


@numba.njit
def max_sat(rng, n, law, budget, starts, clauses):
    x, flips = start(rng, n)
    true_counts = np.zeros(clauses.max() + 1, np.int32)
    for variable in range(n):
        row = 2 * variable + x[variable]
        true_counts[clauses[starts[row] : starts[row + 1]]] += 1
    for _ in range(1, budget):
        count, gain = draw_flips(rng, n, law, flips), 0
        for i in range(count):
            gain += flip_variable(flips[i], x, starts, clauses, true_counts)
        if gain < 0:
            for i in range(count):
                flip_variable(flips[i], x, starts, clauses, true_counts)
    return budget


@numba.njit
def black_box(rng, n, law, budget, f):
    """Calls a cfunc on the whole string."""
    x, flips = start(rng, n)
    fitness = f(x.ctypes, n)
    for _ in range(1, budget):
        count = draw_flips(rng, n, law, flips)
        for i in range(count):
            x[flips[i]] ^= 1
        new = f(x.ctypes, n)
        if new >= fitness:
            fitness = new
        else:
            for i in range(count):
                x[flips[i]] ^= 1
    return budget
