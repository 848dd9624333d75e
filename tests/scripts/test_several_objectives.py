"""Scripts that trade objectives off. NSGA-II and SMS-EMOA stand beside plain second versions."""

import math
import random

import numpy as np
import pytest
from support import trace

import fastga_rs as fg

B, P = fg.baselines, fg.problems


def dominates(a, b):
    return a != b and all(x >= y for x, y in zip(a, b, strict=True))


def fronts(values):
    left = list(range(len(values)))
    while left:
        yield (front := [i for i in left if not any(dominates(values[j], values[i]) for j in left)])
        left = [i for i in left if i not in front]


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_ranks(width):
    for values in np.random.default_rng(width).integers(0, 5, (30, 25, width)):
        ranks = {i: rank for rank, front in enumerate(fronts(values.tolist())) for i in front}
        assert B.non_dominated_ranks(values).tolist() == [ranks[i] for i in range(25)]


class Plain:
    """On OneJumpZeroJump(6, 2), where a point is its number of ones."""

    VALUES = tuple(P.OneJumpZeroJump(6, 2)(np.arange(6) < ones) for ones in range(7))

    def __init__(self, beta):
        self.rng, self.beta = random.Random(1), beta

    def first(self, size):
        return [self.rng.getrandbits(6).bit_count() for _ in range(size)]

    def mutated(self, ones):
        weights = [k**-self.beta for k in (1, 2, 3)] if self.beta else [1, 0, 0]
        rate = self.rng.choices((1, 2, 3), weights)[0] / 6
        return sum((i < ones) != (self.rng.random() < rate) for i in range(6))

    def keys(self, people):
        """Minus the rank and the crowding distance."""
        values, keys = [self.VALUES[own] for own in people], {}
        for rank, front in enumerate(fronts(values)):
            keys |= {i: [-rank, 0] for i in front}
            for goal in (0, 1):
                order = sorted(front, key=lambda i, k=goal: (values[i][k], self.rng.random()))
                column = [values[i][goal] for i in order]
                for i, low, high in zip(order[1:], column, column[2:], strict=False):
                    keys[i][1] += (high - low) / (column[-1] - column[0] or 1)
                keys[order[0]][1] = keys[order[-1]][1] = math.inf
        return keys

    def nsga2(self, size, tournament):
        people, count = self.first(size), size
        while True:
            keys = self.keys(people)
            kept = sorted(keys, key=lambda i, keys=keys: (keys[i], self.rng.random()))[-size:]
            if {people[i] for i in kept} >= {0, 2, 3, 4, 6}:
                return count
            pairs = (self.rng.choices(kept, k=2) for _ in kept)
            parents = [max(pair, key=keys.get) for pair in pairs] if tournament else kept
            people = [people[i] for i in kept] + [self.mutated(people[i]) for i in parents]
            count += size

    def sms_emoa(self, size):
        def volume(values):
            """The unit squares above the point (-99, -99), which is as good as infinitely far."""
            return sum(
                max((b + 99 for a, b in values if a > x), default=0) * (1 if x >= 0 else 99)
                for x in range(-1, 9)
            )

        people, count = self.first(size), size
        while not set(people) >= {0, 2, 3, 4, 6}:
            people.append(self.mutated(self.rng.choice(people)))
            *_, worst = fronts(values := [self.VALUES[own] for own in people])
            rest = {i: volume([values[j] for j in worst if j != i]) for i in worst}
            del people[max(worst, key=lambda i, rest=rest: (rest[i], self.rng.random()))]
            count += 1
        return count


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("nsga2", {"size": 8, "tournament": False}),
        ("nsga2", {"size": 8, "tournament": True}),
        ("sms_emoa", {"size": 5}),
    ],
    ids=str,
)
def test_the_runtime_is_that_of_a_plain_version(name, settings):
    plain = Plain(None)
    theirs = np.array([getattr(plain, name)(**settings) for _ in range(400)])
    margin = 3.5 * theirs.std() * (1 / 400 + 1 / 2000) ** 0.5
    means = [
        fg.repeat(
            P.OneJumpZeroJump(6, 2), getattr(B, name).using(**settings, beta=beta), 2000, seed=1
        ).evaluations.mean()
        for beta in (None, 0.0)
    ]
    assert abs(means[0] - theirs.mean()) < margin < abs(means[1] - theirs.mean())


def watched(script, f, n, **keywords):
    """The points in the order of their evaluation, and the population before each."""
    points, held = [], []
    fg.maximize(
        lambda x: points.append(x.copy()) or f(x),
        n,
        script,
        observe=lambda now: held.append([fitness for _, fitness in now.population]),
        observe_every=1,
        seed=1,
        **keywords,
    )
    return points, held


WEIGHTS = np.random.default_rng(0).random((2, 30)) * [[1], [-50]]


def weighted(x):
    return tuple((WEIGHTS @ x).tolist())


def test_nsga2_keeps_the_best_fronts_and_then_the_least_crowded():
    points, held = watched(B.nsga2.using(size=10, crossover=0.9), weighted, 30, max_evaluations=900)
    cut = 0
    for start in range(10, 880, 10):
        values, kept = held[start] + list(map(weighted, points[start : start + 10])), []
        for front in fronts(values):
            own = sorted(values[i] for i in front)
            if len(kept) + len(own) > 10:
                break
            kept += own
        assert set(kept) <= set(held[start + 10]) <= {*kept, *own}
        if len(set(own)) == len(own) > 10 - len(kept) > 2:
            gaps = np.abs((np.array(own[2:]) - own[:-2]) / np.subtract(own[-1], own[0])).sum(axis=1)
            inner = [own[1 + i] for i in np.argsort(-gaps)[: 8 - len(kept)]]
            assert sorted(held[start + 10]) == sorted([*kept, own[0], own[-1], *inner])
            cut += 1
    assert cut > 5


def test_sms_emoa_drops_the_least_hypervolume():
    def volume(values):
        values = sorted(values)
        return sum(
            (a - left) * (b + 1e6)
            for (a, b), left in zip(values, [-1e6] + [a for a, _ in values], strict=False)
        )

    points, held = watched(B.sms_emoa.using(size=6), weighted, 30, max_evaluations=400)
    for at in range(6, 399):
        values = [*held[at], weighted(points[at])]
        *_, worst = fronts(values)
        rest = {i: volume(values[j] for j in worst if j != i) for i in worst}
        options = [
            values[:i] + values[i + 1 :]
            for i in worst
            if len(worst) < 3 or rest[i] > max(rest.values()) - 1e-3
        ]
        assert sorted(held[at + 1]) in map(sorted, options)


def test_ties_are_broken_at_random():
    """On a flat function, the first points must die out, and not at once."""
    for script, low, high in ((B.nsga2, 0.45, 0.55), (B.sms_emoa, 0.35, 0.42)):
        x0, shares = fg.Sampler(0).bits(200, size=8).to_numpy(), []
        for seed in range(100):
            settings = {"x0": x0, "seed": seed, "max_evaluations": 16}
            result = fg.maximize(lambda x: (0, 0), 200, script.using(size=8, beta=0.0), **settings)
            shares += [(x == x0).all(axis=1).any() for x, _ in result.population]
        assert low < np.mean(shares) < high


@fg.script(multi_objective=True)
def random_search(run, rng):
    while run.goes_on():
        run.record("first", run.evaluate(rng.bits(run.n))[0])


def test_without_a_population_the_goal_is_to_evaluate_the_front(backend):
    result = fg.optimize(P.OneMinMax(6), random_search, seed=1, backend=backend)
    seen = [value for _, value in result.records["first"]]
    assert [fitness for _, fitness in result.front] == [(k, 6 - k) for k in range(7)]
    assert (result.stop_reason, len(seen)) == ("optimum", result.evaluations)
    firsts = sorted(seen.index(k) + 1 for k in range(7))
    assert result.records["front_coverage"] == [(at, k / 7) for k, at in enumerate(firsts, 1)]
    assert firsts[-1] == result.evaluations
    settings = {"seed": 1, "backend": backend}
    aimed = fg.optimize(P.OneMinMax(6), random_search, target=(1, 5), **settings)
    assert (aimed.fitness, aimed.stop_reason, aimed.evaluations) == (
        (1, 5),
        "target",
        seen.index(1) + 1,
    )
    patient = fg.optimize(P.OneMinMax(6), random_search, patience=5, **settings)
    assert patient.evaluations == patient.records["front_coverage"][-1][0] + 5


def test_a_population_that_is_too_small_never_covers_the_front(backend):
    result = fg.optimize(
        P.OneMinMax(6), B.nsga2.using(size=4), max_evaluations=3000, seed=1, backend=backend
    )
    assert (len(result.front), len(result.population), result.success) == (7, 4, False)
    assert max(share for _, share in result.records["front_coverage"]) == 4 / 7


def test_a_function_with_constraints_and_nan_runs_compiled_or_not():
    weights = np.arange(12) % 5

    def f(x):
        return np.array([x @ weights, np.sqrt(x[:6].sum() - 2.0), -x.sum()])

    settings = {"constraints": lambda x: 3 - x.sum(), "max_evaluations": 300, "seed": 2}
    with np.errstate(invalid="ignore"), pytest.warns(RuntimeWarning, match="NaN"):
        own, compiled = (
            fg.minimize(f, 12, B.nsga2.using(size=8), compile=c, **settings) for c in (False, True)
        )
    assert trace(own) == trace(compiled)
    assert len(own.front) > 3
    assert all(x.sum() >= 3 and fitness == tuple(f(x)) for x, fitness in own.front + own.population)


def test_such_a_script_has_no_parents(backend):
    @fg.script(multi_objective=True)
    def with_parent(run, rng):
        run.start(rng.bits(run.n))

    with pytest.raises(ValueError, match="a parent has one objective"):
        fg.optimize(P.OneMinMax(6), with_parent, backend=backend)
