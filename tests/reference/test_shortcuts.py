"""The sieve, its threads and the bounds of large instances leave every run as it is."""

import numpy as np
import pytest
from support import edges, trace

import fastga_rs as fg
from fastga_rs import problems as P

MUTATIONS = [fg.PowerLaw(1.5), fg.PowerLaw(1.1, at_least_one=True), fg.Standard(6)]
each_mutation = pytest.mark.parametrize("mutation", MUTATIONS, ids=repr)


def graph(n, count, heaviest):
    rng = np.random.default_rng(n)
    return P.MaxCut(edges(rng, n, count), rng.integers(-heaviest, heaviest + 1, count))


def formula(n, **options):
    rng = np.random.default_rng(n)
    clauses = rng.integers(1, n + 1, (5 * n, 3)) * rng.choice([-1, 1], (5 * n, 3))
    return P.MaxSat(clauses.tolist(), n=n, **options)


def qubo(n, size):
    return P.Qubo(np.random.default_rng(n).integers(-size, size, (n, n)))


LARGE = {
    "unweighted cut": lambda: P.MaxCut(edges(np.random.default_rng(0), 700, 7000)),
    "signed cut": lambda: graph(600, 6000, 1),
    "weighted cut": lambda: graph(500, 2000, 1000),
    "dense qubo": lambda: qubo(130, 100),
    "dense qubo beyond 32 bits": lambda: qubo(130, 2**40),
    "formula": lambda: formula(300),
    "weighted formula": lambda: formula(300, weights=np.arange(1500) % 7 + 1),
    "one max": lambda: P.OneMax(3000),
    "cliff": lambda: P.Cliff(400, 5),
    "two max": lambda: P.TwoMax(400),
    "trap": lambda: P.Trap(300),
}


@each_mutation
@pytest.mark.parametrize("name", LARGE)
def test_a_long_run_is_that_of_full_evaluations(name, mutation):
    problem, algorithm = LARGE[name](), fg.OnePlusOne(mutation)
    built_in = fg.optimize(problem, algorithm, max_evaluations=8000, seed=2)
    run = fg.maximize if problem.maximize else fg.minimize
    plain = run(problem, problem.n, algorithm, max_evaluations=built_in.evaluations, seed=2)
    assert len(built_in.history) > 5
    assert trace(plain) == trace(built_in)


@pytest.mark.parametrize(
    "algorithm",
    [
        fg.Annealing(temperatures=(3, 0.1)),
        fg.Annealing(fg.Standard(2), temperatures=(3, 0.1)),
        fg.Annealing(fg.Sweep()),
        fg.IteratedLocalSearch(),
        fg.IteratedLocalSearch(tries=150),
        fg.OnePlusLambdaLambda(max_lam=12),
    ],
    ids=repr,
)
@pytest.mark.parametrize("name", ["unweighted cut", "signed cut", "formula", "weighted formula"])
def test_a_tight_loop_makes_the_run_of_full_evaluations(name, algorithm):
    problem, options = LARGE[name](), {"max_evaluations": 8000, "seed": 2}
    run = fg.maximize if problem.maximize else fg.minimize
    built_in = fg.optimize(problem, algorithm, **options)
    assert len(built_in.history) > 5
    assert trace(run(problem, problem.n, algorithm, **options)) == trace(built_in)


@pytest.mark.parametrize(("mu", "lam"), [(20, 1), (7, 5), (3, 11)])
@pytest.mark.parametrize("problem", [P.Jump(60, 9), P.Cliff(150, 20)], ids=repr)
def test_a_population_in_place_is_that_of_the_twin(problem, mu, lam, tmp_path):
    algorithm, file = fg.MuPlusLambda(mu, lam, crossover=0.7), tmp_path / "run.json"
    for budget in (2, 1001, 3000):
        ours = fg.optimize(problem, algorithm, max_evaluations=budget, seed=1, checkpoint=file)
    twin = fg.optimize(problem, algorithm, max_evaluations=3000, seed=1, backend="python")
    assert trace(ours) == trace(twin)
    assert [x.tolist() for x, _ in ours.population] == [x.tolist() for x, _ in twin.population]


@each_mutation
@pytest.mark.parametrize(
    "problem",
    [P.OneJumpZeroJump(64, 9), P.OneMinMax(300), P.Cliff(40, 9), P.Jump(64, 9), P.Jump(100, 9)],
    ids=repr,
)
def test_whole_strings_make_the_run_of_lists_of_flips(problem, mutation):
    has_front = isinstance(problem, P.OneJumpZeroJump | P.OneMinMax)
    algorithm = fg.Gsemo(mutation) if has_front else fg.MuPlusLambda(6, 1, mutation)
    options = {"max_evaluations": 4000, "seed": 1}
    ours, twin = (fg.optimize(problem, algorithm, backend=b, **options) for b in ("rust", "python"))
    assert trace(ours) == trace(twin)
    assert [x.tolist() for x, _ in ours.population] == [x.tolist() for x, _ in twin.population]


@pytest.mark.parametrize("workers", [2, 5])
@pytest.mark.parametrize(
    "problem", [P.Jump(60, 4), P.Plateau(60, 5), P.Cliff(60, 5), P.OneMax(50_000)], ids=repr
)
@pytest.mark.parametrize("mutation", [fg.PowerLaw(1.5), fg.Standard(2)], ids=repr)
def test_threads_make_the_same_run(problem, mutation, workers):
    options = {"algorithm": fg.OnePlusOne(mutation), "max_evaluations": 4_000_003, "seed": 1}
    alone = fg.optimize(problem, **options)
    waits = np.diff([*alone.history.evaluations, alone.evaluations])
    assert waits.max() > 2**15, "the threads only start during a long wait"
    assert trace(fg.optimize(problem, workers=workers, **options)) == trace(alone)


def test_a_threaded_wait_resumes_from_a_checkpoint(tmp_path):
    problem, options = P.Jump(60, 4), {"algorithm": fg.OnePlusOne(), "seed": 1}
    whole, file = fg.optimize(problem, **options), tmp_path / "run.json"
    half = whole.evaluations // 2
    fg.optimize(problem, workers=2, checkpoint=file, max_evaluations=half, **options)
    assert trace(fg.optimize(problem, workers=2, checkpoint=file, **options)) == trace(whole)
