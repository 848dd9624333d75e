"""A compiled function that fails says so, and one that needs the interpreter gets it."""

import ctypes
import shutil
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor

import numba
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
