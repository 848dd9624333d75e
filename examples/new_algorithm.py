"""Scripts an algorithm that the library lacks, and races it against the paper's.

It is stagnation detection (Rajabi and Witt, 2020): the mutation rate rises by one step whenever the
present rate has had a fair chance to improve and has not.
"""

import math

import fastga_rs as fg


@fg.script
def stagnation_detection(run, rng):
    n, parent = run.n, run.start(rng.bits(run.n))
    strength, failures = 1, 0
    while run.goes_on():
        flips, failures = rng.flips(n, strength / n), failures + 1
        if parent.probe(flips) > parent.fitness:
            parent.flip(flips)
            strength, failures = 1, 0
        elif failures > 2 * (math.e * n / strength) ** strength * math.log(n):
            strength, failures = min(strength + 1, n // 2), 0


jump = fg.problems.Jump(n=20, m=3)
times = fg.repeat(jump, stagnation_detection, runs=400, seed=1).evaluations
error = times.std(ddof=1) / math.sqrt(len(times))
print(f"Mean evaluations on {jump}:")
print(f"stagnation detection  {times.mean():,.0f} ± {error:,.0f}")
for name, mutation in {"power law": fg.PowerLaw(1.5), "rate 1/n": fg.Standard()}.items():
    print(f"{name:<21} {fg.theory.expected_runtime(jump, mutation):,.0f} exactly")
