"""A compiled function that fails says so, and one that needs the interpreter gets it."""

import ctypes
import shutil
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pandas as pd
import pytest
from support import posix_only, run_python

import fastga_rs as fg

ARGUMENTS = (ctypes.POINTER(ctypes.c_uint8), ctypes.c_ssize_t)


def failing(x, n):
    if x[0]:
        raise ValueError("out of range")
    return -1.0 - x[1]


def numba_function():
    return numba.cfunc(numba.float64(numba.types.CPointer(numba.uint8), numba.intp))(failing)


@pytest.mark.parametrize(
    "make",
    [
        lambda: ctypes.CFUNCTYPE(ctypes.c_double, *ARGUMENTS)(failing),
        lambda: ctypes.PYFUNCTYPE(ctypes.c_double, *ARGUMENTS)(failing),
        numba_function,
    ],
)
def test_an_exception_is_raised_and_never_a_fitness(make, backend):
    f = make()
    with ThreadPoolExecutor(2) as threads:
        for keywords in ({}, {"cache": True}, {"workers": threads}, {"constraints": lambda x: 0}):
            with pytest.raises(ValueError, match="out of range") as caught:
                fg.maximize(f, 20, x0=[0] * 20, seed=1, backend=backend, **keywords)
            assert caught.value.fastga_result.fitness == -1
    with pytest.warns(RuntimeWarning, match="out of range"):
        fg.experiment(fg.Task(f, 20), runs=2, seed=1, backend=backend)


def test_a_callback_that_returns_no_number_is_refused():
    with pytest.raises(TypeError, match="NoneType"):
        fg.maximize(ctypes.CFUNCTYPE(ctypes.c_double, *ARGUMENTS)(lambda x, n: None), 5)


def test_other_unraisable_exceptions_are_passed_on(monkeypatch):
    class Broken:
        def __del__(self):
            raise KeyError

    seen = []
    monkeypatch.setattr(sys, "unraisablehook", seen.append)
    f = ctypes.CFUNCTYPE(ctypes.c_double, *ARGUMENTS)(lambda x, n: bool(Broken()))
    assert fg.maximize(f, 5, max_evaluations=3).fitness == 1
    ctypes.CFUNCTYPE(ctypes.c_double)(lambda: 1 / 0)()
    assert [report.exc_type for report in seen] == [KeyError] * 3 + [ZeroDivisionError]


@posix_only
@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_a_pydll_function_has_the_interpreter_and_may_raise(tmp_path):
    source = """
        #include <Python.h>
        double count(unsigned char *x, Py_ssize_t n) {
            PyObject *bytes = PyBytes_FromStringAndSize((char *)x, n);
            PyObject *ones = PyObject_CallMethod(bytes, "count", "i", 1);
            double value = PyLong_AsDouble(ones);
            Py_DECREF(bytes);
            Py_DECREF(ones);
            if (value == 30) PyErr_SetString(PyExc_OverflowError, "full");
            return value;
        }
    """
    library, headers = tmp_path / "count.so", sysconfig.get_path("include")
    command = ["cc", "-shared", "-fPIC", "-I", headers, "-o", library, "-x", "c", "-"]
    subprocess.run(command, input=source.encode(), check=True)
    code = """
        import ctypes, sys, fastga_rs as fg
        f = ctypes.PyDLL(sys.argv[1]).count
        f.argtypes, f.restype = (ctypes.c_void_p, ctypes.c_ssize_t), ctypes.c_double
        print(fg.maximize(f, 20, seed=1).fitness)
        try:
            fg.maximize(f, 30, seed=1)
        except OverflowError as error:
            print(error)
    """
    assert run_python(code, library).stdout.split() == ["20.0", "full"]


def compiled(function, cell, returns=numba.float64):
    return numba.cfunc(returns(numba.types.CPointer(cell), numba.intp))(function)


def rugged(x, n):
    total = 0.0
    for i in range(n):
        total += (i + 1) * ((x[i] * 3.0 + i) % 5)
    return total


def too_much(x, n):
    return x[0] * 1.0 + x[n - 1] - 1.5


def flat(x):
    parts = x.values() if isinstance(x, dict) else [x]
    values = [flat(p) if isinstance(p, dict) else np.atleast_1d(p).tolist() for p in parts]
    return ["abc".index(v) if isinstance(v, str) else v for part in values for v in part]


SPACES = {
    "bits": (12, "uint8"),
    "permutations": (fg.Permutations(7), "int64"),
    "subsets": (fg.Subsets(40, (2, 5)), "uint8"),
    "one integer": (fg.Integers(-9, 9), "int64"),
    "one real": (fg.Reals(-1, 1), "float64"),
    "flags": (fg.Choices([True, False], 6), "uint8"),
    "numbers": (fg.Choices([7, -2, 1], 6), "int64"),
    "mixed numbers": (fg.Choices([7, 0.5, True], 6), "float64"),
    "words": (fg.Choices(["a", "b", "c"], 6), "int64"),
    "dict of masks": ({"a": fg.Bits(4), "b": fg.Subsets(9, 3)}, "uint8"),
    "dict of integers": (
        {"a": fg.Bits(4), "b": fg.Permutations(4), "c": fg.Choices([5, 1])},
        "int64",
    ),
    "nested dict": (
        {"a": fg.Subsets(5, 2), "b": {"c": fg.Reals(0, 2, 2), "d": fg.Choices([3, 0], 2)}},
        "float64",
    ),
}


@pytest.mark.parametrize("name", SPACES)
def test_compiled_functions_and_constraints_make_the_run_of_python_ones(name, monkeypatch):
    space, cell = SPACES[name]
    f, g = (compiled(own, getattr(numba, cell)) for own in (rugged, too_much))
    plain_f, plain_g = (lambda x, own=own: own(flat(x), len(flat(x))) for own in (rugged, too_much))

    def run(f, g, **more):
        result = fg.minimize(f, space, constraints=g, max_evaluations=300, seed=1, **more)
        return flat(result.x), list(result.history), result.violation

    expected = run(plain_f, plain_g)
    assert run(f, g, backend="python") == run(f, plain_g) == run(plain_f, [g]) == expected
    free = run(plain_f, None)
    # From here on, a call through Python would fail.
    monkeypatch.delattr("fastga_rs._evaluation.compiled.Compiled.__call__")
    monkeypatch.delattr("fastga_rs._evaluation.scores.Scorer.__call__")
    assert run(f, g) == run(f, g, cache=True, keep=2) == expected
    assert run(f, None) == free


def test_a_compiled_constraint_that_is_nan_or_raises_says_so(backend):
    f = compiled(rugged, numba.uint8)
    nan = compiled(lambda x, n: np.nan if x[0] else 0.0, numba.uint8)
    with pytest.warns(RuntimeWarning, match="a constraint was NaN"):
        result = fg.maximize(f, 9, constraints=nan, seed=1, max_evaluations=300, backend=backend)
    assert result.feasible
    assert not result.x[0]
    with pytest.raises(ValueError, match="out of range"):
        fg.maximize(f, 9, constraints=numba_function(), seed=1, backend=backend)
    with pytest.raises(TypeError, match=r"signature R\(uint8 \*x"):
        fg.maximize(f, 9, constraints=compiled(too_much, numba.int64), backend=backend)


@pytest.mark.parametrize("part", [fg.Integers(0, 2**60), fg.Choices([2**60 + 1, 1])])
def test_a_space_that_one_array_cannot_hold_is_refused(part):
    with pytest.raises(TypeError, match="float64, which cannot hold every value"):
        fg.maximize(compiled(rugged, numba.float64), {"a": part, "b": fg.Reals(0, 1)})


@pytest.mark.parametrize(
    "form",
    [
        np.asarray,
        list,
        lambda values: values[::-1].copy()[::-1],
        lambda values: values.astype(">f8"),
        lambda values: [values],
        lambda values: values.reshape(1, 1, -1),
        pd.Series,
    ],
)
def test_every_form_of_a_constraints_values_is_added_up_from_the_left(form, backend):
    values, total = np.random.default_rng(0).normal(size=1000), 0.0
    for value in values[values > 0]:
        total += value
    assert total != values.clip(0).sum()
    settings = {"max_evaluations": 3, "backend": backend}
    assert fg.maximize(sum, 5, constraints=lambda x: form(values), **settings).violation == total
