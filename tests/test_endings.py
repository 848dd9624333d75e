"""A caller that exits, is terminated or is killed leaves no process, no lock and no loss."""

import contextlib
import functools
import itertools
import json
import os
import signal
import subprocess
import threading

import numpy as np
import psutil
import pytest
from support import posix_only, python, run_python, trace, wait_until_gone

import fastga_rs as fg
from fastga_rs._reference.stages import Keep


@pytest.mark.parametrize(
    "call",
    [
        "fg.maximize(lambda x: sum(range(99)), 50, target=1e9)",
        "fg.maximize(lambda x: time.sleep(0.001) or 0, 50, target=1, repair=lambda x: ~x)",
        "fg.maximize(lambda x: sum(i for i in range(10**9)), 50)",
        "fg.maximize(callback, 50, target=1)",
        "fg.optimize(hard)",
        "fg.repeat(hard)",
        "fg.experiment(hard, workers=2)",
        "fg.maximize(lambda x: time.sleep(1000), 50, workers=2)",
        "fg.maximize(sum, 50, workers=2, callback=lambda best: time.sleep(1000))",
        "fg.experiment(fg.Task(lambda x: 0, 5, target=1), workers=2)",
    ],
)
def test_python_exits_while_a_daemon_thread_is_in_a_run(call):
    code = f"""
        import ctypes, threading, time, fastga_rs as fg
        hard, kind = fg.problems.Jump(200, 20), (ctypes.c_double, ctypes.c_void_p, ctypes.c_size_t)
        callback = ctypes.CFUNCTYPE(*kind)(lambda x, n: 0)
        class Slow:
            # Keeps the exit going, so that the thread meets it.
            def __del__(self, sleep=time.sleep):
                sleep(0.1)
        time.slow = Slow()
        threading.Thread(target=lambda: {call}, daemon=True).start()
        time.sleep({2 if "workers" in call else 0.3})
    """
    assert run_python(code).stderr == ""


@pytest.mark.parametrize("sign", ["SIGTERM", pytest.param("SIGKILL", marks=posix_only)])
@pytest.mark.parametrize(
    "call",
    ["fg.maximize(f, 9, x0=[[0] * 9] * 2, workers=2)", "fg.experiment(fg.Task(f, 9), workers=2)"],
)
def test_workers_end_with_their_caller(call, sign):
    code = f"""
        import re, fastga_rs as fg
        def f(x):
            print(flush=True)
            re.match("(a*)*b", "a" * 99)  # holds the interpreter lock for ever
        {call}
    """
    with subprocess.Popen(
        python(code), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as caller:
        caller.stdout.readline()
        family = psutil.Process(caller.pid).children(recursive=True)
        caller.send_signal(signal.Signals[sign])
        assert caller.wait() == (1 if os.name == "nt" else -signal.Signals[sign])
    assert len(family) >= 2
    for member in family:
        wait_until_gone(member.pid)


@posix_only
@pytest.mark.parametrize("workers", [None, 2])
def test_sigterm_saves_the_checkpoint(workers, tmp_path):
    code = f"""
        import itertools, os, signal, sys, time, fastga_rs as fg
        from fastga_rs._run import checkpoint
        checkpoint._INTERVAL_SECONDS = 1000
        caller = os.getpid()
        def f(x):
            if x.sum() == 25:
                time.sleep(0.5)
                os.kill(caller, signal.SIGTERM)
                time.sleep(1000)
            return int(x.sum())
        fg.maximize(f, 30, fg.OnePlusOne(), seed=1, checkpoint=sys.argv[1], workers={workers})
    """
    done = subprocess.run(python(code, tmp_path / "run"), capture_output=True)
    assert (done.returncode, done.stderr) == (-signal.SIGTERM, b"")
    sums = []
    fg.maximize(lambda x: sums.append(x.sum()) or x.sum(), 30, fg.OnePlusOne(), seed=1)
    state = json.loads((tmp_path / "run").read_text())["content"]["state"]
    assert state["evaluations"] == sums.index(25)


@posix_only
def test_sigterm_gets_past_a_function_that_catches_everything(tmp_path):
    code = """
        import itertools, signal, sys, fastga_rs as fg
        from fastga_rs._run import checkpoint
        checkpoint.Checkpoint.is_due = lambda self: True
        calls = itertools.count()
        def f(x):
            try:
                if next(calls) == 50:
                    signal.raise_signal(signal.SIGTERM)
                return int(x.sum())
            except:
                return 999
        fg.maximize(f, 30, target=1000, seed=1, checkpoint=sys.argv[1], callback=lambda best: None)
    """
    done = subprocess.run(python(code, tmp_path / "run"), capture_output=True, timeout=60)
    assert (done.returncode, done.stderr) == (-signal.SIGTERM, b"")
    # The value that the function made up was not saved.
    resumed = fg.maximize(np.sum, 30, max_evaluations=200, checkpoint=tmp_path / "run")
    assert trace(resumed) == trace(fg.maximize(np.sum, 30, max_evaluations=200, seed=1))


@posix_only
@pytest.mark.parametrize("sign", ["SIGINT", "SIGTERM"])
def test_a_signal_waits_for_the_last_save(sign, tmp_path):
    code = f"""
        import itertools, os, signal, sys, fastga_rs as fg
        signal.signal(signal.SIGINT, signal.default_int_handler)
        from fastga_rs._run import checkpoint
        checkpoint._INTERVAL_SECONDS = 1000
        calls = itertools.count()
        def f(x):
            if next(calls) == 50:
                os.fsync = lambda file: signal.raise_signal(signal.{sign})
                raise OSError
            return 0
        fg.maximize(f, 30, checkpoint=sys.argv[1])
    """
    done = subprocess.run(python(code, tmp_path / "run"), capture_output=True, timeout=60)
    assert done.returncode == -signal.Signals[sign]
    assert json.loads((tmp_path / "run").read_text())["content"]["state"]["evaluations"] == 50


@pytest.mark.parametrize("vectorized", [False, True])
def test_ctrl_c_between_telling_and_keeping_a_point(vectorized, tmp_path, monkeypatch):
    # Only in the twin can a signal come between the two.
    settings = {"keep": 99, "max_evaluations": 60, "seed": 1, "backend": "python"}
    calls, keep = itertools.count(), Keep.offer

    def run(**more):
        f = lambda x: x @ 2 ** np.arange(40)  # noqa: E731
        result = fg.maximize(f, 40, vectorized=vectorized, **settings, **more)
        return [fitness for _, fitness in result.top]

    def interrupted(*arguments):
        if next(calls) == 30:
            raise KeyboardInterrupt
        keep(*arguments)

    monkeypatch.setattr(Keep, "offer", interrupted)
    with pytest.raises(KeyboardInterrupt):
        run(checkpoint=tmp_path / "run")
    assert run(checkpoint=tmp_path / "run") == run()


def test_a_handler_of_the_users_own_is_kept(tmp_path):
    seen = []

    def f(x):
        seen.append(signal.getsignal(signal.SIGTERM))
        return 0

    before = signal.signal(signal.SIGTERM, print)
    try:
        fg.maximize(f, 3, max_evaluations=1, checkpoint=tmp_path / "a")
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        fg.maximize(f, 3, max_evaluations=1, checkpoint=tmp_path / "b")
        assert (seen[0], signal.getsignal(signal.SIGTERM)) == (print, signal.SIG_DFL)
    finally:
        signal.signal(signal.SIGTERM, before)


@posix_only
def test_ctrl_c_keeps_the_runs_that_had_finished():
    code = """
        import os, signal, sys
        from fastga_rs._cli import main
        from fastga_rs._experiments import grid
        signal.signal(signal.SIGINT, signal.default_int_handler)
        work = grid.work
        def interrupted(task, job):
            if job.runs[0][0] > 0:
                os.kill(os.getpid(), signal.SIGINT)
            return work(task, job)
        grid.work = interrupted
        sys.exit(main("run one-max --n 20 --runs 50 --workers 1 --json".split()))
    """
    done = subprocess.run(python(code), capture_output=True, text=True)
    report = json.loads(done.stdout)
    assert (done.returncode, len(report["runs"]), report["fitness"]) == (130, 1, 20)
    assert "after 1 of 50 runs" in done.stderr


@posix_only
@pytest.mark.parametrize("is_killed", [False, True])
def test_a_forked_pool_does_not_keep_the_lock_of_an_experiment(is_killed, tmp_path):
    code = f"""
        import multiprocessing, os, sys, time, fastga_rs as fg
        from concurrent.futures import ProcessPoolExecutor
        pool = ProcessPoolExecutor(2, multiprocessing.get_context("fork"))
        fg.experiment(fg.problems.OneMax(9), runs=2, seed=1, out=sys.argv[1], executor=pool)
        def f(x):
            if not os.fork():
                time.sleep(1000)
            print(flush=True)
            time.sleep({1000 * is_killed})
            return 0
        fg.experiment({{"f": fg.Task(f, 3)}}, runs=1, max_evaluations=1, out=sys.argv[1])
        print(flush=True)
        time.sleep(1000)
    """
    with subprocess.Popen(python(code, tmp_path), stdout=subprocess.PIPE) as caller:
        for _ in range(2 - is_killed):
            assert caller.stdout.readline()
        children = psutil.Process(caller.pid).children()
        try:
            if is_killed:
                caller.kill()
                caller.wait()
            assert len(fg.experiment(fg.problems.OneMax(9), runs=4, out=tmp_path)) == 4
        finally:
            caller.kill()
            for child in children:
                # A pool that loses one worker ends the others itself.
                with contextlib.suppress(psutil.NoSuchProcess):
                    child.kill()


@pytest.mark.parametrize("seeds", [(1, 1), (1, 2)])
def test_two_threads_on_one_checkpoint(seeds, tmp_path, monkeypatch):
    monkeypatch.setattr("fastga_rs._run.checkpoint.Checkpoint.is_due", lambda _: True)
    outcomes, settings = [], {"max_evaluations": 500, "callback": lambda best: None}

    def run(seed):
        try:
            outcomes.append(
                fg.maximize(np.sum, 200, seed=seed, checkpoint=tmp_path / "run", **settings)
            )
        except ValueError as error:
            outcomes.append(str(error))

    threads = [threading.Thread(target=run, args=(seed,)) for seed in seeds]
    for act in (threading.Thread.start, threading.Thread.join):
        for thread in threads:
            act(thread)
    refusals = [outcome for outcome in outcomes if isinstance(outcome, str)]
    assert len(outcomes) == 2
    assert bool(refusals) == (seeds[0] != seeds[1])
    assert all("from other settings" in refusal for refusal in refusals)
    resumed = fg.maximize(np.sum, 200, checkpoint=tmp_path / "run", **settings)
    assert trace(resumed) == trace(fg.maximize(np.sum, 200, seed=resumed.seed, **settings))
    assert [path.name for path in tmp_path.iterdir()] == ["run"]


def test_a_slow_save_does_not_overwrite_a_run_that_began_meanwhile(tmp_path, monkeypatch):
    run = functools.partial(fg.maximize, np.sum, 20, max_evaluations=9, checkpoint=tmp_path / "run")

    def overtaken(file):
        monkeypatch.undo()
        run(seed=2)

    monkeypatch.setattr(os, "fsync", overtaken)
    with pytest.raises(ValueError, match="its seed is 2, not 1"):
        run(seed=1)
    assert run().seed == 2
    assert [path.name for path in tmp_path.iterdir()] == ["run"]


def test_a_file_that_is_being_replaced_is_still_read(tmp_path, monkeypatch):
    fg.experiment(fg.problems.OneMax(5), runs=2, out=tmp_path)
    fg.maximize(np.sum, 5, seed=7, max_evaluations=9, checkpoint=tmp_path / "run")
    read, tried = type(tmp_path).read_bytes, {"runs.jsonl"}

    def as_on_windows(path):
        if path.name not in tried:
            tried.add(path.name)
            raise PermissionError
        return read(path)

    monkeypatch.setattr(type(tmp_path), "read_bytes", as_on_windows)
    assert len(fg.Experiment.load(tmp_path)) == 2
    assert fg.maximize(np.sum, 5, max_evaluations=9, checkpoint=tmp_path / "run").seed == 7


def test_a_file_that_a_reader_holds_for_a_moment_is_still_replaced(tmp_path, monkeypatch):
    refusals, replace = iter([PermissionError] * 2), type(tmp_path).replace

    def as_on_windows(draft, path):
        for refusal in refusals:
            raise refusal
        return replace(draft, path)

    monkeypatch.setattr(type(tmp_path), "replace", as_on_windows)
    fg.problems.OneMax(2).write([1, 0], tmp_path / "x")
    assert (tmp_path / "x").read_text() == "1 0\n"
