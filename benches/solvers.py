"""The strongest peer that installs for each kind of file, given the same time as we are."""

import threading
import time

import numpy as np

from fastga_rs._formats.cnf import HARD

SECONDS, SEEDS = 2, 5
# fast-tsp takes a full symmetric matrix, whose making is not counted.
MOST_CITIES = 6000


def peer_of(kind, problem):
    """The peer's name, and its values and seconds for each run. Without an answer, None."""
    if kind in ("max-cut", "qubo"):
        # One long cooling or ten short ones, whichever is better here.
        runs = (dwave(problem, reads) for reads in (1, 10))
        sign = 1 if problem.maximize else -1
        return "dwave-samplers", *max(runs, key=lambda run: sign * np.median(run[0]))
    if kind == "tsp" and problem.n <= MOST_CITIES and is_symmetric(problem):
        return "fast-tsp", *fast_tsp(problem)
    return ("RC2", *rc2(problem)) if kind == "max-sat" else None


def is_symmetric(problem):
    return problem._matrix is None or (problem._matrix == problem._matrix.T).all()


def dwave(problem, reads):
    """The best values and the seconds of runs whose sweeps are fitted to fill the time."""
    import dimod
    from dwave.samplers import SimulatedAnnealingSampler

    model = dimod.BQM.from_numpy_vectors(
        -problem._linear, (*problem._pairs.T, -problem._couplings), 0, "BINARY"
    )

    def sample(sweeps, seed):
        started = time.perf_counter()
        best = (
            SimulatedAnnealingSampler()
            .sample(model, num_sweeps=int(sweeps), num_reads=reads, seed=seed)
            .first.sample
        )
        return problem([best[i] for i in range(problem.n)]), time.perf_counter() - started

    sweeps = 20
    while (elapsed := sample(sweeps, 0)[1]) < SECONDS / 3:
        sweeps *= min(10, SECONDS / 2 / elapsed)
    return list(
        zip(*(sample(sweeps * SECONDS / elapsed, seed) for seed in range(SEEDS)), strict=True)
    )


def fast_tsp(problem):
    from fast_tsp import find_tour

    cities, values, seconds = np.arange(problem.n), [], []
    matrix = [problem._between(city, cities).tolist() for city in cities]
    for _ in range(3):
        started = time.perf_counter()
        values.append(problem(find_tour(matrix, SECONDS)))
        seconds.append(time.perf_counter() - started)
    return values, seconds


def rc2(problem):
    """It is exact, and has no answer before it ends."""
    from pysat.examples.rc2 import RC2, RC2Stratified
    from pysat.formula import WCNF

    given, formula = problem._formula, WCNF()
    clauses = np.split(given.literals, given.starts[1:-1])
    for clause, weight in zip(clauses, given.weights.tolist(), strict=True):
        formula.append(clause.tolist(), weight=None if weight == HARD else weight)
    kind = RC2Stratified if len(set(formula.wght)) > 1 else RC2
    started = time.perf_counter()
    with kind(formula, solver="g3", adapt=True, exhaust=True, minz=True) as solver:
        timer = threading.Timer(SECONDS, solver.interrupt)
        timer.start()
        model = solver.compute(expect_interrupt=True)
        timer.cancel()
        timer.join()
        seconds = time.perf_counter() - started
        return [solver.cost if model and seconds < SECONDS else np.inf], [seconds]
