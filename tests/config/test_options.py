"""Any object as an option of `Choices` has an identity that survives a copy and a new process."""

import functools
import json
import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from sklearn.linear_model import Lasso, Ridge

import fastga_rs as fg
from fastga_rs._run.checkpoint import _checksum


class Model:
    def __init__(self, size):
        self.size = size

    def __call__(self):
        return self.size


def closure(size):
    return lambda: size


PAIRS = {
    "lambdas": lambda: [lambda: 1, lambda: 100],
    "closures": lambda: [closure(1), closure(100)],
    "objects": lambda: [Model(1), Model(100)],
    "methods": lambda: [Model(1).__call__, Model(100).__call__],
    "partials": lambda: [functools.partial(Model(size)) for size in (1, 100)],
    "long arrays": lambda: [np.eye(1, 5000, 2500)[0] * size for size in (1, 100)],
}


def value(option):
    return option() if callable(option) else option.sum()


@pytest.mark.parametrize("name", PAIRS)
def test_stored_runs_take_equal_options_and_refuse_them_in_another_order(name, tmp_path):
    def run(options):
        space, limits = fg.Choices(options), {"max_evaluations": 20, "seed": 1}
        yield lambda: fg.maximize(value, space, checkpoint=tmp_path / "run", **limits).fitness
        task = {"task": fg.Task(value, space)}
        yield lambda: fg.experiment(task, runs=1, out=tmp_path / "out", **limits).records[0][
            "fitness"
        ]

    assert [call() for _ in range(2) for call in run(PAIRS[name]())] == [100] * 4
    for call in run(PAIRS[name]()[::-1]):
        with pytest.raises(ValueError, match="definition"):
            call()


def test_a_checkpoint_that_cannot_tell_its_options_apart_goes_on_with_a_warning(tmp_path):
    def run():
        return fg.maximize(
            value, fg.Choices(PAIRS["lambdas"]()), max_evaluations=20, seed=1, checkpoint=path
        )

    path = tmp_path / "run"
    run()
    # As 10a1f52 wrote it.
    file = json.loads(path.read_text())
    definition = file["content"]["settings"]["definition"]
    definition["options"] = [text.partition(" #")[0] for text in definition["options"]]
    path.write_text(json.dumps(file | {"sha256": _checksum(file["content"])}))
    with pytest.warns(RuntimeWarning, match="same order as before"):
        assert run().fitness == 100


def test_a_checkpoint_takes_its_sets_in_another_process(tmp_path):
    code = (
        "import fastga_rs as fg; "
        "sets = [set('abcdef'), frozenset('uvwxyz'), ({('a', 1), ('b', 2), ('c', 3)}, 1)]; "
        "fg.maximize(len, fg.Choices(sets), max_evaluations=9, seed=1, checkpoint='run')"
    )
    for salt in "12":
        environment = os.environ | {"PYTHONHASHSEED": salt}
        subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=environment, check=True)


@pytest.mark.parametrize(
    "options", [[Ridge(), Lasso(), Ridge(5)], [Model(1), Model(2)], [{1: Model(1)}, {1: Model(2)}]]
)
def test_a_point_is_told_after_its_optimizer_was_pickled(options):
    for index, option in enumerate(options):
        optimizer = pickle.loads(pickle.dumps(fg.Optimizer({"model": fg.Choices(options)}, seed=1)))
        optimizer.tell({"model": option}, 1.0)
        assert optimizer._run.best()[0].tolist() == [index]
        with pytest.raises(ValueError, match="must hold options"):
            optimizer.tell({"model": Model(3)}, 1.0)


def test_a_repair_may_return_the_option_none(backend):
    repair = lambda depth: None if depth == 50 else depth  # noqa: E731
    space = fg.Choices([None, 3, 50])
    settings = {"max_evaluations": 50, "seed": 1, "backend": backend}
    assert fg.maximize(lambda depth: depth or 0, space, repair=repair, **settings).x == 3
