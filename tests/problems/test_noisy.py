"""An algorithm sees the noise, and the run does not."""

import pickle

import chains as c
import numpy as np
import pytest
from scipy import stats
from support import ALGORITHMS, trace

import fastga_rs as fg

P = fg.problems
GENERAL = [own for own in ALGORITHMS if not own._keeps_front]
NOISES = [{"prior": 0.4}, {"prior": 0.7, "rate": 0.1, "posterior": 0.8}]


@fg.script
def reevaluating(run, rng):
    parent = run.start(rng.bits(run.n))
    while run.goes_on():
        flips = rng.flips(run.n, 1 / run.n)
        if parent.probe(flips) >= parent.probe(flips[:0]):
            parent.flip(flips)


def seen_of(n, ones, p):
    return c.after_flips(n, ones, {0: 1 - p, 1: p})


def trusting(n, p):
    """The (1+1) EA that keeps what it saw of its parent."""

    def step(state):
        return 1, c.summed(
            ((y, seen) if seen >= state[1] else state, q * r)
            for y, q in c.without(n, c.mutated(n, state[0])).items()
            for seen, r in seen_of(n, y, p).items()
        )

    first = c.uniform_start(n)[1].items()
    return c.runtime(
        (1, {(x, s): q * r for x, q in first for s, r in seen_of(n, x, p).items()}), step
    )


def doubting(n, p):
    def step(x):
        offspring = c.without(n, c.mutated(n, x))
        return 1 + sum(offspring.values()), c.summed(
            (y if a >= b else x, q * r * s)
            for y, q in offspring.items()
            for a, r in seen_of(n, y, p).items()
            for b, s in seen_of(n, x, p).items()
        )

    return c.runtime(c.uniform_start(n), step)


def test_runtimes_under_one_bit_noise():
    problem = P.Noisy(P.OneMax(8), prior=0.6)
    for algorithm, chain in ((fg.OnePlusOne(fg.Standard()), trusting), (reevaluating, doubting)):
        runs = fg.repeat(problem, algorithm, 8000, seed=1)
        c.assert_fits(runs.evaluations, chain(8, 0.6), chain(8, 0.3), chain(8, 0))
        assert (runs.fitness == 8).all()


@pytest.mark.parametrize("scale", [1, 0.001, np.pi])
def test_a_loss_is_accepted_as_often_as_posterior_noise_hides_it(scale):
    problem = P.Noisy(P.Linear(-scale * np.ones(5)), posterior=2 * scale)
    settings = {"x0": [1, 0, 0, 0, 0], "max_evaluations": 2, "observe_every": 2, "seed": 1}
    study = fg.experiment(
        problem, fg.OnePlusOne(fg.Flips(5)), 3000, observe=lambda now: now.x[1], **settings
    )
    moved = [run["records"]["observed"][0][1] for run in study.records]
    assert np.mean(moved) == pytest.approx(stats.norm.cdf(-3 / (2 * 2**0.5)), abs=0.02)


@fg.script
def sampling(run, rng, seen):
    x = rng.bits(run.n)
    run.evaluate(x)
    parent = run.start(x.flipped(0))
    for i in range(len(seen)):
        seen[i] = parent.probe(0) if i % 2 else run.evaluate(x)


def test_what_a_script_and_a_call_see():
    problem, x = P.Noisy(P.OneMax(40), prior=0.5, rate=0.1, posterior=3), np.arange(40) < 10
    seen = np.zeros(40_000)
    fg.optimize(problem, sampling.using(seen=seen), x0=x, seed=1)
    for own in (seen[::2], seen[1::2], problem(np.tile(x, (20_000, 1)), rng=fg.Sampler(1))):
        # With probability 1/2, the ones change by 2 ± √3.6.
        assert (own.mean(), own.var()) == (
            pytest.approx(11, abs=0.08),
            pytest.approx(11.8, abs=0.4),
        )
    assert problem(x) != problem(x)


@pytest.mark.parametrize("noise", NOISES, ids=str)
@pytest.mark.parametrize("algorithm", [*GENERAL, reevaluating, fg.baselines.umda], ids=repr)
def test_both_backends_make_one_run_that_reports_the_truth(algorithm, noise):
    edges = [(i, (i * i + 1) % 30) for i in range(30)]
    for plain in (
        P.Cliff(30, 8),
        P.LeadingOnes(30),
        P.MaxCut(edges),
        P.VertexCover(edges),
        P.Planted3Sat(30),
    ):
        problem = pickle.loads(pickle.dumps(P.Noisy(plain, **noise)))
        own, twin = (
            fg.optimize(problem, algorithm, max_evaluations=300, seed=1, backend=b)
            for b in ("rust", "python")
        )
        assert trace(own) == trace(twin), plain
        assert all(plain(x) == fitness for x, fitness in [(own.x, own.fitness), *own.population])


def test_a_lucky_value_is_no_success():
    for algorithm in (None, reevaluating):
        runs = fg.repeat(
            P.Noisy(P.OneMax(60), posterior=50),
            algorithm,
            20,
            max_evaluations=500,
            target=55,
            seed=1,
        )
        assert (runs.success.any(), set(runs.evaluations), runs.fitness.max() < 55) == (
            False,
            {500},
            True,
        )
    unlucky = fg.optimize(P.Noisy(P.OneMax(9), prior=1), x0=np.ones(9))
    assert (unlucky.stop_reason, unlucky.evaluations) == ("optimum", 1)


@pytest.mark.parametrize("algorithm", GENERAL[:4], ids=repr)
def test_a_checkpoint_goes_on(algorithm, backend, tmp_path):
    problem, path = P.Noisy(P.OneMax(80), **NOISES[1]), tmp_path / "run.json"
    settings = {"seed": 1, "backend": backend, "x0": np.eye(3, 80)}
    fg.optimize(problem, algorithm, max_evaluations=100, checkpoint=path, **settings)
    resumed = fg.optimize(problem, algorithm, max_evaluations=300, checkpoint=path, **settings)
    assert trace(resumed) == trace(
        fg.optimize(problem, algorithm, max_evaluations=300, seed=1, x0=np.eye(3, 80))
    )
    with pytest.raises(ValueError, match="instance"):
        fg.optimize(P.Noisy(P.OneMax(80), prior=0.1), algorithm, checkpoint=path, **settings)


@fg.script
def blind(run, rng):
    run.start(rng.bits(run.n)).flip(0)


NOISY = P.Noisy(P.OneMax(30), prior=0.1)


@pytest.mark.parametrize(
    ("call", "text"),
    [
        (lambda: P.Noisy(np.sum), "noisy=True"),
        (lambda: P.Noisy(P.Qap(np.eye(3), np.eye(3))), "on bits"),
        (lambda: P.Noisy(P.OneMinMax(9)), "one objective"),
        (lambda: P.Noisy(NOISY), "no noise yet"),
        (lambda: P.Noisy(P.OneMax(9), prior=2), "probability"),
        (lambda: P.Noisy(P.OneMax(9), rate=0.1), "needs prior"),
        (lambda: P.Noisy(P.OneMax(9), posterior=-1), "at least 0"),
        (lambda: P.Noisy(P.BinVal(50), posterior=1), "differ too much"),
        (lambda: fg.optimize(NOISY, cache=True), "repair, cache or keep"),
        (lambda: fg.optimize(NOISY, constraints=np.sum), "no constraints"),
        (lambda: fg.optimize(NOISY, fg.Gsemo()), "one objective"),
        (lambda: fg.optimize(NOISY, blind), "probe before you flip"),
        (lambda: fg.optimize(NOISY, blind, backend="python"), "probe before you flip"),
        (lambda: fg.theory.expected_runtime(NOISY, fg.Standard()), "the theory covers"),
    ],
)
def test_misuse_names_the_fix(call, text):
    with pytest.raises((TypeError, ValueError), match=text):
        call()
