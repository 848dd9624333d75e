"""Each baseline with one objective has the runtime of its exact chain, and not of a wrong one."""

import itertools
import math
import pickle
import runpy
from pathlib import Path

import chains as c
import numpy as np
import pytest
from support import trace

import fastga_rs as fg

B, P = fg.baselines, fg.problems
each_rate = pytest.mark.parametrize("beta", [None, 1.5])
pytestmark = pytest.mark.filterwarnings("error")  # one that does not compile would warn
# The wide level before the gap makes ties matter.
LEDGE = [0, 1, 1, 1, 1, 0, 2]


def evaluations(values, algorithm, runs=5000):
    problem = P.Unitation(values) if isinstance(values, list) else values
    return fg.repeat(problem, algorithm, runs, seed=1, workers=1).evaluations


def other(beta):
    return 1.5 if beta is None else None


def stagnating(f, beta, R, takes_ties=lambda r: r == 1):
    n = len(f) - 1

    def step(state):
        ones, r, u = state
        is_over = u + 1 > 2 * (math.e * n / r) ** r * math.log(n * R)
        later = (min(r + 1, n // 2), 0) if is_over else (r, u + 1)
        return 1, c.summed(
            (
                (y, 1, 0)
                if f[y] > f[ones]
                else (y if f[y] == f[ones] and takes_ties(r) else ones, *later),
                p,
            )
            for y, p in c.without(n, c.mutated(n, ones, beta, r)).items()
        )

    return c.runtime(c.uniform_start(n, lambda ones: (ones, 1, 0)), step)


@each_rate
def test_stagnation_detection(beta):
    ties = [stagnating(LEDGE, beta, 1, lambda r, own=own: own) for own in (False, True)]
    c.assert_fits(
        evaluations(LEDGE, B.stagnation_detection.using(R=1, beta=beta)),
        stagnating(LEDGE, beta, 1),
        stagnating(LEDGE, other(beta), 1),
        *ties,
    )


def strengths(algorithm):
    result = fg.optimize(
        P.Jump(10, 6), algorithm, x0=np.arange(10) < 4, max_evaluations=2000, seed=1
    )
    return [(at - 1, strength) for at, strength in result.records["strength"]]


def test_each_strength_gets_the_tries_of_its_paper():
    assert strengths(B.stagnation_detection) == [(0, 1), (251, 2), (251 + 1702, 3)]
    # 10 ln 10, 45 ln 10 and 120 ln 10, each rounded up.
    ends = itertools.accumulate([0, 24, 104, 24, 277, 104, 24])
    assert strengths(B.stagnation_detection_rls)[:7] == list(
        zip(ends, [1, 2, 1, 3, 2, 1, 4], strict=True)
    )


def stagnating_locally(f, beta, takes_ties=lambda r: r == 1, gamma=0.5):
    n, gamma = len(f) - 1, gamma if beta else 0

    def step(state):
        ones, r, s, u = state
        later, counts = (r, s, u + 1), [(s, 1 - gamma)]
        if u + 1 > math.comb(n, s) * math.log(n) / (1 - gamma):
            wider = min(r + 1, int(n / 2.1)) if beta else r + 1 if r < n / 2 else n
            later = (wider, wider, 0) if beta or s == 1 else (r, s - 1, 0)
        if beta:
            counts += [(s + k, p * gamma / 2) for k, p in c.power_law(beta, n - s).items()]
            counts += [(s - k, p * gamma / 2) for k, p in c.power_law(beta, max(s - 1, 1)).items()]
        return 1, c.summed(
            (
                (y, 1, 1, 0)
                if f[y] > f[ones]
                else (y if f[y] == f[ones] and takes_ties(r) else ones, *later),
                p,
            )
            for y, p in c.without(n, c.after_flips(n, ones, c.summed(counts))).items()
        )

    return c.runtime(c.uniform_start(n, lambda ones: (ones, 1, 1, 0)), step)


@each_rate
def test_stagnation_detection_rls(beta):
    f = [1, 1, 1, 2, 2, 2, 3] if beta else LEDGE
    c.assert_fits(
        evaluations(f, B.stagnation_detection_rls.using(beta=beta, gamma=0.5)),
        stagnating_locally(f, beta),
        stagnating_locally(f, beta, lambda r: False),
        stagnating_locally(f, beta, lambda r: True),
    )


def comma(f, mu, lam, beta):
    n = len(f) - 1

    def step(parents):
        offspring = c.summed(
            (y, p / mu) for ones in parents for y, p in c.mutated(n, ones, beta).items()
        )
        return c.best_several(mu, lam, c.without(n, offspring), f.__getitem__)

    return c.runtime(c.best_several(mu, mu, c.uniform_start(n)[1], f.__getitem__), step)


@each_rate
@pytest.mark.parametrize("mu", [1, 2])
def test_mu_comma_lambda(mu, beta):
    f = [0, 1, 2, 3, 4, 0.5, 5]
    c.assert_fits(
        evaluations(f, B.mu_comma_lambda.using(mu=mu, lam=3, beta=beta)),
        comma(f, mu, 3, beta),
        comma(f, mu, 3, other(beta)),
        comma(f, mu, 2, beta),
    )


def self_adjusting(f, beta, F=4.0, s=2.0, tie_is_success=False):
    n = len(f) - 1
    most = math.e * n * F ** (1 / s)

    def step(state):
        ones, lam = state
        worse = 1.0 if lam == most else min(lam * F ** (1 / s), most)
        cost, winners = c.best_of(
            int(lam + 0.5), c.without(n, c.mutated(n, ones, beta)), f.__getitem__
        )
        return cost, c.summed(
            ((y, max(lam / F, 1) if f[y] + 0.1 * tie_is_success > f[ones] else worse), p)
            for y, p in winners.items()
        )

    return c.runtime(c.uniform_start(n, lambda ones: (ones, 1.0)), step)


@each_rate
def test_self_adjusting_comma(beta):
    f = [0, 1, 2, 3, 0.5, 1.5, 4]
    c.assert_fits(
        evaluations(f, B.self_adjusting_comma.using(F=4.0, s=2.0, reset=True, beta=beta)),
        self_adjusting(f, beta),
        self_adjusting(f, other(beta)),
        self_adjusting(f, beta, tie_is_success=True),
    )


def accepting(f, chance, offspring, takes_ties=False):
    n = len(f) - 1

    def step(ones):
        children = c.without(n, offspring(ones)).items()
        moves = {y: p * (1 if f[y] + 0.1 * takes_ties > f[ones] else chance) for y, p in children}
        return 1, c.summed([*moves.items(), (ones, sum(p - moves[y] for y, p in children))])

    return c.runtime(c.uniform_start(n), step)


def test_move_acceptance():
    f = [0, 0, 1, 1, 1, 1, 3]
    laws = [
        ({}, lambda ones: c.mutated(6, ones)),
        ({"beta": 1.5}, lambda ones: c.mutated(6, ones, 1.5)),
        ({"one_bit": True}, lambda ones: c.after_flips(6, ones, {1: 1})),
    ]
    exact = [accepting(f, 1 / 6, law) for _, law in laws]
    for place, (settings, law) in enumerate(laws):
        c.assert_fits(
            evaluations(f, B.move_acceptance.using(**settings), 10_000),
            exact[place],
            exact[place - 1],
            accepting(f, 1 / 6, law, takes_ties=True),
        )


def samples(frequencies):
    points = list(itertools.product((0, 1), repeat=len(frequencies)))[:-1]
    return {
        x: math.prod(p if bit else 1 - p for p, bit in zip(frequencies, x, strict=True))
        for x in points
    }


def bounded(frequencies):
    n = len(frequencies)
    return tuple(round(min(max(p, 1 / n), 1 - 1 / n), 9) for p in frequencies)


def compact(f, size, ties_move=True):
    def step(frequencies):
        outcomes, pairs = samples(frequencies), []
        for x, y in itertools.product(outcomes, repeat=2):
            sign = np.sign(f[sum(x)] - f[sum(y)]) or ties_move
            moved = [p + sign * (a - b) / size for p, a, b in zip(frequencies, x, y, strict=True)]
            pairs.append((bounded(moved), outcomes[x] * outcomes[y]))
        return c.cost(2, sum(outcomes.values())), c.summed(pairs)

    return c.runtime((0, {(0.5,) * (len(f) - 1): 1}), step)


def test_compact_ga():
    f = [2, 2, 2, 0, 3]
    c.assert_fits(
        evaluations(f, B.compact_ga.using(size=4)),
        compact(f, 4),
        compact(f, 4, False),
        compact(f, 2),
    )
    f = [0, 1, 2, 3, 4]
    c.assert_fits(
        evaluations(f, B.compact_ga.using(size=4)), compact(f, 4), compact([3, 2, 1, 0, 4], 4)
    )


def marginals(f, mu, lam):
    def step(frequencies):
        cost, chosen = c.best_several(mu, lam, samples(frequencies), lambda x: f[sum(x)])
        return cost, c.summed((bounded(np.mean(own, axis=0)), p) for own, p in chosen.items())

    return c.runtime((0, {(0.5,) * (len(f) - 1): 1}), step)


def test_umda():
    f = [2, 1, 0, 3]
    c.assert_fits(
        evaluations(f, B.umda.using(mu=2, lam=3)),
        marginals(f, 2, 3),
        marginals(f, 1, 3),
        marginals(f, 2, 2),
    )


SCRIPTS = [own for own in map(vars(B).get, B.__all__) if isinstance(own, fg.Script)]


@pytest.mark.parametrize("script", SCRIPTS, ids=repr)
def test_a_baseline_makes_one_run_on_both_backends_and_pickles_by_name(script):
    kind = P.OneMinMax if script._keeps_front else P.OneMax
    stored = pickle.dumps(script)
    assert b"_parts" not in stored
    assert pickle.loads(stored).function is script.function
    for n in (1, 2, 70):
        settings = {
            "seed": n,
            "max_evaluations": 700,
            "observe": lambda now: now.x.sum(),
            "observe_every": 7,
        }
        own, twin = (
            fg.optimize(kind(n), script, backend=b, **settings) for b in ("rust", "python")
        )
        assert (trace(own), own.records) == (trace(twin), twin.records)
        assert own.success or n == 70


@pytest.mark.parametrize(
    ("script", "text"),
    [
        (B.stagnation_detection.using(R=0), "R must"),
        (B.stagnation_detection_rls.using(gamma=1.0), "gamma"),
        (B.mu_comma_lambda.using(mu=3, lam=2), "mu must"),
        (B.self_adjusting_comma.using(F=1.0), "F must"),
        (B.move_acceptance.using(one_bit=True, beta=1.5), "one_bit"),
        (B.compact_ga.using(size=0), "size must"),
        (B.umda.using(mu=3, lam=2), "mu must"),
        (B.nsga2.using(size=0), "size must"),
        (B.sms_emoa, "two objectives"),
    ],
    ids=repr,
)
def test_a_bad_setting_is_named(script, text):
    with pytest.raises(ValueError, match=text):
        fg.optimize(P.OneMax(9), script, backend="python")


def test_a_copy_of_a_file_and_a_script_on_the_helpers_compile(tmp_path):
    source = Path(B.move_acceptance.function.__code__.co_filename).read_text(encoding="utf-8")
    edited = source.replace("mutation_rate(rng", "fg.baselines.mutation_rate(rng")
    own = fg.optimize(P.OneMax(20), B.move_acceptance, seed=1)
    for name, text in ("copied", source), ("edited", edited):
        (path := tmp_path / f"{name}.py").write_text(text, encoding="utf-8")
        script = runpy.run_path(str(path))["move_acceptance"]
        assert trace(fg.optimize(P.OneMax(20), script, seed=1)) == trace(own)
