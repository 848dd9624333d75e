"""Exact runtimes by enumeration, written from the papers and independent of the library.

A step maps a state to its expected evaluations and to the probabilities of the next states. What is
missing from those is the probability that it evaluates the optimum.
"""

import collections
import functools
import itertools
from math import comb

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve


def runtime(start, step):
    """`start` is as the result of a step."""
    places, rows = {}, []
    queue = [start]
    for _, following in queue:
        for state in following:
            if state not in places:
                places[state] = len(places)
                queue.append(step(state))
    for row, (_, following) in enumerate(queue[1:]):
        rows += [(chance, row, places[state]) for state, chance in following.items()]
    chances, *indices = zip(*rows, strict=True)
    moves = sparse.csc_array((chances, indices), (len(places),) * 2)
    times = spsolve(
        sparse.eye_array(len(places), format="csc") - moves, [own for own, _ in queue[1:]]
    )
    return start[0] + sum(chance * times[places[state]] for state, chance in start[1].items())


def summed(pairs):
    total = collections.defaultdict(float)
    for state, chance in pairs:
        if chance:
            total[state] += chance
    return total


def binomial(n, p):
    return {k: comb(n, k) * p**k * (1 - p) ** (n - k) for k in range(n + 1)}


def power_law(beta, most):
    total = sum(k**-beta for k in range(1, most + 1))
    return {k: k**-beta / total for k in range(1, most + 1)}


def zeros_hit(n, ones, count):
    """Among so many distinct flips."""
    return {k: comb(n - ones, k) * comb(ones, count - k) / comb(n, count) for k in range(count + 1)}


def after_flips(n, ones, counts):
    return summed(
        (ones + 2 * k - count, p * q)
        for count, p in counts.items()
        for k, q in zeros_hit(n, ones, count).items()
    )


@functools.cache
def mutated(n, ones, beta=None, strength=1):
    """The ones of an offspring. The power law adds α - 1 to the strength."""
    law = {1: 1.0} if beta is None else power_law(beta, n // 2)
    rates = summed((min(strength - 1 + k, n // 2) / n, p) for k, p in law.items())
    counts = summed((k, p * q) for rate, p in rates.items() for k, q in binomial(n, rate).items())
    return after_flips(n, ones, counts)


def uniform_start(n, state=lambda ones: ones):
    return 1, {state(ones): p for ones, p in binomial(n, 0.5).items() if ones < n}


def cost(lam, miss):
    """Of λ samples that end at the optimum, which each misses with this probability."""
    return sum(miss**k for k in range(lam))


def best_of(lam, outcomes, fitness):
    """Of λ samples from `outcomes`, which lack the optimum. Ties are broken at random."""
    levels = summed((fitness(own), p) for own, p in outcomes.items())

    def chance(own):
        below = sum(p for level, p in levels.items() if level < fitness(own))
        mass = levels[fitness(own)]
        return ((below + mass) ** lam - below**lam) * outcomes[own] / mass

    return cost(lam, sum(outcomes.values())), {own: chance(own) for own in outcomes}


def best_several(mu, lam, outcomes, fitness):
    """The same for the best μ. The samples are alike, so a stable sort breaks ties at random."""
    return cost(lam, sum(outcomes.values())), summed(
        (tuple(sorted(sorted(own, key=fitness)[-mu:])), np.prod([outcomes[x] for x in own]))
        for own in itertools.product(outcomes, repeat=lam)
    )


def without(optimum, outcomes):
    return {own: p for own, p in outcomes.items() if own != optimum}


def assert_fits(evaluations, exact, *wrong):
    """The mean is that of `exact`, and far from each runtime of a wrong algorithm."""
    margin = 3.5 * evaluations.std() / len(evaluations) ** 0.5
    assert abs(evaluations.mean() - exact) < margin, (evaluations.mean(), exact, margin)
    for own in wrong:
        assert abs(evaluations.mean() - own) > margin, ("too weak", exact, own, margin)
