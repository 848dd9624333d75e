"""`repeat` makes the same runs anywhere, and keeps them when it is stopped."""

import _thread
import itertools
import threading

import numpy as np
import pytest

import fastga_rs as fg
from fastga_rs import problems as P


def columns(runs):
    return [
        getattr(runs, name).tolist()
        for name in ("evaluations", "fitness", "success", "feasible", "seeds")
    ]


@pytest.mark.parametrize(
    "problem",
    [P.Jump(10, 2), P.Knapsack(np.arange(40) / 10, np.arange(40), 2), P.OneJumpZeroJump(6, 2)],
    ids=repr,
)
def test_repeat_is_the_same_anywhere_and_each_run_repeats(problem):
    runs = fg.repeat(problem, runs=12, seed=1, max_evaluations=150)
    for keywords in (
        {"workers": 1},
        {"workers": 5, "progress": True},
        {"workers": map},
    ):
        assert columns(
            fg.repeat(problem, runs=12, seed=1, max_evaluations=150, **keywords)
        ) == columns(runs)
    twin = fg.repeat(problem, runs=12, seed=1, max_evaluations=150, backend="python")
    assert columns(twin) == columns(
        fg.repeat(problem, twin.algorithm, 12, seed=1, max_evaluations=150)
    )
    singles = [fg.optimize(problem, seed=seed, max_evaluations=150) for seed in runs.seeds]
    assert [(r.evaluations, r.success, r.feasible) for r in singles] == list(
        zip(runs.evaluations, runs.success, runs.feasible, strict=True)
    )
    assert len(set(runs.seeds)) == len(runs.to_pandas()) == runs.summary().rows[0]["runs"] == 12


def test_repeat_a_function_on_processes():
    runs = fg.repeat(fg.Task(lambda x: x.sum(), 20, target=20), runs=10, seed=1, workers=2)
    assert columns(runs) == columns(fg.repeat(P.OneMax(20), runs=10, seed=1))
    with pytest.raises(TypeError, match=r"Task\(f, n\)"):
        fg.repeat(sum)


@pytest.mark.parametrize("progress", [False, True])
def test_ctrl_c_keeps_the_runs_of_repeat_on_threads(progress):
    # Single flips never leave the lower of the two peaks.
    problem = P.Unitation([9, 3, 2, 1, 0, 1, 2, 3, 4, 5, 6, 7, 10])
    climber = fg.OnePlusOne(fg.Flips())
    settings = {"runs": 200, "seed": 1, "workers": 2, "progress": progress}
    bounded = fg.repeat(problem, climber, max_evaluations=5000, **settings)
    threading.Timer(0.5, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        fg.repeat(problem, climber, **settings)
    kept = caught.value.fastga_runs
    places = np.flatnonzero(bounded.success)[: len(kept)]
    assert places[-1] > np.argmin(bounded.success)
    assert columns(kept) == [np.array(column)[places].tolist() for column in columns(bounded)]


def test_an_exception_keeps_the_runs_of_repeat():
    calls = itertools.count()
    task = fg.Task(lambda x: x.sum() + 0 // (35 - next(calls)), 9)
    with pytest.raises(ZeroDivisionError) as caught:
        fg.repeat(task, runs=9, seed=1, max_evaluations=10)
    same = fg.repeat(fg.Task(np.sum, 9), runs=3, seed=1, max_evaluations=10)
    assert columns(caught.value.fastga_runs) == columns(same)
    assert caught.value.fastga_result.evaluations == 5
