import math
from typing import Any

import fastga_rs as fg


@fg.script
def stagnation_detection_rls(
    run: Any,
    rng: fg.Sampler,
    R: float | None = None,
    beta: float | None = None,
    gamma: float = 0.25,
) -> None:
    """Randomised local search that flips exactly s bits, where s rises when it has stagnated.

    It is the robust SD-RLS* of Rajabi and Witt (2021), "Stagnation Detection with Randomized Local
    Search", which tries s = r, r - 1, ..., 1 before the radius r rises. It records "strength".

    Args:
        R: Each strength gets C(n, s) ln R tries. By default R is n.
        beta: Makes it the SD-FEA of Doerr and Rajabi (2022), "Stagnation Detection Meets Fast
            Mutation". Then s only rises, and a step may deviate from it by the power law.
        gamma: The share of the steps that deviate.
    """
    if (R is not None and not R >= 1) or not 0 <= gamma < 1:
        raise ValueError("R must be at least 1, and gamma from 0 to below 1")
    n, parent = run.n, run.start(rng.bits(run.n))
    r, s, failures, known_s, threshold = 1, 1, 0, 0, 0.0
    while run.goes_on():
        if s != known_s:
            known_s = s
            threshold = math.log(n if R is None else R) / (1 if beta is None else 1 - gamma)
            for i in range(s):
                threshold *= (n - i) / (i + 1)
            run.record("strength", s)
        count = s
        if beta is not None and rng.random() < gamma:
            if rng.random() < 0.5:
                count = min(s + rng.power_law(beta, max(n - s, 1)), n)
            else:
                count = s - rng.power_law(beta, max(s - 1, 1))
        flips = rng.positions(n, count)
        fitness, failures = parent.probe(flips), failures + 1
        if fitness > parent.fitness:
            parent.flip(flips)
            r, s, failures = 1, 1, 0
        elif fitness == parent.fitness and r == 1:
            parent.flip(flips)
        if failures > threshold:
            failures = 0
            if beta is not None:
                r = s = min(r + 1, max(int(n / 2.1), 1))
            elif s == 1:
                r = s = r + 1 if r < n / 2 else n
            else:
                s -= 1
