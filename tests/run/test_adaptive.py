"""`AdaptiveAnnealing`: the same in both backends and across stops, and right on exact optima."""

import itertools
import pickle

import numpy as np
import pytest
from spaces import WEIGHTS, each_space, flat, gain, rules
from support import trace

import fastga_rs as fg

ADAPTIVE = fg.AdaptiveAnnealing()


@each_space
@pytest.mark.parametrize(
    "settings",
    [
        {"algorithm": ADAPTIVE},
        {"algorithm": fg.AdaptiveAnnealing(5), "constraints": lambda x: [*rules(x).values()]},
        {"algorithm": ADAPTIVE, "constraints": rules, "patience": 10**6},
        {"algorithm": fg.Auto(), "constraints": rules},
    ],
)
def test_the_twin_evaluates_the_same_points(space, settings):
    seen = {"rust": [], "python": []}
    for backend, points in seen.items():
        f = lambda x, points=points: points.append(flat(x).tolist()) or gain(x)  # noqa: E731
        fg.maximize(f, space, max_evaluations=800, seed=3, backend=backend, **settings)
    assert seen["rust"] == seen["python"]
    assert len(seen["rust"]) == 800


@each_space
@pytest.mark.parametrize("algorithm", [fg.AdaptiveAnnealing(4), fg.Auto()], ids=repr)
def test_ask_and_tell_makes_the_run_through_pickles(space, algorithm, backend):
    settings = {"constraints": rules, "max_evaluations": 300, "seed": 1}
    whole = fg.maximize(gain, space, algorithm, **settings)
    optimizer = fg.Optimizer(space, algorithm, backend=backend, **settings)
    for step in range(300):
        x = optimizer.ask()
        optimizer.tell(x, gain(x))
        if step % 23 == 1:
            broken = optimizer.result.violations
            optimizer = pickle.loads(pickle.dumps(optimizer))
            assert optimizer.result.violations == broken
    assert list(optimizer.result.history) == list(whole.history)
    assert (flat(optimizer.result.x) == flat(whole.x)).all()


def test_batches_grow_and_leave_the_run_as_it_is():
    sizes, settings = [], {"max_evaluations": 3000, "seed": 1}

    def f(rows):
        sizes.append(len(rows))
        return (rows * WEIGHTS[0, :18].reshape(3, 6)).sum(axis=(1, 2))

    one = fg.maximize(lambda x: f(x[np.newaxis])[0], fg.Choices(4, (3, 6)), **settings)
    assert one.algorithm == ADAPTIVE
    many = fg.maximize(f, fg.Choices(4, (3, 6)), ADAPTIVE, vectorized=True, **settings)
    assert trace(many) == trace(one)
    assert max(sizes) > 8
    sizes.clear()
    fg.maximize(f, fg.Choices(4, (3, 6)), vectorized=True, **settings)
    assert set(sizes[1:-1]) == {16}


@pytest.mark.parametrize("seed", range(4))
def test_an_assignment_with_capacities_reaches_the_optimum_of_brute_force(seed):
    sizes, costs = np.random.default_rng(seed).integers(5, 30, (2, 10, 3))
    items, capacity = np.arange(10), sizes.sum() / 9 * 0.85
    every = np.array(list(itertools.product(range(3), repeat=10)))
    loads = np.column_stack([((every == k) * sizes[:, k]).sum(axis=1) for k in range(3)])
    result = fg.minimize(
        lambda x: costs[items, x].sum(),
        fg.Choices(3, 10),
        constraints=lambda x: np.bincount(x, sizes[items, x], 3) - capacity,
        seed=seed,
    )
    assert result.feasible
    assert result.fitness == costs[items, every[loads.max(axis=1) <= capacity]].sum(axis=1).min()


@pytest.mark.parametrize("limit", [{"max_evaluations": 6000}, {"patience": 6000}])
def test_shares_that_sum_to_one_reach_the_projection(limit):
    wanted = np.array([0.5, 0.4, 0.3, 0.2, 0.1, -0.3])
    result = fg.minimize(
        lambda x: ((x - wanted) ** 2).sum(),
        fg.Reals(0, 1, 6),
        constraints=lambda x: abs(x.sum() - 1) - 1e-9,
        seed=1,
        target=0.14001 if "patience" in limit else None,
        **limit,
    )
    assert result.feasible
    assert result.x == pytest.approx([0.4, 0.3, 0.2, 0.1, 0, 0], abs=5e-3)


def test_a_budget_does_not_stop_it_at_the_boundary():
    gains, space = np.arange(1, 11), fg.Integers(0, 100, 10)
    result = fg.maximize(lambda x: gains @ x, space, constraints=lambda x: x.sum() - 300, seed=1)
    assert result.fitness == 2700


def test_an_order_in_a_dict_gets_reversals():
    angles = np.linspace(0, 2 * np.pi, 30, endpoint=False)
    places = np.exp(1j * np.random.default_rng(0).permutation(angles))

    def length(x):
        return abs(places[x["tour"]] - np.roll(places[x["tour"]], 1)).sum()

    result = fg.minimize(length, {"tour": fg.Permutations(30)}, max_evaluations=15_000, seed=1)
    assert result.fitness == pytest.approx(60 * np.sin(np.pi / 30))


@pytest.mark.parametrize(
    ("space", "count"),
    [
        (fg.Permutations(5), 120),
        (fg.Subsets(7, (2, 3)), 56),
        (fg.Choices(3, (2, 2)), 81),
        (fg.Integers(1, 40, log=True), 40),
        ({"a": fg.Reals(0, 1, step=0.25), "b": fg.Reals(2, 2), "c": fg.Bits(3)}, 40),
    ],
    ids=repr,
)
def test_auto_evaluates_each_point_once(space, count, backend):
    seen = []
    f = lambda x: seen.append(tuple(flat(x))) or gain(x)  # noqa: E731
    result = fg.maximize(f, space, fg.Auto(), seed=1, backend=backend)
    assert (result.stop_reason, len(seen), len(set(seen))) == ("exhausted", count, count)
