"""Our own processes: their start, their renewal, their death and their end."""

import atexit
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
import tomllib
import types
from concurrent.futures import BrokenExecutor

import numpy as np
import psutil
import pytest
from support import ROOT, posix_only, python, rugged, run_python, trace, wait_until_gone

import fastga_rs as fg


def test_a_worker_that_leaks_is_renewed_and_the_run_is_the_same(tmp_path, monkeypatch):
    monkeypatch.setattr("fastga_rs._evaluation.processes._LEAK_BYTES", 20e6)
    monkeypatch.setattr("fastga_rs._evaluation.processes._LEAK_CHECK_SECONDS", 0)
    leaked, settings = [], {"max_evaluations": 60, "seed": 1}

    def leaking(x):
        leaked.append(np.ones(100_000))
        (tmp_path / str(os.getpid())).touch()
        return int(x.sum())

    result = fg.maximize(leaking, 99, evaluation_timeout=60, **settings)
    assert trace(result) == trace(fg.maximize(np.sum, 99, **settings))
    assert len(list(tmp_path.iterdir())) in (2, 3)


def test_a_function_may_load_much_data_on_its_first_call():
    model = []

    def f(x):
        if not model:
            model.append(np.ones(40_000_000))
        time.sleep(0.05)
        return os.getpid()

    result = fg.maximize(f, 9, evaluation_timeout=60, max_evaluations=30, keep=30)
    assert (result.evaluations, len({fitness for _, fitness in result.top})) == (30, 1)


def test_the_programs_of_a_stuck_worker_end_with_it_on_a_bare_system(tmp_path):
    """A slim container has no `pgrep`, and only the packages that we ask for."""
    required = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    code = """
        import os, subprocess, sys, time, warnings, fastga_rs as fg
        os.environ["PATH"] = sys.argv[1]
        class Bare:
            def find_spec(name, path, target=None):
                if not path and name not in {*sys.stdlib_module_names, *sys.argv[2:]}:
                    raise ModuleNotFoundError(name)
        sys.meta_path.insert(0, Bare)
        warnings.filterwarnings("ignore", "a call exceeded")
        def f(x):
            simulator = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(1000)"])
            print(simulator.pid)
            simulator.wait()
        fg.maximize(f, 3, evaluation_timeout=0.5, max_evaluations=1)
    """
    # The simulator holds our pipes, so this returns only if it has ended.
    done = run_python(code, tmp_path, *(line.partition(">")[0] for line in required))
    assert (done.stdout.strip().isdigit(), done.stderr) == (True, "")


@pytest.mark.parametrize("lingers", [False, True])
def test_an_idle_worker_closes_its_files_and_leaves_no_program(lingers, tmp_path):
    class Logging:
        log = None

        def __call__(self, x):
            if not self.log:
                self.log = (tmp_path / "log").open("w")
                self.server = subprocess.Popen(
                    [sys.executable, "-c", "import time; time.sleep(1000)"]
                )
                atexit.register(time.sleep, 1000 * lingers)
            self.log.write("x")
            return self.server.pid

    result = fg.maximize(Logging(), 9, evaluation_timeout=60, max_evaluations=20)
    assert lingers or (tmp_path / "log").read_text() == "x" * 20
    wait_until_gone(result.fitness)


@posix_only
def test_the_time_in_which_a_job_is_suspended_counts_against_no_call():
    code = """
        import time, fastga_rs as fg
        def f(x):
            print(flush=True)
            return len([time.sleep(0.01) for _ in range(40)])
        print(fg.maximize(f, 5, evaluation_timeout=1.5, max_evaluations=1).fitness)
    """
    with subprocess.Popen(python(code), start_new_session=True, stdout=subprocess.PIPE) as caller:
        caller.stdout.readline()
        time.sleep(0.05)
        os.killpg(caller.pid, signal.SIGSTOP)
        time.sleep(1.6)
        os.killpg(caller.pid, signal.SIGCONT)
        assert caller.stdout.read() == b"40\n"


@pytest.mark.parametrize(
    ("ending", "message"),
    [
        ("exit", "with exit code 7"),
        pytest.param("kill", "by SIGKILL", marks=posix_only),
        pytest.param("fork", "code 7", marks=posix_only),
    ],
)
def test_the_death_of_a_worker_is_named_and_loses_nothing(ending, message, tmp_path):
    def f(x):
        if not x.any():
            return 5
        if ending == "kill":
            os.kill(os.getpid(), signal.SIGKILL)
        if ending == "fork" and not os.fork():
            while not (tmp_path / "over").exists():
                time.sleep(0.01)
        os._exit(7)

    with pytest.raises(BrokenExecutor, match=f"{message}.*workers=1") as caught:
        fg.maximize(f, 9, x0=[0] * 9, evaluation_timeout=100)
    (tmp_path / "over").touch()
    assert caught.value.fastga_result.fitness == 5


def test_what_cannot_travel_is_explained(monkeypatch):
    with pytest.raises(TypeError, match=r"cannot leave its worker.*return numbers"):
        fg.maximize(lambda x: threading.Lock(), 3, evaluation_timeout=60)
    monkeypatch.setitem(sys.modules, "only_here", module := types.ModuleType("only_here"))
    exec("def f(x): return 0", vars(module))
    with pytest.raises(ModuleNotFoundError, match="has to be able to import"):
        fg.maximize(module.f, 3, evaluation_timeout=60)


def test_a_daemonic_process_is_told_what_to_do(monkeypatch):
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    with pytest.raises(RuntimeError, match="leave out workers"):
        fg.maximize(np.sum, 3, workers=2)


def test_more_workers_than_windows_waits_for_at_once(monkeypatch):
    monkeypatch.setattr("fastga_rs._evaluation.pool._MOST_IN_ONE_WAIT", 1)
    runs = [
        fg.maximize(lambda x: int(x.cumsum() @ x), 30, workers=w, max_evaluations=200, seed=1)
        for w in (1, 2)
    ]
    assert trace(runs[0]) == trace(runs[1])


def test_an_experiment_with_nothing_to_do_starts_no_process(tmp_path, monkeypatch):
    settings = {"runs": 2, "max_evaluations": 9, "out": tmp_path}
    first = fg.experiment(fg.Task(rugged, 9), **settings)
    monkeypatch.setattr("fastga_rs._evaluation.pool.Process", None)
    assert fg.experiment(fg.Task(rugged, 9), workers=2, **settings).records == first.records


@posix_only
@pytest.mark.parametrize(
    ("sign", "moment"), [("SIGINT", "start"), ("SIGINT", "work"), ("SIGTERM", "work")]
)
def test_a_signal_to_the_whole_job_ends_it_quietly(sign, moment):
    """That is how a terminal and a batch system send theirs."""
    code = """
        import signal, time, fastga_rs as fg
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            fg.maximize(lambda x: print(flush=True) or time.sleep(1000), 9, workers=2)
        except KeyboardInterrupt:
            raise SystemExit(130)
    """
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(python(code), start_new_session=True, **pipes) as caller:
        try:
            if moment == "work":
                caller.stdout.readline()
            while not any(map(has_begun_to_import, psutil.Process(caller.pid).children())):
                time.sleep(0.005)
            os.killpg(caller.pid, signal.Signals[sign])
            errors = caller.communicate(timeout=60)[1]
        finally:
            caller.kill()
    assert (caller.returncode, errors) == (130 if sign == "SIGINT" else -signal.SIGTERM, b"")


def has_begun_to_import(process):
    return "LokyProcess" in str(process.cmdline()) and process.memory_info().rss > 15e6
