import math
from typing import Any

import numpy as np

import fastga_rs as fg


@fg.script
def umda(run: Any, rng: fg.Sampler, mu: int | None = None, lam: int | None = None) -> None:
    """The univariate marginal distribution algorithm: its frequencies are those of the best μ of λ.

    Mühlenbein and Paaß (1996), "From Recombination of Genes to the Estimation of Distributions",
    with the borders 1/n and 1 - 1/n. Ties are broken at random.

    Args:
        mu, lam: One is by default half or twice the other. Without both, μ is √n ln n, rounded up,
            which has the order from which on genetic drift is weak on OneMax (Witt 2019).
    """
    n, border = run.n, min(1 / run.n, 0.5)
    usual = max(math.ceil(math.sqrt(n) * math.log(n)) if lam is None else lam // 2, 1)
    selected = usual if mu is None else mu
    size = 2 * selected if lam is None else lam
    if not 1 <= selected <= size:
        raise ValueError("mu must be from 1 to lam")
    frequencies = np.full(n, 0.5)
    while run.goes_on():
        people = rng.bits(n, size=size, p=frequencies)
        people = people[rng.best(run.evaluate(people), selected)]
        run.set_population(people)
        frequencies = np.minimum(np.maximum(people.column_sums() / selected, border), 1 - border)
