"""The Rust engine against the pure-Python fallback, which makes the same runs."""

import subprocess
import sys
from functools import partial

import numpy as np

import fastga_rs as fg
from fastga_rs import problems as P

from . import published, scripts
from .built_in import PAPER
from .harness import Row, compare, cost, counted


def _runs():
    """The name, a call that lacks its budget and backend, and the budget."""
    rng = np.random.default_rng(1)
    sees, edges = rng.random((200, 400)) < 0.1, rng.integers(0, 2000, (20_000, 2))
    sensors = fg.compile(lambda x: sees[x].any(axis=0).sum(), fg.Subsets(200, 10))
    annealing = fg.Annealing(fg.Sweep(), temperatures=(2.5, 0.15))
    return [
        ("the (1+1) EA on OneMax(1,000)", partial(fg.optimize, P.OneMax(1000), PAPER), 10_000),
        ("the (1+1) EA on Jump(100, 8)", partial(fg.optimize, P.Jump(100, 8), PAPER), 10_000),
        ("annealing on a cut", partial(fg.optimize, P.MaxCut(edges), annealing), 10_000),
        (
            "a script on Jump(100, 8)",
            partial(fg.optimize, P.Jump(100, 8), published.fast_ea),
            10_000,
        ),
        ("the compiled sensors", partial(fg.optimize, sensors), 10_000),
        ("a Python function", partial(fg.maximize, np.count_nonzero, 100, PAPER), 5000),
    ]


def _evaluations(run, budget, backend):
    return run(max_evaluations=budget, backend=backend).evaluations


def _loop_without_the_extension():
    """In a process that cannot import it, so that the packed types are the fallback's too."""
    code = """
import sys, warnings
sys.modules["fastga_rs._native"] = None
warnings.simplefilter("ignore")
from benches import harness, scripts
print(*harness.interleaved([harness.counted(2000, lambda: scripts.one_plus_one(100, 2000))], 3)[0])
"""
    theirs = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    ours = cost(counted(2000, partial(scripts.one_plus_one, 100, 2000)))
    ratios = [float(own) / ours for own in theirs]
    return Row.of("a loop on Sampler", "fallback", ratios, ours_ns=ours * 1e9)


def fallback(instances):
    for name, run, budget in _runs():
        rust, python = (partial(_evaluations, run, budget, own) for own in ("rust", "python"))
        yield from compare(f"{name}, {budget:,} evaluations", rust, {"fallback": python}, repeats=3)
    rows = np.zeros((1000, 1000), bool)
    rust, python = (
        counted(1000, partial(fg.Mutator(1000, backend=own), rows, inplace=True))
        for own in ("rust", "python")
    )
    yield from compare("Mutator on 1,000 rows of 1,000 bits", rust, {"fallback": python}, repeats=3)
    yield _loop_without_the_extension()
