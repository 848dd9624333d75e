"""Observers, records and the coverage of a front."""

import math

import numpy as np
import pytest
from support import each_algorithm, trace

import fastga_rs as fg

P = fg.problems


def diversity(now):
    people = np.array([x for x, _ in now.population])
    return {"size": len(people), "varying": people.std(axis=0).astype(bool).sum(), **now.parameters}


@each_algorithm
def test_it_comes_on_time_changes_no_run_and_survives_a_checkpoint(algorithm, tmp_path):
    problem = P.OneJumpZeroJump(40, 8) if algorithm._keeps_front else P.Jump(40, 15)
    settings = {"seed": 1, "observe": diversity, "observe_every": 7, "max_evaluations": 700}
    own = fg.optimize(problem, algorithm, **settings)
    assert [at for at, _ in own.records["size"]] == list(range(7, 701, 7))
    assert trace(own) == trace(fg.optimize(problem, algorithm, seed=1, max_evaluations=700))
    assert own.records == fg.optimize(problem, algorithm, backend="python", **settings).records

    for first, second in ("rust", "python"), ("python", "rust"):
        path = tmp_path / f"{first}.json"
        fg.optimize(
            problem,
            algorithm,
            checkpoint=path,
            backend=first,
            callback=lambda best: best.evaluations > 7,
            **settings,
        )
        resumed = fg.optimize(problem, algorithm, checkpoint=path, backend=second, **settings)
        assert resumed.records == own.records


def test_a_walk_on_a_plateau_is_seen():
    seen, evaluated = [], []
    result = fg.maximize(
        lambda x: evaluated.append(x.copy()) or 0,
        20,
        max_evaluations=50,
        observe=seen.append,
        observe_every=1,
        seed=1,
    )
    assert (len(result.history), result.records) == (1, {})
    assert np.array_equal([now.x for now in seen], evaluated)


def test_the_population_is_the_present_one():
    sizes = fg.optimize(
        P.Jump(40, 15), fg.MuPlusLambda(6, 9), max_evaluations=300, observe=diversity
    ).records["size"]
    assert sizes == [(100, 6), (200, 6), (300, 6)]
    hot = fg.Annealing(temperatures=(50, 50))
    result = fg.optimize(
        P.Cliff(40, 5),
        hot,
        max_evaluations=999,
        seed=1,
        observe=lambda now: {"now": now.fitness, **now.parameters},
    )
    assert max(value for _, value in result.records["now"]) < result.fitness
    assert {value for _, value in result.records["temperature"]} == {50}


def test_workers_are_observed_too():
    settings = {"observe": diversity, "observe_every": 3, "max_evaluations": 90, "seed": 1}
    own, batched = (
        fg.maximize(lambda x: x.sum(axis=-1), 20, fg.MuPlusLambda(4, 8), vectorized=v, **settings)
        for v in (False, True)
    )
    assert own.records == batched.records


@fg.script
def counting(run, rng, name):
    parent = run.start(rng.bits(run.n))
    while run.goes_on():
        parent.probe(0)
        run.record("twice", 2 * run.evaluations)
        run.record(name, run.evaluations > 5)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("budget", [2, 1000, 1001, 1002, 4321])
def test_records_are_bounded_and_evenly_spread(budget, backend):
    result = fg.optimize(
        P.Trap(50), counting.using(name="λ $"), max_evaluations=budget, seed=1, backend=backend
    )
    stride = 2 ** max(math.floor(math.log2((budget - 2) / 999 or 0.5)) + 1, 0)
    expected = sorted({*range(2, budget + 1, stride), budget})
    assert result.records["twice"] == [(at, 2.0 * at) for at in expected]
    assert result.records["λ $"] == [(at, at > 5) for at in expected]
    assert len(expected) <= 1000


@pytest.mark.parametrize("max_front", [None, 6])
def test_the_coverage_is_that_of_the_front_at_each_moment(max_front, backend):
    shares = []
    result = fg.optimize(
        P.LeadingOnesTrailingZeros(9),
        fg.Gsemo(max_front=max_front),
        observe=lambda now: shares.append(sum(a + b == 9 for _, (a, b) in now.population) / 10),
        observe_every=1,
        max_evaluations=3000,
        seed=1,
        backend=backend,
    )
    changes = [(at, own) for at, own in enumerate(shares, 1) if at == 1 or own != shares[at - 2]]
    assert result.records == {"front_coverage": changes}
    assert changes[-1][1] == (max_front or 10) / 10


def names_without_end(run, rng):
    for number in range(100):
        run.record(str(number), run.evaluate(rng.bits(run.n)))


@pytest.mark.parametrize(
    ("keywords", "text"),
    [
        ({"observe": 3}, "must be a function"),
        ({"observe_every": 3}, "needs observe"),
        ({"observe": len, "observe_every": 0}, "at least 1"),
        ({"observe": lambda now: now.x}, "must be a number"),
        ({"observe": lambda now: {1: 2}}, "must be a string"),
        ({"observe": len, "algorithm": fg.Tailored()}, "cannot be observed"),
        ({"algorithm": fg.script(names_without_end)}, "at most 64 names"),
        ({"algorithm": fg.script(names_without_end), "backend": "python"}, "at most 64 names"),
    ],
)
def test_misuse_names_the_fix(keywords, text):
    problem = P.MaxCut([(i, (i * i + 1) % 30) for i in range(30)])
    with pytest.raises((TypeError, ValueError), match=text):
        fg.optimize(problem, **{"algorithm": fg.OnePlusOne(), "max_evaluations": 200} | keywords)
