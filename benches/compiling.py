"""`compile` on the jobs beside the instance files, against Python, numba by hand and CP-SAT."""

import importlib
import json
import subprocess
import sys
import time
from functools import partial

import numba
import numpy as np

import fastga_rs as fg

from .harness import Row, compare, counted

SECONDS, SEEDS = 5, range(3)
# The worst that is expected of each job: its value, or else its gap to the reference in percent.
VALUES = {"roster": 350, "colouring": 8, "setcover": 512}
GAPS = {"pmedian": 0.1, "flowshop": 1.6, "cvrp": 2}


@numba.njit
def _anneal_order(f, n, moves, hot, cold, seed):
    """Insertions, swaps and reversals, each evaluated in full."""
    np.random.seed(seed)  # noqa: NPY002
    x = np.random.permutation(n)  # noqa: NPY002
    child, best = x.copy(), x.copy()
    value = least = f(x)
    for step in range(moves):
        a, b, kind, chance = np.random.random(4)  # noqa: NPY002
        low, high = int(min(a, b) * n), int(max(a, b) * n)
        for place in range(low, high + 1):
            swapped = low + high - place
            shifted = low + (place - low + (1 if a < b else -1)) % (high + 1 - low)
            is_end = (place - low) * (high - place) == 0
            child[place] = x[shifted if kind < 0.4 else swapped if kind < 0.7 or is_end else place]
        new = f(child)
        if new - value <= -np.log(chance) * hot * (cold / hot) ** (step / moves):
            x[low : high + 1], value = child[low : high + 1], new
            if new < least:
                best, least = x.copy(), new
        child[low : high + 1] = x[low : high + 1]
    return best


def _by_hand(name, job):
    """For each variant of an annealer, what makes a point of a number of moves and a seed."""
    if name in ("flowshop", "cvrp"):
        f, temperatures = numba.njit(job.f), (10.0, 1.0) if name == "flowshop" else (100.0, 3.0)
        return {
            "numba": lambda moves, seed: _anneal_order(f, job.space.n, moves, *temperatures, seed)
        }
    if name == "setcover":
        return {}
    anneal = importlib.import_module(f"{name}_delta").anneal
    if name == "roster":
        return {"numba": lambda moves, seed: anneal(moves, 2.0, 0.15, 8, 0.5, seed)}
    if name == "colouring":
        ends, others = np.r_[job.u, job.v], np.r_[job.v, job.u]
        starts = np.r_[0, np.bincount(ends).cumsum()].astype(np.uint64)
        data, temperatures = (starts, others[ends.argsort()].astype(np.uint32), job.K), (0.3, 0.1)
    else:
        costs = job.dist * job.demand
        data, temperatures = (costs, costs.T.copy(), costs.T.argsort(axis=1)), (3000.0, 100.0)

    def variant(has_table):
        def run(moves, seed):
            x = anneal(*data, moves, *temperatures, seed, has_table)
            return x if name == "colouring" else np.isin(np.arange(job.space.n), x)

        return run

    return {"numba": variant(False), "numba with tables": variant(True)}


def _timed(work, *arguments):
    started = time.perf_counter()
    return work(*arguments), time.perf_counter() - started


def _space_and_rules(name, job):
    return fg.Choices(5, (job.P, job.D)) if name == "roster" else job.space, getattr(job, "g", None)


def _job(name, job):
    from . import cp_sat

    space, g = _space_and_rules(name, job)
    problem, seconds = _timed(lambda: fg.compile(job.f, space, maximize=False, constraints=g))
    is_traced = "numba" not in str(problem)
    yield Row.of(name, "seconds to compile", [seconds], at_most=1 if is_traced else None)

    def of_run(result):
        return result.fitness if result.feasible else np.inf, result.evaluations / result.seconds

    def of_annealer(run):
        run(10, 0)
        moves = int(10**6 * SECONDS / _timed(run, 10**6, 0)[1])

        def outcome(seed):
            x, seconds = _timed(run, moves, seed)
            return np.inf if g and max(g(x)) > 0 else job.f(x), moves / seconds

        return outcome

    contenders = {
        "ours": lambda seed: of_run(fg.optimize(problem, max_seconds=SECONDS, seed=seed)),
        "Python": lambda seed: of_run(
            fg.minimize(job.f, space, constraints=g, max_seconds=SECONDS, seed=seed)
        ),
        **{own: of_annealer(run) for own, run in _by_hand(name, job).items()},
        "CP-SAT": lambda seed: (getattr(cp_sat, name)(job, SECONDS, seed), np.nan),
    }
    # By contender, then values or speeds, then seed.
    outcomes = np.array([[run(seed) for run in contenders.values()] for seed in SEEDS]).transpose(
        1, 2, 0
    )
    for own, (values, speeds) in zip(contenders, outcomes, strict=True):
        measure, limit = (
            ("value", VALUES[name]) if name in VALUES else ("gap in percent", GAPS[name])
        )
        values = values if name in VALUES else 100 * (values / job.reference - 1)
        yield Row.of(name, f"{own}: {measure}", values, at_most=limit if own == "ours" else None)
        if own not in ("ours", "CP-SAT"):
            yield Row.of(
                name,
                f"moves a second, over those of {own}",
                outcomes[0, 1] / speeds,
                at_least=1 if own == "numba" else None,
                ours_ns=1e9 / np.median(outcomes[0, 1]),
            )


def compiled_jobs(instances):
    sys.path.append(str(instances.parent / "jobs"))
    for name in VALUES | GAPS:
        yield from _job(name, importlib.import_module(name))


def compiled_islands(instances):
    """How much longer one worker needs for the mean value that two have after 0.25 s.

    A cooling takes its whole time limit, so each limit is a run of its own.
    """
    sys.path.append(str(instances.parent / "jobs"))
    factors = np.array([0.5, 1, 2, 4])
    for name in ("roster", "colouring", "pmedian"):
        job = importlib.import_module(name)
        space, g = _space_and_rules(name, job)
        solve = partial(fg.optimize, fg.compile(job.f, space, maximize=False, constraints=g))
        two, *one = (
            np.mean(
                [
                    solve(max_seconds=factor / 4, workers=workers, seed=seed).fitness
                    for seed in range(9)
                ]
            )
            for workers, factor in [(2, 1), *((1, own) for own in factors)]
        )
        slope, start = np.polyfit(np.log(factors), one, 1)
        yield Row.of(name, "speed-up of 2 workers", [np.exp((two - start) / slope)])


def compiled_sensors(instances):
    """The README's example, against the climber that was its default before `compile`."""
    sees, space = np.random.default_rng(1).random((200, 400)) < 0.1, fg.Subsets(200, 10)

    def f(x):
        return sees[x].any(axis=0).sum()

    problem, climber = fg.compile(f, space), fg.OnePlusOne(fg.Sweep(4))
    ours = counted(10**6, lambda: fg.optimize(problem, max_evaluations=10**6))
    peers = {"Python": counted(20_000, lambda: fg.maximize(f, space, climber))}
    yield from compare("compiled sensors", ours, peers, {"Python": 50})


# Generated jobs of the same kinds, whose graphs grow in proportion to `scale`.
_SCALED = """
import json, sys, time
import numpy as np, fastga_rs as fg
from numpy.lib.stride_tricks import sliding_window_view as windows

kind, scale, rng, g = sys.argv[1], int(sys.argv[2]), np.random.default_rng(0), None
if kind == "roster":
    wishes, rows = rng.integers(0, 9, (30 * scale, 28, 5)), np.arange(30 * scale)[:, None]
    space, f = fg.Choices(5, wishes.shape[:2]), lambda x: wishes[rows, np.arange(28), x].sum()
    g = lambda x: [5 * scale - (x[..., None] == [1, 2, 3, 4]).sum(0), windows(x, 6, 1).all(2).sum()]
elif kind == "colouring":
    u, v = rng.integers(0, 500 * scale, (2, 12_500 * scale))
    space, f = fg.Choices(12, 500 * scale), lambda x: (x[u] == x[v]).sum()
elif kind == "pmedian":
    distances = rng.random((500, 2000 * scale))
    space, f = fg.Subsets(500, 20), lambda x: distances[x].min(axis=0).sum()
else:
    costs, covers = rng.integers(1, 99, 1000 * scale), rng.random((200, 1000 * scale)) < 0.02
    space, f, g = len(costs), lambda x: costs @ x, lambda x: 1 - covers[:, x].sum(axis=1)
fg.compile(np.sum, 2)
status = lambda: open("/proc/self/status").read()
megabytes = lambda name: int(status().split(name + ":")[1].split()[0]) / 1024
before, started = megabytes("VmRSS"), time.perf_counter()
problem = fg.compile(f, space, maximize=False, constraints=g)
assert "numba" not in str(problem)
seconds = time.perf_counter() - started
print(json.dumps([seconds, megabytes("VmHWM") - before]))
"""


def compiled_scale(instances):
    for kind in ("roster", "colouring", "pmedian", "setcover"):
        for scale in (1, 10):
            output = subprocess.check_output([sys.executable, "-c", _SCALED, kind, str(scale)])
            for measure, value in zip(
                ("seconds to compile", "MB"), json.loads(output), strict=True
            ):
                yield Row.of(f"{kind}, {scale} times the size", measure, [value])
