"""`Sampler`: its laws against their exact distributions, and its two backends."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import fit

import fastga_rs as fg

RATES = [1e-7, 0.003, 1 / 64 - 1e-9, 1 / 64, 0.1, 1 / 3, 0.5, 0.97]


@pytest.mark.parametrize(("beta", "most"), [(1.5, 50), (1.01, 128), (1.1, 5000), (4, 3), (2, 1)])
def test_the_power_law(beta, most):
    drawn = fg.Sampler(seed=1).power_law(beta, most, size=10**6)
    weights = np.arange(1.0, most + 1) ** -beta
    assert fit(np.bincount(drawn - 1, minlength=most), weights / weights.sum()) > 1e-3


@pytest.mark.parametrize("rate", RATES)
def test_the_gaps_between_flips_are_geometric(rate):
    positions = fg.Sampler(seed=1).flips(min(int(300_000 / rate), 2**40), rate)
    gaps = np.diff(positions, prepend=-1)
    edges = np.unique(stats.geom.ppf(np.linspace(0.01, 0.99, 50), rate))
    chances = np.diff(stats.geom.cdf(edges, rate), prepend=0, append=1)
    assert gaps.min() >= 1
    assert fit(np.bincount(np.searchsorted(edges, gaps), minlength=len(chances)), chances) > 1e-3


@pytest.mark.parametrize(("n", "rate"), [(1, 0.3), (3, 0.5), (10**9, 2e-9), (10**9, 1e-12)])
def test_the_number_and_the_places_of_flips(n, rate):
    rng = fg.Sampler(seed=2)
    drawn = [rng.flips(n, rate) for _ in range(300_000 if rate == 1e-12 else 50_000)]
    counts = np.bincount([len(positions) for positions in drawn], minlength=30)
    assert fit(counts, stats.binom.pmf(np.arange(30), n, rate)) > 1e-3
    parts = min(n, 10)
    places = np.bincount(np.concatenate(drawn) * parts // n)
    assert fit(places, np.full(parts, 1 / parts)) > 1e-3


@pytest.mark.parametrize("n", [1, 64, 65, 1000])
def test_the_rates_0_and_1_are_exact(n, backend):
    rng = fg.Sampler(seed=1, backend=backend)
    x = rng.bits(n)
    assert (rng.flips(10**9, 0).tolist(), rng.flips(n, 1).tolist()) == ([], list(range(n)))
    assert rng.flips(10**9, 5e-324).tolist() == []
    assert (rng.mutate(x, 0), rng.mutate(x, 1)) == (x, ~x)
    assert list(rng.mutate(fg.Population([x, x]), [1, 0])) == [~x, x]


def assert_independent(bits, rate):
    """The rows have the binomial count, each column has the rate, and neighbours do not agree."""
    rows, n = bits.shape
    counts = np.bincount(bits.sum(axis=1), minlength=n + 1)
    assert fit(counts, stats.binom.pmf(np.arange(n + 1), n, rate)) > 1e-3
    scores = (bits.sum(axis=0) - rows * rate) / np.sqrt(rows * rate * (1 - rate))
    assert stats.chi2.sf((scores**2).sum(), n) > 1e-3
    single = np.array([1 - rate, rate])
    for a, b in ((bits[::2], bits[1::2]), (bits[:, ::2], bits[:, 1::2])):
        assert fit(np.bincount((2 * a + b).ravel()), np.outer(single, single).ravel()) > 1e-3


@pytest.mark.parametrize("rate", RATES[1:])
def test_mutate_flips_each_bit_independently(rate):
    rng = fg.Sampler(seed=3)
    parents = rng.bits(130, size=40_000)
    assert_independent((rng.mutate(parents, rate) ^ parents).to_numpy(), rate)


def test_bits_and_crossover_are_uniform():
    rng = fg.Sampler(seed=4)
    a, b = rng.bits(130, size=20_000), rng.bits(130, size=20_000)
    assert_independent(a.to_numpy(), 0.5)
    assert_independent((rng.crossover(a, ~a) ^ a).to_numpy(), 0.5)
    assert not ((rng.crossover(a, b) ^ a) & ~(a ^ b)).count_ones().any()


def script(rng, n, rates):
    people = rng.bits(n, size=len(rates))
    return [
        rng.power_law(1.2, 7 * n),
        rng.power_law(1.1, 10**9, size=9).tolist(),
        [rng.flips(min(int(9 / max(rate, 1e-12)), 10**12), rate).tolist() for rate in rates],
        rng.mutate(people, rates),
        rng.mutate(people, rates[0]),
        rng.mutate(rng.bits(n), rates[0]),
        rng.crossover(people, people[::-1]),
        rng.crossover(people[0], people[-1]),
        rng.bits(n, size=0).shape,
    ]


@given(
    st.integers(0, 2**70),
    st.integers(1, 200),
    st.lists(st.floats(0, 1) | st.sampled_from(RATES), min_size=1, max_size=4),
)
def test_the_backends_agree(seed, n, rates):
    rust, python = (fg.Sampler(seed, backend=backend) for backend in ("rust", "python"))
    assert script(rust, n, rates) == script(python, n, rates)


def test_many_at_once_and_across_a_pickle_equal_single_calls(backend):
    rng = fg.Sampler(backend=backend)
    other = fg.Sampler(rng.seed)
    people, strengths = rng.bits(70, size=5), rng.power_law(1.5, 35, size=5)
    assert list(people) == [other.bits(70) for _ in people]
    assert strengths.tolist() == [other.power_law(1.5, 35) for _ in people]
    rng = pickle.loads(pickle.dumps(rng))
    children = [other.mutate(x, k / 70) for x, k in zip(people, strengths, strict=True)]
    assert list(rng.mutate(people, strengths / 70)) == children
    assert list(rng.crossover(people, ~people)) == [other.crossover(x, ~x) for x in people]


def test_arrays_give_arrays(backend):
    rows = np.eye(5, dtype=np.int8)
    child = fg.Sampler(1, backend=backend).mutate(rows, 0.5)
    assert child.dtype == np.int8
    assert fg.Population(child) == fg.Sampler(1).mutate(fg.Population(rows), 0.5)
    assert fg.Sampler(1, backend=backend).crossover(rows[0], rows[0]).tolist() == [1, 0, 0, 0, 0]


def test_threads_share_the_streams_without_losing_or_repeating_one(backend):
    rng, size = fg.Sampler(seed=1, backend=backend), 9000 if backend == "rust" else 50
    with ThreadPoolExecutor(4) as threads:
        parts = list(threads.map(lambda _: rng.bits(64, size=size), range(12)))
    drawn, expected = fg.Population.concatenate(parts), fg.Sampler(1).bits(64, size=12 * size)
    assert set(drawn) == set(expected)


X, PEOPLE = fg.BitString("0110"), fg.Population(["0110", "1111", "0000"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda rng: rng.flips(10, 1.5), "pass α / n"),
        (lambda rng: rng.flips(10, -0.1), "from 0 to 1"),
        (lambda rng: rng.flips(10, np.nan), "got nan"),
        (lambda rng: rng.flips(-1, 0.1), "n must be at least 0"),
        (lambda rng: rng.flips(2**40, 1.0), "memory"),
        (lambda rng: rng.power_law(-0.5, 9), "at least 0"),
        (lambda rng: rng.power_law(np.nan, 9), "at least 0"),
        (lambda rng: rng.power_law(1.5, 0), "most must be at least 1"),
        (lambda rng: rng.power_law(1.5, 4.5), "whole number"),
        (lambda rng: rng.power_law(1.5, 9, size=10**15), "memory"),
        (lambda rng: rng.bits(0), "n must be at least 1"),
        (lambda rng: rng.bits(5, size=-1), "size must be at least 0"),
        (lambda rng: rng.bits(10**9, size=10**9), "memory"),
        (lambda rng: rng.mutate(X, "0.1"), "rate must be a number"),
        (lambda rng: rng.mutate(X, [0.1] * 4), "rate must be a number"),
        (lambda rng: rng.mutate(None, 0.1), "x must be a BitString"),
        (lambda rng: rng.mutate(PEOPLE, [0.1] * 4), "each of the 3 rows"),
        (lambda rng: rng.mutate(PEOPLE, [0.1, np.nan, 0.1]), "got nan"),
        (lambda rng: rng.mutate(PEOPLE, [0, 2, 1]), "got 2"),
        (lambda rng: rng.crossover(X, fg.BitString("011")), "4 and 3 bits"),
        (lambda rng: rng.crossover(PEOPLE, PEOPLE[:1]), "have 3 and 1"),
        (lambda rng: rng.crossover(PEOPLE, X), "two BitStrings or two Populations"),
    ],
)
def test_a_refused_call_names_the_cause_and_draws_nothing(call, message, backend):
    rng = fg.Sampler(seed=1, backend=backend)
    with pytest.raises((TypeError, ValueError), match=message):
        call(rng)
    assert rng.bits(64) == fg.Sampler(seed=1).bits(64)
