"""Each mistake gets a ValueError or TypeError that names it."""

import dataclasses
import math

import numpy as np
import pytest

import fastga_rs as fg
from fastga_rs import problems as P


@pytest.mark.parametrize(
    ("make", "arguments", "message"),
    [
        *((fg.PowerLaw, [beta], "beta") for beta in (1, 0.5, math.nan, math.inf, "2", None)),
        (fg.PowerLaw, [1.5, 0], "max_strength"),
        (fg.PowerLaw, [1.5, None, "yes"], "at_least_one"),
        (fg.Standard, [0], "strength"),
        (fg.Flips, [1.5], "k must"),
        (fg.Moves, ["twist"], "swap"),
        (fg.Moves, ["swap", fg.Sweep()], "count"),
        (fg.OnePlusOne, [fg.PowerLaw], "mutation"),
        (fg.MuPlusLambda, [0, 1], "mu"),
        (fg.MuPlusLambda, [2, 2, fg.Flips(), 1.5], "crossover"),
        (fg.OnePlusLambdaLambda, ["fast"], "self-adjusting"),
        (fg.Annealing, [fg.Flips(), (1, 2)], "hotter"),
        *((P.OneMax, [n], "n must") for n in (0, -1, 2.5, "9", True, math.nan)),
        *((make, [10**13], "memory") for make in (P.OneMax, P.Trap, fg.Permutations, fg.Mutator)),
        (P.NK, [10**4, 30], "memory"),
        (P.Jump, [5, 6], "m must be at most n"),
        (P.VertexCover, [[(0, -1)]], "vertex"),
        (P.VertexCover, [[(0, 10**12)]], "memory"),
        (P.VertexCover, [[(0, 1), (1,)]], r"\(u, v\)"),
        (P.VertexCover, ["graph.txt"], "read"),
        (P.Matching, [[(0, 0)]], "no edge"),
        (P.MaxCut, [[(0, 1, math.nan)]], "finite"),
        (P.MaxCut, [[(0, 1)], [1, 2]], "one weight"),
        (P.Makespan, [[2**62, 2**62]], "too large"),
        (P.Makespan, [[-1]], "negative"),
        (P.Qubo, [np.ones((2, 3))], "square"),
        (P.Knapsack, [[1], [1, 2], 3], "one profit"),
        (P.Knapsack, [[1], [1], math.nan], "capacity"),
        (P.MaxSat, [[[1, 0]]], "other than 0"),
        (P.Tsp, [np.ones((5, 2))], "from_coordinates"),
        (P.Qap, [np.ones((2, 2)), np.ones((3, 3))], "square"),
        (fg.optimize, [sum], "maximize"),
        (fg.maximize, [5, sum], "function"),
    ],
)
def test_bad_values(make, arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make(*arguments)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"max_evaluations": -1}, "max_evaluations"),
        ({"max_evaluations": 0}, "max_evaluations"),
        ({"max_seconds": -1}, "max_seconds"),
        ({"max_seconds": math.nan}, "max_seconds"),
        ({"patience": 0}, "patience"),
        ({"target": math.nan}, "NaN"),
        ({"target": "high"}, "target"),
        ({"x0": [0, 1]}, "x0 must have length 3"),
        ({"x0": [0, 1, 2]}, "x0 must hold only 0 and 1"),
        ({"x0": [0, 1, 0.5]}, "x0 must hold only 0 and 1"),
        ({"seed": -1}, "seed"),
        ({"seed": 1.5}, "seed"),
        ({"callback": 3}, "callback"),
        ({"workers": 0}, "workers"),
        ({"workers": "all"}, "workers"),
        ({"cache": -1}, "cache"),
        ({"checkpoint": 3}, "checkpoint"),
        ({"repair": lambda x: x[1:]}, "repair"),
        ({"algorithm": fg.PowerLaw()}, "OnePlusOne"),
        ({"algorithm": fg.OnePlusOne(fg.Flips(4))}, "at most n = 3"),
        ({"algorithm": fg.OnePlusOne(fg.Moves())}, "Permutations"),
        ({"algorithm": fg.MuPlusLambda(10**12, 1)}, "memory"),
    ],
)
def test_bad_keywords(keywords, message, backend):
    for run, arguments in ((fg.maximize, (sum, 3)), (fg.optimize, (P.OneMax(3),))):
        with pytest.raises((ValueError, TypeError), match=message):
            run(*arguments, backend=backend, **keywords)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"x0": [0, 0, 1]}, "permutation"),
        ({"dtype": bool}, "dtype"),
        ({"backend": "c"}, "backend"),
        ({"algorithm": fg.OnePlusLambdaLambda()}, "bit strings"),
        ({"algorithm": fg.OnePlusOne(fg.CyclicRates())}, "bit strings"),
    ],
)
def test_bad_keywords_for_permutations(keywords, message):
    with pytest.raises(ValueError, match=message):
        fg.minimize(sum, fg.Permutations(3), **keywords)


def test_settings_are_frozen_values():
    assert {fg.PowerLaw(2), fg.Sweep(), fg.CyclicRates()} == {
        fg.PowerLaw(2.0),
        fg.Sweep(),
        fg.CyclicRates(),
    }
    assert fg.Sweep() != fg.CyclicRates()
    with pytest.raises(dataclasses.FrozenInstanceError):
        fg.OnePlusOne().mutation = fg.Flips()


@pytest.mark.parametrize(
    "algorithm",
    [
        fg.OnePlusOne(fg.PowerLaw(1e300, at_least_one=True)),
        fg.OnePlusOne(fg.Standard(5e-324)),
        fg.OnePlusOne(fg.Standard(5e-324, True)),
        fg.MuPlusLambda(1, 2**53),
        fg.Annealing(temperatures=(1e300, 1e-300), penalty=1e300, cycle=1),
    ],
    ids=repr,
)
def test_extreme_settings_run_alike(algorithm):
    rust, twin = (
        fg.optimize(
            P.Jump(400, 3), algorithm, max_evaluations=200, patience=2**62, seed=1, backend=b
        )
        for b in ("rust", "python")
    )
    assert rust.history == twin.history
