"""The (1+1) EA on a Python function in each peer library. Each returns its evaluations."""

import random

import fastga
import nevergrad
import numpy as np
from deap import tools
from moptipy.algorithms.so.rls import RLS
from moptipy.api.execution import Execution
from moptipy.api.objective import Objective
from moptipy.operators.bitstrings.op0_random import Op0Random
from moptipy.operators.bitstrings.op1_m_over_n_flip import Op1MoverNflip
from moptipy.spaces.bitstrings import BitStrings
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize

RNG = np.random.default_rng(1)


def strengths(n, count):
    weights = np.arange(1, n // 2 + 1) ** -1.5
    return RNG.choice(len(weights), count, p=weights / weights.sum()) + 1


def numpy_masks(n, count):
    """Single precision, which halves the random bits that a mask needs."""
    return RNG.random((count, n), np.float32) < (strengths(n, count)[:, np.newaxis] / n).astype(
        np.float32
    )


def climb(f, x, offspring, budget):
    fitness = f(x)
    for _ in range(1, budget):
        child = offspring(x)
        if (new := f(child)) >= fitness:
            x, fitness = child, new
    return budget


def with_numpy(f, n, budget):
    block = max(1, min(budget, 10**6 // n))
    masks = (mask for _ in range(0, budget, block) for mask in numpy_masks(n, block))
    return climb(f, RNG.random(n) < 0.5, lambda x: x ^ next(masks), budget)


def with_fastga(f, n, budget):
    """On a bytearray, whose items are far quicker to change than those of a numpy array."""
    operator = fastga.FastMutationOperator(n, 1.5)

    def offspring(x):
        child = bytearray(x)
        operator.mutate(child, inplace=True)
        return np.frombuffer(child, bool)

    return climb(f, RNG.random(n) < 0.5, offspring, budget)


def with_deap(f, n, budget):
    """Only DEAP's operator, without its toolbox and its deep copies."""

    def offspring(x):
        return np.frombuffer(tools.mutFlipBit(bytearray(x), 1 / n)[0], bool)

    return climb(f, np.array([random.random() < 0.5 for _ in range(n)]), offspring, budget)


def with_moptipy(f, n, budget):
    class Negated(Objective):
        def evaluate(self, x):
            return -f(x)

    execution = Execution().set_solution_space(BitStrings(n)).set_objective(Negated())
    execution.set_algorithm(RLS(Op0Random(), Op1MoverNflip(n, 1, True))).set_max_fes(budget)
    with execution.execute() as process:
        return process.get_consumed_fes()


def with_pymoo(f, n, budget):
    """A GA with 100 offspring at a time, which spreads pymoo's cost for each generation."""

    class Negated(Problem):
        def _evaluate(self, rows, out):
            out["F"] = np.array([-f(x) for x in rows])

    algorithm = GA(
        100,
        BinaryRandomSampling(),
        crossover=TwoPointCrossover(),
        mutation=BitflipMutation(),
        eliminate_duplicates=False,
    )
    return minimize(Negated(n), algorithm, ("n_eval", budget)).algorithm.evaluator.n_eval


def with_nevergrad(f, n, budget):
    optimizer = nevergrad.optimizers.registry["FastGADiscreteOnePlusOne"](n, budget)
    for _ in range(budget):
        candidate = optimizer.ask()
        optimizer.tell(candidate, -f(candidate.value > 0))
    return budget


LIBRARIES = {
    "fastga": with_fastga,
    "DEAP": with_deap,
    "moptipy": with_moptipy,
    "pymoo": with_pymoo,
    "Nevergrad": with_nevergrad,
}
