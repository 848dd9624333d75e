"""The parts of a script follow their exact laws, and are the same in Rust and in the twin."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats
from support import fit

import fastga_rs as fg

FREQUENCIES = np.array([0, 0.03, 0.5, 0.8, 1])
ZEROS, ONES = fg.BitString("00000"), fg.BitString("11111")
PATTERNS = (np.arange(32)[:, np.newaxis] >> np.arange(5) & 1).astype(bool)


def pattern_counts(people):
    return np.bincount(people.to_numpy() @ 2 ** np.arange(5), minlength=32)


def independent(p):
    return np.where(PATTERNS, p, 1 - np.asarray(p)).prod(axis=1)


def shares(draws, outcomes):
    return [list(map(tuple, draws)).count(own) for own in outcomes], np.full(
        len(outcomes), 1 / len(outcomes)
    )


def test_every_set_of_positions_is_equally_likely():
    rng = fg.Sampler(1)
    draws = [rng.positions(6, 3).tolist() for _ in range(20_000)]
    assert fit(*shares(draws, list(itertools.combinations(range(6), 3)))) > 0.001
    many = np.concatenate([rng.positions(400, 300) for _ in range(500)])
    assert stats.chisquare(np.bincount(many)).statistic / (1 - 0.75) == pytest.approx(399, abs=90)


@pytest.mark.parametrize("p", [FREQUENCIES, 0.01, 0.3], ids=str)
def test_bits_follow_their_frequencies(p):
    assert fit(pattern_counts(fg.Sampler(2).bits(5, size=200_000, p=p)), independent(p)) > 0.001


def test_offspring_in_one_call():
    assert (
        fit(pattern_counts(fg.Sampler(3).mutate(ONES, 0.2, size=100_000)), independent(0.8)) > 0.001
    )


@pytest.mark.parametrize("bias", [0.01, 0.1, 0.9, 1])
def test_a_biased_crossover_takes_that_share_from_its_second_parent(bias):
    a, b = (fg.Population([own] * 100_000) for own in (ZEROS, ONES))
    children = fg.Sampler(4).crossover(a, b, bias=bias)
    assert children == b if bias == 1 else fit(pattern_counts(children), independent(bias)) > 0.001


def test_one_point_crossover_cuts_anywhere_inside():
    a = fg.Population(np.zeros((50_000, 130), bool))
    children = fg.Sampler(5).one_point_crossover(a, ~a)
    assert (np.diff(children.to_numpy(int)) >= 0).all()
    assert fit(np.bincount(children.count_ones(), minlength=131), [0, *[1 / 129] * 129, 0]) > 0.001


def test_numbers():
    rng = fg.Sampler(6)
    assert stats.kstest(rng.random(200_000), "uniform").pvalue > 0.001
    assert stats.kstest(rng.normal(200_000), "norm").pvalue > 0.001
    assert fit(np.bincount(rng.integers(7, size=100_000)), np.full(7, 1 / 7)) > 0.001


@pytest.mark.parametrize("beta", [0, 0.5, 1])
def test_a_truncated_power_law_may_be_flat(beta):
    weights = np.arange(1, 3001.0) ** -beta
    counts = np.bincount(fg.Sampler(7).power_law(beta, 3000, size=500_000), minlength=3001)
    assert fit(counts[1:], weights / weights.sum()) > 0.001


def test_selection_breaks_ties_at_random():
    rng, values = fg.Sampler(8), [2, 5, -0.0, 5, 0, 5]
    assert (
        fit(
            *shares(
                [(rng.argmax(values), rng.argmin(values)) for _ in range(9000)],
                list(itertools.product([1, 3, 5], [2, 4])),
            )
        )
        > 0.001
    )
    orders = [(*own, 0, last) for own in itertools.permutations([1, 3, 5]) for last in (2, 4)]
    counts, law = shares([rng.best(values, 5).tolist() for _ in range(9000)], orders)
    assert sum(counts) == 9000
    assert fit(counts, law) > 0.001


def test_column_sums_and_replaced_rows():
    people, x = fg.Sampler(9).bits(70, size=5), fg.Sampler(10).bits(70)
    rows = people.to_numpy()
    assert people.column_sums().tolist() == rows.sum(axis=0).tolist()
    assert people.replaced(-2, x) == fg.Population([*people[:3], x, people[4]])
    assert people == fg.Population(rows)


def test_the_twin_draws_the_same():
    def draws(rng):
        x, people, p = rng.bits(130), rng.bits(130, size=3), np.linspace(0, 1, 130)
        numbers = [
            rng.positions(50, 7),
            rng.positions(900, 400),
            rng.random(3),
            rng.normal(3),
            rng.integers(10**15, size=3),
        ]
        numbers += [rng.best(p > 0.5, 70), rng.power_law(0.5, 10**5, size=50), rng.flips(40, 0.05)]
        packed = [rng.bits(130, p=p), rng.bits(130, 2, 0.2), rng.mutate(x, [0.001, 0.5], size=2)]
        packed += [
            rng.crossover(x, ~x, 0.003),
            rng.crossover(people, ~people, 0.3),
            rng.one_point_crossover(x, ~x),
        ]
        return (
            [own.tolist() for own in numbers],
            packed,
            rng.random(),
            rng.normal(),
            rng.integers(9),
            rng.argmin(p > 0.5),
        )

    for seed in range(20):
        assert draws(fg.Sampler(seed)) == draws(fg.Sampler(seed, backend="python"))


@pytest.mark.parametrize(
    ("call", "error", "text"),
    [
        (lambda rng: rng.positions(3, 4), ValueError, "k must"),
        (lambda rng: rng.bits(4, p=[0.5] * 3), ValueError, "each of the 4 positions"),
        (lambda rng: rng.bits(2, p=[0.5, math.nan]), ValueError, "p must be a probability"),
        (lambda rng: rng.mutate(ONES, [0.1] * 3, size=2), ValueError, "each of the 2 rows"),
        (lambda rng: rng.mutate(rng.bits(5, size=2), 0.1, size=2), TypeError, "one BitString"),
        (lambda rng: rng.crossover(ONES, ZEROS, bias=2), ValueError, "bias must"),
        (lambda rng: rng.integers(0), ValueError, "n must"),
        (lambda rng: rng.argmax([]), ValueError, "at least 1"),
        (lambda rng: rng.argmin([1, math.nan]), ValueError, "NaN"),
        (lambda rng: rng.best([1, 2], 3), ValueError, "at least 3"),
        (lambda rng: rng.power_law(-1, 5), ValueError, "at least 0"),
        (lambda rng: rng.bits(5, size=2).replaced(2, ONES), IndexError, "outside"),
        (lambda rng: rng.bits(4, size=2).replaced(0, ONES), ValueError, "lengths"),
    ],
)
def test_bad_arguments(call, error, text, backend):
    with pytest.raises(error, match=text):
        call(fg.Sampler(0, backend=backend))
