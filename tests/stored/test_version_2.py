"""The files under v2/ open and go on. Never regenerate them."""

import json
import pickle
import shutil
from pathlib import Path

import make_v2_globe as globe
import pytest
from make_v2 import SETTINGS, SPACE, grid, run, step
from make_v2_runs import PICKLED, RUNS, outcome
from support import trace

import fastga_rs as fg

# The fixtures began under it, and go on under it.
FORMER_DEFAULT = "fastga_rs._config.algorithms.DEFAULT_ADAPTIVE", fg.OnePlusOne(fg.Sweep(4))


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copytree(Path(__file__).parent / "v2", tmp_path / "v2"))


def test_the_checkpoint_resumes(stored, backend):
    path = stored / "checkpoint.json"
    assert outcome(run(120, checkpoint=path, backend=backend)) == outcome(run(120))
    path.write_text(json.dumps(json.loads(path.read_text()) | {"features": ["unheard of"]}))
    with pytest.raises(ValueError, match="upgrade"):
        run(130, checkpoint=path)


def test_the_experiment_opens_and_grows(stored, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(*FORMER_DEFAULT)
        fresh = grid(3, None)
    loaded = fg.Experiment.load(stored / "experiment")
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


@pytest.mark.parametrize("name", RUNS)
def test_each_kind_of_run_opens_whole_and_goes_on(name, stored, monkeypatch):
    (go, budget), folder = RUNS[name], stored / "runs"
    then, path = json.loads((folder / "outcomes.json").read_text())[name], folder / f"{name}.json"
    pickled = pickle.loads((folder / "results.pickle").read_bytes())[name]
    for result in (pickled, go(max_evaluations=budget, checkpoint=path)):
        assert json.loads(json.dumps(outcome(result))) == then
    longer = go(max_evaluations=3 * budget, checkpoint=path)
    assert longer.evaluations == 3 * budget
    assert list(longer.history)[: len(pickled.history)] == list(pickled.history)
    if not name.startswith("tailored"):
        monkeypatch.setattr(*FORMER_DEFAULT)
        assert outcome(longer) == outcome(go(max_evaluations=3 * budget))


@pytest.mark.filterwarnings("ignore:the matrix. a 0 off the diagonal")
def test_the_pickled_problems_give_the_same_runs(stored):
    for name, problem in pickle.loads((stored / "runs" / "problems.pickle").read_bytes()).items():
        runs = (fg.optimize(p, max_evaluations=300, seed=1) for p in (problem, PICKLED[name]()))
        assert outcome(next(runs)) == outcome(next(runs)), name


def test_tours_on_the_earth_go_on_without_their_matrix(tmp_path):
    folder = shutil.copytree(Path(__file__).parent / "v2/globe", tmp_path / "globe")
    for name, problem in globe.problems().items():
        assert (problem._matrix is None) == (name != "short")
        for evaluations in (50, 80):
            resumed = globe.run(problem, evaluations, folder / f"{name}.json")
            assert trace(resumed) == trace(globe.run(problem, evaluations))
    stored, grown = fg.Experiment.load(folder / "experiment"), globe.study(2, folder / "experiment")
    assert pickle.loads(pickle.dumps(grown)).records[::2] == stored.records
    other = fg.problems.Tsp.from_coordinates(globe.PLACES[::-1], "GEO")
    with pytest.raises(ValueError, match="its instance is"):
        globe.run(other, 80, folder / "GEO.json")


def test_a_tour_on_the_earth_goes_on_where_a_distance_rounds_the_other_way(tmp_path):
    here, there = (globe.problems()["short"] for _ in range(2))
    there._matrix[0, 1] = there._matrix[1, 0] = here._matrix[0, 1] + 1
    globe.run(here, 50, tmp_path / "run.json")
    assert globe.run(there, 80, tmp_path / "run.json").evaluations == 80
    other = fg.problems.Tsp.from_coordinates(globe.REGION[1:41], "great-circle")
    with pytest.raises(ValueError, match="its instance is"):
        globe.run(other, 80, tmp_path / "run.json")
