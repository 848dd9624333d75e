"""The adapters for DEAP, pymoo and ioh against the real packages, and those for fastga's users."""

import array
import copy
import itertools
import json
import random

import ioh
import numpy as np
import pytest
from deap import algorithms, base, tools
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.sampling.rnd import BinaryRandomSampling, PermutationRandomSampling
from pymoo.optimize import minimize
from support import fit

import fastga_rs as fg
from fastga_rs import compat
from fastga_rs.integrations.deap import mutate
from fastga_rs.integrations.ioh import FastGA
from fastga_rs.integrations.pymoo import FastMutation


class Maximised(base.Fitness):
    weights = (1,)


class Individual(list):
    def __init__(self, bits):
        super().__init__(bits)
        self.fitness = Maximised()


def test_deap(backend):
    def evolve():
        random.seed(1)
        toolbox = base.Toolbox()
        toolbox.register("evaluate", lambda x: (sum(x),))
        toolbox.register("mutate", mutate, backend=backend)
        toolbox.register("select", tools.selBest)
        return algorithms.eaMuPlusLambda(
            [Individual([0] * 20) for _ in range(2)], toolbox, 2, 5, 0, 1, 120, verbose=False
        )

    (population, log), (_, again) = evolve(), evolve()
    assert (population[0], log) == ([1] * 20, again)
    assert {type(bit) for bit in population[0]} == {int}
    tour = list(range(9))
    assert mutate(tour, fg.Moves("swap", fg.Flips(1)))[0] is tour
    assert (np.array(tour) != np.arange(9)).sum() == 2


def test_deap_follows_the_law_and_the_seed():
    random.seed(1)
    children = [mutate([False] * 10)[0] for _ in range(10_000)]
    assert (
        fit(
            np.bincount(np.sum(children, axis=1), minlength=11),
            fg.theory.flip_distribution(10, fg.PowerLaw()),
        )
        > 1e-3
    )
    random.seed(1)
    assert [mutate([False] * 10)[0] for _ in range(50)] == children[:50]


@pytest.mark.parametrize(
    ("sampling", "crossover", "mutation", "goal"),
    [
        (BinaryRandomSampling(), TwoPointCrossover(), fg.PowerLaw(), np.ones(20)),
        (PermutationRandomSampling(), OrderCrossover(), fg.Moves(), np.arange(8)),
    ],
)
def test_pymoo(sampling, crossover, mutation, goal, backend):
    class Distance(Problem):
        def _evaluate(self, x, out):
            out["F"] = np.abs(x - goal).sum(axis=1)

    algorithm = GA(
        10, sampling, crossover=crossover, mutation=FastMutation(mutation, backend=backend)
    )
    first, second = (
        minimize(Distance(len(goal), xl=0, xu=len(goal)), algorithm, ("n_gen", 60), seed=1)
        for _ in range(2)
    )
    assert np.array_equal(first.X, goal)
    assert np.array_equal(first.pop.get("X"), second.pop.get("X"))


def test_ioh_experiment(tmp_path, backend):
    ioh.Experiment(
        FastGA(seed=1, backend=backend),
        [1, 2],
        [1, 2],
        [12],
        reps=4,
        problem_class=ioh.ProblemClass.PBO,
        output_directory=str(tmp_path),
        zip_output=False,
    )()
    logs = [json.loads(path.read_text()) for path in tmp_path.rglob("*.json")]
    runs = [run for log in logs for scenario in log["scenarios"] for run in scenario["runs"]]
    assert len(runs) == 16
    assert all(run["evals"] == run["best"]["evals"] < 10_000 for run in runs)
    assert len({run["evals"] for run in runs}) > 12
    with pytest.raises(ValueError, match="bit strings"):
        FastGA()(ioh.get_problem(1, 1, 3))


class Fixed(compat.FastMutationOperator):
    def get_mutation_rate(self):
        return 0.3


@pytest.mark.parametrize(
    ("operator", "mutation"),
    [
        (compat.FastMutationOperator(10, 2, seed=1), fg.PowerLaw(2)),
        (compat.OnePlusOneMutationOperator(10, seed=1), fg.Standard()),
        (Fixed(10, seed=1), fg.Standard(3)),
    ],
)
def test_compat(operator, mutation):
    bits = [0] * 10
    children = np.array([operator.mutate(bits) for _ in range(5000)])
    assert bits == [0] * 10
    assert children.any(axis=0).all()
    law = fg.theory.flip_distribution(10, mutation)
    assert fit(np.bincount(children.sum(axis=1), minlength=11), law) > 1e-3
    assert np.mean([operator.get_mutation_rate() for _ in range(20_000)]) == pytest.approx(
        law @ np.arange(11) / 10, rel=0.015
    )
    array = np.zeros(10, bool)
    assert [operator.mutate(array, inplace=True) for _ in range(20)] == [None] * 20
    assert array.any()
    with pytest.raises(ValueError, match="length 10"):
        operator.mutate([0])


@pytest.mark.parametrize(
    "genes", [[0.0, 1.0] * 10, np.array([0.0, 1.0] * 10), array.array("d", [0, 1] * 10)]
)
def test_deap_takes_genes_that_are_floats(genes, backend):
    (child,) = mutate(copy.copy(genes), fg.Flips(3), backend=backend)
    assert (np.array(child) != np.array(genes)).sum() == 3
    assert {type(gene) for gene in child} == {type(genes[0])}
    assert set(child) == {0, 1}


@pytest.mark.parametrize("number", [*range(1, 23), 24, 25])
def test_the_ioh_adapter_stops_only_at_a_true_optimum(number):
    for n, instance in itertools.product((9, 10, 12), (1, 2, 52)):
        if number in (20, 21) and n != 9:  # they need a square
            continue
        problem = ioh.get_problem(number, instance, n, ioh.ProblemClass.PBO)
        best = max(problem(list(itertools.product((0, 1), repeat=n))))
        problem.reset()
        result = FastGA(fg.Auto(), max_evaluations=2**n, seed=1)(problem)
        assert result.fitness == pytest.approx(best), (n, instance)
