"""Compares the fast EA with three rivals on Jump and Cliff. Needs matplotlib and numba."""

import matplotlib.pyplot as plt

import fastga_rs as fg
from fastga_rs.problems import Cliff, Jump

algorithms = {
    "fast (1+1) EA, β = 1.5": fg.OnePlusOne(fg.PowerLaw(1.5)),
    "stagnation detection": fg.baselines.stagnation_detection,
    "(1,4) EA": fg.baselines.mu_comma_lambda.using(mu=1, lam=4),
    "compact GA, K = 50": fg.baselines.compact_ga.using(size=50),
}
sizes = range(9, 25, 3)
panels = {
    "Jump with a gap of 3": [Jump(n, 3) for n in sizes],
    "Cliff at a distance of n/3": [Cliff(n, n // 3) for n in sizes],
}

figure, axes = plt.subplots(1, 2, figsize=(8.2, 3.6), sharey=True, layout="constrained")
for ax, (title, problems) in zip(axes, panels.items(), strict=True):
    study = fg.experiment(problems, algorithms, runs=40, max_evaluations=300_000, seed=1)
    fg.plots.runtime_scaling(study, ax).set(title=title, xticks=sizes)
    ax.label_outer()
    for row in study.summary().rows[-4:]:
        print(f"{row['problem']:<18}{row['algorithm']:<24}{row['ert']:>12,.0f}")

legend = axes[1].get_legend()
labels = [text.get_text() for text in legend.get_texts()]
figure.legend(legend.legend_handles, labels, loc="outside lower center", ncols=4, frameon=False)
for ax in axes:
    ax.get_legend().remove()
figure.savefig("runtimes.pdf")
figure.savefig("runtimes.png", dpi=150)
