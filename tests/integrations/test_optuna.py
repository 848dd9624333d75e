"""`FastGASampler` in real studies."""

import numpy as np
import optuna
import pytest

import fastga_rs as fg
from fastga_rs.integrations.optuna import FastGASampler

optuna.logging.set_verbosity(optuna.logging.ERROR)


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
