"""A space of each kind, with a function and rules that suit them all."""

import numpy as np
import pytest

import fastga_rs as fg

WEIGHTS = np.random.default_rng(0).integers(1, 30, (3, 64))


def flat(x):
    parts = x.values() if isinstance(x, dict) else [x]
    return np.concatenate([np.ravel(part) for part in parts]).astype(float)


def gain(x):
    values = flat(x)
    return WEIGHTS[0, : len(values)] @ values - abs(np.diff(values)).sum()


def rules(x):
    values = flat(x)
    loads = WEIGHTS[1:, : len(values)] @ values
    return {"loads": loads - 14 * len(values) * values.max() / 2, "ends": values[0] - values[-1]}


SPACES = [
    20,
    fg.Bits((4, 5)),
    fg.Permutations(9),
    fg.Subsets(20, (3, 9)),
    fg.Choices(4, (3, 6)),
    fg.Integers(0, [5, 50, 9], (4, 3)),
    fg.Integers(1, 10**6, 5, log=True),
    fg.Reals(0, 1, (2, 3)),
    fg.Reals(0, 1, 6, step=0.05),
    {
        "order": fg.Permutations(6),
        "a": fg.Reals(0.1, 3, log=True),
        "b": fg.Reals(0, 2),
        "c": fg.Integers(0, 4),
        "d": fg.Integers(1, 9, log=True),
        "mask": fg.Bits(5),
        "lone": fg.Permutations(1),
        "other": fg.Permutations(1),
    },
]
each_space = pytest.mark.parametrize("space", SPACES, ids=lambda space: repr(space)[:30])
