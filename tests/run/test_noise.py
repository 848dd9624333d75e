"""`noisy=True`: an honest estimate, a good point, and the other keywords."""

import itertools
import json
import math
import pickle
import warnings

import numpy as np
import pytest
from spaces import each_space, flat, gain, rules

import fastga_rs as fg


def with_noise(f, deviation, seed=0):
    rng = np.random.default_rng(seed)
    return lambda x: f(x) + deviation * rng.normal()


def bowl(x):
    return float(((x - 20) ** 2).sum())


@pytest.mark.parametrize(("space", "f"), [(fg.Integers(0, 50, 3), bowl), (12, np.count_nonzero)])
def test_two_standard_errors_cover_the_true_mean_in_95_percent_of_the_runs(space, f):
    errors = []
    for seed in range(300):
        result = fg.minimize(with_noise(f, 5, seed), space, noisy=True, max_evaluations=150, seed=1)
        errors.append((result.fitness - f(result.x)) / result.standard_error)
    # Student's t with 29 degrees of freedom: 94.5% within 2, and a deviation of 1.04.
    assert 0.91 <= np.mean(np.abs(errors) <= 2) <= 0.98
    assert abs(np.mean(errors)) < 0.18
    assert 0.92 < np.std(errors) < 1.16


@each_space
@pytest.mark.parametrize("constraints", [None, rules])
def test_the_result_is_the_mean_of_the_last_calls_which_were_all_at_its_point(space, constraints):
    calls, noisy = [], with_noise(gain, 300)

    def f(x):
        calls.append((flat(x), noisy(x)))
        return calls[-1][1]

    result = fg.maximize(f, space, noisy=True, constraints=constraints, max_evaluations=600, seed=2)
    points, values = zip(*calls[-30:], strict=True)
    assert len(calls) == result.evaluations == 600
    assert (np.array(points) == flat(result.x)).all()
    assert result.fitness == pytest.approx(np.mean(values))
    assert result.standard_error == pytest.approx(np.std(values, ddof=1) / 30**0.5)
    assert result.history[-1] == (600, result.fitness)
    # Every point was one of the space.
    fg.maximize(gain, space, x0=result.x, max_evaluations=1)


@pytest.mark.parametrize(
    ("space", "f", "deviation", "most"),
    [
        (fg.Integers(0, 50, 10), bowl, 30, 8),
        (fg.Reals(1, 1000, 4, log=True), lambda x: (np.log(x / 20) ** 2).sum(), 1, 0.1),
        (40, np.count_nonzero, 3, 1),
        (fg.Choices(4, 20), np.count_nonzero, 2, 1),
        (fg.Subsets(40, 8), lambda x: x[8:].sum(), 2, 1),
        (fg.Permutations(12), lambda x: abs(x - np.arange(12)).sum(), 6, 2),
    ],
)
def test_it_comes_close_to_the_optimum_where_trusting_each_value_does_not(
    space, f, deviation, most
):
    def median(noisy):
        runs = (
            fg.minimize(
                with_noise(f, deviation, k), space, noisy=noisy, max_evaluations=3000, seed=k
            )
            for k in range(3)
        )
        return np.median([f(result.x) for result in runs])

    assert median(True) <= most < median(False)


def test_weak_noise_leaves_the_search_to_the_algorithm_which_meets_an_equality():
    costs = np.random.default_rng(0).uniform(0, 10, (9, 3))
    rows = (x for x in itertools.product(range(3), repeat=9) if (np.bincount(x) == 3).all())

    def cost(x):
        return costs[np.arange(9), x].sum()

    result = fg.minimize(
        with_noise(cost, 0.01),
        fg.Choices(3, 9),
        constraints=lambda x: abs(np.bincount(x, minlength=3) - 3),
        noisy=True,
        max_evaluations=2000,
        seed=1,
    )
    assert result.feasible
    assert cost(result.x) == min(map(cost, rows))


@pytest.mark.parametrize("budget", [1, 2, 3, 4, 7, 20, 101, 333])
@pytest.mark.parametrize("algorithm", [None, fg.Auto(), fg.Annealing(), fg.MuPlusLambda(3, 7)])
def test_any_budget_is_met_exactly(budget, algorithm):
    f = with_noise(np.count_nonzero, 2)
    result = fg.maximize(f, 5, algorithm, noisy=True, max_evaluations=budget, seed=1)
    assert (result.evaluations, result.stop_reason) == (budget, "max_evaluations")
    assert math.isnan(result.standard_error) == (budget < 3)


@pytest.mark.parametrize("algorithm", [None, fg.IteratedLocalSearch(), fg.MuPlusLambda(2, 4)])
@pytest.mark.parametrize("constraints", [None, lambda x: {"sum": x.sum() - 70}])
def test_a_run_that_fails_again_and_again_goes_on_from_its_checkpoint(
    tmp_path, algorithm, constraints
):
    def run(period, **more):
        noisy, calls = with_noise(bowl, 50), itertools.count(1)

        def f(x):
            if next(calls) % period == 0:
                raise OSError
            return noisy(x)

        while True:
            try:
                return fg.minimize(
                    f,
                    fg.Integers(0, 50, 4),
                    algorithm,
                    noisy=True,
                    constraints=constraints,
                    max_evaluations=700,
                    seed=3,
                    **more,
                )
            except OSError:
                continue

    whole, pieced = run(10**6), run(23, checkpoint=tmp_path / "run.json")
    assert (pieced.history, pieced.standard_error) == (whole.history, whole.standard_error)
    assert "noisy" in json.loads((tmp_path / "run.json").read_text())["features"]


def test_a_larger_budget_goes_on_searching_and_a_plain_call_is_refused(tmp_path):
    f, space = with_noise(bowl, 5), fg.Integers(0, 50, 8)
    settings = {"checkpoint": tmp_path / "run.json", "seed": 1}
    short = fg.minimize(f, space, noisy=True, max_evaluations=60, **settings)
    long = fg.minimize(f, space, noisy=True, max_evaluations=3000, **settings)
    assert bowl(long.x) < 10 < bowl(short.x)
    with pytest.raises(ValueError, match="its noisy is True"):
        fg.minimize(f, space, **settings)


def test_batches_and_backends_make_the_same_run():
    def run(f, **more):
        algorithm, space = fg.AdaptiveAnnealing(16), fg.Integers(0, 50, 4)
        return fg.minimize(f, space, algorithm, noisy=True, max_evaluations=800, seed=1, **more)

    noisy = with_noise(bowl, 50)
    together = run(lambda rows: np.array([noisy(x) for x in rows]), vectorized=True)
    assert together.history == run(with_noise(bowl, 50), workers=map).history
    assert together.history == run(with_noise(bowl, 50), workers=map, backend="python").history


def test_the_reported_algorithm_and_seed_repeat_the_run():
    first = fg.minimize(
        with_noise(bowl, 50), fg.Integers(0, 50, 4), noisy=True, max_evaluations=900
    )
    again = fg.minimize(
        with_noise(bowl, 50),
        fg.Integers(0, 50, 4),
        first.algorithm,
        noisy=True,
        max_evaluations=900,
        seed=first.seed,
    )
    assert again.history == first.history


def test_a_time_limit_leaves_room_for_the_estimate(monkeypatch):
    noisy, calls = with_noise(bowl, 5), []
    monkeypatch.setattr("time.perf_counter", lambda: float(len(calls)))

    def f(x):
        calls.append(x)
        return noisy(x)

    result = fg.minimize(f, fg.Integers(0, 50, 4), noisy=True, max_seconds=1000, seed=1)
    assert (result.stop_reason, result.evaluations) == ("max_seconds", 1000)
    assert (np.array(calls[-30:]) == result.x).all()
    assert bowl(result.x) <= 4


def test_a_point_is_repaired_once_and_starts_are_used():
    rng, calls = np.random.default_rng(0), []

    def f(x):
        calls.append(x)
        return x.sum() + rng.normal()

    def repair(x):
        x[0] = rng.integers(40, 50)

    x0 = [[0, 9, 9], [0, 1, 1]]
    result = fg.minimize(
        f, fg.Integers(0, 50, 3), noisy=True, repair=repair, x0=x0, max_evaluations=400
    )
    assert [x[1:].tolist() for x in calls[:2]] == [[9, 9], [1, 1]]
    assert min(x[0] for x in calls) >= 40
    assert (np.array(calls[-30:]) == result.x).all()


def test_a_callback_gets_each_estimate_and_the_result_shows_its_error():
    seen = []
    result = fg.minimize(
        with_noise(bowl, 5),
        fg.Integers(0, 50, 4),
        noisy=True,
        max_evaluations=2000,
        callback=seen.append,
        seed=1,
    )
    assert [own.evaluations for own in seen] == [1, 125, 500, 1000, 2000]
    assert [(own.evaluations, own.fitness) for own in seen] == result.history
    assert "(standard error)" in repr(result)
    assert pickle.loads(pickle.dumps(result)).to_dict()["standard_error"] == result.standard_error
    assert fg.minimize(bowl, 3, max_evaluations=5).standard_error is None


def test_a_function_without_noise_keeps_its_value_and_rare_failures_are_left_out():
    calls = itertools.count()
    with pytest.warns(RuntimeWarning, match="NaN"):
        result = fg.maximize(
            lambda x: 0.1 * x.sum() if next(calls) % 10 else math.nan,
            7,
            noisy=True,
            max_evaluations=900,
            seed=1,
        )
    assert (result.fitness, result.standard_error) == (0.1 * 7, 0)


def test_a_point_that_sometimes_breaks_a_rule_is_infeasible():
    calls = itertools.count()
    result = fg.maximize(
        np.sum,
        4,
        constraints=lambda x: {"rare": float(next(calls) % 10 == 0)},
        noisy=True,
        max_evaluations=150,
        seed=1,
    )
    assert not result.feasible
    assert result.violations == {"rare": pytest.approx(0.1)}


def test_copies_of_one_generator_in_the_workers_are_noticed():
    def run(seeds):
        copies = itertools.cycle([with_noise(lambda x: 0, 1, seed) for seed in seeds])
        fg.minimize(
            lambda x: next(copies)(x), 5, noisy=True, workers=map, max_evaluations=400, seed=1
        )

    with pytest.warns(RuntimeWarning, match="same values"):
        run([0, 0])
    with warnings.catch_warnings(action="error"):
        run([0, 1])


@pytest.mark.parametrize(
    "keyword",
    [
        {"target": 1},
        {"patience": 5},
        {"cache": True},
        {"keep": 2},
        {"incremental": max},
        {"algorithm": fg.Gsemo()},
    ],
)
def test_what_trusts_single_values_is_refused(keyword):
    with pytest.raises(ValueError, match="noisy=True does not combine with"):
        fg.maximize(np.sum, 5, noisy=True, **keyword)


def test_a_tuple_is_refused():
    with pytest.raises(TypeError, match="one number"):
        fg.maximize(lambda x: (1, 2), 5, noisy=True)
