"""What the tests of `compile` share."""

import warnings
from unittest import mock

import numpy as np

import fastga_rs as fg


def route(problem):
    return "numba" if "numba" in str(problem) else "traced"


def points(space, count, seed=0):
    """Random points, each followed by some that differ from it in a few variables."""
    found = []
    for start in range(count // 5):
        fg.maximize(
            lambda x: found.append(x) or 0,
            space,
            fg.OnePlusOne(),
            max_evaluations=5,
            seed=seed + start,
        )
    return found


def outcome(f, x):
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            value = f(x)
    except (ArithmeticError, LookupError, ValueError) as error:
        return type(error)
    return np.array(value, float)


def assert_traced(f, space, count=40, **keywords):
    """It is traced, and gives the function's values and errors."""
    with mock.patch("fastga_rs._compiler.routes._LEAST_SAVING", np.inf):
        problem = fg.compile(f, space, **keywords)
    assert route(problem) == "traced", problem
    for x in points(space, count):
        found, expected = outcome(problem, x), outcome(f, x)
        if isinstance(expected, type):
            assert found is expected
        else:
            expected = np.nan if np.isnan(expected).any() else expected
            np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-9)
    return problem
