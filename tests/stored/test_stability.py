"""What users have stored, and what their seeds give, must survive every later release.

The files under v1/ were written by the release that introduced their version. Never
regenerate them: add a directory for a new version.
"""

import pickle
import shutil
from pathlib import Path

import pytest
from support import ALGORITHMS, rugged, trace

import fastga_rs as fg
from fastga_rs import problems as P

STORED = Path(__file__).parent / "v1"
EDGES = [(i, (i * i + 1) % 30, i / 4) for i in range(30)]
PROBLEMS = {
    "cut": P.MaxCut(EDGES),
    "cover": P.VertexCover([edge[:2] for edge in EDGES]),
    "tour": P.Tsp.from_coordinates([edge[:2] for edge in EDGES], "EUC_2D"),
}


@pytest.mark.parametrize("index", range(7))
def test_a_version_1_checkpoint_resumes(index, tmp_path, backend):
    path, calls = shutil.copy(STORED / f"checkpoint{index}.json", tmp_path), []
    options = {"algorithm": ALGORITHMS[index], "max_evaluations": 400, "seed": 1}
    resumed = fg.maximize(
        lambda x: calls.append(0) or rugged(x), 30, checkpoint=path, backend=backend, **options
    )
    assert trace(resumed) == trace(fg.maximize(rugged, 30, **options))
    assert len(calls) == 400 - 203


def test_a_version_1_optimizer_goes_on():
    optimizer = pickle.loads((STORED / "optimizer.pickle").read_bytes())
    assert optimizer.evaluations == 50
    for _ in range(50):
        optimizer.tell(x := optimizer.ask(), rugged(x))
    assert trace(optimizer.result) == trace(fg.maximize(rugged, 30, max_evaluations=100, seed=1))


def test_a_version_1_experiment_opens_and_grows(tmp_path):
    out = shutil.copytree(STORED / "experiment", tmp_path / "out")
    stored = fg.Experiment.load(out)
    assert [r["fitness"] for r in stored.records] == [
        PROBLEMS[r["problem"]](stored.solution(r)) for r in stored.records
    ]
    grown = fg.experiment(PROBLEMS, [fg.OnePlusOne(), None], 2, out=out, max_evaluations=50)
    assert grown.records[::2] == stored.records
    assert len(grown) == 12


@pytest.mark.parametrize(
    ("problem", "algorithm", "evaluations"),
    [
        (P.OneMax(600), fg.OnePlusOne(), 11834),
        (P.Jump(12, 3), None, 1176),
        (P.LeadingOnes(30), fg.MuPlusLambda(3, 4, fg.Standard(), crossover=0.5), 573),
        (P.OneMax(100), fg.OnePlusLambdaLambda(), 527),
        (P.OneMax(30), fg.Annealing(), 406),
        (P.OneJumpZeroJump(8, 2), None, 60),
    ],
    ids=repr,
)
def test_pinned_runs(problem, algorithm, evaluations, backend):
    assert fg.optimize(problem, algorithm, seed=1, backend=backend).evaluations == evaluations
