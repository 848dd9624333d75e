"""A compiled function is a problem like any other."""

import itertools
import pickle

import numpy as np
import pytest
from support import ALGORITHMS, run_python, trace

import fastga_rs as fg

N = 14
rng = np.random.default_rng(3)
pairs, weights = rng.integers(-9, 9, (N, N)), rng.integers(1, 9, N)


def value(x):
    return x @ pairs @ x


def rules(x):
    return {"weight": weights @ x - 30, "apart": x[1:] * 1 + x[:-1] - 1}


@pytest.fixture(scope="module")
def problem():
    return fg.compile(value, N, constraints=rules)


def test_the_default_finds_the_optimum(problem):
    every = map(np.array, itertools.product([False, True], repeat=N))
    best = max(value(x) for x in every if max(map(np.max, rules(x).values())) <= 0)
    result = fg.optimize(problem, seed=0)
    assert (result.fitness, result.algorithm, result.feasible) == (
        best,
        fg.AdaptiveAnnealing(),
        True,
    )
    assert trace(fg.maximize(value, N, constraints=rules, compile=True, seed=0)) == trace(result)


def test_it_is_called_as_the_function_is(problem):
    rows = rng.random((5, N)) < 0.5
    assert isinstance(problem, fg.problems.Problem)
    assert problem(rows).tolist() == problem(fg.Population(rows)).tolist() == list(map(value, rows))
    assert (problem.is_feasible(np.zeros(N)), problem.is_feasible(np.ones(N))) == (True, False)


@pytest.mark.parametrize("algorithm", [*ALGORITHMS, fg.AdaptiveAnnealing(), fg.Auto()], ids=repr)
def test_every_algorithm_makes_the_run_of_the_plain_function(problem, algorithm, backend):
    settings = {"max_evaluations": 400, "seed": 5}
    plain = fg.maximize(value, N, algorithm, constraints=rules, **settings)
    assert trace(fg.optimize(problem, algorithm, backend=backend, **settings)) == trace(plain)


@pytest.mark.parametrize(
    "keywords",
    [
        {"keep": 3},
        {"cache": True},
        {"repair": lambda x: x & (weights > 1)},
        {"x0": np.ones((2, N))},
        {"target": 20},
    ],
    ids=lambda own: next(iter(own)),
)
def test_the_keywords_of_a_plain_run_work(keywords):
    settings = {"constraints": rules, "max_evaluations": 900, "seed": 2, **keywords}
    own, plain = (fg.maximize(value, N, compile=compiles, **settings) for compiles in (True, False))
    assert (trace(own), [f for _, f in own.top]) == (trace(plain), [f for _, f in plain.top])


def test_the_broken_rules_are_named():
    result = fg.minimize(
        value, N, constraints=lambda x: {"met": -1, "never": 20 - x.sum()}, compile=True, seed=0
    )
    assert (result.feasible, result.violation, result.violations) == (False, 6, {"never": 6})


def test_a_front():
    settings = {"algorithm": fg.Gsemo(), "constraints": rules, "max_evaluations": 3000, "seed": 1}
    own, plain = (
        fg.maximize(lambda x: pairs[:2] @ x, N, compile=compiles, **settings).front
        for compiles in (True, False)
    )
    assert [f for _, f in own] == [f for _, f in plain]
    assert len(own) > 2


@pytest.mark.parametrize("workers", [None, 3])
def test_a_run_goes_on_from_its_checkpoint(tmp_path, workers):
    floats = np.random.default_rng(0).normal(size=(60, 60))
    problem = fg.compile(lambda x: x @ floats @ x, 60, constraints=lambda x: floats[:9] @ x + 2)
    settings = {"max_evaluations": 600_000, "seed": 4, "workers": workers}
    path = tmp_path / "run.json"
    first = fg.optimize(
        problem, checkpoint=path, callback=lambda best: best.evaluations > 500, **settings
    )
    assert first.evaluations < 600_000
    again = pickle.loads(pickle.dumps(problem))
    assert trace(fg.optimize(again, checkpoint=path, **settings)) == trace(
        fg.optimize(problem, **settings)
    )
    with pytest.raises(ValueError, match="its instance"):
        fg.optimize(
            fg.compile(lambda x: x @ floats @ x + 1, 60, constraints=lambda x: floats[:9] @ x + 2),
            checkpoint=path,
            **settings,
        )


@pytest.mark.parametrize(
    "limit",
    [{"max_evaluations": 1001}, {"max_evaluations": 2}, {"target": 20}, {"patience": 300}],
    ids=str,
)
def test_islands_make_one_run_for_one_seed(problem, limit):
    own, twin = (
        fg.optimize(problem, workers=3, seed=7, backend=backend, **limit)
        for backend in ("rust", "python")
    )
    assert own.algorithm == fg.AdaptiveAnnealing(islands=3)
    assert trace(own) == trace(twin)
    assert own.evaluations == limit.get("max_evaluations", own.evaluations)
    assert own.history[-1][1] == own.fitness == value(own.x)
    assert (own.history[-1][0] == own.evaluations) is ("target" in limit) or own.evaluations == 2


def test_islands_need_a_problem():
    with pytest.raises(ValueError, match="compile=True"):
        fg.maximize(value, N, fg.AdaptiveAnnealing(islands=2))


def test_repeat_and_experiment_make_the_same_runs_anywhere(problem, tmp_path):
    from concurrent.futures import ProcessPoolExecutor

    runs = fg.repeat(problem, runs=6, max_evaluations=60, seed=1)
    single = [fg.optimize(problem, max_evaluations=60, seed=int(own)).fitness for own in runs.seeds]
    assert runs.fitness.tolist() == single
    settings = {"algorithms": [None, fg.OnePlusOne()], "runs": 3, "max_evaluations": 60, "seed": 1}
    here = fg.experiment([problem], out=tmp_path, **settings).to_pandas()
    with ProcessPoolExecutor(2) as executor:
        there = fg.experiment([problem], executor=executor, **settings).to_pandas()
    assert here.fitness.tolist() == there.fitness.tolist()


def test_a_pickle_whose_data_has_changed_is_refused(problem, monkeypatch):
    stored = pickle.dumps(problem)
    monkeypatch.setitem(globals(), "pairs", pairs + 1)
    with pytest.raises(ValueError, match="data has changed"):
        fg.optimize(pickle.loads(stored))


def test_without_the_extension_the_function_itself_runs(problem):
    code = """
import sys, warnings
sys.modules["fastga_rs._native"] = None
import fastga_rs as fg
with warnings.catch_warnings(record=True) as seen:
    problem = fg.compile(lambda x: x.sum(), 9)
print(problem, fg.optimize(problem, max_evaluations=300).fitness, "missing" in str(seen[0].message))
"""
    assert run_python(code).stdout.split("missing")[1].split() == ["9", "True"]


@pytest.mark.parametrize("space", [fg.Subsets(40, 6), fg.Subsets(40, 2)], ids=repr)
@pytest.mark.parametrize("longest", [5, 10**6])
def test_a_minimum_stays_exact_over_many_swaps(space, longest):
    distances = np.random.default_rng(1).integers(0, longest, (40, 150))

    def f(x):
        return distances[x].min(axis=0).sum()

    problem, options = fg.compile(f, space, maximize=False), {"max_evaluations": 8000, "seed": 1}
    assert "a minimum over rows" in str(problem)
    for algorithm in fg.AdaptiveAnnealing(), fg.MuPlusLambda(3, 2):
        plain = fg.minimize(f, space, algorithm, **options)
        assert trace(fg.optimize(problem, algorithm, **options)) == trace(plain)
