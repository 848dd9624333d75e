"""Scripts an algorithm that the library lacks, and races it against the paper's.

It has asymmetric mutation (Jansen and Sudholt, 2010), which flips as many zeros as ones on average.
Near the optimum of Jump there are few zeros, so each of them flips often.
"""

import math

import fastga_rs as fg


@fg.script
def asymmetric_ea(run, rng):
    x = rng.bits(run.n)
    fitness = run.evaluate(x)
    while run.goes_on():
        ones = x.count_ones()
        up = rng.bits(run.n, p=0.5 / max(run.n - ones, 1)) & ~x
        down = rng.bits(run.n, p=0.5 / max(ones, 1)) & x
        new = run.evaluate(x ^ up ^ down)
        if new >= fitness:
            x, fitness = x ^ up ^ down, new


jump = fg.problems.Jump(n=50, m=4)
runs = fg.repeat(jump, asymmetric_ea, runs=400, seed=1)
times = runs.evaluations
error = times.std(ddof=1) / math.sqrt(len(times))
print(f"Mean evaluations on {jump}:")
print(f"asymmetric mutation   {times.mean():,.0f} ± {error:,.0f}")
for name, mutation in {"power law": fg.PowerLaw(1.5), "rate 1/n": fg.Standard()}.items():
    print(f"{name:<21} {fg.theory.expected_runtime(jump, mutation):,.0f} exactly")
print(f"The script made {times.sum() / runs.seconds.sum():,.0f} evaluations a second on each core.")
