import math
from typing import Any

import fastga_rs as fg
from fastga_rs.baselines import mutation_rate


@fg.script
def self_adjusting_comma(
    run: Any,
    rng: fg.Sampler,
    F: float = 1.5,
    s: float = 1.0,
    reset: bool = False,
    beta: float | None = None,
) -> None:
    """The (1,λ) EA whose λ shrinks after an improvement and grows otherwise. It records "lambda".

    Hevia Fajardo and Sudholt (2021), "Self-Adjusting Population Sizes for Non-Elitist Evolutionary
    Algorithms: Why Success Rates Matter".

    Args:
        F, s: λ is divided by F or multiplied by F^(1/s), so it stays the same if one in s + 1
            generations improves.
        reset: λ ends at e n F^(1/s), and returns to 1 after a failure there, as in their
            "Self-Adjusting Offspring Population Sizes Outperform Fixed Parameters on the Cliff
            Function". Without that, it grows for ever in a local optimum.
    """
    if not (F > 1 and s > 0):
        raise ValueError("F must be above 1, and s above 0")
    n, parent, lam = run.n, run.start(rng.bits(run.n)), 1.0
    growth = F ** (1 / s)
    most = math.e * n * growth if reset else 2.0**62
    while run.goes_on():
        run.record("lambda", lam)
        chosen = rng.flips(n, mutation_rate(rng, n, beta))
        best = parent.probe(chosen)
        for _ in range(int(lam + 0.5) - 1):
            flips = rng.flips(n, mutation_rate(rng, n, beta))
            fitness = parent.probe(flips)
            if fitness > best:
                chosen, best = flips, fitness
        if best > parent.fitness:
            lam = max(lam / F, 1.0)
        else:
            lam = 1.0 if lam == most else min(lam * growth, most)
        parent.flip(chosen)
