"""Subsets, integers, choices, reals and dicts: their laws, and every place that takes a space."""

import functools
import itertools
import json
import math
import pickle
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest
from scipy import stats
from support import fit

import fastga_rs as fg

OPTIONS = [None, (1, 2), "a", 2.5, [3], len]
SPACES = {
    "subsets": fg.Subsets(20, 6),
    "sized subsets": fg.Subsets(12, (0, 9)),
    "integers": fg.Integers([-5, 0, 7, -(2**61)], [5, 10**6, 7, 2**61]),
    "one integer": fg.Integers(1, 200),
    "choices": fg.Choices(3, n=9),
    "words": fg.Choices(["x", "yy", "z"], n=4),
    "objects": fg.Choices(OPTIONS, n=3),
    "one object": fg.Choices(OPTIONS),
    "reals": fg.Reals(-5, [5, 1e300, -5]),
    "one real": fg.Reals(1e-6, 1, log=True),
    "constant": fg.Integers(3, 3, n=2),
    "dict": {
        "layers": fg.Integers(1, 200),
        "act": fg.Choices(["relu", "tanh"]),
        "rate": fg.Reals(1e-6, 1, log=True),
        "inner": {"mask": fg.Subsets(6, (1, 4)), "order": fg.Permutations(5), "flags": fg.Bits(3)},
    },
}
each_space = pytest.mark.parametrize("space", SPACES.values(), ids=SPACES)


def text(x):
    if isinstance(x, dict):
        return str({name: text(value) for name, value in x.items()})
    return str(x.tolist() if isinstance(x, np.ndarray) else x)


def f(x):
    return sum(ord(character) * (i % 7) for i, character in enumerate(text(x))) % 101


def trace(result):
    members = [(text(x), fitness) for x, fitness in [*result.front, *result.population]]
    return text(result.x), result.evaluations, list(result.history), members


@each_space
@pytest.mark.parametrize(
    "algorithm",
    [
        None,
        fg.OnePlusOne(fg.PowerLaw(1.1)),
        fg.MuPlusLambda(4, 3, fg.Standard(), crossover=0.7),
        fg.Annealing(fg.Sweep()),
        fg.Gsemo(fg.Poisson(at_least_one=True)),
    ],
    ids=repr,
)
def test_the_backends_agree(space, algorithm):
    def objective(x):
        return (f(x), len(text(x)) % 5) if isinstance(algorithm, fg.Gsemo) else f(x)

    rust, python = (
        fg.minimize(objective, space, algorithm, max_evaluations=150, seed=1, backend=backend)
        for backend in ("rust", "python")
    )
    assert trace(rust) == trace(python)
    assert objective(rust.x) == rust.fitness


@each_space
def test_every_way_gives_one_run(space, backend, tmp_path):
    algorithm = fg.MuPlusLambda(2, 4, crossover=0.5)
    x0 = fg.Optimizer(space, seed=2).ask()
    settings = {"seed": 1, "x0": x0, "backend": backend}
    run = functools.partial(fg.maximize, space=space, algorithm=algorithm, **settings)
    expected = run(f, max_evaluations=60)
    run(f, max_evaluations=31, checkpoint=tmp_path / "run.json")
    with ThreadPoolExecutor(2) as threads:
        for function, keywords in [
            (lambda rows: [f(x) for x in rows], {"vectorized": True}),
            (f, {"workers": threads}),
            (f, {"cache": True}),
            (f, {"repair": lambda x: x}),
            (f, {"keep": 3}),
            (f, {"checkpoint": tmp_path / "run.json"}),
        ]:
            assert trace(run(function, max_evaluations=60, **keywords)) == trace(expected), keywords
    optimizer = fg.Optimizer(space, algorithm, **settings)
    while (told := optimizer.evaluations) < 60:
        x = optimizer.ask(optimizer.batch_size if 2 <= told < 30 else None)
        optimizer = pickle.loads(pickle.dumps(optimizer))
        optimizer.tell(x, [f(row) for row in x] if 2 <= told < 30 else f(x))
    assert trace(optimizer.result) == trace(expected)
    json.dumps(expected.to_dict(), allow_nan=False)


@each_space
def test_a_mutator_makes_the_children_of_a_run(space, backend):
    optimizer = fg.Optimizer(space, fg.OnePlusOne(), seed=1)
    optimizer.tell(x := optimizer.ask(), 0)
    mutator = pickle.loads(pickle.dumps(fg.Mutator(space, seed=1, backend=backend)))
    assert [text(mutator(x)) for _ in range(9)] == [text(optimizer.ask()) for _ in range(9)]


@each_space
def test_experiments(space, tmp_path):
    task = {"mine": fg.Task(f, space)}
    made = fg.experiment(task, runs=2, max_evaluations=20, seed=1, out=tmp_path / "out")
    loaded = fg.Experiment.load(tmp_path / "out")
    assert [f(made.solution(record)) for record in made.records] == [
        record["fitness"] for record in loaded.records
    ]
    if space not in (SPACES["objects"], SPACES["one object"]):
        assert text(loaded.solution(loaded.records[0])) == text(made.solution(made.records[0]))
    loaded.to_ioh(tmp_path / "logs")
    with pytest.raises(ValueError, match="holds the problem 'mine'"):
        fg.experiment(
            {"mine": fg.Task(f, fg.Choices(4, n=9))}, max_evaluations=20, out=tmp_path / "out"
        )


def test_processes_get_a_dict_and_its_constraints():
    run = functools.partial(
        fg.maximize, lambda x: x["layers"], SPACES["dict"], max_evaluations=300, seed=1
    )
    one, two = (run(workers=k, constraints=lambda x: x["layers"] - 50) for k in (1, 2))
    assert trace(one) == trace(two)
    assert 0 < one.fitness <= 50


def test_what_a_function_gets():
    x = fg.Optimizer(SPACES["dict"], seed=1).ask()
    assert [type(x[name]) for name in ("layers", "act", "rate")] == [int, str, float]
    assert [value.dtype for value in x["inner"].values()] == [bool, np.int64, bool]
    rows = fg.Optimizer(SPACES["dict"], seed=1).ask(3)
    assert rows["layers"].tolist() == [x["layers"], rows[1]["layers"], rows[2]["layers"]]
    result = fg.maximize(lambda x: (x == "yy").sum(), SPACES["words"], target=4, seed=1)
    assert result.x.tolist() == ["yy"] * 4
    assert fg.maximize(lambda x: x is len, SPACES["one object"], target=1, seed=1).x is len


def test_a_compiled_function_on_reals(backend):
    @numba.cfunc(numba.float64(numba.types.CPointer(numba.float64), numba.intp))
    def compiled(x, n):
        return abs(x[0] - 1) + abs(x[1] + 2)

    result = fg.minimize(compiled, fg.Reals(-5, 5, n=2), target=1e-6, seed=1, backend=backend)
    assert result.x == pytest.approx([1, -2], abs=1e-6)


def children(space, x, mutation=None, count=200_000):
    return fg.Mutator(space, mutation or fg.Flips(1), seed=1)(np.tile(x, (count, 1)))


@pytest.mark.parametrize("start", [0, 3, 29])
def test_the_law_of_an_integer_step(start):
    chances = np.zeros(30)
    for distance, sign in itertools.product(range(1, 30), (1, -1)):
        new = start + sign * distance
        chances[min(max(new, -1 - new), 59 - new)] += math.log((distance + 1) / distance)
    chances[start] = 0
    drawn = children(fg.Integers(0, 29, n=1), [start]).ravel()
    assert fit(np.bincount(drawn, minlength=30), chances / chances.sum()) > 1e-3


@pytest.mark.parametrize("log", [False, True])
def test_the_law_of_a_real_step(log):
    scaled = np.log if log else np.asarray
    middle = 1.0 if log else 0.0
    low, high = (1e-3, 1e3) if log else (-8, 8)
    drawn = scaled(children(fg.Reals(low, high, n=1, log=log), [middle]).ravel())
    # A step of more than half the range is mirrored at the bound.
    shares = 2.0 ** -np.array([2, 3, 5, 10, 20, 40])

    def below(share):
        return 1 - np.log1p(-np.log2(share) / 4) / np.log(14)

    expected = below(shares) + 1 - below(1 - shares)
    found = [(np.abs(drawn) < share * (scaled(high) - scaled(low))).mean() for share in shares]
    assert found == pytest.approx(expected, abs=0.004)
    assert (drawn > 0).mean() == pytest.approx(0.5, abs=0.004)


@pytest.mark.parametrize("space", [fg.Reals(2, 3, n=1), fg.Reals(1e-6, 1, n=1, log=True)], ids=repr)
def test_starts_are_uniform_and_steps_keep_them_so(space):
    rows, mutator = fg.Optimizer(space, seed=1).ask(50_000), fg.Mutator(space, seed=2)
    for _ in range(6):
        shares = np.log(rows) / np.log(1e-6) if rows.max() <= 1 else rows - 2
        assert stats.kstest(shares.ravel(), "uniform").pvalue > 1e-3
        assert 0 < shares.min() < shares.max() < 1
        rows = mutator(rows)


def test_the_mutation_says_how_many_variables_change():
    drawn = children(fg.Choices(4, n=40), [1] * 40, fg.PowerLaw(1.5), 50_000)
    weights = np.arange(1.0, 21) ** -1.5
    assert fit(np.bincount((drawn != 1).sum(axis=1))[1:], weights / weights.sum()) > 1e-3
    assert fit(np.bincount(drawn[drawn != 1]), [1 / 3, 0, 1 / 3, 1 / 3]) > 1e-3
    assert fit((drawn != 1).sum(axis=0), [1 / 40] * 40) > 1e-3
    swept = children(fg.Choices(4, n=5), [1] * 5, fg.Sweep(2.0), 50_000) != 1
    assert swept[np.arange(50_000), np.arange(1, 50_001) % 5].all()
    weights = np.arange(1.0, 6) ** -2
    assert fit(np.bincount(swept.sum(axis=1))[1:], weights / weights.sum()) > 1e-3


def test_subsets_swap_uniformly_and_keep_their_size():
    x = np.array([1, 1, 1, 0, 0, 0, 0], bool)
    drawn = children(fg.Subsets(7, 3), x, fg.Flips(2), 20_000)
    counts = Counter(map(tuple, drawn))
    assert {((x != row).sum(), sum(row)) for row in counts} == {(4, 3)}
    assert fit(list(counts.values()), [1 / 18] * 18) > 1e-3
    sizes = children(fg.Subsets(7, (2, 4)), x, count=20_000).sum(axis=1)
    assert fit(np.bincount(sizes), [0, 0, 1 / 3, 1 / 3, 1 / 3]) > 1e-3
    starts = Counter(map(tuple, fg.Optimizer(fg.Subsets(7, 3), seed=1).ask(20_000)))
    assert fit(list(starts.values()), [1 / 35] * 35) > 1e-3


def test_order_crossover_keeps_a_segment_and_the_mates_order(backend):
    a, b = np.arange(6), np.array([4, 2, 5, 0, 3, 1])
    possible = set()
    for (own, mate), i, j in itertools.product([(a, b), (b, a)], range(6), range(6)):
        rest = [item for item in np.roll(mate, -j - 1) if item not in own[i : j + 1]]
        if i <= j:
            possible.add((*rest[5 - j :], *own[i : j + 1], *rest[: 5 - j]))
    algorithm = fg.MuPlusLambda(2, 9, fg.Poisson(1e-12), crossover=True)
    optimizer = fg.Optimizer(fg.Permutations(6), algorithm, seed=1, backend=backend)
    optimizer.tell([a, b], [0, 0])
    assert set(map(tuple, optimizer.ask(1500))) == possible


@pytest.mark.parametrize("seed", range(20))
def test_mixed_settings_are_solved(seed):
    def loss(x):
        return (
            abs(x["layers"] - 137) / 50 + (x["act"] != "tanh") + math.log10(x["rate"] / 3e-4) ** 2
        )

    space = {name: SPACES["dict"][name] for name in ("layers", "act", "rate")}
    x = fg.minimize(loss, space, max_evaluations=1500, seed=seed).x
    assert x == {"layers": 137, "act": "tanh", "rate": pytest.approx(3e-4, rel=0.01)}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: fg.Subsets(5, 6), "at most 5"),
        (lambda: fg.Subsets(5, (3, 2)), "least first"),
        (lambda: fg.Integers(5, 4), "at most high"),
        (lambda: fg.Integers(0.5, 4), "use Reals"),
        (lambda: fg.Integers([0, 0], [1, 1], n=3), "one for each"),
        (lambda: fg.Integers(0, 2**63), "2\\^61"),
        (lambda: fg.Reals(0, math.inf), "finite"),
        (lambda: fg.Reals(math.nan, 1), "finite"),
        (lambda: fg.Reals(0, 1, log=True), "above 0"),
        (lambda: fg.Choices([]), "at least 1"),
        (lambda: fg.Choices({"a", "b"}), "fixed order"),
        (lambda: fg.Choices(["a", "a"]), "listed once"),
        (lambda: fg.maximize(f, {}), "one or more"),
        (lambda: fg.maximize(f, {"a": (0, 1)}), r"space\['a'\] must be"),
        (lambda: fg.maximize(f, fg.Subsets(3, 1), x0=[1, 1, 0]), "1 members, but has 2"),
        (lambda: fg.maximize(f, fg.Integers(0, 5, n=2), x0=[1, 6]), "from 0 to 5, but holds 6"),
        (lambda: fg.maximize(f, fg.Reals(0, 5), x0=math.nan), "holds nan"),
        (lambda: fg.maximize(f, fg.Choices(["a", "b"]), x0="c"), "options among"),
        (lambda: fg.maximize(f, {"a": fg.Bits(2)}, x0={"b": [0, 1]}), "the keys"),
        (lambda: fg.maximize(f, fg.Choices(3, n=2), repair=lambda x: x + 3), "result of repair"),
        (lambda: fg.maximize(f, fg.Choices(3, n=2), fg.OnePlusLambdaLambda()), "bit strings only"),
        (lambda: fg.maximize(f, fg.Choices(3, n=2), fg.OnePlusOne(fg.Moves())), "Permutations"),
        (lambda: fg.maximize(f, fg.Subsets(9, 2), fg.OnePlusOne(fg.Flips(3))), "at most 2"),
        (lambda: fg.maximize(f, fg.Reals(0, 1, n=2), dtype=int), "does not apply"),
        (lambda: fg.maximize(f, 9, fg.OnePlusOne(fg.Sweep(2))), "takes no beta"),
    ],
)
def test_errors(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()


def test_the_widest_integers_stay_within_their_bounds():
    seen = {"rust": [], "python": []}
    for backend, points in seen.items():
        f = lambda x, points=points: points.append(x) or 0  # noqa: E731
        fg.maximize(f, fg.Integers(-(2**61), 2**61), max_evaluations=5000, seed=2, backend=backend)
    assert seen["rust"] == seen["python"]
    assert -(2**61) <= min(seen["rust"]) < -(2**60) < 2**60 < max(seen["rust"]) <= 2**61


@pytest.mark.parametrize("bounds", [(0, 1e20), (-1e30, 1e30), (0, 1e300)])
def test_bounds_that_stand_for_none_let_a_real_take_small_steps(bounds):
    rust, python = (
        fg.minimize(
            lambda x: abs(x - 0.3),
            fg.Reals(*bounds),
            x0=1.0,
            seed=1,
            max_evaluations=3000,
            backend=backend,
        )
        for backend in ("rust", "python")
    )
    assert rust.x == python.x == pytest.approx(0.3, abs=1e-9)
