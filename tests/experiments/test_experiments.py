"""An experiment makes the same runs anywhere, and its directory loses none."""

import multiprocessing
import os
import subprocess
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import dask
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from support import AWKWARD_NAMES, outcomes, posix_only, python, run_python, trace

import fastga_rs as fg
from fastga_rs import problems as P
from fastga_rs._cli import main

PROBLEMS = [P.OneMax(20), P.Jump(10, 2)]


def contents(directory):
    return {path.name: path.read_bytes() for path in directory.iterdir()}


def test_threads_processes_and_the_twin_agree():
    expected = fg.experiment(PROBLEMS, AWKWARD_NAMES, 8, seed=1, workers=1)
    with ThreadPoolExecutor(2) as threads:
        for keywords in (
            {"workers": 4},
            {"executor": threads},
            {"backend": "python", "workers": 2},
        ):
            assert outcomes(
                fg.experiment(PROBLEMS, AWKWARD_NAMES, 8, seed=1, **keywords)
            ) == outcomes(expected)
    record = expected.records[-1]
    alone = fg.optimize(PROBLEMS[1], AWKWARD_NAMES["../classic"], seed=record["seed"])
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
        there = fg.experiment(task, AWKWARD_NAMES, 200, seed=1, executor=executor)
    assert outcomes(there) == outcomes(fg.experiment(task, AWKWARD_NAMES, 200, seed=1))
    arrivals = (tmp_path / "log").read_text().split()
    assert len(arrivals) == len(set(arrivals)) <= 2
    assert np.count_nonzero(sizes) < len(sizes) / 2


@pytest.mark.filterwarnings("ignore")
def test_dask_with_a_worker_that_dies(tmp_path):
    (fuse := tmp_path / "fuse").touch()
    problems = [*PROBLEMS, heavy_task(tmp_path / "log", fuse)]
    expected = outcomes(fg.experiment(problems, AWKWARD_NAMES, 40, seed=1))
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
                    problems, AWKWARD_NAMES, 40, seed=1, executor=client, out=tmp_path / "out"
                )
            )
            == expected
        )
        assert not fuse.exists()
        arrivals = (tmp_path / "log").read_text().split()
        assert len(arrivals) == len(set(arrivals))
        for executor in (cluster.scheduler_address, client.get_executor(pure=False)):
            assert (
                outcomes(fg.experiment(PROBLEMS, AWKWARD_NAMES, 40, seed=1, executor=executor))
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
        task, dict(list(AWKWARD_NAMES.items())[1:]), 3, out=tmp_path, max_evaluations=10
    )
    with (tmp_path / "runs.jsonl").open("a") as file:
        file.write('{"problem": "f", "algor')
    grown = fg.experiment(task, AWKWARD_NAMES, 5, out=tmp_path, max_evaluations=10)
    assert len(calls) == 100
    assert outcomes(grown) == outcomes(
        fg.experiment(task, AWKWARD_NAMES, 5, seed=first.seed, max_evaluations=10)
    )
    frame = pd.read_json(tmp_path / "runs.jsonl", lines=True)
    assert (len(frame), set(frame.algorithm), list(frame)) == (
        10,
        set(AWKWARD_NAMES),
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
