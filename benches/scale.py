"""Many runs, large sizes, memory, imports and Ctrl-C."""

import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import fastga_rs as fg
from fastga_rs import problems as P

from .built_in import PAPER
from .harness import Row, compare, counted, interleaved


def child(code):
    return [
        sys.executable,
        "-c",
        f"import time, numpy as np, fastga_rs as fg; P = fg.problems\n{code}",
    ]


def peak_megabytes(command):
    """From /proc, since the peak that `resource` reports is inherited from the parent."""
    report = "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    return int(subprocess.check_output([*command[:-1], command[-1] + report]).split()[-1]) / 1000


def seconds(action, repeats=3):
    return interleaved([counted(1, action)], repeats)[0]


def many_runs(instances):
    def repeat(problem, runs, workers):
        return lambda: int(fg.repeat(problem, PAPER, runs, workers=workers).evaluations.sum())

    problem = P.Jump(20, 3)
    yield from compare(
        "repeat on 2 cores",
        repeat(problem, 3000, 2),
        {"1 core": repeat(problem, 3000, 1)},
        {"1 core": 1.8},
        repeats=9,
    )
    short = P.NK(50, 3)
    many, one = interleaved(
        [
            lambda: int(
                fg.repeat(short, PAPER, 10**5, workers=1, max_evaluations=100).evaluations.sum()
            ),
            lambda: fg.optimize(short, PAPER, max_evaluations=10**7).evaluations,
        ],
        3,
    )
    yield Row.of(
        "100,000 runs of 100 evaluations on NK(50, 3)",
        "cost / one run of as many",
        np.divide(many, one),
        at_most=1.5,
    )
    few, lots = (
        peak_megabytes(child(f"fg.repeat(P.OneMax(10), runs={runs})")) for runs in (10**5, 10**6)
    )
    yield Row.of("repeat", "peak bytes for each run", [(lots - few) / 0.9])


def theory(instances):
    for problem in (P.Jump(1000, 8), P.Plateau(1000, 1000)):
        samples = seconds(
            lambda problem=problem: fg.theory.expected_runtime(problem, fg.PowerLaw()), 1
        )
        yield Row.of(f"expected_runtime of {problem}", "seconds", samples, at_most=5)
    mutations = [fg.Standard(), *map(fg.PowerLaw, (1.5, 2, 3, 4))]
    samples = seconds(
        lambda: [
            fg.theory.sample_runtimes(P.Jump(n, 8), m, 1000)
            for n in range(20, 151, 10)
            for m in mutations
        ],
        1,
    )
    yield Row.of("the paper's main experiment, sampled", "seconds", samples, at_most=10)


def memory(instances):
    large = peak_megabytes(
        child("fg.optimize(P.OneMax(10**7), fg.OnePlusOne(), max_evaluations=10**7)")
    )
    yield Row.of("OneMax(10⁷), 10⁷ evaluations", "peak MB", [large], at_most=200)
    short, long = (
        peak_megabytes(child(f"fg.maximize(np.count_nonzero, 100, max_evaluations={budget})"))
        for budget in (10**4, 10**7)
    )
    yield Row.of(
        "a Python callable, 10⁷ against 10⁴ evaluations",
        "peak memory ratio",
        [long / short],
        at_most=1.05,
    )


def loading(instances):
    rng, costs = np.random.default_rng(1), []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.txt")
        for edges in (10**6, 2 * 10**6):
            np.savetxt(path, rng.integers(0, edges // 5, (edges, 2)), "%d")
            code = f"fg.optimize(P.MaxCut.read({str(path)!r}), max_evaluations=1)"
            times = seconds(lambda: fg.optimize(P.MaxCut.read(path), max_evaluations=1))
            costs.append((times, peak_megabytes(child(code))))
    (small, small_peak), (large, large_peak) = costs
    yield Row.of("read 10⁶ edges and start a run", "seconds", small, at_most=2)
    yield Row.of("twice the edges", "time ratio", np.divide(large, small))
    yield Row.of("twice the edges", "peak memory ratio", [large_peak / small_peak])


def dense_qubo(instances):
    make = "np.random.default_rng(1).normal(size=(3000, 3000))"
    name = "a Qubo from 3,000 × 3,000 reals"
    matrix = np.random.default_rng(1).normal(size=(3000, 3000))
    yield Row.of(name, "seconds to build", seconds(lambda: P.Qubo(matrix)))
    yield Row.of(name, "peak MB", [peak_megabytes(child(f"import numpy as np; P.Qubo({make})"))])


def largest(instances):
    """The densest function that is still traced, and a long tour."""
    for name, code in {
        "compile a dense quadratic form of 4,000 bits": (
            "q = np.random.default_rng(1).integers(-9, 9, (4000, 4000))\n"
            "fg.compile(lambda x: x @ q @ x, 4000)"
        ),
        "a second on a tour of 100,000 cities": (
            "places = np.random.default_rng(1).random((10**5, 2))\n"
            "fg.optimize(P.Tsp.from_coordinates(places), max_seconds=1)"
        ),
    }.items():
        started = time.perf_counter()
        yield Row.of(name, "peak MB", [peak_megabytes(child(code))])
        yield Row.of(name, "seconds", [time.perf_counter() - started])


def imports(instances):
    modules = {
        "numpy alone": "numpy",
        "numba": "numba",
        "fastga": "fastga",
        "DEAP": "deap.tools",
        "moptipy": "moptipy.api.execution, moptipy.algorithms.so.rls",
        "pymoo": "pymoo.algorithms.soo.nonconvex.ga",
        "Nevergrad": "nevergrad",
    }
    commands = {
        name: [sys.executable, "-c", f"import {module}"]
        for name, module in ({"ours": "fastga_rs"} | modules).items()
    }
    works = {
        name: counted(1, lambda command=command: subprocess.check_call(command))
        for name, command in commands.items()
    }
    yield from compare(
        "start Python and import", works.pop("ours"), works, {"numpy alone": 1 / 1.3}, 9
    )
    own = peak_megabytes(commands.pop("ours"))
    yield from (
        Row.of("peak memory after import", name, [peak_megabytes(command) / own])
        for name, command in commands.items()
    )


def interrupts(instances):
    calls = {
        "a built-in problem": "fg.optimize(P.Jump(200, 20))",
        "repeat": "fg.repeat(P.Jump(200, 20))",
        "2 busy workers": "fg.maximize(lambda x: time.sleep(60), 9, workers=2)",
    }
    for name, call in calls.items():
        code = (
            "import signal; signal.signal(2, signal.default_int_handler); print(flush=True)\n"
            f"try: {call}\nexcept KeyboardInterrupt: print(flush=True)"
        )
        delays = []
        for _ in range(3):
            with subprocess.Popen(child(code), stdout=subprocess.PIPE) as process:
                process.stdout.readline()
                time.sleep(0.8)
                started = time.perf_counter()
                process.send_signal(signal.SIGINT)
                process.stdout.readline()
                delays.append(time.perf_counter() - started)
        yield Row.of(f"Ctrl-C during {name}", "seconds", delays, at_most=0.2)
