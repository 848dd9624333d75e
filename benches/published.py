"""Published algorithms as scripts. `../shared/studies/numba_algorithms.py` has them by hand."""

import math

import numpy as np

import fastga_rs as fg


@fg.script
def fast_ea(run, rng, beta=1.5):
    parent = run.start(rng.bits(run.n))
    while run.goes_on():
        flips = rng.flips(run.n, rng.power_law(beta, run.n // 2) / run.n)
        if parent.probe(flips) >= parent.fitness:
            parent.flip(flips)


@fg.script
def stagnation_detection(run, rng):
    n, parent = run.n, run.start(rng.bits(run.n))
    strength, waited, current, patience = 1, 0, 0, 0.0
    while run.goes_on():
        if strength != current:
            current, patience = strength, 2 * (math.e * n / strength) ** strength * math.log(n * n)
        flips = rng.flips(n, strength / n)
        gain, waited = parent.probe(flips) - parent.fitness, waited + 1
        if gain > 0 or (gain == 0 and strength == 1):
            parent.flip(flips)
        if gain > 0:
            strength, waited = 1, 0
        elif waited > patience:
            strength, waited = min(strength + 1, n // 2), 0


@fg.script
def one_comma(run, rng, lam):
    parent = run.start(rng.bits(run.n))
    while run.goes_on():
        chosen = rng.flips(run.n, 1 / run.n)
        best = parent.probe(chosen)
        for _ in range(lam - 1):
            flips = rng.flips(run.n, 1 / run.n)
            fitness = parent.probe(flips)
            if fitness > best:
                best, chosen = fitness, flips
        parent.flip(chosen)


@fg.script
def compact_ga(run, rng, size):
    n, frequencies = run.n, np.full(run.n, 0.5)
    while run.goes_on():
        x, y = rng.bits(n, p=frequencies), rng.bits(n, p=frequencies)
        step = 1 / size if run.evaluate(x) >= run.evaluate(y) else -1 / size
        for i in range(n):
            frequencies[i] = min(max(frequencies[i] + step * (x[i] - y[i]), 1 / n), 1 - 1 / n)


@fg.script
def mu_plus_one_ga(run, rng, mu):
    people = rng.bits(run.n, size=mu)
    fitness = np.append(run.evaluate(people), 0.0)
    while run.goes_on():
        a, b = people[rng.integers(mu)], people[rng.integers(mu)]
        child = rng.mutate(rng.crossover(a, b), 1 / run.n)
        fitness[mu] = run.evaluate(child)
        leaver = rng.argmin(fitness)
        if leaver < mu:
            people, fitness[leaver] = people.replaced(leaver, child), fitness[mu]
