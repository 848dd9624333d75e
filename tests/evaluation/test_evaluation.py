"""The ways to evaluate a function must all make the same run."""

import ctypes
import functools
import multiprocessing
import os
import pickle
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numba
import numpy as np
import pytest
from support import each_algorithm, rugged, trace

import fastga_rs as fg

WEIGHTS = np.arange(30) * 7 % 11 - 4
BYTES, INTEGERS = (numba.types.CPointer(kind) for kind in (numba.uint8, numba.int64))


@numba.cfunc(numba.float64(BYTES, numba.intp))
def compiled_linear(x, n):
    total = 0.0
    for i in range(n):
        total += x[i] * WEIGHTS[i]
        x[i] = 9
    return total


@numba.cfunc(numba.float64(BYTES, numba.intp, INTEGERS, numba.intp, numba.float64))
def compiled_update(x, n, flipped, count, fitness):
    for i in range(count):
        fitness += (1 - 2 * x[flipped[i]]) * WEIGHTS[flipped[i]]
    return fitness


def update(parent, flipped, fitness):
    assert (np.diff(flipped) > 0).all()
    return fitness + (1 - 2 * parent[flipped]) @ WEIGHTS[flipped]


@each_algorithm
def test_every_way_gives_one_run(algorithm, backend):
    run = functools.partial(
        fg.minimize,
        space=30,
        algorithm=algorithm,
        max_evaluations=203,
        target=-31,
        seed=1,
        backend=backend,
    )
    expected, linear = trace(run(WEIGHTS.__matmul__)), WEIGHTS.__matmul__
    with ThreadPoolExecutor(3) as threads:
        for f, keywords in [
            (lambda rows: rows @ WEIGHTS, {"vectorized": True}),
            (
                lambda rows: list(rows @ WEIGHTS),
                {"vectorized": True, "workers": threads, "cache": 5},
            ),
            (linear, {"workers": threads}),
            (linear, {"workers": map}),
            (linear, {"cache": True}),
            (linear, {"repair": lambda x: x}),
            (linear, {"dtype": float}),
            (linear, {"incremental": update}),
            (compiled_linear, {}),
            (compiled_linear.ctypes, {"cache": True}),
            (compiled_linear, {"incremental": compiled_update}),
            (compiled_linear, {"incremental": update}),
        ]:
            assert trace(run(f, **keywords)) == expected, keywords


def test_processes_take_closures_and_do_not_change_the_run(backend):
    home = os.getpid()
    run = functools.partial(fg.maximize, space=30, max_evaluations=100, seed=1, backend=backend)
    expected = run(WEIGHTS.__matmul__, workers=1)
    assert expected.algorithm == fg.MuPlusLambda(1, 16, fg.PowerLaw(at_least_one=True))
    weights = WEIGHTS.copy()

    def elsewhere(x):
        return x @ weights if os.getpid() != home else None

    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        for workers in (2, 3, executor):
            assert trace(run(elsewhere, workers=workers)) == trace(expected)


def test_failures_in_workers():
    with pytest.raises(ZeroDivisionError) as caught:
        fg.maximize(lambda x: 1 // int(not x[0]), 4, x0=[0] * 4, workers=2, seed=1)
    assert caught.value.fastga_result.fitness == 1
    lock = threading.Lock()
    with pytest.raises(TypeError, match="ThreadPoolExecutor"):
        fg.maximize(lambda x: lock.locked(), 4, workers=2)
    with pytest.raises(ValueError, match="returned 0 results"):
        fg.maximize(sum, 4, workers=lambda f, points: [])


def test_vectorized_gets_whole_generations_within_the_budget(backend):
    shapes = []
    fg.maximize(
        lambda rows: shapes.append(rows.shape) or np.c_[rows.sum(axis=1), rows[:, 0]],
        9,
        fg.MuPlusLambda(4, 6),
        vectorized=True,
        max_evaluations=19,
        backend=backend,
    )
    assert shapes == [(1, 9), (3, 9), (6, 9), (6, 9), (3, 9)]
    with pytest.raises(ValueError, match="axis=1"):
        fg.maximize(np.sum, 9, vectorized=True, backend=backend)


@pytest.mark.parametrize("keywords", [{}, {"workers": map}])
def test_the_cache_saves_calls_and_is_bounded(keywords):
    for cache, is_enough in ((True, True), (8, True), (2, False)):
        calls = []
        result = fg.maximize(
            lambda x, calls=calls: calls.append(tuple(x)) or 0,
            3,
            cache=cache,
            max_evaluations=300,
            seed=1,
            **keywords,
        )
        assert (result.evaluations, len(set(calls)), len(calls) == 8) == (300, 8, is_enough)


def test_repair_comes_before_evaluation_and_is_kept(backend):
    def at_most_three(x):
        x[np.flatnonzero(x)[3:]] = 0

    sizes = []
    result = fg.maximize(
        lambda x: sizes.append(x.sum()) or x @ WEIGHTS,
        30,
        repair=at_most_three,
        target=18,
        seed=1,
        backend=backend,
    )
    assert (max(sizes), result.x.sum(), result.x @ WEIGHTS) == (3, 3, 18)
    assert (
        fg.optimize(
            fg.problems.OneMax(9), repair=at_most_three, max_evaluations=99, backend=backend
        ).fitness
        == 3
    )


def test_dtype(backend):
    seen = set()
    result = fg.maximize(
        lambda x: seen.add(x.dtype) or 0, 5, dtype=np.int16, max_evaluations=9, backend=backend
    )
    assert seen == {result.x.dtype} == {np.dtype(np.int16)}


def test_incremental_replaces_all_calls_but_the_first(backend):
    calls = []
    fg.maximize(
        lambda x: calls.append(x) or x @ WEIGHTS,
        30,
        incremental=update,
        max_evaluations=99,
        backend=backend,
    )
    assert len(calls) == 1
    with pytest.raises(ValueError, match="does not combine"):
        fg.maximize(sum, 30, incremental=update, cache=True)


def test_a_ctypes_function_on_permutations(backend):
    signature = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.POINTER(ctypes.c_int64), ctypes.c_ssize_t)
    f = signature(lambda x, n: 2**60 + sum(abs(x[i] - i) for i in range(n)))
    assert fg.minimize(
        f, fg.Permutations(6), target=2**60, seed=1, backend=backend
    ).x.tolist() == list(range(6))
    for wrong in (f, ctypes.CFUNCTYPE(ctypes.c_float, ctypes.c_void_p, ctypes.c_ssize_t)(min)):
        with pytest.raises(TypeError, match=r"uint8 \*x"):
            fg.minimize(wrong, 6, backend=backend)


@each_algorithm
@pytest.mark.parametrize("in_batches", [False, True])
def test_ask_and_tell_across_pickles(algorithm, in_batches, backend):
    optimizer = fg.Optimizer(
        30, algorithm, seed=1, maximize=False, max_evaluations=300, backend=backend
    )
    while optimizer.evaluations < 300:
        if in_batches:
            rows = optimizer.ask(optimizer.batch_size)
            optimizer.tell(rows, [rugged(x) for x in rows])
        else:
            x = optimizer.ask()
            optimizer = pickle.loads(pickle.dumps(optimizer))
            optimizer.tell(x, rugged(x))
    assert trace(optimizer.result) == trace(
        fg.minimize(rugged, 30, algorithm, seed=1, max_evaluations=300)
    )


@each_algorithm
def test_out_of_order_and_dropped(algorithm):
    traces = []
    for backend in ("rust", "python"):
        rng = np.random.default_rng(0)
        optimizer = fg.Optimizer(20, algorithm, seed=1, backend=backend)
        waiting, told = [], []
        for _ in range(600):
            waiting += list(optimizer.ask(2))
            told.append(waiting.pop(rng.integers(len(waiting))))
            optimizer.tell(told[-1], rugged(told[-1]))
            del waiting[:-9]
        assert rugged(optimizer.result.x) == optimizer.result.fitness == max(map(rugged, told))
        traces.append(trace(optimizer.result))
    assert traces[0] == traces[1]


def test_dropped_candidates_leave_nothing_behind():
    optimizer = fg.Optimizer(fg.Permutations(50), seed=1)
    optimizer.tell(optimizer.ask(), 1)
    size = len(pickle.dumps(optimizer))
    optimizer.ask(10_000)
    assert len(pickle.dumps(optimizer)) <= size + 2


def test_a_refused_tell_changes_nothing(backend):
    optimizer = fg.Optimizer(4, backend=backend)
    with pytest.raises(TypeError, match="number"):
        optimizer.tell(optimizer.ask(2), [1, None])
    with pytest.raises(ValueError, match="each of the 2 rows"):
        optimizer.tell(optimizer.ask(2), 1)
    with pytest.raises(ValueError, match="before the first"):
        _ = optimizer.result
