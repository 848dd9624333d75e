"""The route for functions that branch on x, or are long chains."""

import functools

import numba
import numpy as np
import pandas as pd
import pytest
from compiled import points, route

import fastga_rs as fg

rng = np.random.default_rng(2)
times, weights = rng.integers(1, 99, (10, 30)), rng.integers(1, 9, 12)
named = {"weights": weights, "most": 20}
frame = pd.DataFrame({"w": weights})
nested = times.tolist()


def assert_same_run(f, space, algorithm=None, **keywords):
    problem = fg.compile(f, space, **keywords)
    assert route(problem) == "numba"
    for x in points(space, 10):
        assert problem(x) == pytest.approx(f(x))
    settings = {"algorithm": algorithm or fg.AdaptiveAnnealing(), "max_evaluations": 500, "seed": 1}
    own, plain = fg.optimize(problem, **settings), fg.maximize(f, space, **settings, **keywords)
    assert (list(own.history), own.violations) == (list(plain.history), plain.violations)
    return problem


def flow_shop(x):
    done = np.zeros(10, np.int64)
    for job in x:
        done[0] += times[0, job]
        for machine in range(1, 10):
            done[machine] = max(done[machine], done[machine - 1]) + times[machine, job]
    return done[-1]


def test_a_long_chain_goes_to_numba_for_its_cost():
    assert "changes most of its graph" in str(assert_same_run(flow_shop, fg.Permutations(30)))


def test_a_rare_step_that_changes_everything_counts_for_the_route():
    risks = np.cov(np.random.default_rng(3).random((200, 300)))

    def f(x):
        shares = x["held"] * x["share"]
        shares = shares / shares.sum()
        return shares[:100].sum(), -(shares @ risks @ shares)

    space = {"held": fg.Subsets(200, (1, 10)), "share": fg.Reals(0.01, 1, 200)}
    assert "changes most of its graph" in str(fg.compile(f, space))


class Packing:
    def __init__(self):
        self.sizes = weights

    def load(self, x):
        return self.sizes[x].sum()

    def value(self, bonus, x, scale=1, own=weights):
        if self.load(x) > named["most"]:
            return -named["weights"][x].sum()
        x[0] = True
        return scale * (frame["w"][x].sum() + own[1] + nested[1][x.sum()] + bonus)


def test_data_and_helpers_are_found_wherever_they_live():
    f = functools.partial(Packing().value, 3, scale=2)
    assert "branches" in str(assert_same_run(lambda x: f(x.copy()), 12))


def test_a_function_under_numba_is_taken_as_it_is():
    assert "already" in str(assert_same_run(numba.njit(lambda x: (x * weights).sum()), 12))


@pytest.mark.parametrize("n", [12, 5000], ids=["on the stack", "on the heap"])
def test_a_function_may_write_to_its_point(n):
    def f(x):
        bits, counts, sizes = x["bits"], x["counts"], x["sizes"]
        value = bits.sum() + counts[-1] + np.floor(8 * sizes[0]) if bits[0] else 0.0
        bits[:], counts[:], sizes[:] = True, 9, 9.0
        return value

    space = {"bits": fg.Bits(n), "counts": fg.Integers(0, 5, 3), "sizes": fg.Reals(0, 1, 2)}
    assert_same_run(f, space)


def test_each_function_takes_its_own_route():
    def rules(x):
        return {"first": [x[0] - 1, x[1] - 2] if x[2] else [0, 0], "rest": x[x > 1] - 2.5}

    problem = assert_same_run(
        lambda x: x.reshape(3, 4).any(axis=0).sum() + x.sum(),
        fg.Choices(5, 12),
        constraints=[rules, lambda x: x.sum() - 9],
    )
    assert [line.split()[1] for line in str(problem).splitlines()[1:4]] == [
        "traced",
        "numba,",
        "traced",
    ]


def test_a_dict_of_every_space_with_two_objectives():
    space = {
        "on": fg.Bits((2, 3)),
        "pick": {"few": fg.Subsets(5, 2), "order": fg.Permutations(3)},
        "size": fg.Reals(0, 1, step=0.1),
        "real": fg.Reals(0, 1, 2),
        "wood": fg.Choices(["oak", "ash"]),
        "count": fg.Choices([1, 5, 7], 2),
    }

    def f(x):
        first = x["on"][1].sum() + x["pick"]["few"][0] + x["pick"]["order"][0] + x["count"].sum()
        return first, x["size"] + x["real"][0] if x["wood"] == "oak" else -1.0 * first

    assert_same_run(f, space, fg.Gsemo())


def test_products_of_any_types_and_the_plain_names_of_types():
    square, floats = times[:, :10], rng.random(10)

    def f(x):
        counts = np.zeros(10, int) + x.astype(int)
        if weights[:10] @ x > 30:
            return -float(np.dot(x, weights[:10]))
        return x @ square @ x + (square @ square)[0] @ counts + int(floats @ x) + (x @ x)

    assert_same_run(f, 10)


def test_generator_expressions():
    def f(x):
        chosen = sum(weights[i] for i in range(12) if x[i])
        return chosen - 3 * max(sum(times[row, i] * x[i] for i in range(12)) % 9 for row in (0, 1))

    assert_same_run(f, 12)


@pytest.mark.parametrize("keys", [["tea", "té", "coffee", "t", "milk"], [40, -3, 7, 8, 0]])
def test_options_as_the_keys_of_a_dict(keys):
    prices = dict(zip(keys, [3, 1, 4, 9, 2], strict=True))

    def f(x):
        return sum(prices[own] * place for place, own in enumerate(x) if prices[own] < 9)

    assert_same_run(f, fg.Choices(keys, 6))


def test_a_missing_key_is_the_error_of_the_function():
    prices = {key: key for key in range(1000) if key != 700}
    problem = fg.compile(lambda x: prices[x[0]] if x[0] else 0, fg.Integers(0, 999, 1))
    with pytest.raises(KeyError, match="700"):
        fg.optimize(problem, x0=[700], max_evaluations=10, seed=1)
