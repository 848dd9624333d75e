"""The summary of an experiment, and its logs for IOHanalyzer."""

import itertools
import json
import math
import warnings

import iohinspector
import numpy as np
import pytest
from scipy import stats
from support import AWKWARD_NAMES

import fastga_rs as fg
from fastga_rs import problems as P


def test_the_summary_of_finished_runs():
    experiment = fg.experiment(
        P.OneMax(30), AWKWARD_NAMES | {"<b>": fg.OnePlusOne(fg.Flips())}, 30, seed=1
    )
    summary, frame = experiment.summary(), experiment.to_pandas()
    a, b, _ = (frame.evaluations[frame.algorithm == row["algorithm"]] for row in summary.rows)
    row, test = summary.rows[0], summary.comparisons[0]
    assert (row["mean"], row["ert"], row["median"], row["success_rate"]) == (
        a.mean(),
        a.mean(),
        a.median(),
        1,
    )
    assert (row["ci_low"], row["ci_high"]) == pytest.approx(
        stats.t.interval(0.95, 29, a.mean(), stats.sem(a))
    )
    assert (test["first_wins"] * 900, test["p_value"]) == pytest.approx(
        tuple(stats.mannwhitneyu(b, a))
    )
    smallest = min(summary.comparisons, key=lambda test: test["p_value"])
    assert smallest["p_holm"] == 3 * smallest["p_value"]
    assert "=fast, 1/2" in str(summary)
    assert "&lt;b&gt;" in summary._repr_html_()
    assert summary.to_pandas()["mean"][0] == a.mean()


def test_unfinished_runs_are_not_averaged_in():
    problem, algorithm = P.Jump(20, 3), fg.OnePlusOne()
    runs = fg.repeat(problem, algorithm, 2000, max_evaluations=5000, seed=1)
    row = runs.summary().rows[0]
    assert math.isnan(row["mean"])
    assert math.isnan(row["median"])
    assert row["ert"] == pytest.approx(runs.evaluations.sum() / runs.success.sum())
    chances = fg.theory.success_probability(problem, algorithm, range(0, 5001, 10))
    assert (
        row["ci_low"]
        < 10 * (1 - chances[:-1]).sum() / chances[-1]
        < row["ci_high"]
        < 1.1 * row["ert"]
    )
    assert (
        fg.repeat(problem, algorithm, 5, max_evaluations=2, seed=1).summary().rows[0]["ert"]
        == math.inf
    )


def test_without_a_goal_fitness_is_compared():
    algorithms = [fg.OnePlusOne(fg.Flips(1)), fg.OnePlusOne(fg.Flips(20))]
    summary = fg.experiment(
        fg.Task(np.sum, 40, maximize=False), algorithms, 10, max_evaluations=300, seed=1
    ).summary()
    assert math.isnan(summary.rows[0]["ert"])
    assert summary.comparisons[0]["first_wins"] == 1


def test_iohinspector_reads_the_logs(tmp_path):
    experiment = fg.experiment(
        [P.OneMax(10), P.OneMax(30), P.Makespan([1.5, 2.25, 3])],
        AWKWARD_NAMES,
        3,
        max_evaluations=150,
        seed=1,
    )
    experiment.to_ioh(tmp_path / "logs")
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path / "logs"))
    assert (len(manager.overview), len({function.id for function in manager.functions})) == (18, 2)
    for record in experiment.records:
        n = len(experiment.solution(record))
        data = manager.select(algorithms=[record["algorithm"]], dimensions=[n]).load(False, False)
        rows = (
            data.filter(data["run_id"] == record["run"] + 1).select("evaluations", "raw_y").rows()
        )
        assert rows[: len(record["history"])] == record["history"]
        assert rows[-1] == (record["evaluations"], record["fitness"])
    assert [path.name for path in tmp_path.iterdir()] == ["logs"]
    assert {
        json.loads(path.read_text())["maximization"] for path in tmp_path.rglob("*f2*.json")
    } == {False}


@pytest.mark.filterwarnings("ignore:the fitness was NaN", "ignore:.* runs raised")
@pytest.mark.parametrize("maximize", [True, False])
@pytest.mark.parametrize("failure", ["inf", "nan", "infeasible", "error"])
def test_the_logs_hold_the_runs_that_failed(failure, maximize, tmp_path):
    sign, calls = 1 if maximize else -1, itertools.count()

    def f(x):
        if x[:2].all():
            return sign
        if failure == "error" and next(calls) % 2:
            raise OSError
        return {"inf": -sign * math.inf, "nan": math.nan, "infeasible": 2 * sign}.get(failure, 0)

    constraints = (lambda x: 2 - x[:2].sum()) if failure == "infeasible" else None
    task = fg.Task(f, 4, maximize=maximize, constraints=constraints)
    experiment = fg.experiment(task, runs=30, max_evaluations=3, seed=1)
    born = [record for record in experiment.records if record["evaluations"]]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        experiment.to_ioh(tmp_path)
    assert bool(caught) == (len(born) < 30)
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path))
    data = manager.load(False, False)
    bests = [max(sign * y for y in run["raw_y"]) for run in data.partition_by("run_id")]
    assert [best >= 1 for best in bests] == [record["fitness"] == sign for record in born]
    assert 0 < sum(best >= 1 for best in bests) < len(born)
