"""Executed runs against exact and published runtimes."""

import itertools

import numpy as np
import pytest
from scipy import stats
from support import EXACT_RUNTIMES, fit

import fastga_rs as fg
from fastga_rs import problems as P


def assert_mean(runs, expected):
    assert runs.success.all()
    assert abs(runs.evaluations.mean() - expected) < 3.5 * stats.sem(runs.evaluations)


@pytest.mark.parametrize(
    ("problem", "mutation", "expected"), [c for c in EXACT_RUNTIMES if c[2] < 1e6], ids=repr
)
def test_published_expectations(problem, mutation, expected):
    runs = int(np.clip(2e7 / expected, 150, 10_000))
    assert_mean(fg.repeat(problem, fg.OnePlusOne(mutation), runs, seed=1), expected)


def test_closed_form_on_leading_ones():
    n, p = 40, 1 / 40
    expected = 1 + ((1 - p) ** (1 - n) - (1 - p)) / (2 * p**2)
    assert_mean(fg.repeat(P.LeadingOnes(n), fg.OnePlusOne(fg.Standard()), 10_000, seed=1), expected)


def test_the_fitness_dependent_rate_on_leading_ones():
    n = 60
    expected = 1 + sum((i + 1) / (1 - 1 / (i + 1)) ** i for i in range(n)) / 2
    assert expected / n**2 == pytest.approx(0.68, abs=0.01)
    assert_mean(
        fg.repeat(P.LeadingOnes(n), fg.OnePlusOne(fg.LeadingOnesRate()), 2000, seed=1), expected
    )


def test_the_fitness_dependent_rate_helps_the_one_plus_lambda_ea():
    adaptive, static = (
        fg.repeat(P.OneMax(500), fg.MuPlusLambda(1, 500, m), 50, seed=1).evaluations
        for m in (fg.OneMaxRate(500), fg.Standard())
    )
    assert adaptive.mean() < 0.9 * static.mean()


def test_one_plus_lambda_against_its_exact_chain():
    n, lam = 12, 4
    remaining = np.zeros(n + 1)
    for ones in reversed(range(n)):
        zeros = n - ones
        # A child is optimal, or the generation ends with the best of λ children.
        gains = np.zeros(zeros + 1)
        for up, down in itertools.product(range(zeros + 1), range(ones + 1)):
            gains[max(up - down, 0)] += stats.binom.pmf(up, zeros, 1 / n) * stats.binom.pmf(
                down, ones, 1 / n
            )
        best = np.diff(np.append(0, gains.cumsum()) ** lam)
        cost = sum((1 - gains[-1]) ** i for i in range(lam))
        remaining[ones] = (cost + best[1:] @ remaining[ones + 1 :]) / (1 - best[0])
    expected = 1 + stats.binom.pmf(range(n + 1), n, 0.5) @ remaining
    assert_mean(
        fg.repeat(P.OneMax(n), fg.MuPlusLambda(1, lam, fg.Standard()), 40_000, seed=1), expected
    )


@pytest.mark.parametrize(
    ("rule", "low", "high"), [("self-adjusting", 1100, 1300), ("heavy-tailed", 1400, 1700)]
)
def test_one_plus_lambda_lambda_on_one_max(rule, low, high):
    assert (
        low
        < fg.repeat(P.OneMax(200), fg.OnePlusLambdaLambda(rule), 2000, seed=1).evaluations.mean()
        < high
    )


def test_with_lambda_one_it_is_the_resampling_one_plus_one_ea():
    expected = fg.theory.expected_runtime(P.OneMax(30), fg.Standard(at_least_one=True))
    assert_mean(fg.repeat(P.OneMax(30), fg.OnePlusLambdaLambda(1), 10_000, seed=1), expected)


@pytest.mark.parametrize(
    "algorithm",
    [
        fg.MuPlusLambda(20, 1, fg.Standard(), crossover=True),
        fg.OnePlusLambdaLambda("all-heavy-tailed"),
    ],
    ids=repr,
)
def test_crossover_beats_the_classic_ea_on_jump(algorithm):
    classic = fg.theory.expected_runtime(P.Jump(30, 4), fg.Standard())
    assert fg.repeat(P.Jump(30, 4), algorithm, 30, seed=1).evaluations.mean() < classic / 5


def test_uniform_crossover_is_a_fair_coin_for_each_bit():
    optimizer = fg.Optimizer(6, fg.MuPlusLambda(2, 1, fg.Standard(1e-12), crossover=True), seed=1)
    optimizer.tell([[0] * 6, [1] * 6], [0, 0])
    law = stats.binom.pmf(range(7), 6, 0.5) / 2 + np.array([1, 0, 0, 0, 0, 0, 1]) / 4
    assert fit(np.bincount(optimizer.ask(50_000).sum(axis=1)), law) > 1e-3


@pytest.mark.parametrize(("n", "k"), [(10, 2), (16, 3)])
def test_gsemo_finds_the_whole_front(n, k):
    problem = P.OneJumpZeroJump(n, k)
    result = fg.optimize(problem, seed=1)
    values = {problem(np.arange(n) < ones) for ones in range(n + 1)}
    front = {v for v in values if not any(w != v and w[0] >= v[0] and w[1] >= v[1] for w in values)}
    assert [fitness for _, fitness in result.front] == sorted(front)
    assert (len(front), result.stop_reason) == (n - 2 * k + 3, "optimum")
    assert all(problem(x) == fitness for x, fitness in result.front)


def test_gsemo_on_a_users_objectives(backend):
    result = fg.minimize(
        lambda x: np.array([x.sum(), (~x).sum(), 1]),
        6,
        fg.Gsemo(),
        patience=500,
        seed=1,
        backend=backend,
    )
    assert [fitness for _, fitness in result.front] == [(i, 6 - i, 1) for i in range(7)]


def test_annealing_samples_the_boltzmann_distribution():
    temperature, energies, asked = 1.5, [0, 2], []

    def energy(x):
        asked.append(int(x[0]))
        return energies[asked[-1]]

    fg.minimize(
        energy,
        1,
        fg.Annealing(fg.Flips(1), (temperature, temperature)),
        max_evaluations=200_000,
        seed=1,
    )
    # The offspring is always the state that the chain is not in.
    assert asked.count(0) / asked.count(1) == pytest.approx(np.exp(-2 / temperature), rel=0.02)


def test_annealing_says_when_it_follows_the_clock():
    problem = P.NK(40, 3)
    assert "clock" in fg.optimize(problem, max_seconds=0.01).message
    assert "clock" not in fg.optimize(problem, max_seconds=60, max_evaluations=100).message


def test_annealing_without_a_budget_crosses_a_cliff():
    assert fg.optimize(P.Cliff(12, 3), fg.Annealing(), seed=1).stop_reason == "optimum"
