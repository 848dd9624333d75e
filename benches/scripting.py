"""Scripts and loops on `Sampler`, against the same in numba, numpy, DEAP and pymoo."""

import bisect
import importlib
import itertools
import random
import sys
from functools import partial
from unittest import mock

import numpy as np
from deap import tools
from scipy import sparse

import fastga_rs as fg

from . import published, scripts
from .harness import compare, counted
from .scripts import BETA, SIZE


def cumulative_law(n):
    weights = np.arange(1, n // 2 + 1) ** -BETA
    return np.cumsum(weights / weights.sum())


def one_plus_one_in_numpy(n, evaluations):
    """It draws the counts and the positions ahead, and draws again only if a position repeats."""
    rng = np.random.default_rng(1)
    strengths = np.searchsorted(cumulative_law(n), rng.random(evaluations)) + 1
    x = rng.random(n) < 0.5
    fitness = np.count_nonzero(x)
    ends = np.cumsum(rng.binomial(n, strengths / n))
    drawn = rng.integers(n, size=ends[-1])
    for start, end in itertools.pairwise([0, *ends.tolist()]):
        positions, count = drawn[start:end], end - start
        if count > 1 and (count * count > n or len(set(positions.tolist())) < count):
            positions = rng.choice(n, count, replace=False, shuffle=False)
        child = x.copy()
        child[positions] = ~x[positions]
        if (new := np.count_nonzero(child)) >= fitness:
            x, fitness = child, new
    return fitness


def one_plus_one_in_deap(n, evaluations):
    law = cumulative_law(n).tolist()
    x = [random.getrandbits(1) for _ in range(n)]
    fitness = sum(x)
    for _ in range(evaluations):
        (child,) = tools.mutFlipBit(x[:], (bisect.bisect(law, random.random()) + 1) / n)
        if (new := sum(child)) >= fitness:
            x, fitness = child, new
    return fitness


def cuts_in_numpy(problem):
    """x·(degrees - 2Ux) with the sparse upper triangle U, in the smallest integers that suffice."""
    ones = np.ones(len(problem.edges), np.int16)
    upper = sparse.csr_array((ones, problem.edges.T), (problem.n, problem.n))
    degrees = np.bincount(problem.edges.ravel(), minlength=problem.n).astype(np.int16)[:, None]

    def cuts(people):
        columns = people.T.astype(np.int16, order="C")
        return ((degrees - 2 * (upper @ columns)) * columns).sum(axis=0, dtype=np.int32)

    return cuts


def genetic_algorithm_in_numpy(cuts, n, generations):
    rng, law = np.random.default_rng(1), cumulative_law(n)
    people = rng.random((SIZE, n)) < 0.5
    fitness = cuts(people)
    for _ in range(generations):
        a, b = rng.integers(SIZE, size=(2, 2, SIZE))
        mothers, fathers = (people[rows] for rows in np.where(fitness[a] >= fitness[b], a, b))
        coins = np.unpackbits(np.frombuffer(rng.bytes(SIZE * n // 8), np.uint8)).view(bool)
        people = mothers ^ ((mothers ^ fathers) & coins.reshape(SIZE, n))
        rates = ((np.searchsorted(law, rng.random(SIZE)) + 1) / n).astype(np.float32)
        people ^= rng.random((SIZE, n), np.float32) < rates[:, None]
        fitness = cuts(people)
    return fitness.max()


def genetic_algorithm_in_deap(cuts, n, generations):
    """DEAP's operators on lists, with the fitness from numpy."""
    law = cumulative_law(n).tolist()
    people = [[random.getrandbits(1) for _ in range(n)] for _ in range(SIZE)]
    for _ in range(generations):
        fitness = cuts(np.array(people, bool)).tolist()
        winners = [max(random.sample(range(SIZE), 2), key=fitness.__getitem__) for _ in people]
        people = [people[winner][:] for winner in winners]
        for mother, father in zip(people[::2], people[1::2], strict=True):
            tools.cxUniform(mother, father, 0.5)
        for child in people:
            tools.mutFlipBit(child, (bisect.bisect(law, random.random()) + 1) / n)


def loop(instances):
    for n, target in ((100, None), (10_000, 3)):
        name, ours = f"a scripted (1+1) EA, n = {n:,}", partial(scripts.one_plus_one, n, 10_000)
        peers = {
            "numpy": counted(10_000, partial(one_plus_one_in_numpy, n, 10_000)),
            "DEAP": counted(200, partial(one_plus_one_in_deap, n, 200)),
        }
        yield from compare(name, counted(10_000, ours), peers, {"numpy": target})


def generations(instances):
    path = instances / "maxcut/G43.rud"
    problem, name = fg.problems.MaxCut.read(path), "a scripted GA of 200 × 1,000 bits on G43"
    cuts, sample = cuts_in_numpy(problem), fg.Sampler(seed=1).bits(problem.n, size=SIZE)
    assert (cuts(sample.to_numpy()) == problem(sample)).all()
    ours = counted(100, partial(scripts.genetic_algorithm, problem, 100))
    peers = {
        "numpy": counted(100, partial(genetic_algorithm_in_numpy, cuts, problem.n, 100)),
        "DEAP": counted(5, partial(genetic_algorithm_in_deap, cuts, problem.n, 5)),
    }
    yield from compare(name, ours, peers, {"numpy": 10})

    problem = fg.problems.MaxCut.read(instances / "maxcut/G22.rud")
    cuts, people = cuts_in_numpy(problem), fg.Sampler(seed=1).bits(problem.n, size=1024)
    rows = people.to_numpy()
    peers = {
        "numpy": counted(1024, partial(cuts, rows)),
        "ours on an array": counted(1024, partial(problem, rows)),
        "ours row by row": counted(1, partial(problem, people[0])),
    }
    yield from compare("problem(people) on G22", counted(1024, partial(problem, people)), peers)


def compiled_scripts(instances):
    """Whole runs on both sides, by the time for one evaluation."""
    sys.path.append(str(instances.parent / "studies"))
    by_hand = importlib.import_module("numba_algorithms")
    problems = fg.problems
    seeds = itertools.count()
    ours_of = fg.baselines
    cases = {
        "stagnation_detection": (problems.Jump(30, 4), ours_of.stagnation_detection, {}),
        "one_comma": (problems.Cliff(30, 10), ours_of.mu_comma_lambda, {"lam": 4}),
        "compact_ga": (problems.Jump(50, 5), ours_of.compact_ga, {"size": 512}),
        "mu_plus_one_ga": (problems.Jump(60, 4), published.mu_plus_one_ga, {"mu": 20}),
    }
    for name, (problem, script, settings) in cases.items():
        ours = partial(_evaluations, problem, script.using(**settings))
        peer = partial(getattr(by_hand, name), by_hand.values_of(problem))
        peers = {
            "numba": lambda peer=peer, settings=settings: peer(next(seeds), *settings.values())
        }
        yield from compare(f"{name} on {problem}", ours, peers, {"numba": 1})


def nsga2(instances):
    """Both have binary tournaments and the rate 1/n, no crossover, and keep duplicates."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling
    from pymoo.optimize import minimize

    for n, k in (20, 3), (100, 4):
        problem, size = fg.problems.OneJumpZeroJump(n, k), 4 * (n - 2 * k + 3)
        table = -np.array([problem(np.arange(n) < ones) for ones in range(n + 1)], float)

        class ByTable(Problem):
            def _evaluate(self, x, out, table=table, **_):
                out["F"] = table[x.sum(axis=1)]

        def theirs(n=n, size=size, kind=ByTable):
            operators = {
                "crossover": UniformCrossover(prob=0),
                "mutation": BitflipMutation(1.0, 1 / n),
            }
            algorithm = NSGA2(size, BinaryRandomSampling(), eliminate_duplicates=False, **operators)
            done = minimize(kind(n, 2, xl=0, xu=1, vtype=bool), algorithm, ("n_gen", 100))
            return done.algorithm.evaluator.n_eval

        script = fg.baselines.nsga2.using(size=size)
        ours = partial(_evaluations, problem, script, max_evaluations=100 * size)
        yield from compare(f"NSGA-II on {problem}", ours, {"pymoo": theirs}, {"pymoo": 20})


def _evaluations(problem, algorithm, **limits):
    return fg.optimize(problem, algorithm, **limits).evaluations


def script_on_sat(instances):
    """The paper's algorithm on a random formula with 4,096 variables and 4.27 clauses for each."""
    rng, n = np.random.default_rng(1), 4096
    variables = np.array([rng.choice(n, 3, replace=False) + 1 for _ in range(int(4.27 * n))])
    problem = fg.problems.MaxSat((variables * rng.choice([-1, 1], variables.shape)).tolist(), n=n)
    run = partial(_evaluations, problem, max_evaluations=200_000)

    def in_python():
        with mock.patch("fastga_rs._run.scripts.compiled", return_value=None):
            return run(published.fast_ea)

    engine = {"the engine": partial(run, fg.OnePlusOne(fg.PowerLaw(BETA)))}
    yield from compare(
        "a compiled script on 3-SAT", partial(run, published.fast_ea), engine, {"the engine": 1 / 3}
    )
    yield from compare("a plain script on 3-SAT", in_python, engine)
