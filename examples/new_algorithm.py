"""Scripts an algorithm that the library lacks, and races it against the paper's.

It is stagnation detection (Rajabi and Witt, 2020): the mutation rate rises by one step whenever the
present rate has had a fair chance to improve and has not.
"""

import math
import statistics

import fastga_rs as fg

jump, RUNS = fg.problems.Jump(n=20, m=3), 100


def stagnation_detection(problem: fg.problems.Problem, seed: int) -> int:
    """The number of evaluations until the optimum."""
    n, optimum, rng = problem.n, problem.optimum, fg.Sampler(seed=seed)
    x = rng.bits(n)
    fitness, evaluations, strength, failures = problem(x), 1, 1, 0
    while fitness < optimum:
        child = rng.mutate(x, strength / n)
        value, evaluations, failures = problem(child), evaluations + 1, failures + 1
        if value > fitness:
            x, fitness, strength, failures = child, value, 1, 0
        elif failures > 2 * (math.e * n / strength) ** strength * math.log(n):
            strength, failures = min(strength + 1, n // 2), 0
    return evaluations


scripted = [stagnation_detection(jump, seed) for seed in range(RUNS)]
error = statistics.stdev(scripted) / math.sqrt(RUNS)
print(f"Mean evaluations on {jump}:")
print(f"stagnation detection  {statistics.mean(scripted):,.0f} ± {error:,.0f}")
for name, mutation in {"power law": fg.PowerLaw(1.5), "rate 1/n": fg.Standard()}.items():
    print(f"{name:<21} {fg.theory.expected_runtime(jump, mutation):,.0f} exactly")
