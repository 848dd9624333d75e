"""Starts, records, and the tables at a fixed target or budget."""

import json
import math

import numpy as np
import pytest

import fastga_rs as fg

P, B = fg.problems, fg.baselines
EA = fg.OnePlusOne(fg.Standard())
LOCAL = np.arange(12) < 9


@pytest.mark.parametrize(
    ("problem", "x0", "target"),
    [
        (P.Jump(12, 3), LOCAL, None),
        (P.OneMax(30), np.zeros(30), 22),
        (P.Cliff(12, 3), None, 8.7),
        (P.LeadingOnes(15), None, 6),
        (P.VertexCover.complete_bipartite(9, 2), np.arange(9) > 1, None),
        (P.VertexCover.complete_bipartite(9, 2), np.zeros(9), 8),
    ],
    ids=lambda own: repr(own)[:14],
)
def test_runs_from_a_start_to_a_target_have_their_exact_runtime(problem, x0, target):
    times = fg.repeat(problem, fg.OnePlusOne(), 20_000, x0=x0, target=target, seed=1).evaluations
    given = {"start": x0, "target": target}
    exact = fg.theory.expected_runtime(problem, fg.PowerLaw(), **given)
    sampled = fg.theory.sample_runtimes(problem, fg.PowerLaw(), 20_000, seed=1, **given)
    assert [times.mean(), sampled.mean()] == pytest.approx(
        [exact] * 2, abs=4 * times.std() / 20_000**0.5
    )
    chance = fg.theory.success_probability(problem, fg.PowerLaw(), int(exact), **given)
    assert (times <= int(exact)).mean() == pytest.approx(chance, abs=0.015)


def test_closed_forms_from_a_start():
    runtime = fg.theory.expected_runtime
    assert runtime(P.Jump(12, 3), EA, start=9) == pytest.approx(1 + 12**3 / (11 / 12) ** 9)
    assert runtime(P.OneMax(9), fg.Flips(1), start=2, target=5) == pytest.approx(
        1 + 9 / 7 + 9 / 6 + 9 / 5
    )
    assert runtime(P.LeadingOnes(9), fg.Flips(1), start=4) == pytest.approx(1 + 9 + 4 * 9 / 2)
    assert runtime(P.OneMax(9), EA, start=7, target=5) == 1
    for settings, text in (
        ({"start": np.zeros(9)}, "number of leading ones"),
        ({"start": 10}, "at most 9"),
        ({"target": 10}, "no point"),
    ):
        with pytest.raises((TypeError, ValueError), match=text):
            runtime(P.LeadingOnes(9), EA, **settings)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "algorithm", [EA, B.stagnation_detection, B.mu_comma_lambda.using(mu=2, lam=3)], ids=repr
)
def test_every_way_to_run_starts_at_x0(algorithm, backend):
    settings = {"x0": LOCAL, "seed": 1, "max_evaluations": 60}
    runs = fg.repeat(P.Jump(12, 3), algorithm, 3, backend=backend, **settings)
    study = fg.experiment(
        [P.Jump(12, 3), fg.Task(P.Jump(20, 3), x0=np.zeros(20))],
        algorithm,
        2,
        backend=backend,
        **settings,
    )
    assert [run["history"][0] for run in study.records] == [(1, 12)] * 2 + [(1, 3)] * 2
    assert (runs.fitness >= 12).all()
    for run in study.records[2:]:
        again = fg.optimize(
            P.Jump(20, 3), algorithm, x0=np.zeros(20), seed=run["seed"], max_evaluations=60
        )
        assert again.history == run["history"]


def test_a_script_that_does_not_use_x0_says_so(backend):
    with pytest.raises(ValueError, match="did not start at x0"):
        fg.repeat(P.Jump(12, 3), B.compact_ga, 2, x0=LOCAL, seed=1, backend=backend)
    with pytest.warns(RuntimeWarning, match="only 1 of the 2 rows"):
        fg.optimize(
            P.OneMax(12), B.move_acceptance, x0=[LOCAL, LOCAL], max_evaluations=9, backend=backend
        )


def ones(now):
    return now.x.sum() if now.evaluations > 10 else math.nan


def test_records_and_starts_are_stored(tmp_path):
    def study(**changed):
        settings = {"x0": LOCAL, "observe": ones, "observe_every": 5, "max_evaluations": 9000}
        return fg.experiment(
            P.Jump(12, 3),
            [EA, B.self_adjusting_comma.using(reset=True)],
            2,
            seed=1,
            out=tmp_path,
            **settings | changed,
        )

    first = study(workers=2)
    assert (
        repr(fg.Experiment.load(tmp_path).records) == repr(first.records) == repr(study().records)
    )
    assert [sorted(run["records"]) for run in first.records[::2]] == [["ones"], ["lambda", "ones"]]
    assert first.to_pandas().records[0]["ones"][2] == (15, 9)
    manifest = json.loads((tmp_path / "experiment.json").read_text())
    assert (manifest["version"], manifest["features"]) == (2, ["observe", "x0"])
    for changed in {"x0": None}, {"x0": ~LOCAL}, {"observe_every": 6}, {"observe": lambda now: 1}:
        with pytest.raises(ValueError, match=r"with (x0|observe)"):
            study(**changed)


COVER = P.VertexCover([(i, (i * i + 1) % 30) for i in range(30)])


@pytest.mark.parametrize(
    ("problem", "targets"), [(P.LeadingOnes(30), [5, 12.5, 30]), (COVER, [25, 14])], ids=repr
)
def test_a_table_has_what_runs_with_that_limit_would_give(problem, targets):
    def study(**limits):
        return fg.experiment(
            problem, [EA, fg.OnePlusOne()], 20, seed=1, **{"max_evaluations": 400} | limits
        )

    whole = study()
    for name, keyword, levels in (
        ("target", "target", targets),
        ("budget", "max_evaluations", [1, 30, 400]),
    ):
        table = getattr(whole, f"fixed_{name}")(levels)
        assert [row[name] for row in table.rows] == np.repeat(levels, 2).tolist()
        expected = [row for level in levels for row in study(**{keyword: level}).summary().rows]
        for row, own in zip(table.rows, expected, strict=True):
            del row[name]
            assert row == pytest.approx({key: own[key] for key in row}, nan_ok=True)
        assert len(table.comparisons) == len(levels)
        assert name in repr(getattr(whole, f"fixed_{name}")()).splitlines()[0]


def test_what_the_runs_cannot_tell_is_blank():
    study = fg.experiment(P.OneMax(30), EA, 5, seed=1, target=20)
    with pytest.warns(RuntimeWarning, match="stopped before a target"):
        assert [row["runs"] for row in study.fixed_target([20, 25]).rows] == [5, 0]
    with pytest.warns(RuntimeWarning, match="stopped before a budget"):
        assert math.isnan(study.fixed_budget(10_000).rows[0]["fitness_mean"])
    for target in (None, 30):
        solved = fg.experiment(P.OneMax(30), EA, 5, seed=1, target=target)
        assert solved.fixed_budget(10_000).rows[0]["fitness_mean"] == 30
    with pytest.raises(ValueError, match="not a tuple"):
        fg.experiment(P.OneMinMax(5), runs=1).fixed_budget()
