"""The published algorithms that the benchmarks run as scripts, beside those of `fg.baselines`."""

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
