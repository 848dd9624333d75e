"""A run that began under a default goes on under it, whatever the default has become."""

import shutil

import numpy as np
import pytest
from make_v1 import BUDGET, DEFAULTS, HERE, PROBLEMS
from support import outcomes, trace

import fastga_rs as fg
from fastga_rs._config import algorithms

CHANGED = fg.MuPlusLambda(2, 3)
RELEASED = {
    "MaxCut": fg.Annealing(fg.Sweep(), (3.34, 0.46), cycle=600_000),
    "VertexCover": fg.Annealing(fg.Sweep(), (0.4, 0.08), 1.05, 600_000),
    "Tsp": fg.Annealing(
        fg.Moves(("reversal", "reversal", "insertion"), fg.Flips(1)), (2.29, 0.137), cycle=1_800_000
    ),
}


@pytest.fixture
def change_defaults(monkeypatch):
    def change():
        for name in DEFAULTS:
            for choice in ("_default_algorithm", "_own_algorithm"):
                monkeypatch.setattr(getattr(fg.problems, name), choice, lambda _: CHANGED)
        monkeypatch.setattr(algorithms, "DEFAULT", CHANGED)

    return change


@pytest.mark.parametrize("name", DEFAULTS)
def test_a_released_checkpoint_resumes(name, change_defaults, tmp_path, backend):
    change_defaults()
    problem, path = PROBLEMS[name](), shutil.copy(HERE / "defaults" / f"{name}.json", tmp_path)
    assert fg.optimize(problem, max_evaluations=1).algorithm == CHANGED
    for budget in (BUDGET, BUDGET):
        resumed = fg.optimize(problem, max_evaluations=budget, checkpoint=path, backend=backend)
        assert resumed.algorithm == RELEASED[name]
        whole = fg.optimize(problem, RELEASED[name], max_evaluations=budget, seed=1)
        assert trace(resumed) == trace(whole)
    longer = fg.optimize(problem, max_evaluations=BUDGET + 50, checkpoint=path, backend=backend)
    assert (longer.algorithm, longer.evaluations) == (RELEASED[name], BUDGET + 50)


def test_a_released_experiment_grows(change_defaults, tmp_path):
    change_defaults()
    out = shutil.copytree(HERE / "defaults" / "grid", tmp_path / "out")
    problems = {name: PROBLEMS[name]() for name in DEFAULTS} | {"new": PROBLEMS["MaxCut"]()}
    stored = fg.Experiment.load(out).records
    grown = fg.experiment(problems, runs=3, max_evaluations=200, out=out)
    assert grown.records[:9:3] == stored
    expected = [
        fg.experiment({name: problem}, {"default": algorithm}, 3, seed=1, max_evaluations=200)
        for (name, problem), algorithm in zip(
            problems.items(), [*RELEASED.values(), CHANGED], strict=True
        )
    ]
    assert outcomes(grown) == [record for part in expected for record in outcomes(part)]
    assert outcomes(fg.Experiment.load(out)) == outcomes(grown)


def test_a_function_and_a_named_default_keep_theirs(change_defaults, tmp_path):
    cut, cover = PROBLEMS["MaxCut"](), PROBLEMS["VertexCover"]()
    grid = {"algorithms": {"mine": None}, "max_evaluations": 99, "seed": 1}
    whole = fg.maximize(np.sum, 30, max_evaluations=90, seed=1)
    all_runs = fg.experiment([cut], runs=4, **grid)
    fg.maximize(np.sum, 30, max_evaluations=20, seed=1, checkpoint=tmp_path / "run")
    fg.experiment([cut], runs=1, out=tmp_path, **grid)
    change_defaults()
    resumed = fg.maximize(np.sum, 30, max_evaluations=90, checkpoint=tmp_path / "run")
    assert trace(resumed) == trace(whole)
    grown = fg.experiment([cut, cover], runs=4, out=tmp_path, **grid)
    assert outcomes(grown)[:4] == outcomes(all_runs)


def test_a_named_algorithm_is_not_taken_for_a_default(tmp_path):
    cut, short = PROBLEMS["MaxCut"](), {"max_evaluations": 9}
    fg.optimize(cut, CHANGED, checkpoint=tmp_path / "run", **short)
    with pytest.raises(ValueError, match=r"its algorithm is MuPlusLambda\(2, 3"):
        fg.optimize(cut, checkpoint=tmp_path / "run", **short)
    fg.experiment({"a": cut}, {"mine": CHANGED}, 1, out=tmp_path, **short)
    for name in "ab":
        with pytest.raises(ValueError, match="settings MuPlusLambda"):
            fg.experiment({name: cut}, {"mine": None}, 2, out=tmp_path, **short)


def test_a_problems_own_search_is_the_default_in_rust_alone(monkeypatch):
    problem = PROBLEMS["Tsp"]()
    general = problem._default_algorithm()
    monkeypatch.setattr(fg.problems.Tsp, "_own_algorithm", lambda _: CHANGED)
    chosen = [fg.optimize(problem, max_evaluations=9, backend=b) for b in ("rust", "python")]
    assert [result.algorithm for result in chosen] == [CHANGED, general]
    monkeypatch.delitem(fg._reference.algorithms.SEARCHES, "MuPlusLambda")
    with pytest.raises(ValueError, match="only in Rust"):
        fg.optimize(problem, CHANGED, backend="python")
