import itertools
import math

import numpy as np
import pytest
from scipy import stats
from support import EXACT_RUNTIMES

import fastga_rs as fg
from fastga_rs import problems as P
from fastga_rs import theory

SMALL = [
    P.OneMax(1),
    P.OneMax(7),
    P.LeadingOnes(6),
    P.Jump(8, 3),
    P.Plateau(8, 3),
    P.Plateau(6, 6),
    P.Trap(5),
    P.Cliff(7, 2),
    P.TwoMax(7),
    P.Unitation([2, 0, 2, 2, 5, 0.5, 0, 2]),
    P.VertexCover.complete_bipartite(8, 3),
    P.VertexCover.complete_bipartite(6, 3),
    P.VertexCover([(a, b) for a in (1, 4) for b in (0, 2, 3)]),
]
MUTATIONS = [
    fg.PowerLaw(),
    fg.PowerLaw(2, at_least_one=True),
    fg.Standard(0.8),
    fg.Flips(1),
    fg.PowerLawFlips(),
    fg.Poisson(),
    fg.RandomPowerOfTwo(),
]


def full_chain(problem, mutation):
    """The transitions among the points that are not optimal, over all 2^n."""
    n = problem.n
    points = np.array(list(itertools.product([0, 1], repeat=n)))
    fitness = problem(points) * (1 if problem.maximize else -1)
    distances = (points[:, None] != points).sum(axis=2)
    per_set = theory.flip_distribution(n, mutation) / [math.comb(n, k) for k in range(n + 1)]
    moves = per_set[distances] * (fitness[:, None] <= fitness)
    moves += np.diag(1 - moves.sum(axis=1))
    is_open = fitness < fitness.max()
    return moves[np.ix_(is_open, is_open)]


@pytest.mark.parametrize("problem", SMALL, ids=repr)
@pytest.mark.parametrize("mutation", MUTATIONS, ids=repr)
def test_against_brute_force(problem, mutation):
    moves, start = full_chain(problem, mutation), 0.5**problem.n
    if abs(np.linalg.eigvals(moves)).max() > 1 - 1e-12:
        expected = math.inf
    else:
        expected = (
            1 + start * np.linalg.solve(np.eye(len(moves)) - moves, np.ones(len(moves))).sum()
        )
    assert theory.expected_runtime(problem, mutation) == pytest.approx(expected, rel=1e-9)
    budgets = [1, 2, 37, 1000]
    chances = [1 - start * np.linalg.matrix_power(moves, budget - 1).sum() for budget in budgets]
    assert theory.success_probability(problem, mutation, [0, *budgets]) == pytest.approx(
        [0, *chances], rel=1e-9
    )


@pytest.mark.parametrize(("problem", "mutation", "expected"), EXACT_RUNTIMES, ids=repr)
def test_published_expectations(problem, mutation, expected):
    assert theory.expected_runtime(problem, mutation) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("problem", "mutation"),
    [
        (P.Jump(12, 3), fg.PowerLaw()),
        (P.OneMax(400), fg.PowerLaw(1.1)),
        (P.OneMax(3), fg.Standard()),
        (P.Plateau(14, 3), fg.Standard()),
        (P.LeadingOnes(20), fg.PowerLaw(2, at_least_one=True)),
        (P.VertexCover.complete_bipartite(12, 4), fg.PowerLaw()),
    ],
    ids=repr,
)
def test_samples_and_executed_runs_have_one_distribution(problem, mutation):
    executed = fg.repeat(problem, fg.OnePlusOne(mutation), 4000, seed=1).evaluations
    sampled = theory.sample_runtimes(problem, mutation, 20_000, seed=1)
    assert stats.ks_2samp(executed, sampled).pvalue > 1e-3
    budgets = np.quantile(sampled, [0.1, 0.5, 0.9]).round()
    shares = (sampled[:, None] <= budgets).mean(axis=0)
    assert shares == pytest.approx(
        theory.success_probability(problem, mutation, budgets), abs=0.012
    )


def test_runtimes_too_long_to_execute():
    problem, mutation = P.Jump(150, 8), fg.Standard()
    mean = theory.expected_runtime(problem, mutation)
    assert mean == pytest.approx(150**8 / (1 - 1 / 150) ** 142, rel=1e-9)
    assert theory.success_probability(problem, mutation, mean) == pytest.approx(
        1 - 1 / math.e, rel=1e-9
    )
    assert theory.success_probability(problem, mutation, 1e12) == pytest.approx(
        1e12 / mean, rel=1e-5
    )
    assert (
        stats.kstest(theory.sample_runtimes(problem, mutation, 5000, 1) / mean, "expon").pvalue
        > 1e-3
    )


def test_beyond_a_float():
    assert theory.expected_runtime(P.Trap(200), fg.Standard(), log=True) == pytest.approx(
        200 * math.log(200), rel=1e-9
    )
    for compute in (theory.expected_runtime, theory.sample_runtimes):
        with pytest.raises(OverflowError, match="log=True"):
            compute(P.Trap(200), fg.Standard())


def test_a_plateau_too_wide_for_floats():
    # A random walk on the cube: from distance d + 1 to d takes Σ_{j > d} C(n, j) / C(n - 1, d).
    n, remaining, total, beyond = 1100, 0, 0, 2**1100
    for d in range(n):
        beyond -= math.comb(n, d)
        remaining += beyond // math.comb(n - 1, d)
        total += math.comb(n, d + 1) * remaining
    expected = math.log(total) - n * math.log(2)
    assert theory.expected_runtime(P.Plateau(n, n), fg.Flips(1), log=True) == pytest.approx(
        expected, abs=1e-8
    )


def test_runs_that_never_end():
    samples = theory.sample_runtimes(P.Trap(4), fg.Flips(1), 20_000, seed=1)
    assert np.isfinite(samples).mean() == pytest.approx(1 / 16 + 4 / 16 / 4, abs=0.01)


def test_bounds_and_best_parameters():
    lower, upper = theory.jump_bounds(4, 2, 0.5)
    assert (lower, upper) == pytest.approx((11, 16 + 32 * math.log(2)))
    assert theory.best_rate(P.Jump(60, 6)) == pytest.approx(0.1, rel=1e-3)
    assert theory.best_rate(P.LeadingOnes(300)) * 300 == pytest.approx(1.59, abs=0.01)
    assert (theory.best_beta(P.Jump(40, 8)), theory.best_beta(P.OneMax(40))) == (1.001, 11)
    beta = theory.best_beta(P.Jump(40, 2))
    below, at, above = (
        theory.expected_runtime(P.Jump(40, 2), fg.PowerLaw(beta + d)) for d in (-0.05, 0, 0.05)
    )
    assert below > at < above


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: theory.expected_runtime(P.NK(5, 1), fg.Standard()), "OneMax, Jump"),
        (lambda: theory.best_rate(sum), "OneMax, Jump"),
        (
            lambda: theory.expected_runtime(P.VertexCover([(0, 1), (1, 2), (2, 3)]), fg.Standard()),
            "complete bipartite",
        ),
        (lambda: theory.expected_runtime(P.OneMax(5), fg.CyclicRates()), "PowerLaw, Standard"),
        (lambda: theory.expected_runtime(P.OneMax(10**6), fg.Standard()), "2000"),
        (lambda: theory.sample_runtimes(P.Plateau(100, 8), fg.Standard()), "too many"),
        (lambda: theory.success_probability(P.OneMax(5), fg.Standard(), -1), "evaluations"),
        (lambda: theory.jump_bounds(10, 6, 0.1), "m ≤ n/2"),
    ],
)
def test_refusals(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
