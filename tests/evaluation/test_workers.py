"""Workers of every kind pair results rightly, end in time, and lose nothing on the way."""

import contextlib
import itertools
import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections import OrderedDict
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import psutil
import pytest
from dask.distributed import Client
from support import posix_only, rugged, run_python, trace

import fastga_rs as fg
from fastga_rs._base.checks import cores
from fastga_rs._evaluation import batches, broadcast
from fastga_rs._evaluation.broadcast import Broadcast, unpack
from fastga_rs._experiments.dispatch import open_dispatcher

SPAWN = multiprocessing.get_context("spawn")
WEIGHTS = np.arange(30) * 7 % 11 - 4


@pytest.fixture(scope="module")
def lent():
    with (
        SPAWN.Pool(2) as pool,
        ProcessPoolExecutor(2, SPAWN) as executor,
        Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client,
    ):
        yield {"unordered": pool.imap_unordered, "pool": pool, "executor": executor, "dask": client}


each_lender = pytest.mark.parametrize("kind", ["unordered", "pool", "executor", "dask"])


def backwards(function, arguments):
    return [function(argument) for argument in arguments][::-1]


def test_a_map_may_return_in_any_order():
    def spoiling(x):
        value = rugged(x)
        x[:] = 0
        return value

    settings = {"max_evaluations": 300, "seed": 1}
    expected = trace(fg.maximize(rugged, 6, workers=1, **settings))
    assert trace(fg.maximize(spoiling, 6, workers=backwards, **settings)) == expected
    by_rows = fg.maximize(
        lambda rows: [*map(rugged, rows)], 6, vectorized=True, workers=backwards, **settings
    )
    assert trace(by_rows) == expected
    own_values = fg.maximize(rugged, 6, workers=lambda _, points: map(rugged, points), **settings)
    assert trace(own_values) == expected
    runs = [
        fg.repeat(fg.Task(np.sum, 9, target=9), runs=9, seed=1, workers=w) for w in (1, backwards)
    ]
    assert runs[0].evaluations.tolist() == runs[1].evaluations.tolist()
    with pytest.raises(ValueError, match="changed a point"):
        fg.maximize(rugged, 6, workers=lambda f, points: [f(~x) for x in points], **settings)


@each_lender
def test_a_large_function_travels_about_once_for_each_worker(kind, lent, tmp_path):
    log, weights = tmp_path / "arrivals", WEIGHTS

    class Heavy:
        def __init__(self):
            self.data = np.random.default_rng(0).random(100_000)

        def __call__(self, x):
            time.sleep(0.001 * (x.sum() % 3))
            return int(weights @ x)

    def counting(mapper):
        """Notes the size of the function that each point would carry."""

        def counted(function, points):
            with log.open("a") as file:
                file.write(f"{len(pickle.dumps(function))}\n" * len(points))
            return mapper(function, points)

        return counted

    lender = lent[kind].get_executor(pure=False) if kind == "dask" else lent[kind]
    settings = {"max_evaluations": 200, "seed": 1}
    result = fg.maximize(Heavy(), 30, workers=counting(getattr(lender, "map", lender)), **settings)
    assert trace(result) == trace(fg.maximize(Heavy(), 30, workers=1, **settings))
    assert 1 <= (np.loadtxt(log) > 100_000).sum() <= 12


def test_workers_that_forget_everything_still_get_their_function():
    data = np.random.default_rng(0).random(100_000)

    def forgetful(function, points):
        for x in points:
            broadcast._unpacked.clear()
            yield pickle.loads(pickle.dumps(function))(x)

    runs = [
        fg.maximize(lambda x: data[:30] @ x, 30, workers=w, max_evaluations=99, seed=1)
        for w in (1, forgetful)
    ]
    assert trace(runs[0]) == trace(runs[1])


@pytest.mark.parametrize("kind", ["own", "pool", "executor", "dask"])
def test_an_exception_arrives_whole(kind, lent):
    class SimulatorError(Exception):
        def __init__(self, code, detail):
            super().__init__(f"code {code}: {detail}")
            self.code = code

    class OptionalError(SimulatorError):
        def __init__(self, code, detail="unknown"):
            super().__init__(code, detail)

    class LockedError(SimulatorError):
        def __init__(self, code, detail):
            super().__init__(code, detail)
            self.lock = threading.Lock()

    for error in (SimulatorError, OptionalError, LockedError):

        def diverging(x, error=error):
            raise error(7, "diverged")

        with pytest.raises(error, match=r"^code 7: diverged") as caught:
            fg.maximize(diverging, 5, workers=lent.get(kind, 2))
        assert "in diverging" in str(caught.value.__cause__)
        assert error is LockedError or caught.value.code == 7


def test_what_a_worker_prints_reaches_a_pipe():
    code = """
        import ctypes, sys, fastga_rs as fg
        def f(x):
            print("line")
            print("tail", end="")
            if sys.platform != "win32":
                ctypes.CDLL(None).printf(b"from C")
            return 0
        fg.maximize(f, 9, workers=2, max_evaluations=20)
        fg.experiment(fg.Task(f, 9), runs=2, workers=2, max_evaluations=5)
    """
    environment = {name: v for name, v in os.environ.items() if name != "PYTHONUNBUFFERED"}
    printed = run_python(code, env=environment).stdout
    assert printed.count("line") == printed.count("tail") == 30
    assert printed.count("from C") == (0 if os.name == "nt" else 30)


def test_workers_share_the_cores_among_their_blas_threads(monkeypatch):
    def threads(x):
        import threadpoolctl

        return max(pool["num_threads"] for pool in threadpoolctl.threadpool_info())

    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        monkeypatch.delenv(name, raising=False)
    share = max(cores() // 2, 1)
    assert fg.maximize(threads, 3, workers=2, max_evaluations=17).fitness == share
    runs = fg.experiment(fg.Task(threads, 3), runs=2, workers=2, max_evaluations=1)
    assert {record["fitness"] for record in runs.records} == {share}
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    assert fg.maximize(threads, 3, workers=2, max_evaluations=1).fitness == min(2, cores())


def sticky(folder):
    """Sticks wherever bit 0 is set, and notes its process."""

    def f(x):
        if x[0]:
            (folder / str(os.getpid())).touch()
            time.sleep(1000)
        return int(x.sum())

    return f


def survivors(folder):
    return [path.name for path in folder.iterdir() if psutil.pid_exists(int(path.name))]


def test_max_seconds_ends_a_stuck_worker(tmp_path):
    result = fg.maximize(sticky(tmp_path), 4, x0=[0, 1, 0, 0], workers=2, max_seconds=4, seed=1)
    assert (result.stop_reason, result.x[0], result.fitness) == ("max_seconds", 0, result.x.sum())
    assert any(tmp_path.iterdir())
    assert not survivors(tmp_path)


def test_max_seconds_does_not_wait_for_a_stuck_executor(monkeypatch):
    release = threading.Event()
    with ThreadPoolExecutor(2) as threads:
        try:
            f = lambda x: release.wait() if x[0] else 0  # noqa: E731
            result = fg.maximize(f, 4, x0=[0] * 4, workers=threads, max_seconds=0.2, seed=1)
            assert result.stop_reason == "max_seconds"
            monkeypatch.setattr(batches, "_FIRST_CALL_SECONDS", 0.1)
            with pytest.raises(TimeoutError, match="first evaluation"):
                fg.maximize(f, 4, x0=[1] * 4, workers=threads, max_seconds=0.1)
        finally:
            release.set()


@posix_only
def test_max_seconds_holds_when_a_slow_signal_handler_outlasts_a_wait():
    release, main = threading.Event(), threading.get_ident()

    def f(x):
        if x.any():
            time.sleep(0.03)
            signal.pthread_kill(main, signal.SIGUSR1)
            release.wait()
        return 0

    before = signal.signal(signal.SIGUSR1, lambda *_: time.sleep(0.15))
    with ThreadPoolExecutor(1) as thread:
        try:
            result = fg.maximize(f, 4, x0=[0] * 4, workers=thread, max_seconds=0.5)
        finally:
            release.set()
    signal.signal(signal.SIGUSR1, before)
    assert (result.stop_reason, result.evaluations) == ("max_seconds", 1)


def test_threads_that_receive_a_function_at_once_share_one_copy():
    class Slow:
        def __reduce__(self):
            return eval, ("__import__('time').sleep(0.1) or object()",)

    broadcast = Broadcast(Slow())
    with ThreadPoolExecutor(4) as threads:
        copies = set(threads.map(lambda _: unpack(broadcast.label, broadcast.packed), range(4)))
    assert len(copies) == 1


@pytest.mark.filterwarnings("ignore:the fitness was NaN")
@pytest.mark.parametrize("workers", [None, 2])
def test_a_call_that_times_out_ranks_last_and_costs_its_worker(workers, tmp_path):
    settings = {"x0": [0] * 12, "max_evaluations": 25, "seed": 1}
    with pytest.warns(RuntimeWarning, match="evaluation_timeout") as caught:
        result = fg.maximize(
            sticky(tmp_path), 12, workers=workers, evaluation_timeout=1, **settings
        )
    assert len(caught) == 1
    assert not survivors(tmp_path)
    same = fg.maximize(lambda x: np.nan if x[0] else int(x.sum()), 12, result.algorithm, **settings)
    assert trace(result) == trace(same)


def test_a_timeout_needs_workers_that_can_be_replaced():
    with pytest.raises(ValueError, match="give workers as a number"):
        fg.maximize(np.sum, 3, workers=map, evaluation_timeout=1)
    with pytest.raises(ValueError, match="evaluation_timeout"):
        fg.maximize(np.sum, 3, evaluation_timeout=0)


@pytest.mark.parametrize("kind", ["executor", "dask"])
def test_an_experiment_takes_an_executor_as_its_workers(kind, lent):
    grids = [
        fg.experiment(fg.problems.OneMax(9), runs=4, seed=1, workers=w) for w in (1, lent[kind])
    ]
    assert len({tuple(record["evaluations"] for record in grid.records) for grid in grids}) == 1
    with pytest.raises(TypeError, match="a map cannot"):
        fg.experiment(fg.problems.OneMax(9), workers=map)


@pytest.mark.parametrize("kind", ["executor", "dask"])
@pytest.mark.parametrize("many", [fg.experiment, fg.repeat])
def test_ctrl_c_stops_the_runs_on_lent_workers(kind, many, lent, tmp_path, monkeypatch):
    if kind == "dask":  # a cluster shares no folder with us
        monkeypatch.setattr("tempfile.gettempdir", lambda: str(tmp_path / "elsewhere"))

    def endless(x):
        (tmp_path / str(os.getpid())).touch()
        return 0

    def interrupt():
        import _thread

        while len(list(tmp_path.iterdir())) < 2:
            time.sleep(0.01)
        _thread.interrupt_main()

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        many(fg.Task(endless, 9, target=1), runs=6, workers=lent[kind])

    # Both workers have to be free for these two to meet.
    def meet(name):
        (tmp_path / f"free{name}").touch()
        while len(list(tmp_path.glob("free*"))) < 2:
            time.sleep(0.01)
        return 1

    runs = fg.repeat(
        fg.Task(lambda x: meet(os.getpid()), 3), runs=2, max_evaluations=1, workers=lent[kind]
    )
    assert runs.fitness.tolist() == [1, 1]


@posix_only
@pytest.mark.parametrize("kind", ["own", "unordered", "executor"])
def test_ctrl_c_keeps_the_runs_that_overtook_a_stuck_one(kind, lent, tmp_path, monkeypatch):
    settings = {"runs": 6, "seed": 1, "max_evaluations": 1}
    firsts = fg.repeat(fg.Task(rugged, 30), **settings)
    stuck = fg.maximize(rugged, 30, seed=firsts.seeds[0], max_evaluations=1).x

    def f(x):
        while (x == stuck).all() and not (tmp_path / "over").exists():
            time.sleep(0.01)
        return 7

    def interrupting(results):
        try:
            yield from itertools.islice(results, 5)
            main = threading.main_thread().ident
            threading.Timer(0.05, signal.pthread_kill, (main, signal.SIGINT)).start()
            yield from results
        finally:
            results.close()

    @contextlib.contextmanager
    def watched(*arguments):
        with open_dispatcher(*arguments) as dispatcher:
            results = dispatcher.results
            dispatcher.results = lambda jobs: interrupting(results(jobs))
            yield dispatcher

    monkeypatch.setattr("fastga_rs._experiments.repeats.open_dispatcher", watched)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            fg.repeat(fg.Task(f, 30), workers=lent.get(kind, 2), **settings)
    finally:
        (tmp_path / "over").touch()
    assert caught.value.fastga_runs.seeds.tolist() == firsts.seeds[1:].tolist()


def test_an_exception_drops_the_calls_that_have_not_begun():
    calls, release = [], threading.Event()

    def f(x):
        calls.append(x)
        if len(calls) == 2:
            raise KeyError
        return len(calls) == 1 or release.wait()

    with ThreadPoolExecutor(1) as thread:
        with pytest.raises(KeyError) as caught:
            fg.maximize(f, 30, workers=thread)
        release.set()
    assert (len(calls) <= 3, caught.value.fastga_result.evaluations) == (True, 1)


def test_a_large_function_reaches_a_worker_that_gets_no_lone_calls(monkeypatch):
    data = np.random.default_rng(0).random(10_000)
    stores = (OrderedDict(), OrderedDict())
    sizes = []

    def in_turns(function, points):
        for place, point in enumerate(points):
            # The second worker joins once the first holds the function.
            worker = place % 2 if stores[0] else 0
            monkeypatch.setattr("fastga_rs._evaluation.broadcast._unpacked", stores[worker])
            monkeypatch.setattr("fastga_rs._evaluation.broadcast.worker_name", str(worker).__str__)
            sizes.append(len(sent := pickle.dumps(function)))
            yield pickle.loads(sent)(point)

    fg.maximize(lambda x: data[:30] @ x, 30, workers=in_turns, max_evaluations=200, seed=1)
    assert 2 <= sum(size > data.nbytes for size in sizes) <= 5
