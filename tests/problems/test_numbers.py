"""The fitness and the feasibility are true of the user's own numbers, by exact fractions."""

import itertools
import math
import warnings
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fastga_rs as fg
from fastga_rs import problems as P

PAIRS = list(itertools.combinations(range(4), 2))
BITS = list(itertools.product([0, 1], repeat=4))
ORDERS = list(itertools.permutations(range(3)))
SIX = list(itertools.product([0, 1], repeat=6))
TREES = [
    x for x in SIX if sum(x) == 3 and len({v for p in itertools.compress(PAIRS, x) for v in p}) == 4
]
CELLS = [(i, j) for i in range(3) for j in range(3) if i != j]
CLAUSES = [[1], [-1], [2, -3], [3], [-2], [4, 1]]
FLOWS = np.array([[0, 2, 0], [1, 0, 3], [0, 1, 0]])


def square(weights):
    matrix = np.zeros((3, 3), np.array(weights).dtype)
    matrix[tuple(np.transpose(CELLS))] = weights
    return matrix


def is_false(clause, x):
    return all(x[abs(literal) - 1] != (literal > 0) for literal in clause)


# For six weights: the problem, its feasible points, and how often each weight counts at a point.
CASES = {
    "Tsp": (
        lambda w: P.Tsp(square(w), no_edge=np.inf, symmetric=False),
        ORDERS,
        lambda x: [cell in zip(x, x[1:] + x[:1], strict=True) for cell in CELLS],
    ),
    "Qubo": (
        lambda w: P.Qubo(dict(zip(PAIRS, w, strict=True))),
        BITS,
        lambda x: [x[u] * x[v] for u, v in PAIRS],
    ),
    "MaxCut": (lambda w: P.MaxCut(PAIRS, w), BITS, lambda x: [x[u] != x[v] for u, v in PAIRS]),
    "MaxSat": (lambda w: P.MaxSat(CLAUSES, w), BITS, lambda x: [is_false(c, x) for c in CLAUSES]),
    "SpanningTree": (lambda w: P.SpanningTree(PAIRS, w), TREES, list),
    "Knapsack": (lambda w: P.Knapsack(w, [1] * 6, 6), SIX, list),
    "Qap": (
        lambda w: P.Qap(square(w), FLOWS),
        ORDERS,
        lambda x: [int(FLOWS[x[i], x[j]]) for i, j in CELLS],
    ),
    "Qap, the other way": (
        lambda w: P.Qap(FLOWS, square(w)),
        ORDERS,
        lambda x: [int(FLOWS[x.index(i), x.index(j)]) for i, j in CELLS],
    ),
}
each_case = pytest.mark.parametrize("name", CASES)


def exact(weights, counts):
    return sum(Fraction(weight) * count for weight, count in zip(weights, counts, strict=True))


@each_case
@pytest.mark.parametrize("huge", [1e9, 1e18, 10**18, 1e30, 1e300])
@pytest.mark.parametrize(
    "small", [[3, 1, 4, 1, 5], [0.3, 1.25, 4, 1.5, 0.07], [math.pi, 1 / 3, 2, 1, 0.1]]
)
def test_one_huge_entry_leaves_the_others_their_value(name, huge, small):
    make, points, counts = CASES[name]
    problem, weights = make([huge, *small]), [huge, *small]
    values = [float(exact(weights, counts(x))) for x in points]
    tolerance = 1e-6 if "Qap" in name else 1e-9
    assert [float(problem(x)) for x in points] == pytest.approx(values, rel=tolerance, abs=0)
    result = fg.optimize(problem, max_evaluations=3000, seed=1)
    best = max(values) if problem.maximize else min(values)
    assert (float(result.fitness), result.feasible) == (pytest.approx(best, rel=tolerance), True)
    assert result.history[-1][1] == result.fitness == problem(result.x)


WIDE = st.tuples(
    st.integers(0, 99) | st.floats(1, 9),
    st.sampled_from([-300, -20, -9, -2, -1, 0, 0, 0, 1, 3, 9, 15, 18, 40, 300]),
).map(lambda parts: float("{}e{}".format(*parts)))


def made_in_silence(make, *arguments):
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        try:
            problem = make(*arguments)
        except ValueError as error:
            assert "too large" in str(error)  # noqa: PT017
            return None
    assert all("rounded" in str(warning.message) for warning in heard)
    return None if heard else problem


@each_case
@settings(max_examples=150)
@given(st.lists(WIDE, min_size=6, max_size=6))
def test_over_wide_ranges_the_fitness_is_right_or_there_is_a_message(name, weights):
    make, points, counts = CASES[name]
    if problem := made_in_silence(make, weights):
        values = [float(exact(weights, counts(x))) for x in points]
        tolerance = 1e-6 if "Qap" in name else 1e-9
        assert [float(problem(x)) for x in points] == pytest.approx(values, rel=tolerance, abs=0)


@settings(max_examples=300)
@given(st.lists(WIDE, min_size=5, max_size=5))
def test_over_wide_ranges_a_load_fits_just_if_it_does(numbers):
    *weights, capacity = numbers
    if problem := made_in_silence(P.Knapsack, [1] * 4, weights, capacity):
        for x in BITS:
            excess = exact(weights, x) - Fraction(capacity)
            # As written, 0.1 + 0.2 is 0.3.
            written = exact(map(repr, weights), x) - Fraction(repr(capacity))
            if abs(excess) > 1e-14 * capacity or (
                (excess > 0) == (written > 0) and capacity in weights
            ):
                assert problem.is_feasible(x) == (excess <= 0)


@pytest.mark.parametrize("parts", [3, 6, 7, 9, 11, 49])
def test_equal_fractions_fill_a_knapsack(parts):
    problem = P.Knapsack([1] * (parts + 1), [1 / parts] * (parts + 1), 1)
    assert [problem.is_feasible([1] * parts + [last]) for last in (0, 1)] == [True, False]


@pytest.mark.parametrize("huge", [1e18, 10**18, math.inf])
def test_a_huge_item_does_not_make_the_others_weightless(huge):
    problem = P.Knapsack([9, 4, 3, 5], [huge, 3.5, 2, 4], 6)
    assert [problem.is_feasible(x) for x in ([0, 1, 0, 1], [1, 0, 0, 0])] == [False, False]
    assert fg.optimize(problem, seed=1).fitness == 8


def test_inf_is_forbidden(backend):
    inf = math.inf
    ring = P.Tsp([[0, 1, inf, 9], [1, 0, 2, inf], [inf, 2, 0, 3.5], [9, inf, 3.5, 0]])
    assert (ring([0, 2, 1, 3]), ring.is_feasible([0, 2, 1, 3])) == (inf, False)
    cases = [
        (ring, 15.5),
        (P.Qubo({(0, 0): -2, (1, 1): -3, (0, 1): inf}), -3),
        (P.Qubo({(0, 0): 2, (1, 1): 3, (0, 1): -inf}, maximize=True), 3),
        (P.SpanningTree([(0, 1, inf), (1, 2, 2), (0, 2, 5)]), 7),
        (P.MaxSat([[1], [-1]], [inf, 0.5]), 0.5),
        (P.Qap([[0, 1], [0, 0]], [[0, inf], [4, 0]]), 4),
    ]
    for problem, best in cases:
        result = fg.optimize(problem, max_evaluations=300, seed=1, backend=backend)
        assert (result.fitness, result.feasible) == (best, True)
        runs = fg.repeat(problem, runs=9, max_evaluations=1, seed=1, backend=backend)
        if not problem._span:
            assert runs.feasible.tolist() == np.isfinite(runs.fitness).tolist()
    result = fg.optimize(P.Tsp([[0, inf], [1, 0]]), max_evaluations=9, backend=backend)
    assert (result.fitness, result.feasible, result.success) == (inf, False, False)
    with pytest.raises(ValueError, match="or inf for what is forbidden, but one is -inf"):
        P.Tsp([[0, -inf], [1, 0]])


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("kind", ["integers", "reals", "decimals", "holes", "forbidden", "huge"])
def test_a_dense_matrix_is_the_qubo_of_its_entries(kind, maximize):
    rng = np.random.default_rng(1)
    reals = np.asfortranarray(rng.normal(size=(190, 190)))
    matrix = {
        "integers": np.rint(3 * reals).astype(np.int8),
        "reals": reals,
        # Only the last entry, beyond the first piece that is looked at, has three digits.
        "decimals": np.append(reals.round(1).ravel()[1:], 0.125).reshape(reals.shape),
        "holes": np.where(reals > 1, reals, 0),
        "forbidden": np.where(reals > 3, -math.inf if maximize else math.inf, reals.round(2)),
        "huge": np.where(reals > 3, 1e30, reals.round(2)),
    }[kind]
    given, entries = matrix.copy(), {cell: own for cell, own in np.ndenumerate(matrix) if own}
    dense, listed = (P.Qubo(own, maximize=maximize) for own in (matrix, entries))
    assert dense._identity() == listed._identity()
    assert np.array_equal(matrix, given)
    x = np.arange(190) >= 188
    assert dense(x) == pytest.approx(matrix[188:, 188:].sum(), abs=1e-7)


def test_only_points_far_from_the_origin_are_said_to_lose_digits():
    places = np.random.default_rng(1).random((600_000, 2))
    assert P.Tsp.from_coordinates(places).n == 600_000
    with pytest.warns(RuntimeWarning, match="subtract their mean"):
        P.Tsp.from_coordinates(places[:50] + 1e7)
