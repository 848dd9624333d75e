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


def cover(seed, **options):
    ring = P.VertexCover([(i, (i + 1) % 60) for i in range(60)])
    return fg.optimize(ring, fg.OnePlusOne(), seed=seed, **{"max_evaluations": 3000} | options)


def test_convergence_starts_at_the_first_feasible_point(ax):
    result = cover(1)
    assert result.history[0][1] > 60
    at, fitness = fg.plots.convergence(result, ax).lines[0].get_data()
    assert (at[0], fitness[0]) == next(pair for pair in result.history if pair[1] <= 60)
    assert ax.get_ylim()[1] < 60


def test_convergence_under_constraints_hides_values_that_were_infeasible(ax, backend):
    options = {"constraints": lambda x: x.sum() - 5, "max_evaluations": 2000, "backend": backend}
    result = fg.maximize(np.sum, 40, seed=1, **options)
    assert max(result.history.fitness) > 5
    assert fg.plots.convergence(result, ax).lines[0].get_ydata().max() == 5


def test_convergence_counts_the_runs_that_stayed_infeasible(ax):
    failed = cover(2, max_evaluations=2)
    fg.plots.convergence({"some": [cover(1), failed], "none": [failed]}, ax)
    assert labels(ax) == ["some (1 of 2 runs feasible)", "none (0 of 1 runs feasible)"]
    assert ax.get_ylim()[1] < 60
    alone = fg.plots.convergence(failed, Figure().subplots())
    assert "infeasible" in alone.get_ylabel()
    assert alone.lines[0].get_ydata()[-1] == failed.fitness


def test_a_stored_experiment_knows_where_its_runs_became_feasible(ax, tmp_path):
    ring = P.VertexCover([(i, (i + 1) % 60) for i in range(60)])
    fg.experiment(ring, fg.OnePlusOne(), runs=3, max_evaluations=3000, seed=1, out=tmp_path)
    assert fg.plots.convergence(fg.Experiment.load(tmp_path), ax).get_ylim()[1] < 60


def test_pareto_front(ax):
    result = fg.maximize(lambda x: (x.sum(), 0, -2 * x.sum()), 3, fg.Gsemo(), seed=1)
    fg.plots.pareto_front({NAME: result}, ax, objectives=(2, 0), names=(NAME, "ones"))
    assert ax.lines[0].get_xydata().tolist() == [[0, 0], [-2, 1], [-4, 2], [-6, 3]]
    assert labels(ax) == [ax.get_xlabel()] == [NAME]
    with pytest.raises(ValueError, match="objectives"):
        fg.plots.pareto_front(result, objectives=(0, 3))
    with pytest.raises(ValueError, match="Gsemo"):
        fg.plots.pareto_front(cover(1))


def test_a_tour_is_closed_and_a_path_is_not(ax):
    points = np.array([[0, 0], [2.5, 0], [2.5, 1], [0, 1]])
    square = P.Tsp.from_coordinates(points)
    for cities, visited in [
        (square, [2, 1, 0, 3, 2]),
        (points, [2, 1, 0, 3, 2]),
        (square.open_path(start=0), [0, 2, 1, 3]),
    ]:
        line = fg.plots.tour(cities, [2, 1, 0, 3], ax).lines[-2]
        assert (line.get_xydata() == points[visited]).all()
    with pytest.raises(ValueError, match="route"):
        fg.plots.tour(square, [0, 1, 1, 3])
    with pytest.raises(ValueError, match="no coordinates"):
        fg.plots.tour(P.Tsp(np.ones((3, 3))), [0, 1, 2])


def test_a_tour_on_the_globe_has_north_up_and_names_as_text(ax, write):
    cities = P.Tsp.read(write(f"city,lat,lon\n{NAME},10,179\nb,20,-179\nc,30,178\n", "c.csv"))
    fg.plots.tour(cities, [0, 1, 2], ax).figure.savefig(io.BytesIO())
    assert ax.lines[0].get_xydata().tolist() == [[179, 10], [181, 20], [178, 30], [179, 10]]
    assert [text.get_text() for text in ax.texts] == [NAME, "b", "c"]


def test_convergence_of_a_tour_starts_at_the_built_tour(ax):
    cities = P.Tsp.from_coordinates(np.random.default_rng(0).random((300, 2)))
    result = fg.optimize(cities, max_evaluations=50_000, seed=1)
    assert result.history[0][1] > 5 * result.fitness
    assert fg.plots.convergence(result, ax).get_ylim()[1] < 1.5 * result.fitness


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_sweep_over_a_setting_of_the_algorithms():
    jump, comma = fg.problems.Jump(10, 2), fg.baselines.mu_comma_lambda
    betas = [1.2, 1.5, 3.0]
    algorithms = [fg.OnePlusOne(fg.PowerLaw(beta)) for beta in betas]
    algorithms += [comma.using(lam=4, beta=beta) for beta in betas] + [fg.OnePlusOne(fg.Standard())]
    study = fg.experiment(jump, algorithms, 20, seed=1)
    ax, means = fg.plots.sweep(study, "beta"), [row["mean"] for row in study.summary().rows]
    assert legend_of(ax) == [
        "OnePlusOne(PowerLaw(beta))",
        "mu_comma_lambda(lam=4, beta)",
        "OnePlusOne(Standard(1.0))",
        "exact expectation",
    ]
    drawn = np.concatenate([bars[0].get_xydata() for bars in ax.containers])
    assert drawn.tolist() == [list(pair) for pair in zip(betas * 2, means, strict=False)]
    (exact,) = [line for line in ax.lines if line.get_label() == "exact"]
    assert list(exact.get_ydata()) == [fg.theory.expected_runtime(jump, a) for a in algorithms[:3]]
    with pytest.raises(ValueError, match="'lam' takes several values in no problem"):
        fg.plots.sweep(study, "lam")


def test_a_sweep_over_a_setting_of_the_problems():
    problems = [fg.problems.NK(12, k) for k in (3, 1)]
    study = fg.experiment(problems, {"$ea": fg.OnePlusOne()}, 3, max_evaluations=50)
    ax = fg.plots.sweep(study, "k")
    assert (legend_of(ax), ax.get_ylabel()) == (["$ea"], "mean fitness")
    means = [row["fitness_mean"] for row in study.summary().rows]
    assert ax.containers[0][0].get_xydata().tolist() == [[1, means[1]], [3, means[0]]]


def test_settings_may_grow_with_n_and_the_exact_curve_follows_the_start():
    cliffs = [fg.problems.Cliff(n, n // 3) for n in (6, 9)]
    tasks = [fg.Task(cliff, x0=np.zeros(cliff.n)) for cliff in cliffs]
    ax = fg.plots.runtime_scaling(
        fg.experiment(tasks, {"ea": fg.OnePlusOne()}, 30, seed=1, max_evaluations=200)
    )
    assert legend_of(ax) == ["ea", "exact expectation", "some runs cut off"]
    (exact,) = [line for line in ax.lines if line.get_label() == "exact"]
    expected = [fg.theory.expected_runtime(cliff, fg.PowerLaw(), start=0) for cliff in cliffs]
    assert list(exact.get_ydata()) == expected


def test_a_record_is_drawn_as_its_median():
    study = fg.experiment(fg.problems.OneMinMax(12), {"gsemo": fg.Gsemo()}, 5, seed=1)
    ax = fg.plots.recorded(study, "front_coverage")
    for at, share in ax.lines[0].get_xydata()[::20]:
        records = (run["records"]["front_coverage"] for run in study.records)
        assert share == np.median([max(value for e, value in own if e <= at) for own in records])
    with pytest.raises(ValueError, match=r"choose from \['front_coverage'\]"):
        fg.plots.recorded(study, "lambda")
