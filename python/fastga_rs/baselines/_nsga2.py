import math
from typing import Any

import numpy as np

import fastga_rs as fg
from fastga_rs.baselines import mutation_rate, non_dominated_ranks


def crowding_distances(rng: fg.Sampler, values: Any, ranks: Any) -> Any:
    """Within each front. Equal values are sorted at random, anew for each objective."""
    distances = np.zeros(len(values))
    for column in values.T:
        order = rng.best(column, len(column))
        order = order[np.argsort(ranks[order], kind="mergesort")]
        first = 0
        for last in range(len(order)):
            if last + 1 == len(order) or ranks[order[last + 1]] != ranks[order[first]]:
                high, low = column[order[first]], column[order[last]]
                for i in range(first + 1, last if -math.inf < low < high < math.inf else 0):
                    distances[order[i]] += (column[order[i - 1]] - column[order[i + 1]]) / (
                        high - low
                    )
                distances[order[first]] = distances[order[last]] = math.inf
                first = last + 1
    return distances


def tournaments(rng: fg.Sampler, ranks: Any, distances: Any) -> Any:
    """As many winners as there are points, each of two that are drawn with replacement."""
    a, b = rng.integers(len(ranks), size=len(ranks)), rng.integers(len(ranks), size=len(ranks))
    wins = (ranks[a] < ranks[b]) | ((ranks[a] == ranks[b]) & (distances[a] >= distances[b]))
    return np.where(wins, a, b)


@fg.script(multi_objective=True)
def nsga2(
    run: Any,
    rng: fg.Sampler,
    size: int | None = None,
    tournament: bool = True,
    crossover: float = 0.0,
    beta: float | None = None,
) -> None:
    """NSGA-II: of N parents and N offspring, N survive by their front, and then by crowding.

    Deb, Pratap, Agarwal and Meyarivan (2002), "A Fast and Elitist Multiobjective Genetic
    Algorithm: NSGA-II", on bits as in Zheng, Liu and Doerr (2022). Ties are broken at random.

    Args:
        size: N. With two objectives, four times the size of a front never loses a point of it. The
            default is 4 (n + 1).
        tournament: Chooses each parent by a binary tournament. Otherwise each has one offspring.
        crossover: The probability that a parent is first crossed uniformly with a second one.
    """
    n, count = run.n, 4 * (run.n + 1) if size is None else size
    if count < 1 or not 0 <= crossover <= 1:
        raise ValueError("size must be at least 1, and crossover a probability")
    people = rng.bits(n, size=count)
    values = run.evaluate(people)
    while True:
        ranks = non_dominated_ranks(values)
        distances = crowding_distances(rng, values, ranks)
        order = rng.best(distances, len(distances))
        kept = order[np.argsort(ranks[order], kind="mergesort")][:count]
        people, values, ranks, distances = people[kept], values[kept], ranks[kept], distances[kept]
        run.set_population(people)
        if not run.goes_on():
            return
        parents = tournaments(rng, ranks, distances) if tournament else np.arange(count)
        offspring = people[parents]
        if crossover > 0:
            mates = (
                tournaments(rng, ranks, distances)
                if tournament
                else rng.integers(count, size=count)
            )
            mates = np.where(rng.random(count) < crossover, mates, parents)
            offspring = rng.crossover(offspring, people[mates])
        rates = np.array([mutation_rate(rng, n, beta) for _ in range(count)])
        offspring = rng.mutate(offspring, rates)
        people, values = people + offspring, np.concatenate((values, run.evaluate(offspring)))
