"""The other general algorithms, as a careful numba user would write them for one problem each.

All are incremental, and allocate nothing in their loops. Each returns its number of evaluations.
"""

import numba
import numpy as np

from .numba_loops import draw_flips, flip_variable, start


@numba.njit(inline="always")
def _gain(x, flips, count):
    total = 0
    for i in range(count):
        total += 1 - 2 * np.int64(x[flips[i]])
    return total


@numba.njit(inline="always")
def _copy_flipped(source, target, flips, count):
    for i in range(len(source)):
        target[i] = source[i]
    for i in range(count):
        target[flips[i]] ^= 1


@numba.njit
def gsemo(rng, n, law, budget, values):
    """On two objectives that depend on the number of ones, which also names a member's row."""
    x, flips = start(rng, n)
    rows, is_held = np.empty((n + 1, n), np.uint8), np.zeros(n + 1, np.bool_)
    members, size = np.full(n + 1, x.sum(), np.int64), 1
    rows[members[0]], is_held[members[0]] = x, True
    for _ in range(1, budget):
        parent, count = members[int(rng.random() * size)], 0
        while not count:
            count = draw_flips(rng, n, law, flips)
        ones = parent + _gain(rows[parent], flips, count)
        if not is_held[ones]:
            a, b, kept, is_covered = values[ones, 0], values[ones, 1], 0, False
            for i in range(size):
                is_covered |= (values[members[i], 0] >= a) & (values[members[i], 1] >= b)
            if is_covered:
                continue
            for i in range(size):
                own = members[kept] = members[i]
                is_held[own] = values[own, 0] > a or values[own, 1] > b
                kept += is_held[own]
            members[kept], is_held[ones], size = ones, True, kept + 1
        _copy_flipped(rows[parent], rows[ones], flips, count)
    return budget


@numba.njit
def mu_plus_one(rng, n, law, budget, mu):
    """On OneMax."""
    people, flips = (rng.random((mu, n)) < 0.5).astype(np.uint8), np.empty(n, np.int64)
    fitness = people.sum(axis=1).astype(np.int64)
    worst = fitness.argmin()
    for evaluation in range(mu, budget):
        parent, count = int(rng.random() * mu), draw_flips(rng, n, law, flips)
        ones = fitness[parent] + _gain(people[parent], flips, count)
        if ones == n:
            return evaluation
        if ones >= fitness[worst]:
            _copy_flipped(people[parent], people[worst], flips, count)
            fitness[worst] = ones
            worst = fitness.argmin()
    return budget


@numba.njit(inline="always")
def _shuffle_first(rng, items, size, count):
    for i in range(count):
        j = i + int(rng.random() * (size - i))
        items[i], items[j] = items[j], items[i]


@numba.njit(inline="always")
def _flip_all(flips, count, state):
    (x, starts, clauses, true_counts), gain = state, 0
    for i in range(count):
        gain += flip_variable(flips[i], x, starts, clauses, true_counts)
    return gain


@numba.njit
def one_plus_lambda_lambda(rng, n, budget, most, starts, clauses):
    """In the practical form, with λ self-adjusting up to `most`, on a satisfiable formula."""
    x, winner = start(rng, n)
    true_counts, order = np.zeros(clauses.max() + 1, np.int32), np.arange(n)
    for variable in range(n):
        row = 2 * variable + x[variable]
        true_counts[clauses[starts[row] : starts[row + 1]]] += 1
    state, mutant = (x, starts, clauses, true_counts), winner.copy()
    false, lam, evaluations = (true_counts == 0).sum(), 1.0, 1
    while false and evaluations < budget:
        size, best = 0, -len(true_counts)
        while not size:
            size = rng.binomial(n, lam / n)
        won = size
        for step in range(2 * int(lam + 0.5)):
            is_mutant, count = step < int(lam + 0.5), 0
            if step == int(lam + 0.5):
                mutant[:size] = winner[:size]
            while not count:
                count = size if is_mutant else rng.binomial(size, 1 / lam)
            if count == size and not is_mutant:
                continue
            flips = order if is_mutant else mutant
            _shuffle_first(rng, flips, n if is_mutant else size, count)
            gain, evaluations = _flip_all(flips, count, state), evaluations + 1
            _flip_all(flips, count, state)
            if gain >= best:
                best, won, winner[:count] = gain, count, flips[:count]
        if best >= 0:
            false -= _flip_all(winner, won, state)
        lam = max(lam / 1.5, 1.0) if best > 0 else min(lam * 1.5**0.25, most)
    return evaluations


@numba.njit(inline="always")
def _flip_vertex(vertex, state):
    spins, gains, starts, neighbours, weights = state
    spin = spins[vertex] = -spins[vertex]
    gains[vertex] = -gains[vertex]
    for edge in range(starts[vertex], starts[vertex + 1]):
        gains[neighbours[edge]] += 2 * spin * spins[neighbours[edge]] * weights[edge]


@numba.njit
def _cut_state(rng, n, starts, neighbours, weights):
    spins, gains = 1 - 2 * start(rng, n)[0].astype(np.int32), np.zeros(n, np.int32)
    for vertex in range(n):
        for edge in range(starts[vertex], starts[vertex + 1]):
            gains[vertex] += spins[vertex] * spins[neighbours[edge]] * weights[edge]
    return spins, gains, starts, neighbours, weights


@numba.njit(inline="always")
def _draw_count(rng, law):
    ends, guide, _ = law
    u = rng.random()
    index = guide[int(u * (len(guide) - 1))]
    while ends[index] <= u:
        index += 1
    return index + 1


@numba.njit
def annealing(rng, n, law, budget, hot, cold, sweeps, *graph):
    """On a cut, with a gain for each vertex. It sweeps, or flips a power law of random vertices."""
    state, order = _cut_state(rng, n, *graph), np.arange(n)
    spins, gains, starts, neighbours, weights = state
    best_spins, cut, best, changes = spins.copy(), 0, 0, np.zeros(n, np.int32)
    for sweep in range(budget // n):
        temperature = hot * (cold / hot) ** (sweep * n / budget)
        for turn in range(n):
            count = 1 if sweeps else _draw_count(rng, law)
            if count == 1:
                vertex = turn if sweeps else int(rng.random() * n)
                gain = gains[vertex]
            else:
                _shuffle_first(rng, order, n, count)
                gain = 0
                for i in range(count):
                    vertex = order[i]
                    gain += gains[vertex]
                    for edge in range(starts[vertex], starts[vertex + 1]):
                        gain -= 2 * spins[vertex] * changes[neighbours[edge]] * weights[edge]
                    changes[vertex] = spins[vertex]
                for i in range(count):
                    changes[order[i]] = 0
            if gain < 0 and (gain < -20 * temperature or rng.random() > np.exp(gain / temperature)):
                continue
            for i in range(count):
                _flip_vertex(vertex if count == 1 else order[i], state)
            cut += gain
        if cut > best:
            best, best_spins[:] = cut, spins
    return budget


@numba.njit
def iterated_local_search(rng, n, law, budget, *graph):
    """On a cut, by sweeps that also move sideways, and kicks of a power law of flips."""
    state, order = _cut_state(rng, n, *graph), np.arange(n)
    spins, gains = state[:2]
    best_spins, best_gains, cut, best, failures, vertex = spins.copy(), gains.copy(), 0, 0, 0, 0
    for _ in range(1, budget):
        vertex = vertex + 1 if vertex + 1 < n else 0
        if failures < n:
            failures = 0 if gains[vertex] > 0 else failures + 1
            if gains[vertex] >= 0:
                cut += gains[vertex]
                _flip_vertex(vertex, state)
            continue
        for i in range(n):
            if cut >= best:
                best_spins[i], best_gains[i] = spins[i], gains[i]
            else:
                spins[i], gains[i] = best_spins[i], best_gains[i]
        cut = best = max(cut, best)
        count, failures = _draw_count(rng, law), 0
        _shuffle_first(rng, order, n, count)
        for i in range(count):
            cut += gains[order[i]]
            _flip_vertex(order[i], state)
    return budget
