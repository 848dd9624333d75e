"""Two plain loops on `Sampler`, as a user would write them."""

import numpy as np

import fastga_rs as fg

BETA, SIZE = 1.5, 200


def one_plus_one(n, evaluations):
    rng = fg.Sampler(seed=1)
    x = rng.bits(n)
    fitness = x.count_ones()
    for _ in range(evaluations):
        child = rng.mutate(x, rng.power_law(BETA, n // 2) / n)
        if (new := child.count_ones()) >= fitness:
            x, fitness = child, new
    return fitness


def genetic_algorithm(problem, generations):
    n, rng, choose = problem.n, fg.Sampler(seed=1), np.random.default_rng(1)
    people = rng.bits(n, size=SIZE)
    fitness = problem(people)
    for _ in range(generations):
        a, b = choose.integers(SIZE, size=(2, 2, SIZE))
        mothers, fathers = np.where(fitness[a] >= fitness[b], a, b)
        children = rng.crossover(people[mothers], people[fathers])
        people = rng.mutate(children, rng.power_law(BETA, n // 2, size=SIZE) / n)
        fitness = problem(people)
    return fitness.max()
