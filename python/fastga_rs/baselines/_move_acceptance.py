from typing import Any

import fastga_rs as fg
from fastga_rs.baselines import mutation_rate


@fg.script
def move_acceptance(
    run: Any,
    rng: fg.Sampler,
    p: float | None = None,
    one_bit: bool = False,
    beta: float | None = None,
) -> None:
    """The move-acceptance hyper-heuristic: a step accepts any offspring, or only a better one.

    Lissovoi, Oliveto and Warwicker (2019), "On the Time Complexity of Algorithm Selection
    Hyper-Heuristics for Multimodal Optimisation". The default mutation is the global one of Doerr,
    Dremaux, Lutzeyer and Stumpf (2023), "How the Move Acceptance Hyper-Heuristic Copes with Local
    Optima".

    Args:
        p: The probability that a step accepts any offspring; by default 1/n.
        one_bit: Flips exactly one bit, as the first of those papers does.
    """
    if (p is not None and not 0 <= p <= 1) or (one_bit and beta is not None):
        raise ValueError("p must be a probability, and one_bit does not combine with beta")
    n, parent = run.n, run.start(rng.bits(run.n))
    while run.goes_on():
        flips = rng.positions(n, 1) if one_bit else rng.flips(n, mutation_rate(rng, n, beta))
        if parent.probe(flips) > parent.fitness or rng.random() < (1 / n if p is None else p):
            parent.flip(flips)
