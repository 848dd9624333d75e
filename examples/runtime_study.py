"""Measures how runtimes on Jump grow, and checks them against exact theory. Needs matplotlib."""

import fastga_rs as fg

problems = {repr(jump): jump for jump in (fg.problems.Jump(n, 3) for n in (10, 15, 20, 25, 30))}
algorithms = {"fast": fg.OnePlusOne(fg.PowerLaw(1.5)), "classic": fg.OnePlusOne(fg.Standard())}

# With out=, a second call makes only the runs that are missing.
study = fg.experiment(problems, algorithms, runs=200, seed=1, out="runtime-study")

print(f"{'problem':<17}{'algorithm':<10}{'mean':>8}{'95% interval':>20}{'exact':>8}")
for row in study.summary().rows:
    exact = fg.theory.expected_runtime(problems[row["problem"]], algorithms[row["algorithm"]])
    interval = f"{row['ci_low']:.0f} to {row['ci_high']:.0f}"
    print(f"{row['problem']:<17}{row['algorithm']:<10}{row['mean']:8.0f}{interval:>20}{exact:8.0f}")

fg.plots.runtime_scaling(study).figure.savefig("runtimes.png", dpi=150)
print("The plot is in runtimes.png.")
