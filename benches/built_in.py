"""Built-in problems and `Mutator`, against compiled and vectorised peers."""

import copy
import importlib
import itertools
import sys
from functools import partial

import fastga
import numpy as np
from scipy import sparse

import fastga_rs as fg
from fastga_rs import problems as P

from . import numba_loops, numba_searches, peers
from .harness import compare, counted

PAPER = fg.OnePlusOne(fg.PowerLaw(1.5))


def ours(problem, budget, **keywords):
    return lambda: fg.optimize(problem, PAPER, max_evaluations=budget, **keywords).evaluations


def without_early_rejection(problem):
    name, parameters = problem._engine_problem()
    twin = copy.copy(problem)
    twin._native_cache, twin._engine_problem = None, lambda: (f"exhaustive {name}", parameters)
    return twin


def against_numba(name, problem, budget, loop, *arguments, target=None):
    others = {
        "numba": partial(
            loop, peers.RNG, problem.n, numba_loops.tables(problem.n), budget, *arguments
        )
    }
    if isinstance(problem, P.OneMax | P.Jump | P.MaxCut):
        others["ours without early rejection"] = ours(without_early_rejection(problem), budget)
    return compare(
        f"{name}, {budget:,} evaluations",
        ours(problem, budget),
        others,
        {"numba": target},
        repeats=9 if target else 3,
    )


def functions(instances):
    for n, budget, target in (
        (100, 10**4, 4),
        (1000, 10**5, 11),
        (10**4, 10**5, None),
        (10**5, 10**6, 35),
        (10**6, 10**5, None),
    ):
        yield from against_numba(
            f"OneMax({n})", P.OneMax(n), budget, numba_loops.jump, 1, target=target
        )
    for n in (100, 10**4, 10**6):
        budget = 10**6 if n == 100 else 10**5
        yield from against_numba(
            f"Jump({n}, 8)",
            P.Jump(n, 8),
            budget,
            numba_loops.jump,
            8,
            target=9 if n == 100 else None,
        )
        yield from against_numba(
            f"LeadingOnes({n})", P.LeadingOnes(n), 10**5, numba_loops.leading_ones
        )
    for n, budget in ((1000, 10_000), (10**5, 2000)):
        problem = P.OneMax(n)
        others = {"numpy": partial(peers.with_numpy, np.count_nonzero, n, budget)}
        name = f"OneMax({n}), {budget:,} evaluations"
        yield from compare(name, ours(problem, budget), others, repeats=3)


def _graph(cut):
    half = sparse.coo_array((np.ones(len(cut.edges), np.int32), cut.edges.T), (cut.n, cut.n))
    rows = (half + half.T).tocsr()
    return rows.indptr.astype(np.uint32), rows.indices.astype(np.uint32), rows.data


def _clauses(formula):
    literals, starts = formula._formula.literals, formula._formula.starts
    places = (
        2 * (np.abs(literals) - 1) + (literals > 0),
        np.repeat(np.arange(len(starts) - 1), np.diff(starts)),
    )
    rows = sparse.csr_array((np.ones(len(literals)), places))
    return rows.indptr.astype(np.uint32), rows.indices.astype(np.uint32)


def files(instances):
    cut = P.MaxCut.read(instances / "maxcut/G22.rud")
    yield from against_numba(
        "MaxCut G22", cut, 200_000, numba_loops.max_cut, *_graph(cut), target=4
    )
    formula = P.MaxSat.read(instances / "sat/uf250-01.cnf")
    yield from against_numba(
        "MaxSAT uf250-01", formula, 100_000, numba_loops.max_sat, *_clauses(formula), target=3
    )


def algorithms(instances):
    """Each of the other general algorithms, beside the same in numba."""
    sys.path.append(str(instances.parent / "studies"))
    studied = importlib.import_module("numba_algorithms")
    by_hand = numba_searches
    seeds = itertools.count()
    jump, front, formula = P.Jump(60, 4), P.OneJumpZeroJump(50, 8), P.Planted3Sat(4096)
    cut = P.MaxCut.read(instances / "maxcut/G22.rud")
    graph, values, cooling = _graph(cut), studied.values_of(jump), (2.5, 0.15)
    law, kick, steps = (numba_loops.tables(*own) for own in ([1000], [cut.n], [cut.n, 3.0]))

    def beside(name, problem, algorithm, budget, loop, *arguments):
        run = partial(fg.optimize, problem, algorithm, max_evaluations=budget)
        numba = {"numba": partial(loop, peers.RNG, problem.n, *arguments)}
        return compare(name, lambda: run().evaluations, numba, {"numba": 2})

    ga = fg.MuPlusLambda(20, 1, fg.Standard(), crossover=1.0)
    peer = {"numba": lambda: studied.mu_plus_one_ga(values, next(seeds), 20)}
    yield from compare(
        "(20+1) GA on Jump(60, 4)", lambda: fg.optimize(jump, ga).evaluations, peer, {"numba": 4}, 9
    )
    yield from beside(
        "(20+1) EA on OneMax(1000)",
        P.OneMax(1000),
        fg.MuPlusLambda(20, 1),
        10**6,
        by_hand.mu_plus_one,
        law,
        10**6,
        20,
    )
    # Without the cap, the cost of an evaluation varies a hundredfold with the seed.
    capped, settings = fg.OnePlusLambdaLambda(max_lam=16), (50_000, 16.0, *_clauses(formula))
    yield from beside(
        "(1+(λ,λ)) GA on planted 3-SAT",
        formula,
        capped,
        50_000,
        by_hand.one_plus_lambda_lambda,
        *settings,
    )
    yield from beside(
        "Gsemo on OneJumpZeroJump(50, 8)",
        front,
        fg.Gsemo(),
        10**6,
        by_hand.gsemo,
        numba_loops.tables(50),
        10**6,
        studied.values_of(front),
    )
    for mutation, budget in (fg.PowerLawFlips(3.0), 4 * 10**6), (fg.Sweep(), 2 * 10**7):
        settings = steps, budget, *cooling, mutation == fg.Sweep(), *graph
        annealing = fg.Annealing(mutation, temperatures=cooling)
        yield from beside(
            f"Annealing by {mutation} on G22", cut, annealing, budget, by_hand.annealing, *settings
        )
    yield from beside(
        "IteratedLocalSearch on G22",
        cut,
        fg.IteratedLocalSearch(),
        10**7,
        by_hand.iterated_local_search,
        kick,
        10**7,
        *graph,
    )


def threads(instances):
    problem = P.Jump(100, 8)
    two, one = (ours(problem, 10**7, workers=workers) for workers in (2, 1))
    return compare("Jump(100, 8) with workers=2", two, {"one thread": one}, {"one thread": 1.7}, 9)


def sweeps(instances):
    """An evaluation of a sweep is one bit's turn."""
    import dimod
    from dwave.samplers import SimulatedAnnealingSampler

    dense = instances.with_name("hard") / "qubo/gka5f.sparse"
    for problem in (P.MaxCut.read(instances / "maxcut/G22.rud"), P.Qubo.read(dense)):
        model = dimod.BQM.from_numpy_vectors(
            -problem._linear, (*problem._pairs.T, -problem._couplings), 0, "BINARY"
        )
        budget, solve = 10_000 * problem.n, partial(fg.optimize, problem)
        sample = partial(SimulatedAnnealingSampler().sample, model, num_sweeps=10_000)
        own, annealing = (
            counted(budget, partial(solve, algorithm, max_evaluations=budget))
            for algorithm in (None, problem._default_algorithm())
        )
        others = {"dwave-samplers": counted(budget, sample), "our Annealing": annealing}
        yield from compare(f"{problem!r}, 10,000 sweeps", own, others)


def mutator(instances):
    for name, count, n, target in (
        ("the sampler: 10,000 × 100", 10_000, 100, None),
        ("Mutator in place: 1,000 × 1,000", 1000, 1000, 20),
    ):
        yield from _mutator_rows(name, peers.RNG.random((count, n)) < 0.5, target)


def _mutator_rows(name, rows, target):
    count, n = rows.shape
    operator, lists = fastga.FastMutationOperator(n, 1.5), rows.tolist()
    actions = {
        "ours": partial(fg.Mutator(n), rows, inplace=True),
        "numba": partial(
            numba_loops.mutate_rows, peers.RNG, numba_loops.tables(n), rows.view(np.uint8)
        ),
        "numpy": lambda: np.bitwise_xor(rows, peers.numpy_masks(n, count), out=rows),
        "fastga": lambda: [operator.mutate(row, inplace=True) for row in lists],
    }
    works = {peer: counted(count, action) for peer, action in actions.items()}
    return compare(name, works.pop("ours"), works, {"numpy": target})
