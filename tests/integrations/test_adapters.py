"""Each adapter against the real package."""

import array
import copy
import itertools
import json
import random

import ioh
import numpy as np
import optuna
import pytest
from deap import algorithms, base, tools
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.sampling.rnd import BinaryRandomSampling, PermutationRandomSampling
from pymoo.optimize import minimize
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.tree import DecisionTreeClassifier
from sklearn.utils.estimator_checks import check_estimator
from support import fit

import fastga_rs as fg
from fastga_rs import compat
from fastga_rs.integrations.deap import mutate
from fastga_rs.integrations.ioh import FastGA
from fastga_rs.integrations.optuna import FastGASampler
from fastga_rs.integrations.pymoo import FastMutation
from fastga_rs.integrations.sklearn import FastGASelector

optuna.logging.set_verbosity(optuna.logging.ERROR)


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


@pytest.mark.parametrize("direction", ["maximize", "minimize"])
def test_optuna(direction, backend):
    def objective(trial):
        if trial.number % 10 == 0:
            raise optuna.TrialPruned
        score = sum(
            trial.suggest_categorical(f"b{i}", [False, True]) + trial.suggest_int(f"i{i}", 0, 1)
            for i in range(7)
        )
        if trial.params["b0"]:
            score += trial.suggest_categorical("colour", [None, "red", "blue"]) == "blue"
        assert 1 <= trial.suggest_float("ignored", 1, 2) <= 2
        return score if direction == "maximize" else -score

    def history():
        study = optuna.create_study(
            direction=direction, sampler=FastGASampler(seed=1, backend=backend)
        )
        study.optimize(objective, 200)
        assert abs(study.best_value) == 15
        return [trial.params for trial in study.trials]

    assert history() == history()


@pytest.mark.filterwarnings("ignore")
def test_sklearn_checks():
    results = check_estimator(
        FastGASelector(DecisionTreeClassifier(random_state=0), cv=2, max_evaluations=3)
    )
    assert len(results) > 40


def test_sklearn_pipeline(backend):
    X = np.random.default_rng(0).normal(size=(60, 8))
    y = X[:, 1] - 2 * X[:, 6]
    selector = FastGASelector(
        LinearRegression(), cv=2, max_features=2, random_state=0, backend=backend
    )
    pipeline = make_pipeline(selector, LinearRegression()).fit(X, y)
    assert selector.get_support(indices=True).tolist() == [1, 6]
    assert pipeline.score(X, y) == pytest.approx(1)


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


def flags(trial, count):
    return [trial.suggest_categorical(f"x{i}", [0, 1]) for i in range(count)]


@pytest.mark.parametrize("way", ["set_constraint", "constraints_func", "independent"])
def test_optuna_settles_on_feasible_trials(way):
    def excess(trial):
        return [sum(trial.params.values()) - 3]

    def objective(trial):
        value = np.arange(10) @ flags(trial, 10)
        if way == "set_constraint":
            trial.set_constraint("size", excess(trial)[0])
        return value

    class Judging(optuna.samplers.RandomSampler):
        def after_trial(self, study, trial, state, values):
            study._storage.set_trial_system_attr(trial._trial_id, "constraints", excess(trial))

    options = {
        "constraints_func": {"constraints_func": excess},
        "independent": {"independent_sampler": Judging(1)},
    }
    study = optuna.create_study(
        direction="maximize", sampler=FastGASampler(seed=1, **options.get(way, {}))
    )
    study.optimize(objective, 400)
    assert study.best_value == 24
    assert np.median([sum(trial.params.values()) for trial in study.trials[200:]]) <= 5


def test_optuna_does_not_take_an_unjudged_trial_for_feasible():
    study = optuna.create_study(direction="maximize")
    study.enqueue_trial({f"x{i}": 1 for i in range(10)})
    study.optimize(lambda trial: sum(flags(trial, 10)), 1)
    study.sampler = FastGASampler(seed=1, constraints_func=lambda t: [sum(t.params.values()) - 3])
    study.optimize(lambda trial: sum(flags(trial, 10)), 200)
    assert np.median([trial.value for trial in study.trials[100:]]) <= 5


@pytest.mark.filterwarnings("ignore:Fixed parameter")
def test_optuna_goes_on_from_an_enqueued_value_out_of_range():
    study = optuna.create_study(direction="maximize", sampler=FastGASampler(seed=1))
    study.enqueue_trial({"a": 5})
    study.optimize(lambda trial: trial.suggest_int("a", 0, 1), 20)
    assert {trial.params["a"] for trial in study.trials[1:]} == {0, 1}


def test_optuna_survives_a_new_parent_between_two_calls():
    sampler = FastGASampler(seed=1)
    study = optuna.create_study(direction="maximize", sampler=sampler)
    study.optimize(lambda trial: trial.suggest_int("a", 0, 1) + trial.suggest_int("b", 0, 1), 1)
    space = sampler.infer_relative_search_space(study, study.trials[0])
    study.optimize(lambda trial: trial.suggest_int("a", 7, 9), 1)
    assert sampler.sample_relative(study, study.trials[0], space) in ({"a": 0}, {"a": 1})


@pytest.mark.parametrize(
    "mutation",
    [
        fg.Flips(3),
        fg.Standard(3),
        fg.Poisson(3),
        fg.PowerLaw(1.5, 4),
        fg.PowerLawFlips(1.5, 4),
        fg.CyclicRates(),
    ],
    ids=repr,
)
def test_optuna_takes_a_branch_with_few_parameters(mutation):
    def objective(trial):
        return sum(flags(trial, 6)) if trial.suggest_categorical("wide", [False, True]) else 9

    study = optuna.create_study(direction="maximize", sampler=FastGASampler(mutation, seed=1))
    study.enqueue_trial({"wide": False})
    study.optimize(objective, 20)
    assert {len(trial.params) for trial in study.trials} == {1, 7}


def test_optuna_tells_the_independent_sampler_of_each_trial():
    calls = []

    class Listening(optuna.samplers.RandomSampler):
        def before_trial(self, study, trial):
            calls.append(trial.number)

        def after_trial(self, study, trial, state, values):
            calls.append(values)

    optuna.create_study(sampler=FastGASampler(independent_sampler=Listening())).optimize(
        lambda trial: 7, 2
    )
    assert calls == [0, [7], 1, [7]]


def test_the_selector_does_not_lose_a_column_to_one_unreadable_cell():
    X = np.random.default_rng(0).random((20, 3)).astype(object)
    X[0, 0] = {"foo": "bar"}
    selector = FastGASelector(DecisionTreeClassifier(), cv=2, max_evaluations=20, random_state=0)
    with pytest.raises(TypeError, match="not 'dict'"):
        selector.fit(X, np.arange(20) % 2)
