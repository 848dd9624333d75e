"""Examples and helpers that several test files share."""

import contextlib
import csv
import subprocess
import sys
import textwrap
import time
import warnings
from pathlib import Path

import numpy as np
import psutil
import pytest
from hypothesis import strategies as st
from scipy import stats

import fastga_rs as fg
from fastga_rs import problems as P

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
INSTANCES = SHARED / "instances"
needs_shared = pytest.mark.skipif(not INSTANCES.exists(), reason="the public files are absent")
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="it needs a POSIX system")


def shared_rows(name):
    if not (SHARED / name).exists():
        return []
    return list(csv.DictReader((SHARED / name).read_text().splitlines()))


def exact_case(row):
    n, parameter, positive = int(row["n"]), float(row["parameter"]), row["at_least_one"] == "true"
    problem = (
        P.Jump(n, int(row["m"]))
        if row["m"]
        else {"onemax": P.OneMax, "leadingones": P.LeadingOnes}[row["problem"]](n)
    )
    if row["mutation"] == "flips":
        mutation = fg.Flips(int(parameter))
    else:
        mutation = {"standard": fg.Standard, "power-law": fg.PowerLaw}[row["mutation"]](
            parameter, at_least_one=positive
        )
    return problem, mutation, float(row["expected_evaluations"])


EXACT_RUNTIMES = [exact_case(row) for row in shared_rows("exact-runtimes.csv")]


def weights(rng, shape, low=-9):
    """Integers, decimals or arbitrary floats."""
    whole = rng.integers(low, 10, shape)
    return [whole, whole / 10, whole + rng.random(shape)][rng.integers(3)]


def edges(rng, vertices, count):
    """With repeats and loops, and at least one real edge if there can be one."""
    return np.vstack([[0, vertices - 1], rng.integers(0, vertices, (count - 1, 2))])


def clauses(rng, n, count):
    return [
        rng.integers(1, n + 1, size) * rng.choice([-1, 1], size)
        for size in rng.integers(0, 4, count)
    ]


def matrix(rng, n):
    entries = weights(rng, (n, n))
    return entries + entries.T if rng.integers(2) else entries


def tsp(rng, n):
    if rng.integers(2):
        return P.Tsp(matrix(rng, n), no_edge=np.inf)
    return P.Tsp.from_coordinates(rng.random((n, 2)) * 80, [None, "EUC_2D", "GEO"][rng.integers(3)])


def qap(rng, n):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the entries range")  # arbitrary floats get rounded
        return P.Qap(matrix(rng, n), matrix(rng, n))


# A maker of small random instances for every problem; test_problems.py checks that none is missing.
MAKERS = {
    P.OneMax: lambda rng, n: P.OneMax(n),
    P.LeadingOnes: lambda rng, n: P.LeadingOnes(n),
    P.Jump: lambda rng, n: P.Jump(n, rng.integers(1, n + 1)),
    P.Plateau: lambda rng, n: P.Plateau(n, rng.integers(1, n + 1)),
    P.Cliff: lambda rng, n: P.Cliff(n, rng.integers(1, n + 1)),
    P.Trap: lambda rng, n: P.Trap(n),
    P.TwoMax: lambda rng, n: P.TwoMax(n),
    P.Unitation: lambda rng, n: P.Unitation(weights(rng, n + 1)),
    P.OneJumpZeroJump: lambda rng, n: P.OneJumpZeroJump(n + 1, rng.integers(1, (n + 3) // 2)),
    P.OneMinMax: lambda rng, n: P.OneMinMax(n),
    P.LeadingOnesTrailingZeros: lambda rng, n: P.LeadingOnesTrailingZeros(n),
    P.Linear: lambda rng, n: P.Linear(weights(rng, n)),
    P.BinVal: lambda rng, n: P.BinVal(n),
    P.Planted3Sat: lambda rng, n: P.Planted3Sat(max(n, 3), seed=rng),
    P.VertexCover: lambda rng, n: P.VertexCover(edges(rng, n, 2 * n)),
    P.IndependentSet: lambda rng, n: P.IndependentSet(edges(rng, n, 2 * n)),
    P.Clique: lambda rng, n: P.Clique(edges(rng, n, n * n)),
    P.MaxCut: lambda rng, n: P.MaxCut(edges(rng, n, 3 * n), weights(rng, 3 * n)),
    P.Matching: lambda rng, n: P.Matching(list(map(tuple, edges(rng, n // 2 + 2, n)))),
    P.SpanningTree: lambda rng, n: P.SpanningTree(edges(rng, n // 2 + 2, n), weights(rng, n)),
    P.Makespan: lambda rng, n: P.Makespan(weights(rng, n, 0)),
    P.Qubo: lambda rng, n: P.Qubo(matrix(rng, n), maximize=bool(rng.integers(2))),
    P.Knapsack: lambda rng, n: P.Knapsack(weights(rng, n), weights(rng, n, 0), n / 2),
    P.MaxSat: lambda rng, n: P.MaxSat(
        clauses(rng, n, 4 * n),
        weights(rng, 4 * n, 0),
        hard=[c for c in clauses(rng, n, n) if len(c) > 1],
        n=n,
    ),
    P.NK: lambda rng, n: P.NK(n, min(n - 1, 3), rng, adjacent=bool(rng.integers(2))),
    P.Tsp: tsp,
    P.Qap: qap,
}
each_problem = pytest.mark.parametrize("kind", MAKERS, ids=lambda kind: kind.__name__)

ALGORITHMS = [
    fg.OnePlusOne(),
    fg.MuPlusLambda(1, 7),
    fg.MuPlusLambda(5, 3, crossover=0.5),
    fg.OnePlusLambdaLambda(),
    fg.OnePlusLambdaLambda("all-heavy-tailed"),
    fg.Annealing(),
    fg.Gsemo(),
    fg.Auto(),
    fg.IteratedLocalSearch(tries=7),
    fg.AdaptiveAnnealing(),
    fg.OnePlusLambdaLambda(max_lam="log", textbook=True),
    fg.OnePlusLambdaLambda("heavy-tailed", max_lam=40, rate=0.2, bias=0.3),
]
each_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS, ids=repr)
# A spreadsheet would take the first for a formula, and a file system the second for a path.
AWKWARD_NAMES = {"=fast, 1/2": fg.OnePlusOne(), "../classic": fg.OnePlusOne(fg.Standard())}


def space_of(problem):
    return fg.Permutations(problem.n) if isinstance(problem, P.Tsp | P.Qap) else problem.n


def mutations(n, is_bits):
    beta, size, flag = st.sampled_from([1.01, 1.5, 3.0]), st.integers(1, n), st.booleans()
    strength = st.sampled_from([0.3, 1.0, n / 2, float(n)])
    counts = st.one_of(
        st.builds(fg.PowerLaw, beta, st.none() | size, flag),
        st.builds(fg.Standard, strength, flag),
        st.builds(fg.Poisson, strength, flag),
        st.builds(fg.Flips, st.just(1) | size),
        st.builds(fg.PowerLawFlips, beta, st.none() | size),
    )
    if is_bits:
        return counts | st.sampled_from(
            [
                fg.Sweep(),
                fg.CyclicRates(),
                fg.RandomPowerOfTwo(),
                fg.LeadingOnesRate(),
                fg.OneMaxRate(50),
            ]
        )
    kinds = st.lists(
        st.sampled_from(["swap", "reversal", "insertion", "scramble", "block"]),
        min_size=1,
        max_size=3,
    )
    return counts | st.just(fg.Sweep()) | st.builds(fg.Moves, kinds, counts)


def algorithms(n, is_bits):
    mutation, small = mutations(n, is_bits), st.integers(1, 6)
    crossover = st.sampled_from([0, 0.5, 1] if is_bits else [0])
    choices = [
        st.builds(fg.OnePlusOne, mutation),
        st.builds(fg.MuPlusLambda, small, small, mutation, crossover),
        st.builds(
            fg.Annealing,
            mutation,
            st.sampled_from([None, (3.0, 0.1)]),
            st.sampled_from([None, 0.7]),
            st.sampled_from([None, 50]),
        ),
        st.builds(fg.AdaptiveAnnealing, st.none() | small, st.booleans()),
        st.builds(fg.Gsemo, mutation, st.sampled_from([None, 2, 4])),
        st.builds(fg.IteratedLocalSearch, mutation, mutation, st.none() | small),
    ]
    if is_bits:
        rules = st.sampled_from(["self-adjusting", "heavy-tailed", "all-heavy-tailed"])
        choices.append(st.just(fg.Auto()))
        choices.append(st.builds(fg.OnePlusLambdaLambda, rules | st.integers(1, n)))
    return st.one_of(choices)


def trace(result):
    """All that one seed fixes."""
    front = [(x.tolist(), fitness) for x, fitness in result.front]
    return result.x.tolist(), result.fitness, result.evaluations, list(result.history), front


def outcomes(experiment):
    """The records without their measured times."""
    return [record | {"seconds": 0} for record in experiment.records]


def rugged(x):
    """A function with many distinct values, so that runs that part ways show it."""
    return int(np.cumsum(x) @ (np.arange(len(x)) * 7 % 11 - 4)) % 1009 + 40 * int(x.sum())


def fit(counts, probabilities):
    """A chi-squared p-value: outcome by outcome for local faults, and in tenths for a slant."""
    counts = np.asarray(counts, float)
    expected = np.asarray(probabilities) * counts.sum()
    assert not counts[expected == 0].any()
    common = expected >= 10
    singly = np.where(common, np.arange(len(counts)), np.flatnonzero(common)[-1])
    tenths = (np.cumsum(probabilities) * 9.999).astype(int)[singly]
    p_values = [1.0]
    for bins in (singly, tenths):
        observed, wanted = (np.bincount(bins, v)[np.unique(bins)] for v in (counts, expected))
        if len(observed) > 1:
            p_values.append(2 * stats.chisquare(observed, wanted).pvalue)
    return min(p_values)


def python(code, *arguments):
    return [sys.executable, "-c", textwrap.dedent(code), *map(str, arguments)]


def run_python(code, *arguments, **options):
    done = subprocess.run(
        python(code, *arguments), capture_output=True, text=True, timeout=120, **options
    )
    assert done.returncode == 0, done.stderr
    return done


def wait_until_gone(pid):
    with contextlib.suppress(psutil.NoSuchProcess):
        process = psutil.Process(pid)
        while process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.01)
