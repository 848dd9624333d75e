"""Users' functions: limits, results, and the faults reported against other libraries."""

import functools
import json
import math
import pickle
import random
from decimal import Decimal

import numpy as np
import pytest
from support import each_algorithm, rugged, trace

import fastga_rs as fg


class Recorder:
    def __init__(self, f=rugged):
        self.f, self.calls = f, []

    def __call__(self, x):
        self.calls.append((x.copy(), self.f(x)))
        return self.calls[-1][1]

    def method(self, x):
        return self.f(x)


@each_algorithm
@pytest.mark.parametrize("budget", [1, 3, 200])
def test_the_best_is_the_best_seen_even_under_noise(algorithm, budget, backend):
    rng = np.random.default_rng(0)
    f = Recorder(lambda x: x.sum() + 3 * rng.random())
    result = fg.minimize(f, 30, algorithm, max_evaluations=budget, seed=1, backend=backend)
    values = [value for _, value in f.calls]
    assert result.evaluations == result.nfev == len(values) == budget
    assert result.fitness == result.fun == min(values)
    assert np.array_equal(result.x, f.calls[np.argmin(values)][0])
    assert result.history == [
        (i + 1, v) for i, v in enumerate(values) if v < min(values[:i], default=math.inf)
    ]


def test_any_callable_that_changes_or_keeps_its_argument(backend):
    kept = []

    def vandal(x):
        value = rugged(x)
        kept.append(x)
        for array in kept[-2:]:
            array[:] = False
        return value

    functions = [rugged, vandal, functools.partial(rugged), Recorder(), Recorder().method]
    first, *others = (
        trace(fg.maximize(f, 20, max_evaluations=200, seed=1, backend=backend)) for f in functions
    )
    assert others == [first] * 4
    assert len({id(x) for x in kept}) == 200
    assert kept[0].dtype == bool


@pytest.mark.parametrize(
    "convert",
    [
        float,
        np.int8,
        np.uint64,
        np.int64,
        np.float32,
        np.float64,
        Decimal,
        np.array,
        lambda v: np.array([[v]]),
        lambda v: float(v) if v % 2 else v,
    ],
)
def test_kinds_of_number(convert, backend):
    result = fg.minimize(lambda x: convert(int(x.sum())), 20, target=0, seed=1, backend=backend)
    assert trace(result) == trace(fg.minimize(sum, 20, target=0, seed=1))
    assert type(result.fitness) in (int, float)


@pytest.mark.parametrize("convert", [bool, np.bool_])
def test_a_bool(convert, backend):
    assert fg.maximize(lambda x: convert(x.all()), 4, target=True, seed=1, backend=backend).x.all()


@pytest.mark.parametrize("base", [2**53, 2**63 - 10, -(2**63), 10**400])
@pytest.mark.parametrize("algorithm", [None, fg.Annealing()])
def test_huge_integers_compare_exactly(base, algorithm, backend):
    result = fg.minimize(
        lambda x: base + int(x.sum()),
        20,
        algorithm,
        target=base,
        max_evaluations=3000,
        seed=1,
        backend=backend,
    )
    assert result.fitness == result.history.fitness[-1] == base


def test_an_integer_beats_the_float_just_below_it(backend):
    assert fg.maximize(
        lambda x: 2**53 + 1 if x[0] else 2.0**53, 1, x0=[1], max_evaluations=2, backend=backend
    ).x[0]


@each_algorithm
def test_nan_is_left_behind_with_one_warning(algorithm, backend):
    with pytest.warns(RuntimeWarning, match="NaN") as warnings:
        result = fg.maximize(
            lambda x: math.nan if x[:2].any() else float(x.sum()),
            6,
            algorithm,
            x0=[1] * 6,
            max_evaluations=1500,
            seed=1,
            backend=backend,
        )
    assert (result.fitness, result.feasible, len(warnings)) == (4, True, 1)
    assert warnings[0].filename == __file__


@pytest.mark.filterwarnings("ignore:the fitness was NaN")
@pytest.mark.parametrize("value", [math.nan, math.inf, (1, math.nan), (0, math.inf)])
def test_nothing_feasible(value, backend):
    result = fg.minimize(lambda x: value, 5, max_evaluations=20, backend=backend)
    assert (result.feasible, result.success) == (False, False)
    assert "No feasible" in json.loads(json.dumps(result.to_dict(), allow_nan=False))["message"]


@each_algorithm
def test_infinities(algorithm, backend):
    result = fg.maximize(
        lambda x: math.inf if x.all() else -math.inf if x[0] else 1.0,
        4,
        algorithm,
        target=math.inf,
        max_evaluations=3000,
        seed=1,
        backend=backend,
    )
    assert (result.fitness, result.success) == (math.inf, True)


@pytest.mark.parametrize("value", [None, "7", 1j, np.ones(3), (), (1, None)], ids=repr)
@pytest.mark.parametrize("good_calls", [0, 5])
def test_what_is_no_fitness(value, good_calls, backend):
    values = iter([1] * good_calls + [value])
    with pytest.raises(TypeError, match="must be a number"):
        fg.maximize(lambda x: next(values), 5, backend=backend)


@pytest.mark.parametrize(
    ("values", "target"),
    [([1, 2, (1, 2)], None), ([(1, 2), 1], None), ([(1, 2), (1, 2, 3)], None), ([(1, 2)], 5)],
)
def test_mixed_forms(values, target, backend):
    returns = iter(values)
    with pytest.raises(TypeError, match="one form"):
        fg.maximize(lambda x: next(returns), 5, target=target, backend=backend)


def test_tuples_are_lexicographic(backend):
    result = fg.minimize(
        lambda x: (abs(x.sum() - 3), x @ np.arange(10)), 10, target=(0, 3), seed=1, backend=backend
    )
    assert np.flatnonzero(result.x).tolist() == [0, 1, 2]


def test_stop_reasons(backend):
    run = functools.partial(fg.maximize, sum, 12, seed=1, backend=backend)
    patient = run(patience=70)
    assert (patient.stop_reason, patient.evaluations) == ("patience", patient.history[-1][0] + 70)
    assert (run().stop_reason, run().evaluations, run().success) == (
        "max_evaluations",
        10_000,
        True,
    )
    assert (run(max_seconds=0).stop_reason, run(max_seconds=0).evaluations) == ("max_seconds", 1)
    assert run(max_seconds=0.02).seconds >= 0.02
    assert not run(target=13, max_evaluations=1e2).success
    assert run(x0=[1] * 12, target=12).evaluations == 1


def test_a_callback_sees_each_improvement_and_can_stop(backend):
    seen = []
    problem = fg.problems.OneMax(40)
    whole = fg.optimize(
        problem, seed=1, backend=backend, callback=lambda best: seen.append(best) or 7
    )
    assert whole.history == [(best.evaluations, problem(best.x)) for best in seen]
    stopped = fg.optimize(
        problem, seed=1, backend=backend, callback=lambda best: best.x.sum() >= 30
    )
    assert (stopped.stop_reason, stopped.evaluations) == (
        "callback",
        next(at for at, f in whole.history if f >= 30),
    )
    assert (
        fg.optimize(problem, backend=backend, callback=lambda best: next(iter([]))).evaluations == 1
    )


@pytest.mark.parametrize("kind", [ZeroDivisionError, KeyboardInterrupt, StopIteration])
def test_an_exception_carries_the_best_so_far(kind, backend):
    def f(x):
        if len(recorder.calls) == 50:
            raise kind
        return rugged(x)

    recorder = Recorder(f)
    with pytest.raises(kind) as caught:
        fg.maximize(recorder, 20, seed=1, backend=backend)
    assert trace(caught.value.fastga_result) == trace(
        fg.maximize(rugged, 20, seed=1, max_evaluations=50)
    )
    assert not caught.value.fastga_result.success


@pytest.mark.parametrize(
    "seed",
    [
        lambda: None,
        lambda: 2**100,
        lambda: np.int32(5),
        lambda: np.random.SeedSequence(1),
        lambda: np.random.default_rng(1),
    ],
)
def test_the_reported_seed_repeats_the_run_and_global_state_is_untouched(seed, backend):
    before = pickle.dumps((random.getstate(), np.random.get_state()))  # noqa: NPY002
    result = fg.maximize(rugged, 30, max_evaluations=50, seed=seed(), backend=backend)
    assert pickle.dumps((random.getstate(), np.random.get_state())) == before  # noqa: NPY002
    assert trace(pickle.loads(pickle.dumps(result))) == trace(
        fg.maximize(rugged, 30, max_evaluations=50, seed=result.seed)
    )


def test_unseeded_runs_differ_whatever_the_global_seed():
    seeds = set()
    for _ in range(3):
        random.seed(0)
        np.random.seed(0)  # noqa: NPY002
        seeds.add(fg.maximize(sum, 3, max_evaluations=1).seed)
    assert len(seeds) == 3


def test_permutations(backend):
    f = Recorder(lambda x: np.abs(x - np.arange(8)).sum())
    assert fg.minimize(f, fg.Permutations(8), target=0, seed=1, backend=backend).x.tolist() == list(
        range(8)
    )
    assert all(sorted(x) == list(range(8)) for x, _ in f.calls)


@pytest.mark.parametrize("limit", [{"max_evaluations": 300}, {"max_seconds": 30, "target": 20}])
def test_progress(limit, capsys, backend):
    fg.maximize(sum, 20, seed=1, progress=True, backend=backend, **limit)
    output = capsys.readouterr()
    assert not output.out
    assert "best 20" in output.err
