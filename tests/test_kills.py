"""Kills callers and workers at random moments, and requires the result of an undisturbed call.

FASTGA_KILLS=100 makes it that many kills for each job.
"""

import contextlib
import os
import signal
import subprocess
import time

import numpy as np
import psutil
import pytest
from support import python, run_python

KILLS = int(os.environ.get("FASTGA_KILLS", "2"))
# On Windows, SIGTERM is the one that kills outright.
SIGNS = ["SIGTERM"] if os.name == "nt" else ["SIGKILL", "SIGKILL", "SIGTERM", "SIGINT"]
PRELUDE = """
import signal, sys, time, numpy as np, fastga_rs as fg
signal.signal(signal.SIGINT, signal.default_int_handler)
# Saves all the time, so that many kills land in a write.
from fastga_rs._run import checkpoint
checkpoint.Checkpoint.is_due = lambda self: True
place, weights = sys.argv[1], np.arange(60) * 7 % 11 - 4
def f(x):
    time.sleep(0.001)
    return int(weights @ x + 3 * (x[1:] ^ x[:-1]).sum())
def run(result):
    print(result.x.tolist(), result.evaluations, list(result.history))
def grid(experiment):
    print([record | {"seconds": 0} for record in experiment.records])
tour = fg.problems.Tsp.from_coordinates(np.random.default_rng(0).random((2000, 2)))
print(flush=True)
"""
JOBS = {
    "function": "run(fg.maximize(f, 60, fg.Auto(), max_evaluations=900, seed=1, checkpoint=place))",
    "workers": "run(fg.maximize(f, 60, workers=2, max_evaluations=1500, seed=1, checkpoint=place))",
    "islands": "run(fg.optimize(tour, workers=2, max_evaluations=1e7, seed=1, checkpoint=place))",
    "experiment on threads": "grid(fg.experiment(tour, runs=40, max_evaluations=2e5, seed=1, "
    "out=place))",
    "experiment on processes": "grid(fg.experiment({'f': fg.Task(f, 60)}, runs=40, workers=2, "
    "max_evaluations=40, seed=1, out=place))",
}


def disturbed(code, place, rng, longest):
    """Returns whether the kill came before the end."""
    with subprocess.Popen(
        python(code, place), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as caller:
        caller.stdout.readline()
        time.sleep(rng.uniform(0, longest))
        sign, luck = signal.Signals[rng.choice(SIGNS)], rng.random()
        with contextlib.suppress(psutil.NoSuchProcess):
            victim = psutil.Process(caller.pid)
            workers = [child for child in victim.children() if "popen_loky" in str(child.cmdline())]
            if workers and luck < 0.5:
                victim = workers[int(2 * luck * len(workers))]
            victim.send_signal(sign)
        try:
            caller.communicate(timeout=60)
        finally:
            caller.kill()
        return caller.returncode != 0


@pytest.mark.timeout(240 + 10 * KILLS)
@pytest.mark.parametrize("job", JOBS)
def test_a_killed_call_resumes_to_the_same_result(job, tmp_path):
    code, rng = PRELUDE + JOBS[job], np.random.default_rng(list(JOBS).index(job))
    started = time.perf_counter()
    expected = run_python(code, tmp_path / "undisturbed").stdout
    longest, kills, attempt = 0.5 * (time.perf_counter() - started), 0, 0
    while kills < KILLS:
        place, attempt = tmp_path / str(attempt), attempt + 1
        for _ in range(min(3, KILLS - kills)):
            kills += disturbed(code, place, rng, longest)
        assert run_python(code, place).stdout == expected
