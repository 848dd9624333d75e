"""With several objectives, a run reports on its whole front."""

import math

import numpy as np
import pytest

import fastga_rs as fg

FRONT = fg.problems.OneJumpZeroJump(10, 2)


@pytest.mark.parametrize("constraints", [None, lambda x: 0])
def test_a_point_that_fails_in_one_objective_hides_no_other(constraints, backend):
    result = fg.minimize(
        lambda x: (x, math.inf if x < 3 else -x),
        fg.Integers(0, 9),
        fg.Gsemo(),
        x0=0,
        constraints=constraints,
        max_evaluations=500,
        seed=1,
        backend=backend,
    )
    assert [x for x, _ in result.front] == list(range(3, 10))
    assert (result.feasible, result.x, result.history[-1][1]) == (True, 3, (3, -3))


@pytest.mark.parametrize("target", [(4, 16), (2, 18)])
def test_a_target_is_met_in_every_objective(target, backend):
    seen = []

    def f(x):
        seen.append((int(x.sum()), int((~x).sum())))
        return seen[-1]

    result = fg.maximize(f, 20, fg.Gsemo(), target=target, x0=np.ones(20), seed=1, backend=backend)
    assert (result.stop_reason, result.success, result.fitness) == ("target", True, target)
    assert seen.index(target) + 1 == result.evaluations
    assert (result.history[-1], f(result.x)) == ((result.evaluations, target), target)
    beyond = fg.maximize(f, 20, fg.Gsemo(), target=(4, 17), max_evaluations=2000, backend=backend)
    assert (beyond.stop_reason, beyond.success) == ("max_evaluations", False)


def test_the_history_ends_with_the_step_that_covers_the_front(backend):
    for seed in range(8):
        result = fg.optimize(FRONT, seed=seed, backend=backend)
        assert (len(result.front), result.stop_reason) == (9, "optimum")
        assert result.history[-1] == (result.evaluations, result.fitness)
        assert (np.diff(result.history.evaluations) > 0).all()


def test_one_point_of_a_front_is_no_success_beside_a_run_that_covers_it(tmp_path):
    algorithms = {"front": fg.Gsemo(), "point": fg.OnePlusOne()}
    made = fg.experiment(FRONT, algorithms, runs=10, seed=1, out=tmp_path)
    for outcome in (made, fg.Experiment.load(tmp_path)):
        summary = outcome.summary()
        assert [row["success_rate"] for row in summary.rows] == [1, 0]
        assert summary.comparisons[0]["first_wins"] == 1
    on_target = fg.experiment(FRONT, algorithms, runs=10, seed=1, target=(12, 2)).summary()
    assert [row["success_rate"] for row in on_target.rows] == [1, 1]


def test_a_front_without_a_goal_is_no_success():
    task = fg.Task(lambda x: (x.sum(), -x[:3].sum()), 8)
    assert not fg.repeat(task, fg.Gsemo(), 3, max_evaluations=50).success.any()
    assert fg.repeat(FRONT, runs=3).success.all()


@pytest.mark.parametrize("objectives", [2, 3])
def test_a_large_front_makes_the_run_of_a_plain_scan(objectives, tmp_path):
    def f(x):
        return (int(x[0]), int(x[1] - x[0]), int(x[2] % 3))[:objectives]

    def run(budget, **more):
        space = fg.Integers(0, [2000, 5, 9])
        result = fg.maximize(f, space, fg.Gsemo(), max_evaluations=budget, seed=1, **more)
        return [(x.tolist(), fitness) for x, fitness in result.front]

    run(2500, checkpoint=tmp_path / "run")
    assert run(5000) == run(5000, backend="python") == run(5000, checkpoint=tmp_path / "run")
    assert len(run(2500)) > 600, "a smaller front has no index"


@pytest.mark.parametrize("most", [10, 80])
def test_a_bounded_front_is_well_spread(most):
    def f(x):
        return x, 1000 - x

    rust, python = (
        fg.maximize(
            f,
            fg.Integers(0, 1000),
            fg.Gsemo(max_front=most),
            max_evaluations=4000,
            seed=1,
            backend=own,
        )
        for own in ("rust", "python")
    )
    assert rust.front == python.front
    places = [x for x, _ in rust.front]
    assert (len(places), places[0], places[-1]) == (most, 0, 1000)
    assert np.diff(places).max() <= 2 * 1000 / (most - 1)
