"""`Mutator` on every kind of array."""

import pickle

import numpy as np
import pytest

import fastga_rs as fg

BITS = np.random.default_rng(0).random((6, 70)) < 0.5


@pytest.mark.parametrize("dtype", [bool, "u1", "i1", "<i4", ">i4", "i8", "u8"])
@pytest.mark.parametrize(
    "layout",
    [
        np.ascontiguousarray,
        np.asfortranarray,
        lambda a: np.repeat(a, 2, axis=1)[:, ::2],
        lambda a: a[::-1, ::-1].copy()[::-1, ::-1],
    ],
)
def test_any_type_and_layout_gives_the_same_children(dtype, layout, backend):
    expected = fg.Mutator(70, fg.Flips(5), seed=1)(BITS)
    assert ((expected != BITS).sum(axis=1) == 5).all()
    parents = layout(BITS.astype(dtype))
    children = fg.Mutator(70, fg.Flips(5), seed=1, backend=backend)(parents)
    assert children.dtype == parents.dtype
    assert np.array_equal(parents, BITS)
    assert np.array_equal(children, expected)
    assert fg.Mutator(70, fg.Flips(5), seed=1, backend=backend)(parents, inplace=True) is parents
    assert np.array_equal(parents, expected)


def test_rows_one_by_one_and_across_a_pickle_equal_the_population(backend):
    mutator = fg.Mutator(70, backend=backend)
    expected = fg.Mutator(70, seed=mutator.seed)(BITS)
    for parent, child in zip(BITS, expected, strict=True):
        assert np.array_equal(mutator(parent.tolist()), child)
        mutator = pickle.loads(pickle.dumps(mutator))
    assert mutator(BITS[:0]).shape == (0, 70)


def test_a_bool_that_holds_another_byte_is_a_one(backend):
    odd = np.array([2, 0, 255], np.uint8).view(bool)
    assert fg.Mutator(3, fg.Flips(3), backend=backend)(odd).tolist() == [False, True, False]
    assert (
        fg.optimize(fg.problems.OneMax(3), x0=odd, max_evaluations=1, backend=backend).fitness == 2
    )


@pytest.mark.parametrize(
    ("parents", "inplace", "message"),
    [
        (np.zeros(4, bool), False, "length 3"),
        (np.zeros((1, 1, 3), bool), False, "length 3"),
        ([[0, 1, 0], [1]], False, "different lengths"),
        ([0, 2, 1], False, "holds 2"),
        (np.array([0, -1, 1], np.int8), False, "holds -1"),
        (np.zeros(3), False, "float64"),
        ([0, 1, 0], True, "numpy array"),
        (np.broadcast_to([0, 1, 0], (2, 3)), True, "read-only"),
    ],
)
def test_bad_parents(parents, inplace, message, backend):
    with pytest.raises((ValueError, TypeError), match=message):
        fg.Mutator(3, backend=backend)(parents, inplace=inplace)


def test_a_refused_population_is_not_half_mutated():
    parents = np.array([[0, 0], [0, 7]])
    with pytest.raises(ValueError, match="holds 7"):
        fg.Mutator(2, fg.Flips(2))(parents, inplace=True)
    assert parents.tolist() == [[0, 0], [0, 7]]


@pytest.mark.parametrize("mutation", [fg.PowerLaw(), fg.Sweep(), fg.LeadingOnesRate()], ids=repr)
def test_packed_parents_and_bare_flips_give_the_same_children(mutation, backend):
    expected = fg.Mutator(70, mutation, seed=1)(BITS)
    people = fg.Population(BITS)
    assert fg.Mutator(70, mutation, seed=1, backend=backend)(people) == fg.Population(expected)
    whole, bare = (fg.Mutator(70, mutation, seed=1, backend=backend) for _ in range(2))
    for x, child in zip(people, expected, strict=True):
        assert whole(x).tolist() == child.tolist()
        flips = bare.flips(x) if mutation == fg.LeadingOnesRate() else bare.flips()
        assert flips.tolist() == np.flatnonzero(x.to_numpy() ^ child).tolist()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fg.Mutator(9, fg.LeadingOnesRate()).flips(), "depends on the parent"),
        (lambda: fg.Mutator(fg.Permutations(9)).flips(), "not for bits"),
        (lambda: fg.Mutator(9).flips([0, 1]), "length 9, got 2"),
        (lambda: fg.Mutator(9)(fg.Population(BITS)), "length 9, got 70"),
        (lambda: fg.Mutator(70)(fg.Population(BITS), inplace=True), "needs a numpy array"),
    ],
)
def test_bad_packed_calls(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
