"""The files under v2/ open and go on. Never regenerate them."""

import json
import pickle
import shutil
from pathlib import Path

import pytest
from make_v2 import SETTINGS, SPACE, grid, run, step

import fastga_rs as fg


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copytree(Path(__file__).parent / "v2", tmp_path / "v2"))


def outcome(result):
    return {name: value for name, value in result.to_dict().items() if name != "seconds"}


def test_the_checkpoint_resumes(stored, backend):
    path = stored / "checkpoint.json"
    assert outcome(run(120, checkpoint=path, backend=backend)) == outcome(run(120))
    path.write_text(json.dumps(json.loads(path.read_text()) | {"features": ["unheard of"]}))
    with pytest.raises(ValueError, match="upgrade"):
        run(130, checkpoint=path)


def test_the_experiment_opens_and_grows(stored):
    fresh, loaded = grid(3, None), fg.Experiment.load(stored / "experiment")
    assert str(loaded.solution(loaded.records[1])) == str(fresh.solution(fresh.records[1]))
    grown = grid(3, stored / "experiment")
    assert [run["history"] for run in grown.records] == [run["history"] for run in fresh.records]


def test_the_pickles_load(stored):
    optimizer, space, people, sampler = pickle.loads((stored / "objects.pickle").read_bytes())
    fresh = step(fg.Optimizer(SPACE, **SETTINGS), 120)
    assert (outcome(step(optimizer, 75).result), space) == (outcome(fresh.result), SPACE)
    assert people + sampler.bits(70, size=2) == fg.Sampler(seed=1).bits(70, size=5)


def test_a_run_that_needs_nothing_new_is_stored_as_version_1(tmp_path):
    fg.maximize(sum, 5, x0=[0] * 5, max_evaluations=9, checkpoint=tmp_path / "run.json")
    assert json.loads((tmp_path / "run.json").read_text())["version"] == 1
