import math
from typing import Any

import numpy as np

import fastga_rs as fg
from fastga_rs.baselines import mutation_rate


@fg.script
def mu_comma_lambda(
    run: Any, rng: fg.Sampler, mu: int = 1, lam: int | None = None, beta: float | None = None
) -> None:
    """The (μ,λ) EA: the best μ of λ offspring replace their parents, also if they are worse.

    Jägersküpper and Storch (2007), "When the Plus Strategy Outperforms the Comma Strategy and When
    Not", and for μ > 1 Doerr (2020), "Does Comma Selection Help to Cope with Local Optima?". Each
    offspring has a uniform parent, and ties are broken at random.

    Args:
        lam: By default it is μ times log n to the base e/(e - 1), rounded up, from which on the
            (1,λ) EA climbs OneMax efficiently (Rowe and Sudholt 2014).
    """
    n = run.n
    size = mu * max(math.ceil(math.log(n) / -math.log1p(-1 / math.e)), 1) if lam is None else lam
    if not 1 <= mu <= size:
        raise ValueError("mu must be from 1 to lam")
    if mu == 1:
        # One parent prices its offspring incrementally. They are alike, so any tie rule is fair.
        parent = run.start(rng.bits(n))
        while run.goes_on():
            chosen = rng.flips(n, mutation_rate(rng, n, beta))
            best = parent.probe(chosen)
            for _ in range(size - 1):
                flips = rng.flips(n, mutation_rate(rng, n, beta))
                fitness = parent.probe(flips)
                if fitness > best:
                    chosen, best = flips, fitness
            parent.flip(chosen)
        return
    people = rng.bits(n, size=mu)
    run.evaluate(people)
    while run.goes_on():
        run.set_population(people)
        rates = np.array([mutation_rate(rng, n, beta) for _ in range(size)])
        offspring = rng.mutate(people[rng.integers(mu, size=size)], rates)
        people = offspring[rng.best(run.evaluate(offspring), mu)]
    run.set_population(people)
