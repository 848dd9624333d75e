"""Pickles of the release 52fcad8 load and behave like new objects; new ones name public paths."""

import dataclasses
import json
import pickle
import pickletools
import re

import numpy as np
import pytest
from make_v1 import HERE, OBJECTS, PROBLEMS, ask_and_tell, digest, seeded_runs
from support import run_python

import fastga_rs as fg

# The makers are those that the release ran, which had no option to settle this.
pytestmark = pytest.mark.filterwarnings("ignore:the matrix. a 0 off the diagonal")


def behaviour(thing):
    """What a user can see of it, apart from measured times."""
    match thing:
        case fg.problems.Problem():
            result = fg.optimize(thing, fg.OnePlusOne(), max_evaluations=300, seed=1)
            return repr(thing), digest(result), thing(result.x), thing.decode(result.x)
        case fg.Mutator():
            parent = np.arange(7) if "Permutations" in repr(thing) else np.zeros(70, bool)
            return repr(thing), thing([parent] * 9).tolist()
        case fg.Optimizer():
            return ask_and_tell(thing), digest(thing.result)
        case fg.Result():
            return digest(thing), thing.to_dict() | {"seconds": 0}
        case fg.Improvement():
            return thing.x.tolist(), thing.fitness, thing.evaluations
        case fg.Runs():
            return thing.evaluations.tolist(), thing.seeds.tolist(), repr(thing.summary())
        case fg.Experiment():
            runs = [(r | {"seconds": 0}, thing.solution(r).tolist()) for r in thing.records]
            return runs, repr(thing.summary())
        case fg.Summary():
            return repr(thing)
        case fg.compat.FastMutationOperator():
            return [(thing.mutate([0] * 40), thing.get_mutation_rate()) for _ in range(9)]
    return vars(thing) if "integrations" in type(thing).__module__ else thing


@pytest.mark.parametrize("name", OBJECTS)
def test_a_released_pickle_loads(name, monkeypatch):
    # The stored experiment ran the general algorithm that was the default of its problems.
    monkeypatch.setattr(fg.problems.Problem, "_own_algorithm", lambda _: None)
    stored = (HERE / "objects" / f"{name}.pickle").read_bytes()
    expected = behaviour(OBJECTS[name]())
    for loaded in (pickle.loads(stored), pickle.loads(pickle.dumps(pickle.loads(stored)))):
        if name == "FastMutation":  # pymoo's own attributes have no equality
            assert loaded.mutation == expected["mutation"]
        else:
            assert behaviour(loaded) == expected


def test_an_old_path_works_as_the_first_import_and_is_not_loaded_otherwise():
    code = """
        import pickle, sys
        result = pickle.load(open(sys.argv[1], "rb"))
        print(result.evaluations, "fastga_rs._mutator" in sys.modules)
    """
    assert run_python(code, HERE / "objects" / "Result.pickle").stdout.split() == ["60", "False"]


LATER = {
    "compiled": lambda: fg.compile(lambda x: x.sum(), 9),
    "script": lambda: fg.baselines.compact_ga,
    "script for a front": lambda: fg.baselines.nsga2,
    "Noisy": lambda: fg.problems.Noisy(fg.problems.BinVal(9), prior=0.1),
    "adaptive": lambda: fg.maximize(np.sum, fg.Choices(3, (2, 2)), max_evaluations=9),
}


@pytest.mark.parametrize("name", LATER)
def test_a_new_pickle_loads_as_the_first_import(name, write):
    thing = LATER[name]()
    code = "import pickle, sys; print(type(pickle.load(open(sys.argv[1], 'rb'))).__name__)"
    assert run_python(code, write(pickle.dumps(thing))).stdout.strip() == type(thing).__name__


@pytest.mark.parametrize("name", OBJECTS | LATER)
def test_a_new_pickle_names_no_private_path(name):
    stored = pickle.dumps((OBJECTS | LATER)[name]())
    texts = [str(argument) for _, argument, _ in pickletools.genops(stored)]
    assert any(text.startswith("fastga_rs") for text in texts)
    assert not [text for text in texts if re.match(r"fastga_rs.*\._", text)]


@pytest.mark.parametrize("module", [fg, fg.problems, fg.theory, fg.plots, fg.compat], ids=repr)
def test_public_names_have_a_public_module(module):
    named = [getattr(module, name) for name in module.__all__]
    assert {value.__module__ for value in named if callable(value)} == {module.__name__}


def test_a_users_subclass_keeps_the_kind_and_takes_no_name():
    @dataclasses.dataclass(frozen=True, repr=False)
    class Flips(fg.PowerLaw):
        pass

    assert repr(Flips(2)) == "PowerLaw(2.0)"
    assert fg._config.expressions.parse("Flips(2)") == fg.Flips(2)


@pytest.mark.parametrize("name", PROBLEMS)
def test_seeded_runs_are_those_of_the_release(name):
    assert seeded_runs(name) == json.loads((HERE / "runs.json").read_text())[name]
