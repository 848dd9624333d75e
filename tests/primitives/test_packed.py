"""`BitString` and `Population` against numpy. The last test repeats the others on the twin."""

import copy
import operator
import pickle

import numpy as np
import pytest
from support import MAKERS, ROOT, each_problem, run_python, space_of

import fastga_rs as fg

BITS = np.random.default_rng(0).random((6, 200)) < 0.5
each_length = pytest.mark.parametrize("n", [1, 7, 63, 64, 65, 128, 200])


@pytest.mark.parametrize("n", [1, 2, 3, 63, 64, 65])
def test_bit_string_round_trip(n):
    array = BITS[0, :n]
    bits = fg.BitString.from_numpy(array)
    assert np.array_equal(bits.to_numpy(), array)
    assert list(bits) == [bits[i] for i in range(-n, 0)] == array.tolist()
    assert (len(bits), bits.count_ones(), fg.problems.OneMax(n)(bits)) == (
        n,
        array.sum(),
        array.sum(),
    )
    assert {bits} == {fg.BitString(str(bits)), pickle.loads(pickle.dumps(bits))}
    assert bits != fg.BitString([*array, 0])
    with pytest.raises(IndexError):
        bits[n]


@pytest.mark.parametrize("bits", ["012", [0, 2], [[0, 1]], []])
def test_bad_bit_string(bits):
    with pytest.raises(ValueError, match="must"):
        fg.BitString(bits)


@each_length
def test_operators_and_distances(n):
    a, b = BITS[:3, :n], BITS[3:, :n]
    forms = [(a, fg.Population(a)), (b, fg.Population(b)), (a[0], fg.BitString(a[0]))]
    forms.append((b[0], fg.BitString(b[0])))
    for left, packed in forms:
        assert ~packed == type(packed)(~left)
        assert np.array_equal((~packed).count_ones(), (~left).sum(axis=-1))
        for right, other in forms:
            for combine in (operator.xor, operator.and_, operator.or_):
                assert np.array_equal(combine(packed, other), combine(left, right))
                assert type(combine(packed, right)) is type(combine(left, other)) is np.ndarray
            assert np.array_equal(packed.distance(other), (left ^ right).sum(axis=-1))
            assert np.array_equal(packed.distance(right), (left ^ right).sum(axis=-1))


@each_length
@pytest.mark.parametrize("order", ["big", "little"])
def test_packed_bytes_are_those_of_numpy(n, order):
    for kind, array in ((fg.Population, BITS[:, :n]), (fg.BitString, BITS[0, :n])):
        packed = np.packbits(array, axis=-1, bitorder=order)
        assert np.array_equal(kind(array).to_packed(order), packed)
        assert kind.from_packed(packed, n, order) == kind(array)
        assert np.array_equal(kind(array).to_packed(), np.packbits(array, axis=-1))


@pytest.mark.parametrize(
    ("positions", "expected"),
    [
        (np.array([0, 3]), "1111"),
        ([1, 1, -1], "0011"),
        (2, "0100"),
        ([], "0110"),
        ({0}, "1110"),
        (range(4), "1001"),
        ([True, False, False, False], "1110"),
    ],
)
def test_flipped(positions, expected):
    x = fg.BitString("0110")
    assert (str(x.flipped(positions)), str(x)) == (expected, "0110")
    assert x.flipped(positions).count_ones() == expected.count("1")


@pytest.mark.parametrize(
    "index",
    [
        *(0, -1, np.int32(2), slice(1, 5, 2), slice(None, None, -1), slice(9, None), []),
        *([5, 0, 0], np.array([-6, 3]), np.array([1], np.uint8), np.arange(6)[::2], BITS[:, 0]),
    ],
    ids=str,
)
def test_indices_work_as_in_numpy(index):
    chosen = fg.Population(BITS)[index]
    assert type(chosen) is (fg.Population if BITS[index].ndim == 2 else fg.BitString)
    assert (chosen.shape, chosen.to_numpy().tolist()) == (BITS[index].shape, BITS[index].tolist())


def test_the_ways_to_make_a_population_agree():
    people = fg.Population(BITS)
    assert {
        people,
        fg.Population(np.asfortranarray(BITS).astype(float)),
        fg.Population(BITS.tolist()),
        fg.Population(list(people)),
        fg.Population(str(x) for x in people),
        fg.Population(people),
        people[:2] + people[2:],
        fg.Population.concatenate([people[0], people[:0], BITS[1:]]),
        copy.deepcopy(people),
        *(pickle.loads(pickle.dumps(people, protocol)) for protocol in range(6)),
    } == {people}
    assert people != people[::-1]
    assert people[:1] != people[0]


class Tagged(fg.BitString):
    def __init__(self, bits, tag):
        super().__init__(bits)
        self.tag = tag


def test_a_subclass_keeps_its_arguments_and_its_attributes():
    x = pickle.loads(pickle.dumps(Tagged("011", tag="a")))
    assert (type(x), x.tag, x) == (Tagged, "a", fg.BitString("011"))


def test_the_released_pickle_loads():
    stored = (ROOT / "tests/stored/v1/objects/BitString.pickle").read_bytes()
    assert str(pickle.loads(stored)) == "0110" * 17 + "1"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: p ^ p[:2], "have 6 and 2"),
        (lambda p: p.distance(p[:1]), "pass a BitString"),
        (lambda p: p[0] & fg.BitString("01"), "200 and 2 bits"),
        (lambda p: p + fg.Population(["01"]), "200 and 2 bits"),
        (lambda p: p[0] | 1, "unsupported operand"),
        (lambda p: p[6], "outside a Population of length 6"),
        (lambda p: p[2**70], "outside a Population"),
        (lambda p: p[np.array([0, 6])], "index 6 is outside"),
        (lambda p: p[[True, False]], "mask must have length 6"),
        (lambda p: p[[0.5]], "integers or a mask"),
        (lambda p: p[0, 1], "by rows alone"),
        (lambda p: p[0].flipped([200]), "index 200 is outside"),
        (lambda p: p[0].__init__("1"), "cannot change"),
        (lambda p: fg.Population([[0, 1], [1]]), "different lengths"),
        (lambda p: fg.Population([0, 1]), "2-D array"),
        (lambda p: fg.Population([[0, np.nan]]), "holds nan"),
        (lambda p: fg.Population(np.zeros((3, 0), bool)), "at least 1"),
        (lambda p: fg.Population.concatenate([]), "at least one part"),
        (lambda p: fg.Population.from_packed(p.to_packed(), 100), r"shape \(rows, 13\)"),
        (lambda p: fg.BitString.from_packed(b"\x01", 3), "check n and bitorder"),
        (lambda p: fg.problems.OneMax(9)(p), "length 9"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises((TypeError, ValueError, IndexError), match=message):
        call(fg.Population(BITS))


@each_problem
@pytest.mark.parametrize(("n", "rows"), [(2, 3), (9, 5), (70, 300)])
def test_a_problem_gives_the_fitness_of_its_plain_evaluation(kind, n, rows):
    rng = np.random.default_rng(n)
    problem = MAKERS[kind](rng, n)
    if space_of(problem) == problem.n:
        array = rng.random((rows, problem.n)) < rng.random((rows, 1))
        forms = [array, fg.Population(array), np.asfortranarray(array, int)]
    else:
        forms = [array := np.argsort(rng.random((rows, problem.n)))]
    expected = [problem._fitness(problem._score(row)) for row in array]
    for form in forms:
        assert problem(form).tolist() == np.array(expected).tolist()
        assert problem(form, workers=3).tolist() == np.array(expected).tolist()
        assert (problem(form[1]), type(problem(form[1]))) == (expected[1], type(expected[1]))
        assert len(problem(form[:0])) == 0


def test_the_same_without_the_extension():
    code = """
        import sys, pytest
        sys.modules["fastga_rs._native"] = None
        import fastga_rs as fg
        assert "_reference" in fg.BitString.count_ones.__module__
        chosen = "not without_the_extension and not plain_evaluation"
        sys.exit(pytest.main([sys.argv[1], "-q", "-k", chosen, "-p", "no:cacheprovider"]))
    """
    assert " passed" in run_python(code, __file__, cwd=ROOT).stdout
