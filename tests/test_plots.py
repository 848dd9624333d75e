import io

import numpy as np
import pytest
from matplotlib.figure import Figure

import fastga_rs as fg
from fastga_rs import problems as P

NAME = r"_costs $\oops$"


@pytest.fixture
def ax():
    return Figure().subplots()


def labels(ax):
    ax.figure.savefig(io.BytesIO())
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_convergence(ax):
    results = [fg.optimize(P.OneMax(50), seed=seed) for seed in range(5)]
    assert fg.plots.convergence({NAME: results}, ax) is ax
    at, median = ax.lines[0].get_data()
    for evaluations, value in zip(at, median, strict=True):
        assert value == np.median(
            [max(f for e, f in r.history if e <= evaluations) for r in results]
        )
    fg.plots.convergence(results[0], ax)
    assert labels(ax) == [NAME, repr(results[0].algorithm)]


def test_runtime_distribution_ends_at_the_success_rate(ax):
    runs = fg.repeat(P.Jump(12, 3), runs=50, max_evaluations=1000, seed=1)
    assert (
        0
        < fg.plots.runtime_distribution(runs, ax).lines[0].get_ydata()[-1]
        == runs.success.mean()
        < 1
    )


def test_runtime_scaling_of_a_stored_experiment_has_the_exact_curve(ax, tmp_path):
    problems = [P.Jump(n, 2) for n in (8, 12)]
    fg.experiment(
        problems, {NAME: fg.OnePlusOne(), "other": fg.MuPlusLambda(2, 2)}, 10, seed=1, out=tmp_path
    )
    fg.plots.runtime_scaling(fg.Experiment.load(tmp_path), ax)
    (exact,) = (line for line in ax.lines if line.get_label() == "exact")
    assert list(exact.get_ydata()) == [
        fg.theory.expected_runtime(p, fg.PowerLaw()) for p in problems
    ]
    assert labels(ax) == [NAME, "other", "exact expectation"]


def test_new_axes_and_refusals():
    experiment = fg.experiment([P.NK(5, 1), P.NK(6, 1)], runs=2, max_evaluations=9)
    assert labels(fg.plots.convergence(experiment, problem="NK(n=6, k=1, seed=0)")) == ["default"]
    with pytest.raises(ValueError, match="choose from"):
        fg.plots.convergence(experiment, problem="other")
    with pytest.raises(ValueError, match="target"):
        fg.plots.runtime_scaling(experiment)
    with pytest.raises(TypeError, match="no histories"):
        fg.plots.convergence(fg.repeat(P.OneMax(3), runs=2))
