"""Constraints, several starting points, and the points that a result offers."""

import functools
import itertools
import math
import pickle

import numpy as np
import pytest
from support import each_algorithm, rugged, trace

import fastga_rs as fg

VALUES, WEIGHTS = np.array([9, 4, 7, 3, 8, 5, 6, 2]), np.array([5, 2, 6, 1, 7, 4, 3, 2])
POINTS = np.array(list(itertools.product([False, True], repeat=8)))
FEASIBLE = POINTS[(POINTS @ WEIGHTS <= 12) & (POINTS.sum(axis=1) >= 2)]


def g(x):
    return [x @ WEIGHTS - 12, 2 - x.sum()]


@each_algorithm
@pytest.mark.parametrize(("run", "best"), [(fg.maximize, max), (fg.minimize, min)])
def test_the_best_feasible_point_wins_in_both_directions(algorithm, run, best):
    run = functools.partial(run, VALUES.__matmul__, 8, algorithm, constraints=g, seed=1)
    result = run(x0=[1] * 8)
    assert (result.fitness, result.feasible, result.violation) == (best(FEASIBLE @ VALUES), True, 0)
    assert trace(run(max_evaluations=300)) == trace(run(max_evaluations=300, backend="python"))
    assert run(target=result.fitness, x0=[1] * 8).success


def test_the_least_violation_wins_if_nothing_is_feasible(backend):
    result = fg.maximize(
        sum,
        9,
        constraints=lambda x: x.sum() + 0.5,
        target=0,
        max_evaluations=300,
        seed=1,
        backend=backend,
    )
    assert (result.fitness, result.violation, result.feasible, result.success) == (
        0,
        0.5,
        False,
        False,
    )
    front = fg.maximize(sum, 9, fg.Gsemo(), constraints=lambda x: 1, max_evaluations=9).front
    assert front == []


def test_the_front_is_that_of_the_feasible_points(backend):
    def f(x):
        return int(x @ VALUES), -int(x @ WEIGHTS)

    result = fg.maximize(
        f, 8, fg.Gsemo(), constraints=g, seed=1, max_evaluations=4000, backend=backend
    )
    pairs = set(map(f, FEASIBLE))
    front = [p for p in pairs if not any(q != p and q[0] >= p[0] and q[1] >= p[1] for q in pairs)]
    assert [fitness for _, fitness in result.front] == sorted(front)


def test_every_way_gives_one_run(backend, tmp_path):
    settings = {"seed": 1, "backend": backend, "algorithm": fg.MuPlusLambda(2, 5)}
    run = functools.partial(fg.minimize, space=8, max_evaluations=90, **settings)
    expected = trace(run(rugged, constraints=g))
    run(rugged, constraints=g, max_evaluations=3, checkpoint=tmp_path / "a")
    rows = {"f": lambda rows: [rugged(x) for x in rows], "vectorized": True}
    for keywords in [
        {"constraints": [lambda x: g(x)[0], lambda x: np.array(g(x)[1:])], "cache": True},
        {"checkpoint": tmp_path / "a"},
        rows,
        rows | {"constraints": lambda rows: np.c_[rows @ WEIGHTS - 12, 2 - rows.sum(axis=1)]},
    ]:
        assert trace(run(**{"f": rugged, "constraints": g} | keywords)) == expected
    with pytest.raises(ValueError, match="its constraints is True"):
        run(rugged, checkpoint=tmp_path / "a")
    for own in (lambda x: g(x), None):
        optimizer = fg.Optimizer(8, maximize=False, constraints=own, **settings)
        for _ in range(90):
            optimizer = pickle.loads(pickle.dumps(optimizer))
            optimizer.tell(x := optimizer.ask(), rugged(x), None if own else g(x))
        assert trace(optimizer.result) == expected
    with pytest.raises(ValueError, match="every candidate or with none"):
        optimizer.tell(x, 1)


@pytest.mark.filterwarnings("error")
def test_a_function_may_be_nan_where_a_constraint_is_broken(backend):
    result = fg.minimize(
        lambda x: math.nan if x < 99 else x,
        fg.Integers(0, 100),
        constraints=lambda x: 99 - x,
        x0=0,
        max_evaluations=200,
        seed=1,
        backend=backend,
    )
    assert result.x == 99


def test_on_a_built_in_problem_and_in_an_experiment():
    problem = fg.problems.Knapsack(VALUES, WEIGHTS, 12)
    best = max(x @ VALUES for x in FEASIBLE if not x[0])
    assert fg.optimize(problem, constraints=lambda x: int(x[0]), seed=1).fitness == best
    task = fg.Task(VALUES.__matmul__, 8, constraints=g)
    runs = fg.repeat(task, runs=3, max_evaluations=2000, seed=1)
    assert runs.fitness.tolist() == [max(FEASIBLE @ VALUES)] * 3


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        (lambda x: x.sum() <= 3, "return a - b"),
        (lambda x: {"size": x.sum() - 3, "ends": [x[0] != x[1]]}, "rule 'ends'.*not a bool"),
        (lambda x: None, "return missing"),
        (3, "a function"),
    ],
)
def test_bad_constraints(constraints, message):
    with pytest.raises(TypeError, match=message):
        fg.maximize(sum, 8, constraints=constraints)


def test_a_constraint_that_is_nan_is_not_met():
    with pytest.warns(RuntimeWarning, match="constraint was NaN"):
        result = fg.maximize(sum, 4, constraints=lambda x: math.nan if x[0] else 0, seed=1)
    assert result.x.tolist() == [False, True, True, True]


@each_algorithm
def test_the_rows_of_x0_are_the_first_individuals(algorithm, backend, tmp_path):
    rows, seen = POINTS[[3, 200, 77, 9]], []
    run = functools.partial(fg.maximize, space=8, algorithm=algorithm, x0=rows, seed=1)
    result = run(lambda x: seen.append(x) or rugged(x), max_evaluations=40, backend=backend)
    assert np.array_equal(seen[:4], rows)
    assert result.fitness == max(map(rugged, seen))
    run(rugged, max_evaluations=2, checkpoint=tmp_path / "a")
    if not isinstance(algorithm, fg.Annealing):
        resumed = run(rugged, max_evaluations=40, checkpoint=tmp_path / "a", workers=map)
        assert trace(resumed) == trace(result)


def test_the_population_and_the_best_distinct_points(backend, tmp_path):
    seen = {}

    def f(x):
        return seen.setdefault(tuple(x), float(x @ np.sqrt(VALUES + WEIGHTS / 10)))

    run = functools.partial(
        fg.maximize, f, 8, fg.MuPlusLambda(5, 5), constraints=g, keep=7, seed=1, backend=backend
    )
    run(max_evaluations=100, checkpoint=tmp_path / "a")
    result = run(max_evaluations=110, checkpoint=tmp_path / "a")
    feasible = [value for x, value in seen.items() if max(g(np.array(x))) <= 0]
    assert [f(x) for x, _ in result.top] == sorted(feasible, reverse=True)[:7]
    assert [fitness for _, fitness in result.population] == sorted(
        (f(x) for x, _ in result.population), reverse=True
    )
    assert (len(result.population), result.population[0][1]) == (5, result.fitness)
    top = fg.optimize(fg.problems.OneMax(9), keep=3, seed=1, backend=backend).top
    assert [fitness for _, fitness in top] == [9, 8, 8][: len(top)] == [x.sum() for x, _ in top]


@pytest.mark.parametrize(
    ("constraints", "broken"),
    [
        (lambda x: {"low": -1, "rest": [2, -5, 0.5], "cover": 1}, {"rest": 2.5, "cover": 1}),
        ({"low": lambda x: -1, "rest": lambda x: np.array([[2, 0], [1, -1]])}, {"rest": 3}),
        ([lambda x: 0, lambda x: (1, 2), lambda x: {"own": 4}], {1: 3, "own": 4}),
        (lambda x: np.array([0, 2.0, -1, 7]), {1: 2, 3: 7}),
        (lambda x: {"low": -1}, {}),
    ],
)
@pytest.mark.parametrize("algorithm", [None, fg.Annealing(), fg.MuPlusLambda(3, 3)], ids=repr)
def test_a_result_names_the_broken_rules(constraints, broken, algorithm, backend, tmp_path):
    settings = {"constraints": constraints, "backend": backend, "checkpoint": tmp_path / "run"}
    # The second call only loads the first.
    for more in ({}, {}, {"vectorized": True, "checkpoint": None}):
        f = lambda x: x.sum(axis=-1)  # noqa: E731
        result = fg.maximize(f, 9, algorithm, max_evaluations=50, seed=1, **settings | more)
        assert (result.violations, result.violation) == (broken, sum(broken.values()))
        assert all(f"{name} by {by:g}" in repr(result) for name, by in broken.items())
