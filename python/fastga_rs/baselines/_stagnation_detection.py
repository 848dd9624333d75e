import math
from typing import Any

import fastga_rs as fg


@fg.script
def stagnation_detection(
    run: Any, rng: fg.Sampler, R: float | None = None, beta: float | None = None
) -> None:
    """The (1+1) EA with stagnation detection, whose rate r/n rises when it has had a fair chance.

    Rajabi and Witt (2020), "Self-Adjusting Evolutionary Algorithms for Multimodal Optimization".
    It records "strength", which is r.

    Args:
        R: Each strength gets 2 (en/r)^r ln(nR) tries. By default R is n.
        beta: Adds α - 1 to r in each step, up to n/2. This is not in the paper.
    """
    if R is not None and not R >= 1:
        raise ValueError("R must be at least 1")
    n, most, parent = run.n, max(run.n // 2, 1), run.start(rng.bits(run.n))
    r, failures, known_r, threshold = 1, 0, 0, 0.0
    while run.goes_on():
        if r != known_r:
            known_r = r
            threshold = 2 * (math.e * n / r) ** r * math.log(n * (n if R is None else R))
            run.record("strength", r)
        strength = r if beta is None else min(r - 1 + rng.power_law(beta, most), most)
        flips = rng.flips(n, strength / n)
        fitness, failures = parent.probe(flips), failures + 1
        if fitness > parent.fitness:
            parent.flip(flips)
            r, failures = 1, 0
        elif fitness == parent.fitness and r == 1:
            parent.flip(flips)
        if failures > threshold:
            r, failures = min(r + 1, most), 0
