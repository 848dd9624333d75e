"""`Auto` by evaluations: on the PBO suite beside its peers, and beside our default elsewhere."""

import contextlib
import functools
import time
import warnings

import gomea
import ioh
import nevergrad as ng
import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import ElementwiseProblem
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize

import fastga_rs as fg

from . import everyday_functions
from .harness import Row
from .scale import child, peak_megabytes

N = 100
# It shuffles the bits, and `Auto` was not developed on it.
INSTANCE = 53
# ioh has no optimum for LABS, whose best known energy is 578, or for its NK landscape.
OPTIMA = {18: N**2 / (2 * 578), 25: -0.2920664942739842}


class SpentError(Exception):
    pass


def pbo_function(number, instance):
    return ioh.get_problem(number, instance, N, ioh.ProblemClass.PBO)


@functools.cache
def scale_of(number):
    """The value at a gap of 1, which under heavy penalties is the empty set's, and the optimum."""
    plain = pbo_function(number, 1)
    random = np.mean(plain(np.random.default_rng(0).integers(2, size=(1000, N)).tolist()))
    return 0 if number in (22, 23) else random, OPTIMA.get(number, plain.optimum.y)


def gaps(solver, number, seed, budgets):
    """The gap of one run after each of the budgets."""
    problem, (worst, best), values = pbo_function(number, INSTANCE), scale_of(number), []

    def f(x):
        if len(values) == budgets[-1] or (values and values[-1] >= best - 1e-9):
            raise SpentError
        shown = problem(np.asarray(x, int).tolist())
        values.append(problem.state.current_internal.y)
        return shown

    with contextlib.suppress(SpentError):
        solver(f, budgets[-1], seed)
    return [
        np.clip((best - 1e-9 - max(values[:budget])) / (best - worst), 0, 1) for budget in budgets
    ]


def ours(algorithm, f, budget, seed):
    fg.maximize(f, N, algorithm, max_evaluations=budget, seed=seed)


def nevergrad(name, f, budget, seed):
    space = ng.p.TransitionChoice([0, 1], repetitions=N, ordered=False)
    space.random_state = np.random.RandomState(seed)
    optimizer = ng.optimizers.registry[name](space, budget)
    for _ in range(budget):
        candidate = optimizer.ask()
        optimizer.tell(candidate, -f(candidate.value))


def pymoo_ga(f, budget, seed):
    class Negated(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"] = -f(x)

    operators = {"crossover": TwoPointCrossover(), "mutation": BitflipMutation()}
    minimize(
        Negated(n_var=N), GA(50, BinaryRandomSampling(), **operators), ("n_eval", budget), seed=seed
    )


def with_gomea(f, budget, seed):
    class Function(gomea.fitness.BBOFitnessFunctionDiscrete):
        last = 0.0

        # An exception cannot cross its C++ code, so it runs to its own budget.
        def objective_function(self, objective_index, variables):
            with contextlib.suppress(SpentError):
                self.last = f(variables)
            return self.last

    model = gomea.linkage.LinkageTree()
    gomea.DiscreteGOMEA(
        fitness=Function(N), linkage_model=model, max_number_of_evaluations=budget, random_seed=seed
    ).run()


def pbo(instances):
    """The slow peers get fewer evaluations and seeds."""
    warnings.simplefilter("ignore")
    budgets = [1000, 10_000, 100_000]
    for name, solver, marks, seeds in (
        ("Auto", functools.partial(ours, fg.Auto()), budgets, 5),
        ("our default", functools.partial(ours, None), budgets, 3),
        ("gomea", with_gomea, budgets[:2], 3),
        ("pymoo's GA", pymoo_ga, budgets[:2], 1),
        *(
            (name, functools.partial(nevergrad, name), budgets[:1], 1)
            for name in ("DiscreteLenglerOnePlusOne", "PortfolioDiscreteOnePlusOne")
        ),
    ):
        runs = [
            [gaps(solver, number, 25 * seed + number, marks) for seed in range(seeds)]
            for number in range(1, 26)
        ]
        for mark, medians in zip(marks, np.median(runs, axis=1).T, strict=True):
            index, is_auto = budgets.index(mark), name == "Auto"
            workload = f"25 PBO functions, {mark:,} evaluations"
            least, most = (
                ((9, 16, 22)[index], (0.25, 0.065, 0.03)[index]) if is_auto else (None, None)
            )
            yield Row.of(workload, f"{name}: solved", [int((medians == 0).sum())], at_least=least)
            yield Row.of(workload, f"{name}: mean gap", [float(medians.mean())], at_most=most)


def beside_the_default(instances):
    def mean(make, algorithm):
        n = everyday_functions.N
        runs = (
            fg.maximize(make(s), n, algorithm, max_evaluations=10_000, seed=s)
            for s in range(100, 120)
        )
        return np.mean([run.fitness for run in runs])

    for name, make in everyday_functions.MAKERS.items():
        auto, default = mean(make, fg.Auto()), mean(make, None)
        yield Row.of(name, "Auto ahead, %", [100 * (auto - default) / abs(default)], at_least=-1)

    jump, shift = fg.problems.Jump(50, 4), np.random.default_rng(1).random(50) < 0.5
    runs = [
        fg.maximize(lambda x: jump(x ^ shift), 50, fg.Auto(), target=54, seed=s) for s in range(51)
    ]
    yield Row.of("shifted Jump(50, 4)", "evaluations", [r.evaluations for r in runs], at_most=1000)


def noise(instances):
    for deviation in (0.3, 1, 3):
        for name, settings in (
            ("Auto", {"algorithm": fg.Auto()}),
            ("default", {}),
            ("noisy=True", {"noisy": True}),
        ):
            normal = np.random.default_rng(0).normal

            def f(x, deviation=deviation, normal=normal):
                return np.count_nonzero(x) + deviation * normal()

            ones = [
                int(fg.maximize(f, N, max_evaluations=10_000, seed=s, **settings).x.sum())
                for s in range(11)
            ]
            yield Row.of(f"OneMax(100) with noise of {deviation}", f"{name}: true value", ones)
    runs = [fg.maximize(f, N, max_evaluations=10_000, seed=s, noisy=True) for s in range(3)]
    costs = [1e6 * run.seconds / run.evaluations for run in runs]
    yield Row.of("noisy=True", "µs for each evaluation", costs)


def own_cost(instances):
    """On built-in problems, whose evaluations cost next to nothing."""
    for problem in (fg.problems.NK(N, 4), fg.problems.Plateau(N, 40)):
        costs = []
        for seed in range(3):
            started = time.perf_counter()
            result = fg.optimize(problem, fg.Auto(), max_evaluations=300_000, seed=seed)
            costs.append(1e6 * (time.perf_counter() - started) / result.evaluations)
        yield Row.of(f"Auto on {problem!r}", "µs for each evaluation", costs, at_most=5)
    for n, budget in ((1024, 10**6), (100_000, 10**7)):
        code = f"fg.optimize(fg.problems.NK({n}, 2), fg.Auto(), max_evaluations={budget}, seed=1)"
        yield Row.of(
            f"Auto on NK({n}, 2), {budget:,} evaluations", "peak MB", [peak_megabytes(child(code))]
        )
