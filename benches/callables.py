"""Users' functions: in Python, compiled, and on workers."""

import time
from functools import partial

import numba
import numpy as np

import fastga_rs as fg

from . import numba_loops, peers
from .built_in import PAPER
from .harness import Row, compare, cost, counted, interleaved


def ours(f, n, budget, algorithm=PAPER, **keywords):
    return lambda: fg.maximize(f, n, algorithm, max_evaluations=budget, **keywords).evaluations


def python_functions(instances):
    for n in (100, 1000):
        others = {
            name: partial(run, np.count_nonzero, n, 500 if name == "Nevergrad" else 5000)
            for name, run in peers.LIBRARIES.items()
        }
        others["numpy"] = partial(peers.with_numpy, np.count_nonzero, n, 5000)
        yield from compare(
            f"Python callable, n = {n}",
            ours(np.count_nonzero, n, 5000),
            others,
            dict.fromkeys(peers.LIBRARIES, 5),
        )

    def empty(x):
        return 0

    def bare_calls(new=np.empty):
        for _ in range(50_000):
            empty(new(100, bool))

    library, bare = interleaved([ours(empty, 100, 50_000), counted(50_000, bare_calls)])
    added = [total / call - 1 for total, call in zip(library, bare, strict=True)]
    yield Row.of("an empty Python callable, n = 100", "added cost / bare call", added, at_most=3)


@numba.cfunc(numba.float64(numba.types.CPointer(numba.uint8), numba.intp))
def compiled_one_max(x, n):
    total = 0
    for i in range(n):
        total += x[i]
    return total


def slow(x):
    end = time.thread_time() + 0.005
    while time.thread_time() < end:
        pass
    return np.count_nonzero(x)


def compiled_and_parallel(instances):
    loop = partial(
        numba_loops.black_box, peers.RNG, 100, numba_loops.tables(100), 10**6, compiled_one_max
    )
    yield from compare(
        "cfunc OneMax, n = 100", ours(compiled_one_max, 100, 10**6), {"numba": loop}, {"numba": 0.5}
    )
    code = slow.__code__
    # A copy outside this module, so that the workers need not import the peers.
    portable = type(slow)(code, {"time": time, "np": np, "__name__": "__main__"})

    def seconds(calls, workers):
        return cost(ours(portable, 100, calls, None, workers=workers)) * calls

    ratios = [seconds(4000, 1) / seconds(4000, 2) for _ in range(2)]
    yield Row.of(
        "4,000 calls of 5 ms on 2 workers, their start included", "1 worker", ratios, at_least=1.7
    )
    yield Row.of("starting 2 workers", "seconds", [seconds(1, 2) for _ in range(3)])
