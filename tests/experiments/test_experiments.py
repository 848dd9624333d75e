import _thread
import itertools
import json
import math
import multiprocessing
import os
import subprocess
import threading
import time
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import dask
import iohinspector
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from scipy import stats
from support import posix_only, python, run_python, trace

import fastga_rs as fg
from fastga_rs import problems as P
from fastga_rs._cli import main

ALGORITHMS = {"=fast, 1/2": fg.OnePlusOne(), "../classic": fg.OnePlusOne(fg.Standard())}
PROBLEMS = [P.OneMax(20), P.Jump(10, 2)]


def outcomes(experiment):
    return [
        {name: value for name, value in record.items() if name != "seconds"}
        for record in experiment.records
    ]


def contents(directory):
    return {path.name: path.read_bytes() for path in directory.iterdir()}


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


def test_threads_processes_and_the_twin_agree():
    expected = fg.experiment(PROBLEMS, ALGORITHMS, 8, seed=1, workers=1)
    with ThreadPoolExecutor(2) as threads:
        for keywords in (
            {"workers": 4},
            {"executor": threads},
            {"backend": "python", "workers": 2},
        ):
            assert outcomes(fg.experiment(PROBLEMS, ALGORITHMS, 8, seed=1, **keywords)) == outcomes(
                expected
            )
    record = expected.records[-1]
    alone = fg.optimize(PROBLEMS[1], ALGORITHMS["../classic"], seed=record["seed"])
    assert trace(alone)[:4] == (
        expected.solution(record).tolist(),
        record["fitness"],
        record["evaluations"],
        record["history"],
    )
    assert len({record["seed"] for record in expected.records}) == 32


def heavy_task(log, fuse=None):
    """A large function that logs its arrivals, and ends one process that finds the fuse."""
    home = os.getpid()

    class Heavy:
        def __init__(self):
            self.ballast, self.calls = bytes(10**6), 0

        def __setstate__(self, state):
            vars(self).update(state, calls=0)
            with open(log, "a") as file:
                print(os.getpid(), file=file)

        def __call__(self, x):
            self.calls += 1
            if fuse and self.calls == 1000 and os.getpid() != home:
                try:
                    os.remove(fuse)
                    os._exit(1)
                except FileNotFoundError:
                    pass
            return x.sum()

    return fg.Task(Heavy(), 30, target=30)


def test_an_executor_gets_a_large_task_about_once_for_each_worker(tmp_path):
    task, sizes = heavy_task(tmp_path / "log"), []

    class Counting(ProcessPoolExecutor):
        def submit(self, function, label, packed, job):
            sizes.append(len(packed or b""))
            return super().submit(function, label, packed, job)

    with Counting(2, multiprocessing.get_context("spawn")) as executor:
        there = fg.experiment(task, ALGORITHMS, 200, seed=1, executor=executor)
    assert outcomes(there) == outcomes(fg.experiment(task, ALGORITHMS, 200, seed=1))
    arrivals = (tmp_path / "log").read_text().split()
    assert len(arrivals) == len(set(arrivals)) <= 2
    assert np.count_nonzero(sizes) < len(sizes) / 2


@pytest.mark.filterwarnings("ignore")
def test_dask_with_a_worker_that_dies(tmp_path):
    (fuse := tmp_path / "fuse").touch()
    problems = [*PROBLEMS, heavy_task(tmp_path / "log", fuse)]
    expected = outcomes(fg.experiment(problems, ALGORITHMS, 40, seed=1))
    with (
        # How long Dask goes on trying to fetch from the dead worker.
        dask.config.set({"distributed.comm.timeouts.connect": "10s"}),
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
    ):
        assert (
            outcomes(
                fg.experiment(
                    problems, ALGORITHMS, 40, seed=1, executor=client, out=tmp_path / "out"
                )
            )
            == expected
        )
        assert not fuse.exists()
        arrivals = (tmp_path / "log").read_text().split()
        assert len(arrivals) == len(set(arrivals))
        for executor in (cluster.scheduler_address, client.get_executor(pure=False)):
            assert (
                outcomes(fg.experiment(PROBLEMS, ALGORITHMS, 40, seed=1, executor=executor))
                == expected[:160]
            )
        (tmp_path / "grid.toml").write_text('runs = 3\nproblems = ["OneMax(9)"]')
        assert (
            main(
                [
                    "experiment",
                    str(tmp_path / "grid.toml"),
                    "--scheduler",
                    cluster.scheduler_address,
                ]
            )
            == 0
        )
        assert len(fg.Experiment.load(tmp_path / "grid-results")) == 3
        assert trace(fg.maximize(np.sum, 9, workers=client, max_evaluations=40, seed=1)) == trace(
            fg.maximize(np.sum, 9, workers=1, max_evaluations=40, seed=1)
        )
    assert outcomes(fg.Experiment.load(tmp_path / "out")) == expected


def test_only_what_is_missing_runs(tmp_path):
    calls = []
    task = {"f": fg.Task(lambda x: calls.append(0) or x.sum(), 9)}
    first = fg.experiment(
        task, dict(list(ALGORITHMS.items())[1:]), 3, out=tmp_path, max_evaluations=10
    )
    with (tmp_path / "runs.jsonl").open("a") as file:
        file.write('{"problem": "f", "algor')
    grown = fg.experiment(task, ALGORITHMS, 5, out=tmp_path, max_evaluations=10)
    assert len(calls) == 100
    assert outcomes(grown) == outcomes(
        fg.experiment(task, ALGORITHMS, 5, seed=first.seed, max_evaluations=10)
    )
    frame = pd.read_json(tmp_path / "runs.jsonl", lines=True)
    assert (len(frame), set(frame.algorithm), list(frame)) == (
        10,
        set(ALGORITHMS),
        list(grown.to_pandas()),
    )


@posix_only
def test_a_full_disk_loses_no_finished_run(tmp_path):
    code = """
        import resource, sys, fastga_rs as fg
        experiment, problem = fg.experiment, fg.problems.OneMax(9)
        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))
        try:
            experiment(problem, runs=50, seed=1, out=sys.argv[1])
        except OSError as error:
            print(len(error.fastga_result))
    """
    assert int(run_python(code, tmp_path).stdout) > len(fg.Experiment.load(tmp_path)) > 0
    grids = [fg.experiment(P.OneMax(9), runs=50, seed=1, out=out) for out in (tmp_path, None)]
    assert outcomes(grids[0]) == outcomes(grids[1])


def test_kill_9(tmp_path):
    code = """
        import sys, time, fastga_rs as fg
        task = fg.Task(lambda x: time.sleep(0.002) or x.sum(), 10, target=10)
        fg.experiment(task, runs=300, seed=1, out=sys.argv[1])
    """
    with subprocess.Popen(python(code, tmp_path)) as process:
        while process.poll() is None and not (
            (tmp_path / "experiment.json").exists() and len(fg.Experiment.load(tmp_path))
        ):
            time.sleep(0.01)
        process.kill()
    kept = fg.Experiment.load(tmp_path).records
    assert 0 < len(kept) < 300
    task = fg.Task(lambda x: x.sum(), 10, target=10)
    resumed = fg.experiment(task, runs=300, seed=1, out=tmp_path)
    assert resumed.records[: len(kept)] == kept
    assert outcomes(resumed) == outcomes(fg.experiment(task, runs=300, seed=1))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"seed": 2}, "seed"),
        ({"max_evaluations": 9}, "limits"),
        ({"problems": {"p": P.Jump(10, 3)}}, "instance"),
        ({"algorithms": {"a": fg.OnePlusOne(fg.Flips())}}, "settings"),
        ({"problems": {"q": P.OneMax(3)}, "algorithms": {"a": fg.Annealing()}}, "settings"),
    ],
)
def test_conflicting_settings_are_refused(changes, message, tmp_path):
    call = {
        "problems": {"p": P.Jump(10, 2)},
        "algorithms": {"a": fg.OnePlusOne()},
        "runs": 2,
        "seed": 1,
        "out": tmp_path,
    }
    fg.experiment(**call)
    before = contents(tmp_path)
    with pytest.raises(ValueError, match=message):
        fg.experiment(**call | changes)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("name", "damage", "message"),
    [
        ("runs.jsonl", lambda text: "x" + text, "line 1"),
        ("experiment.json", lambda text: text[:50], "damaged"),
        ("experiment.json", lambda text: text.replace('"version": 1', '"version": 2'), "upgrade"),
    ],
)
def test_a_damaged_directory_is_refused(name, damage, message, tmp_path):
    fg.experiment(PROBLEMS, runs=2, out=tmp_path)
    (tmp_path / name).write_text(damage((tmp_path / name).read_text()))
    before = contents(tmp_path)
    with pytest.raises(ValueError, match=message):
        fg.experiment(PROBLEMS, runs=3, out=tmp_path)
    assert contents(tmp_path) == before


def test_two_writers_are_refused(tmp_path):
    code = """
        import sys, fastga_rs as fg
        def f(x):
            print(flush=True)
            return len(sys.stdin.readline())
        fg.experiment({"slow": fg.Task(f, 3)}, runs=1, max_evaluations=1, seed=1, out=sys.argv[1])
    """
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(python(code, tmp_path), **pipes) as first:
        first.stdout.readline()
        with pytest.raises(ValueError, match="another call"):
            fg.experiment(P.OneMax(5), runs=2, out=tmp_path)
        assert len(fg.Experiment.load(tmp_path)) == 0
    assert first.returncode == 0
    fg.experiment(P.OneMax(5), runs=2, out=tmp_path)
    assert len(fg.Experiment.load(tmp_path)) == 3


def test_a_run_that_raises_is_recorded(tmp_path):
    with pytest.warns(RuntimeWarning, match="ZeroDivisionError"):
        fg.experiment(
            fg.Task(lambda x: 1 // int(x.any()), 3),
            runs=40,
            max_evaluations=3,
            seed=1,
            out=tmp_path,
        )
    loaded = fg.Experiment.load(tmp_path)
    failed = [record for record in loaded.records if record["error"]]
    assert 0 < len(failed) < len(loaded) == 40
    assert (loaded.summary().rows[0]["errors"], loaded.summary().rows[0]["fitness_mean"]) == (
        len(failed),
        1,
    )


def test_the_summary_of_finished_runs():
    experiment = fg.experiment(
        P.OneMax(30), ALGORITHMS | {"<b>": fg.OnePlusOne(fg.Flips())}, 30, seed=1
    )
    summary, frame = experiment.summary(), experiment.to_pandas()
    a, b, _ = (frame.evaluations[frame.algorithm == row["algorithm"]] for row in summary.rows)
    row, test = summary.rows[0], summary.comparisons[0]
    assert (row["mean"], row["ert"], row["median"], row["success_rate"]) == (
        a.mean(),
        a.mean(),
        a.median(),
        1,
    )
    assert (row["ci_low"], row["ci_high"]) == pytest.approx(
        stats.t.interval(0.95, 29, a.mean(), stats.sem(a))
    )
    assert (test["first_wins"] * 900, test["p_value"]) == pytest.approx(
        tuple(stats.mannwhitneyu(b, a))
    )
    smallest = min(summary.comparisons, key=lambda test: test["p_value"])
    assert smallest["p_holm"] == 3 * smallest["p_value"]
    assert "=fast, 1/2" in str(summary)
    assert "&lt;b&gt;" in summary._repr_html_()
    assert summary.to_pandas()["mean"][0] == a.mean()


def test_unfinished_runs_are_not_averaged_in():
    problem, algorithm = P.Jump(20, 3), fg.OnePlusOne()
    runs = fg.repeat(problem, algorithm, 2000, max_evaluations=5000, seed=1)
    row = runs.summary().rows[0]
    assert math.isnan(row["mean"])
    assert math.isnan(row["median"])
    assert row["ert"] == pytest.approx(runs.evaluations.sum() / runs.success.sum())
    chances = fg.theory.success_probability(problem, algorithm, range(0, 5001, 10))
    assert (
        row["ci_low"]
        < 10 * (1 - chances[:-1]).sum() / chances[-1]
        < row["ci_high"]
        < 1.1 * row["ert"]
    )
    assert (
        fg.repeat(problem, algorithm, 5, max_evaluations=2, seed=1).summary().rows[0]["ert"]
        == math.inf
    )


def test_without_a_goal_fitness_is_compared():
    algorithms = [fg.OnePlusOne(fg.Flips(1)), fg.OnePlusOne(fg.Flips(20))]
    summary = fg.experiment(
        fg.Task(np.sum, 40, maximize=False), algorithms, 10, max_evaluations=300, seed=1
    ).summary()
    assert math.isnan(summary.rows[0]["ert"])
    assert summary.comparisons[0]["first_wins"] == 1


def test_iohinspector_reads_the_logs(tmp_path):
    experiment = fg.experiment(
        [P.OneMax(10), P.OneMax(30), P.Makespan([1.5, 2.25, 3])],
        ALGORITHMS,
        3,
        max_evaluations=150,
        seed=1,
    )
    experiment.to_ioh(tmp_path / "logs")
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path / "logs"))
    assert (len(manager.overview), len({function.id for function in manager.functions})) == (18, 2)
    for record in experiment.records:
        n = len(experiment.solution(record))
        data = manager.select(algorithms=[record["algorithm"]], dimensions=[n]).load(False, False)
        rows = (
            data.filter(data["run_id"] == record["run"] + 1).select("evaluations", "raw_y").rows()
        )
        assert rows[: len(record["history"])] == record["history"]
        assert rows[-1] == (record["evaluations"], record["fitness"])
    assert [path.name for path in tmp_path.iterdir()] == ["logs"]
    assert {
        json.loads(path.read_text())["maximization"] for path in tmp_path.rglob("*f2*.json")
    } == {False}


@pytest.mark.filterwarnings("ignore:the fitness was NaN", "ignore:.* runs raised")
@pytest.mark.parametrize("maximize", [True, False])
@pytest.mark.parametrize("failure", ["inf", "nan", "infeasible", "error"])
def test_the_logs_hold_the_runs_that_failed(failure, maximize, tmp_path):
    sign, calls = 1 if maximize else -1, itertools.count()

    def f(x):
        if x[:2].all():
            return sign
        if failure == "error" and next(calls) % 2:
            raise OSError
        return {"inf": -sign * math.inf, "nan": math.nan, "infeasible": 2 * sign}.get(failure, 0)

    constraints = (lambda x: 2 - x[:2].sum()) if failure == "infeasible" else None
    task = fg.Task(f, 4, maximize=maximize, constraints=constraints)
    experiment = fg.experiment(task, runs=30, max_evaluations=3, seed=1)
    born = [record for record in experiment.records if record["evaluations"]]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        experiment.to_ioh(tmp_path)
    assert bool(caught) == (len(born) < 30)
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path))
    data = manager.load(False, False)
    bests = [max(sign * y for y in run["raw_y"]) for run in data.partition_by("run_id")]
    assert [best >= 1 for best in bests] == [record["fitness"] == sign for record in born]
    assert 0 < sum(best >= 1 for best in bests) < len(born)
