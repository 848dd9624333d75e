"""What does not compile is refused with its line, and a wrong result is never returned."""

import importlib.util
import itertools
import random
import time

import numpy as np
import pytest

import fastga_rs as fg

weights, rng, counter = np.arange(8.0), np.random.default_rng(0), itertools.count()
calls, seen, buffer, memo = 0, [], np.zeros(8), {}


@pytest.fixture
def no_numba(monkeypatch):
    find = importlib.util.find_spec
    monkeypatch.setattr(
        importlib.util,
        "find_spec",
        lambda name, *more: None if name == "numba" else find(name, *more),
    )


def counts(x):
    global calls
    calls += 1
    return x.sum()


def appends(x):
    seen.append(1)
    return x.sum()


def writes(x):
    buffer[:] += x
    return x.sum()


def remembers(x):
    memo["last"] = 1
    return x.sum()


class Counting:
    calls = 0

    def __call__(self, x):
        self.calls += 1
        return x.sum()


@pytest.mark.parametrize(
    ("f", "line"),
    [
        (counts, "calls += 1"),
        (appends, "seen.append"),
        (writes, "buffer[:]"),
        (remembers, "memo["),
        (Counting(), "self.calls"),
        (lambda x: x.sum() + next(counter), "next("),
    ],
)
def test_state_is_refused_and_left_as_it_was(f, line):
    with pytest.raises(ValueError, match="has state") as caught:
        fg.compile(f, 8)
    assert line in str(caught.value)
    assert (calls, seen, buffer.any(), memo, getattr(f, "calls", 0), repr(counter)) == (
        0,
        [],
        False,
        {},
        0,
        "count(0)",
    )


@pytest.mark.parametrize(
    "f",
    [
        lambda x: x.sum() + rng.random(),
        lambda x: x.sum() + np.random.default_rng().random(),
        lambda x: x.sum() + (np.random.rand() < 1e-9),  # noqa: NPY002
        lambda x: x.sum() + random.random(),
        lambda x: x.sum() + time.time(),
        lambda x: rng.random() if x[0] else rng.normal(),
        lambda x: 1 if x[0] and np.random.rand() < 1e-9 else 0,  # noqa: NPY002
    ],
)
def test_chance_is_refused(f):
    with pytest.raises(ValueError, match=r"is random(.|\n)*noisy=True"):
        fg.compile(f, 8)


def branches(x):
    try:
        if x.sum() > 3:
            return 0
    except:  # noqa: E722
        pass
    return x.sum()


def test_without_numba_a_branch_names_its_line_and_both_ways_out(no_numba):
    with pytest.raises(ValueError, match="branches does not compile") as caught:
        fg.maximize(branches, 8, compile=True)
    for part in (__file__, "if x.sum() > 3:", "np.where", "pip install numba", "leave out compile"):
        assert part in str(caught.value)


def test_neither_route_names_both_causes():
    def g(x):
        return np.linalg.eigvalsh(np.outer(x, weights), "L").max(axis=0, initial=0)

    with pytest.raises(
        ValueError, match=r"(?s)constraint g.*np.eigvalsh.*return np.linalg.*numba fails"
    ):
        fg.compile(np.sum, 8, constraints=g)


@pytest.mark.parametrize(
    ("f", "error", "text"),
    [
        (lambda x: weights[:5] @ x, ValueError, "mismatch"),
        (lambda x: undefined, NameError, "undefined"),  # noqa: F821
        (lambda x: None, TypeError, "return missing"),
        (lambda x: x * weights, TypeError, "array of several"),
        (3, TypeError, "must be a function"),
    ],
)
def test_a_fault_of_the_function_is_reported_as_it_is(f, error, text):
    with pytest.raises(error, match=text):
        fg.maximize(f, 8, compile=True)


def test_a_constraint_may_not_be_a_bool():
    with pytest.raises(TypeError, match="not a bool"):
        fg.compile(np.sum, 8, constraints=lambda x: x.sum() <= 3)


def test_a_graph_that_is_too_large_is_refused_before_it_is_made(no_numba):
    with pytest.raises(ValueError, match="limit is 5,000,000"):
        fg.compile(lambda x: (x[:, None] < x).sum(), fg.Choices(3, 7000))


@pytest.mark.parametrize(
    "keyword",
    [{"noisy": True}, {"vectorized": True}, {"incremental": max}, {"evaluation_timeout": 1}],
    ids=str,
)
def test_keywords_that_do_not_combine(keyword):
    with pytest.raises(ValueError, match=f"does not combine with {next(iter(keyword))}"):
        fg.maximize(np.sum, 8, compile=True, **keyword)


def test_constraints_are_never_dropped():
    problem = fg.compile(np.sum, 8, constraints=lambda x: x.sum() - 3)
    with pytest.raises(ValueError, match="leave out the constraints"):
        fg.maximize(problem, 8)
    with pytest.raises(ValueError, match="constraints to compile"):
        fg.optimize(problem, constraints=lambda x: -1)


@pytest.mark.parametrize("body", ["table[x.sum()]", "table[x.sum()] if x[0] else table[x.sum()]"])
def test_an_error_during_the_run_is_the_functions_own(body):
    f = eval(f"lambda x: {body}", {"table": np.arange(38)})
    with pytest.raises(IndexError, match="out of bounds") as caught:
        fg.maximize(f, 40, compile=True, seed=0)
    assert caught.value.fastga_result.fitness == f(caught.value.fastga_result.x) > 30


def test_an_integer_beyond_64_bits_is_an_error_and_no_wrong_value(no_numba):
    problem = fg.compile(lambda x: int((x == np.arange(30) % 3).sum()) ** 15, fg.Choices(3, 30))
    with pytest.raises(RuntimeError, match="leaves 64 bits"):
        fg.optimize(problem, seed=0)


def test_a_difference_at_an_extreme_point_is_found_before_the_run(no_numba):
    with pytest.raises(ValueError, match="function gives 18446744073709551616"):
        fg.compile(lambda x: int(x.all()) * 2**32 * 2**32, 40)


def test_data_that_has_changed_is_noticed_after_the_run():
    own = weights.copy()
    problem = fg.compile(lambda x: own @ x, 8)
    own[7] = 100
    with pytest.raises(
        RuntimeError, match=r"function gives 121.0, and the compiled form 28.0"
    ) as caught:
        fg.optimize(problem, seed=0)
    assert caught.value.fastga_result.x[1:].all()


def test_nan_is_warned_of():
    with pytest.warns(RuntimeWarning, match="fitness was NaN"):
        result = fg.minimize(lambda x: np.sqrt(x.sum() - 2.0), 8, compile=True, seed=0)
    assert result.fitness == 0
