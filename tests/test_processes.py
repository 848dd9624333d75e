"""What shows only in a process of its own: imports, signals, forks and the fallback."""

import signal
import subprocess
import threading
import time
import tomllib

import pytest
from support import ROOT, posix_only, python, run_python

import fastga_rs as fg
from fastga_rs._run.stops import Stops


def test_import_needs_numpy_alone():
    code = """
        import sys, numpy
        before = {name.partition(".")[0] for name in sys.modules}
        import fastga_rs as fg
        fg.maximize(sum, 5)
        added = {name.partition(".")[0] for name in sys.modules} - before
        print(sorted(added - sys.stdlib_module_names))
    """
    assert run_python(code).stdout.strip() == "['fastga_rs']"


def test_the_import_leaves_runs_and_readers_for_their_first_use():
    code = """
        import sys, fastga_rs as fg
        print([name for name in ("_run", "_formats") if f"fastga_rs.{name}" in sys.modules])
        fg.repeat
        print(sys.modules["fastga_rs._run.result"].Result.__module__)
    """
    assert run_python(code).stdout.split() == ["[]", "fastga_rs"]


def test_the_versions_agree():
    assert fg.__version__ == tomllib.loads((ROOT / "Cargo.toml").read_text())["package"]["version"]


def test_without_the_extension_one_warning_and_the_same_run():
    code = """
        import sys
        sys.modules["fastga_rs._native"] = None
        import fastga_rs as fg
        fg.Mutator(5)([0] * 5)
        fg.repeat(fg.problems.OneMax(5), runs=2)
        print(fg.optimize(fg.problems.Jump(12, 2), seed=1).evaluations)
    """
    done = run_python(code)
    assert done.stderr.count("RuntimeWarning") == 1
    assert int(done.stdout) == fg.optimize(fg.problems.Jump(12, 2), seed=1).evaluations


@posix_only
@pytest.mark.parametrize(
    "call",
    [
        "fg.optimize(hard, callback=ready)",
        "fg.optimize(hard, callback=ready, backend='python')",
        "fg.maximize(np.count_nonzero, 50, target=51, callback=ready)",
        "fg.maximize(lambda x: time.sleep(1000 * x.any()) or 0, 50, x0=[0] * 50, workers=2, "
        "callback=ready)",
        "fg.repeat, ready(); fg.repeat(hard)",
        "fg.experiment, ready(); fg.experiment(hard)",
    ],
)
def test_ctrl_c_ends_an_endless_run(call):
    code = f"""
        import signal, time, numpy as np, fastga_rs as fg
        signal.signal(signal.SIGINT, signal.default_int_handler)
        hard, ready = fg.problems.Jump(200, 20), lambda *_: print(flush=True)
        try:
            {call}
        except KeyboardInterrupt as interrupt:
            print("stopped", hasattr(interrupt, "fastga_result"))
    """
    with subprocess.Popen(python(code), stdout=subprocess.PIPE, text=True) as process:
        try:
            process.stdout.readline()
            time.sleep(0.3)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[0].split() == [
                "stopped",
                str("callback" in call),
            ]
        finally:
            process.kill()


@posix_only
def test_a_forked_child_works_and_has_its_own_seed():
    code = """
        import os, fastga_rs as fg
        def work():
            fg.repeat(fg.problems.OneMax(30), runs=20, workers=2)
            fg.maximize(lambda x: x.sum(), 9, workers=2, max_evaluations=20)
            print(fg.optimize(fg.problems.OneMax(30)).seed, flush=True)
        work()
        if os.fork() == 0:
            work()
            os._exit(0)
        assert os.wait()[1] == 0
        work()
    """
    assert len(set(run_python(code).stdout.split())) == 3


def test_a_built_in_problem_releases_the_interpreter():
    problem, algorithm = fg.problems.Jump(200, 20), fg.OnePlusOne()
    limits = Stops().limits(problem, algorithm)
    run = fg._backend.start("rust", problem, algorithm, limits, 1, None)
    thread = threading.Thread(target=run.advance, args=(0, 0.5, False))
    thread.start()
    # The run can be found in use only by code that runs while it is in Rust.
    with pytest.raises(RuntimeError, match="borrowed"):  # noqa: PT012
        while thread.is_alive():
            _ = run.evaluations
    thread.join()
