"""`Sampler`, `BitString` and `Population` do under numba what they do in Python."""

import numba
import numpy as np
import pytest
from support import run_python

import fastga_rs as fg

PEOPLE = fg.Sampler(0).bits(70, size=5)


def plain(value):
    if isinstance(value, tuple):
        return [plain(own) for own in value]
    return value.tolist() if isinstance(value, np.ndarray) else value


def numbers(rng, x, people):
    values = np.array([1, 3, 3, 0, 0])
    single = (
        rng.power_law(1.5, 500),
        rng.random(),
        rng.normal(),
        rng.integers(9),
        rng.argmax(values),
    )
    arrays = rng.power_law(1, 9, size=3), rng.random(2), rng.normal(size=2), rng.integers(9, size=4)
    places = rng.flips(70, 0.05), rng.flips(5000, 0.3), rng.positions(70, 3), rng.best(values, 4)
    return single, arrays, places, rng.argmin([2.0, 1.0, 1.0])


def strings(rng, x, people):
    made = (
        rng.bits(70),
        rng.bits(70, size=2),
        rng.bits(70, p=np.linspace(0, 1, 70)),
        rng.bits(9, 2, 0.2),
    )
    mutated = rng.mutate(x, 0.1), rng.mutate(x, 0.01, size=3), rng.mutate(people, np.arange(5) / 5)
    crossed = (
        rng.crossover(x, ~x),
        rng.crossover(people, ~people, bias=0.1),
        rng.one_point_crossover(x, ~x),
    )
    return made, mutated, crossed, fg.Sampler(3).bits(70), rng.bits(10_000).count_ones()


def packed(rng, x, people):
    y = PEOPLE[-1]
    of_one = x.n, len(x), x[3], x[-1], x.count_ones(), x.distance(y), x == y, x != ~x, x.to_numpy()
    changed = (
        x ^ y,
        x & y,
        x | y,
        x.flipped(3),
        x.flipped([1, 1, -2]),
        fg.BitString(x.to_numpy(np.int8)),
    )
    rows = people[1], people[1:4], people[np.array([4, -1, 0])], people[people.count_ones() > 35]
    of_rows = people.shape, people.distance(x), people.column_sums(), people.to_numpy(), x ^ people
    made = (
        people.replaced(2, x),
        people + people,
        fg.Population([x, y]),
        fg.Population(people.to_numpy()),
    )
    return of_one, changed, rows, of_rows, made


@pytest.mark.parametrize("function", [numbers, strings, packed])
def test_the_results_and_the_stream_are_the_same(function):
    compiled, (own, other) = numba.njit(function), (fg.Sampler(1), fg.Sampler(1))
    for x in PEOPLE:
        assert plain(compiled(own, x, PEOPLE)) == plain(function(other, x, PEOPLE))
    assert own.random() == other.random()


def test_bad_arguments_raise_errors():
    @numba.njit
    def misuse(rng, x, people, case, number):
        if case == 0:
            return int(x[number])
        if case == 1:
            return x.flipped(np.array([0, number])).n
        if case == 2:
            return people[number].n + people.replaced(number + 3, x).n
        if case == 3:
            return (x ^ rng.bits(number)).n
        if case == 4:
            return len(rng.positions(5, number)) + len(rng.flips(5, number / 2))
        return rng.bits(70, size=number).n + rng.crossover(x, rng.bits(number)).n

    errors = {
        IndexError: [(0, 70), (0, -71), (1, 70), (1, -(2**40)), (2, 5), (2, 2)],
        ValueError: [(3, 71), (3, 0), (3, -5), (4, 6), (4, -1), (4, 3), (5, -1), (5, 64)],
        MemoryError: [(5, 2**60)],
    }
    for error, cases in errors.items():
        for case in cases:
            with pytest.raises(error):
                misuse(fg.Sampler(0), PEOPLE[0], PEOPLE, *case)


def test_arrays_that_are_kept_stay_as_they_were_and_are_freed():
    code = """
    import os
    os.environ["NUMBA_NRT_STATS"] = "1"
    import numba, fastga_rs as fg
    from numba.core.runtime import rtsys

    def draws(rng):
        return [rng.flips(100, 0.02) for _ in range(5000)]

    compiled = numba.njit(draws)
    same = all((a == b).all() for a, b in zip(compiled(fg.Sampler(1)), draws(fg.Sampler(1))))
    counts = rtsys.get_allocation_stats()
    print(same, counts.mi_alloc > 10, counts.mi_alloc - counts.mi_free)
    """
    assert run_python(code).stdout.split() == ["True", "True", "1"]  # the thread's open block
