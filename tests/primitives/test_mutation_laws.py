"""The operators against their exact laws, computed here with scipy."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats
from support import fit

import fastga_rs as fg

SIGNIFICANT = 1e-3


def mixture(n, beta, at_least_one=False, most=None):
    strengths = np.arange(1, (most or max(n // 2, 1)) + 1)
    masses = stats.binom.pmf(np.arange(n + 1), n, strengths[:, None] / n)
    if at_least_one:
        masses[:, 0] = 0
    return normalised(strengths**-beta @ masses)


def normalised(weights):
    return weights / weights.sum()


def binomial(n, rate):
    return stats.binom.pmf(np.arange(n + 1), n, rate)


def flip_counts(n, mutation, draws=200_000, parent=False):
    mutator, parents = fg.Mutator(n, mutation, seed=1), np.full((5000, n), parent)
    counts = [(mutator(parents) != parents).sum(axis=1) for _ in range(draws // 5000)]
    return np.bincount(np.concatenate(counts), minlength=n + 1)


COUNTS = np.arange(1001)
LAWS = [
    *((n, fg.PowerLaw(1.5), mixture(n, 1.5)) for n in (1, 2, 3, 64, 1000)),
    (1000, fg.PowerLaw(1.05, 1000), mixture(1000, 1.05, most=1000)),
    (65, fg.PowerLaw(3, at_least_one=True), mixture(65, 3.0, True)),
    (63, fg.Standard(), binomial(63, 1 / 63)),
    (1000, fg.Standard(700), binomial(1000, 0.7)),
    (20, fg.Standard(0.5, True), normalised(binomial(20, 0.025) * (COUNTS[:21] > 0))),
    (5, fg.Poisson(3), normalised(stats.poisson.pmf(COUNTS[:6], 3))),
    (
        1000,
        fg.PowerLawFlips(1.2),
        normalised(COUNTS.clip(1) ** -1.2 * (COUNTS > 0) * (COUNTS <= 500)),
    ),
    (1000, fg.RandomPowerOfTwo(), np.mean([binomial(1000, 2**i / 1000) for i in range(9)], axis=0)),
]


@pytest.mark.parametrize(("n", "mutation", "law"), LAWS, ids=[f"{n}-{m}" for n, m, _ in LAWS])
def test_the_number_of_flips(n, mutation, law):
    counts = flip_counts(n, mutation)
    assert fit(counts, law) > SIGNIFICANT
    assert fg.theory.flip_distribution(n, mutation) == pytest.approx(law, rel=1e-9, abs=1e-200)


def test_the_law_test_notices_a_slightly_wrong_exponent():
    assert fit(flip_counts(1000, fg.PowerLaw(1.52)), mixture(1000, 1.5)) < 1e-6


def test_cyclic_rates_take_turns():
    flips = fg.Mutator(64, fg.CyclicRates(), seed=1)(np.zeros((100_000, 64), bool)).sum(axis=1)
    for turn in range(5):
        assert (
            fit(np.bincount(flips[turn::5], minlength=65), binomial(64, 2**turn / 64)) > SIGNIFICANT
        )


@pytest.mark.parametrize(
    ("mutation", "rate"),
    [
        (fg.LeadingOnesRate(), 1 / 8),
        (fg.OneMaxRate(1000), math.log(1000) / (50 * math.log(math.e * 50 / 43))),
    ],
)
def test_fitness_dependent_rates(mutation, rate):
    assert (
        fit(flip_counts(50, mutation, parent=np.arange(50) < 7), binomial(50, rate)) > SIGNIFICANT
    )


@pytest.mark.parametrize(
    "mutation", [fg.PowerLaw(1.5), fg.Standard(), fg.Flips(2), fg.Flips(200)], ids=repr
)
def test_every_position_is_equally_likely_whatever_it_holds(mutation):
    n, draws = 321, 100_000
    parent = np.arange(n) % 5 == 0
    optimizer = fg.Optimizer(n, fg.OnePlusOne(mutation), seed=2)
    optimizer.tell(parent, 0)
    flips = optimizer.ask(draws) != parent
    assert stats.chisquare(flips.sum(axis=0)).pvalue > SIGNIFICANT
    assert flips[:, parent].mean() == pytest.approx(flips[:, ~parent].mean(), rel=0.02)
    counts = np.bincount(flips.sum(axis=1), minlength=n + 1)
    assert fit(counts, fg.theory.flip_distribution(n, mutation)) > SIGNIFICANT


def test_every_set_of_positions_is_equally_likely():
    children = fg.Mutator(7, fg.Flips(3), seed=1)(np.zeros((70_000, 7), bool))
    _, counts = np.unique(children, axis=0, return_counts=True)
    assert len(counts) == 35
    assert stats.chisquare(counts).pvalue > SIGNIFICANT


def one_move(kind, x):
    """Every outcome of one move with its probability."""
    pairs = list(itertools.permutations(range(len(x)), 2))
    for i, j in pairs:
        low, high = min(i, j), max(i, j) + 1
        part = list(x[low:high])
        options = {
            "swap": [[part[-1], *part[1:-1], part[0]]],
            "reversal": [part[::-1]],
            "insertion": [part[1:] + part[:1] if i < j else part[-1:] + part[:-1]],
            "scramble": list(itertools.permutations(part)),
            "block": [part[cut:] + part[:cut] for cut in range(1, len(part))],
        }[kind]
        for option in options:
            yield (*x[:low], *option, *x[high:]), 1 / len(pairs) / len(options)


@pytest.mark.parametrize("kind", ["swap", "reversal", "insertion", "scramble", "block"])
@pytest.mark.parametrize(
    ("count", "law"),
    [
        (fg.PowerLaw(1.5), normalised(np.array([0, 1, 2**-1.5]))),
        (fg.Poisson(), stats.poisson.pmf(range(20), 1)),
    ],
)
def test_moves_against_brute_force(kind, count, law):
    states = {x: i for i, x in enumerate(itertools.permutations(range(4)))}
    step = np.zeros((24, 24))
    for x, i in states.items():
        for y, probability in one_move(kind, x):
            step[i, states[y]] += probability
    expected = sum(p * np.linalg.matrix_power(step, k)[0] for k, p in enumerate(law))
    children = fg.Mutator(fg.Permutations(4), fg.Moves(kind, count), seed=1)(
        np.tile(np.arange(4), (50_000, 1))
    )
    counts = np.bincount([states[tuple(child)] for child in children.tolist()], minlength=24)
    assert fit(counts, expected) > SIGNIFICANT
