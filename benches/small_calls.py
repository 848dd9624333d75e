"""What the calls of a user's loop cost, in copies of an array of 100 bools."""

import random
from array import array

import numpy as np
from deap import tools

import fastga_rs as fg
from fastga_rs.integrations import deap

from .harness import Row, compare, interleaved

N, CALLS = 100, 5000
X = np.random.default_rng(1).random(N) < 0.5


def copies():
    x = X
    for _ in range(CALLS):
        x.copy()
    return CALLS


def mutations(x):
    mutator = fg.Mutator(N, seed=1)

    def work():
        for _ in range(CALLS):
            mutator(x)
        return CALLS

    return work


def asks_and_tells():
    optimizer = fg.Optimizer(N, seed=1)
    for fitness in range(CALLS):
        optimizer.tell(optimizer.ask(), fitness & 7)
    return CALLS


def search(f, algorithm=None, budget=4 * CALLS, **keywords):
    return lambda: fg.maximize(f, N, algorithm, max_evaluations=budget, **keywords).evaluations


def small_calls(instances):
    count = np.count_nonzero
    # The name, the work, the work that it adds to, and the target.
    cases = [
        ("Mutator on one row of bools", mutations(X), None, 4),
        ("Mutator on one row of int64", mutations(X.astype(np.int64)), None, 4),
        ("ask and tell", asks_and_tells, None, 8),
        ("what cache=True adds", search(len, cache=True), search(len), 3),
        ("what repair= adds", search(count, repair=lambda x: x), search(count), 4),
        (
            "a row with vectorized=True, batches of 1,000",
            search(lambda rows: rows[:, 0], fg.MuPlusLambda(1, 1000), 50_000, vectorized=True),
            None,
            1,
        ),
    ]
    for name, work, base, target in cases:
        unit, total, *rest = interleaved([copies, work, *([base] if base else [])])
        without = rest[0] if rest else [0] * len(unit)
        costs = [(a - b) / copy for a, b, copy in zip(total, without, unit, strict=True)]
        yield Row.of(name, "cost / x.copy()", costs, at_most=target)

    genes = [random.randint(0, 1) for _ in range(N)]
    for kind, individual in (("a list", genes), ("an array", array("b", genes))):

        def ours(individual=individual, mutate=deap.mutate):
            for _ in range(CALLS):
                mutate(individual)
            return CALLS

        def theirs(individual=individual, mutate=tools.mutFlipBit):
            for _ in range(CALLS):
                mutate(individual, 0.01)
            return CALLS

        peers = {"mutFlipBit": theirs}
        yield from compare(
            f"the DEAP adapter on {kind} of 100 genes", ours, peers, {"mutFlipBit": 2}
        )
