"""The default on subsets, choices and mixed settings, beside other ways to solve each."""

import math
import time
import warnings
from functools import partial

import nevergrad as ng
import numpy as np
import optuna
from sklearn.datasets import make_classification
from sklearn.feature_selection import SequentialFeatureSelector
from sklearn.model_selection import cross_val_score
from sklearn.naive_bayes import GaussianNB

import fastga_rs as fg
from fastga_rs.integrations.sklearn import FastGASelector

from .harness import Row

SENSORS, CHOSEN, VERTICES, COLOURS = 200, 10, 90, 3
ACTIVATIONS = ["relu", "tanh", "gelu"]


def covering(seed):
    """The spots out of 400 that 10 of 200 sensors leave uncovered. It takes their indices."""
    reach = np.random.default_rng(seed).random((SENSORS, 400)) < 0.1
    return lambda chosen: int(400 - reach[chosen].any(axis=0).sum())


def colouring(seed):
    """The conflicts on 220 random edges."""
    u, step = np.random.default_rng(seed).integers((0, 1), VERTICES, (220, 2)).T
    v = (u + step) % VERTICES
    return lambda colours: int(np.count_nonzero(np.asarray(colours)[u] == np.asarray(colours)[v]))


def settings(seed):
    rng = np.random.default_rng(seed)
    best_layers, best_rate = rng.integers(1, 201), 10 ** rng.uniform(-6, 0)

    def loss(layers, act, rate):
        errors = abs(layers - best_layers) / 50, act != "tanh", abs(math.log(rate / best_rate))
        # 0 once the integer and the choice are right, and the rate is within 10%.
        return float(errors[0] + errors[1] + max(errors[2] - math.log(1.1), 0))

    return loss


def climb(f, x, move, budget, rng):
    fitness = f(x)
    for _ in range(1, budget):
        move(child := x.copy(), rng)
        if (new := f(child)) <= fitness:
            x, fitness = child, new
    return fitness


def swap(order, rng):
    i, j = rng.integers(CHOSEN), rng.integers(CHOSEN, SENSORS)
    order[i], order[j] = order[j], order[i]


def recolour(colours, rng):
    vertex = rng.integers(VERTICES)
    colours[vertex] = (colours[vertex] + rng.integers(1, COLOURS)) % COLOURS


def climber(job, f, budget, seed):
    rng = np.random.default_rng(seed)
    if job is covering:
        return climb(lambda x: f(x[:CHOSEN]), rng.permutation(SENSORS), swap, budget, rng)
    return climb(f, rng.integers(COLOURS, size=VERTICES), recolour, budget, rng)


def ours(job, f, budget, seed):
    if job is settings:
        space = {"layers": fg.Integers(1, 200), "act": fg.Choices(ACTIVATIONS)}
        space["rate"] = fg.Reals(1e-6, 1, log=True)
        return fg.minimize(lambda x: f(**x), space, max_evaluations=budget, seed=seed).fitness
    space = fg.Subsets(SENSORS, CHOSEN) if job is covering else fg.Choices(COLOURS, n=VERTICES)
    return fg.minimize(f, space, max_evaluations=budget, seed=seed).fitness


def nevergrad(job, f, budget, seed):
    """Neither peer has subsets, so each picks ten indices."""
    if job is settings:
        layers = ng.p.Scalar(lower=1, upper=200).set_integer_casting()
        space = ng.p.Tuple(layers, ng.p.Choice(ACTIVATIONS), ng.p.Log(lower=1e-6, upper=1))
        name, call = "NGOpt", lambda x: f(*x)
    else:
        count, length = (SENSORS, CHOSEN) if job is covering else (COLOURS, VERTICES)
        space = ng.p.TransitionChoice(range(count), repetitions=length, ordered=False)
        name, call = "DiscreteOnePlusOne", lambda x: f(list(x))
    space.random_state = np.random.RandomState(seed)
    optimizer, best = ng.optimizers.registry[name](space, budget), math.inf
    for _ in range(budget):
        candidate = optimizer.ask()
        optimizer.tell(candidate, value := call(candidate.value))
        best = min(best, value)
    return best


def tpe(job, f, budget, seed):
    def objective(trial):
        if job is settings:
            return f(
                trial.suggest_int("layers", 1, 200),
                trial.suggest_categorical("act", ACTIVATIONS),
                trial.suggest_float("rate", 1e-6, 1, log=True),
            )
        count, length = (SENSORS, CHOSEN) if job is covering else (COLOURS, VERTICES)
        return f([trial.suggest_categorical(f"x{i}", range(count)) for i in range(length)])

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(objective, budget)
    return study.best_value


def spaces(instances):
    """The slow peers get fewer evaluations and seeds, and ours is measured at those too."""
    warnings.simplefilter("ignore")
    for job, budget, seeds, solvers in (
        (covering, 10_000, 30, (ours, climber)),
        (colouring, 10_000, 30, (ours, climber)),
        (settings, 1500, 30, (ours,)),
        *((job, 1500, 3, (ours, nevergrad)) for job in (covering, colouring, settings)),
        *((job, 200, 3, (ours, tpe)) for job in (covering, colouring, settings)),
    ):
        for solver in solvers:
            started = time.perf_counter()
            losses = [solver(job, job(seed), budget, seed) for seed in range(seeds)]
            each = (time.perf_counter() - started) / seeds / budget
            name = f"{job.__name__}, {budget:,} evaluations, {seeds} seeds"
            mean = float(np.mean(losses))
            yield Row(name, f"{solver.__name__}: mean loss", mean, min(losses), max(losses))
            yield Row.of(name, f"{solver.__name__}: µs for each evaluation", [each * 1e6])


def selector(instances):
    """At the number of fits that the forward search needs, and at a third of it."""
    for columns, kept in ((30, 5), (100, 6)):
        fits = sum(range(columns - kept + 1, columns + 1))
        ours_with = partial(FastGASelector, GaussianNB(), cv=3, max_features=kept, random_state=0)
        makers = {
            "SequentialFeatureSelector": partial(
                SequentialFeatureSelector, GaussianNB(), n_features_to_select=kept, cv=3
            ),
            "ours": partial(ours_with, max_evaluations=fits),
            "ours with a third": partial(ours_with, max_evaluations=fits // 3),
        }
        data = [
            make_classification(300, columns, n_informative=6, random_state=s) for s in range(3)
        ]
        for name, make in makers.items():
            scores = [
                cross_val_score(GaussianNB(), make().fit_transform(X, y), y, cv=3).mean()
                for X, y in data
            ]
            yield Row.of(
                f"{kept} of {columns} columns, {fits} subsets", f"{name}: accuracy", scores
            )
