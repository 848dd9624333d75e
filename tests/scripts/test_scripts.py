"""A script is an algorithm, and makes one run whether it is compiled or not."""

import _thread
import pickle
import threading
from concurrent.futures import ProcessPoolExecutor
from unittest import mock

import numpy as np
import pytest
from support import MAKERS, trace

import fastga_rs as fg
from benches.published import fast_ea

P = fg.problems
RATE = 1.0


@fg.script
def everything(run, rng, seen):
    """Writes each fitness that it sees, and the one that a full evaluation gives."""
    parents = [run.start(rng.bits(run.n)) for _ in range(2)]
    parents.append(parents[0].copy())
    for row in range(len(seen)):
        parent, flips = parents[rng.integers(3)], rng.integers(2 * run.n, size=row % 7) - run.n
        seen[row, 0] = parent.probe(flips)
        seen[row, 1] = run.evaluate(fg.Population([parent.x.flipped(flips)]))[0]
        parent.flip(flips)
        seen[row, 2] = parent.fitness
    parents[0].probe([0, 1])
    seen[0, 0] += run.evaluations - (3 + 2 * len(seen))


@fg.script
def generations(run, rng, lam=7):
    x = rng.bits(run.n)
    while True:
        people = rng.mutate(x, RATE / run.n, size=lam)
        x = people[rng.argmax(run.evaluate(people))]


@pytest.fixture(params=["compiled", "plain", "twin"])
def mode(request):
    """The keywords of a run."""
    with mock.patch("fastga_rs._run.scripts.importlib") as stand_in:
        stand_in.util.find_spec.return_value = request.param == "compiled"
        yield {"backend": "python"} if request.param == "twin" else {}


def bit_problems():
    rng = np.random.default_rng(0)
    made = [
        make(rng, 24)
        for kind, make in MAKERS.items()
        if kind not in (P.Tsp, P.Qap, P.OneJumpZeroJump, P.OneMinMax, P.LeadingOnesTrailingZeros)
    ]
    short = rng.integers(1, 25, (90, 3)) * rng.choice([-1, 1], (90, 3))
    weights = rng.integers(-9, 9, (24, 24))
    compiled = fg.compile(lambda x: x @ weights @ x, 24, maximize=False)
    return [*made, P.MaxSat([own for own in short.tolist() if len(set(own)) > 1]), compiled]


def test_parents_are_priced_as_the_problem_is(mode):
    for problem in bit_problems():
        seen, twins = np.zeros((60, 3)), np.zeros((60, 3))
        settings = {"seed": 3, "max_evaluations": 1000}
        with (
            mock.patch.object(type(problem), "_best_score", None),
            mock.patch.dict(vars(problem), _best_score=None),
        ):
            result = fg.optimize(problem, everything.using(seen=seen), **settings, **mode)
            twin = fg.optimize(problem, everything.using(seen=twins), **settings, backend="python")
        assert (result.stop_reason, result.evaluations, trace(result)) == (
            "returned",
            123,
            trace(twin),
        ), problem
        assert (seen == twins[:, [1]]).all(), problem
        assert result.fitness == problem(result.x)
        assert seen.max() <= result.fitness * (1 if problem.maximize else -1) + 1e-6


def test_the_fast_ea_has_its_exact_runtime():
    problem = P.Jump(12, 3)
    runs = fg.repeat(problem, fast_ea.using(beta=2.0), runs=6000, seed=1)
    exact = fg.theory.expected_runtime(problem, fg.PowerLaw(2.0))
    assert runs.evaluations.mean() == pytest.approx(
        exact, abs=4 * runs.evaluations.std() / 6000**0.5
    )
    assert (
        fg.optimize(problem, runs.algorithm, seed=int(runs.seeds[5])).evaluations
        == runs.evaluations[5]
    )


@pytest.mark.parametrize("algorithm", [fast_ea, generations], ids=repr)
@pytest.mark.parametrize(
    "limit", [{"max_evaluations": 100}, {"target": 45}, {"patience": 9}, {}], ids=str
)
def test_limits_are_met_exactly(algorithm, limit, mode):
    calls = []
    result = fg.optimize(P.OneMax(60), algorithm, seed=2, **limit, **mode)
    own = fg.maximize(
        lambda x: calls.append(1) or x.sum(), 60, algorithm, seed=2, **(limit or {"target": 60})
    )
    assert (trace(result), len(calls)) == (trace(own), result.evaluations)
    assert result.stop_reason == next(iter(limit), "optimum")
    ends = {"max_evaluations": 100, "patience": result.history[-1][0] + 9}
    assert result.evaluations == ends.get(result.stop_reason, result.history[-1][0])


@pytest.mark.parametrize(
    "keywords", [{"workers": 2}, {"vectorized": True}, {"compile": True}], ids=str
)
def test_a_function_may_run_elsewhere(keywords):
    def f(x):
        return x @ np.arange(20)

    settings = {"constraints": lambda x: 5 - x.sum(), "max_evaluations": 200, "seed": 1}
    for algorithm in (fast_ea, generations):
        result = fg.minimize(f, 20, algorithm, **settings, **keywords)
        assert trace(result) == trace(fg.minimize(f, 20, algorithm, **settings))
        assert result.feasible


@pytest.mark.parametrize("algorithm", [fast_ea, generations], ids=repr)
def test_time_callbacks_and_ctrl_c_end_a_run(algorithm, mode):
    problem, seen = P.Jump(100, 30), []
    assert fg.optimize(problem, algorithm, max_seconds=0.05, **mode).stop_reason == "max_seconds"
    result = fg.optimize(
        problem,
        algorithm,
        seed=0,
        callback=lambda best: seen.append(best.evaluations) or len(seen) == 4,
        **mode,
    )
    assert (result.stop_reason, seen) == ("callback", [at for at, _ in result.history])
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        fg.optimize(problem, algorithm, **mode)
    assert caught.value.fastga_result.stop_reason == "interrupted"


@fg.script
def misuses(run, rng, position, length):
    run.start(rng.bits(run.n)).probe(np.array([0, position]))
    run.evaluate(rng.bits(length))


@pytest.mark.parametrize(
    ("position", "length", "error"),
    [(30, 30, IndexError), (-31, 30, IndexError), (2**32, 30, IndexError), (1, 29, ValueError)],
)
def test_a_bad_position_or_length_raises(position, length, error, mode):
    with pytest.raises(error) as caught:
        fg.optimize(P.OneMax(30), misuses.using(position=position, length=length), seed=0, **mode)
    assert caught.value.fastga_result.evaluations == 1 + (error is ValueError)


def test_an_error_of_a_compiled_function_is_its_own(mode):
    table = np.arange(38)
    with pytest.raises(IndexError, match="out of bounds"):
        fg.maximize(lambda x: table[x.sum()], 40, fast_ea, compile=True, seed=0, **mode)


def test_several_objectives_are_refused(mode):
    for problem in (P.OneJumpZeroJump(10, 2), fg.compile(lambda x: (x.sum(), x[0]), 10)):
        with pytest.raises(TypeError, match="several objectives"):
            fg.optimize(problem, fast_ea, **mode)


def test_what_numba_cannot_compile_warns_once():
    @fg.script
    def with_text(run, rng):
        while run.goes_on():
            run.evaluate(fg.BitString(f"{rng.integers(256):08b}"))

    with pytest.warns(RuntimeWarning, match=r"with_text runs as plain Python.*f-strings") as seen:
        runs = fg.repeat(P.OneMax(8), with_text, runs=5, seed=0)
    assert (len(seen), runs.success.all()) == (1, True)


def test_a_changed_global_is_seen(monkeypatch):
    for rate in (1.0, 3.0):
        monkeypatch.setitem(globals(), "RATE", rate)
        own, twin = (
            fg.optimize(P.OneMax(30), generations, seed=1, max_evaluations=200, backend=backend)
            for backend in ("rust", "python")
        )
        assert trace(own) == trace(twin)


def test_an_experiment_runs_anywhere_and_notices_changes(tmp_path, monkeypatch):
    def experiment(algorithm, **keywords):
        algorithms = {"own": algorithm, "built in": fg.OnePlusOne()}
        return (
            fg.experiment([P.OneMax(12)], algorithms, 4, seed=1, max_evaluations=500, **keywords)
            .to_pandas()
            .evaluations.tolist()
        )

    here = experiment(generations, out=tmp_path)
    with ProcessPoolExecutor(1) as executor:
        assert experiment(generations, executor=executor, backend="python") == here
    assert experiment(pickle.loads(pickle.dumps(generations)), out=tmp_path) == here
    for other in (generations.using(lam=8), fast_ea):
        with pytest.raises(ValueError, match="holds the algorithm 'own'"):
            experiment(other, out=tmp_path)
    monkeypatch.setitem(globals(), "RATE", 2.0)
    with pytest.raises(ValueError, match="holds the algorithm 'own'"):
        experiment(generations, out=tmp_path)


@pytest.mark.parametrize(
    "keyword",
    [
        {"checkpoint": "run.json"},
        {"repair": abs},
        {"cache": True},
        {"keep": 2},
        {"noisy": True},
    ],
    ids=lambda own: next(iter(own)),
)
def test_keywords_that_a_script_cannot_have(keyword):
    with pytest.raises(ValueError, match=f"script does not combine with {next(iter(keyword))}"):
        fg.maximize(np.sum, 9, fast_ea, **keyword)


@pytest.mark.parametrize(
    ("call", "text"),
    [
        (lambda: fast_ea.using(bta=2), "no setting bta; it has beta"),
        (lambda: fg.optimize(P.OneMax(9), misuses), "needs a value for position"),
        (lambda: fg.maximize(np.sum, fg.Permutations(9), fast_ea), "plain number of bits"),
        (lambda: fg.optimize(P.OneMax(9), fast_ea.function), "@fastga_rs.script"),
        (lambda: fg.script(lambda run: None), "must take run and rng"),
        (
            lambda: fg.maximize(np.sum, 9, fg.script(lambda run, rng: None)),
            "before its first evaluation",
        ),
        (lambda: fg.Optimizer(9, fast_ea), "no ask and tell"),
    ],
)
def test_misuse_names_the_fix(call, text):
    with pytest.raises((TypeError, ValueError), match=text):
        call()
