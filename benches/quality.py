"""How near the reference value each algorithm comes in two seconds on one core."""

import csv
import multiprocessing
import statistics
import time
from concurrent.futures import ProcessPoolExecutor

import fastga_rs as fg
from fastga_rs._base.checks import cores
from fastga_rs._cli.catalogue import FILES

from .harness import Row

SECONDS, SEEDS = 2, 5
SELECTION = (
    "G22",
    "bqp500",
    "knapPI_3_1000",
    "pcb442",
    "tai20a",
    "vc-exact_001",
    "uf100",
)
ALGORITHMS = {
    "default": None,
    "paper's (1+1)": fg.OnePlusOne(fg.PowerLaw(1.5)),
    "classic (1+1)": fg.OnePlusOne(fg.Standard()),
}


def allowed_gap(row, n):
    name = row["file"].partition("/")[2]
    if row["problem"] == "tsp":
        return 2 if n <= 100 else 5 if n == 442 else None
    if row["problem"] == "qap":
        return None if name.startswith("chr") else 2
    if row["problem"] == "max-sat":
        return 0 if name.startswith(("uf50", "uf100")) else None
    return {"max-cut": 0.5, "qubo": 0.1, "knapsack": 0.1, "vertex-cover": 1}.get(row["problem"])


def dwave(problem, reads):
    """The best values and the seconds of runs whose sweeps are fitted to fill the time."""
    import dimod
    from dwave.samplers import SimulatedAnnealingSampler

    model = dimod.BQM.from_numpy_vectors(
        -problem._linear, (*problem._pairs.T, -problem._couplings), 0, "BINARY"
    )

    def sample(sweeps, seed):
        started = time.perf_counter()
        best = (
            SimulatedAnnealingSampler()
            .sample(model, num_sweeps=int(sweeps), num_reads=reads, seed=seed)
            .first.sample
        )
        return problem([best[i] for i in range(problem.n)]), time.perf_counter() - started

    sweeps = 20
    while (elapsed := sample(sweeps, 0)[1]) < SECONDS / 3:
        sweeps *= min(10, SECONDS / 2 / elapsed)
    return list(
        zip(*(sample(sweeps * SECONDS / elapsed, seed) for seed in range(SEEDS)), strict=True)
    )


def measure(instances, row):
    problem, reference = FILES[row["problem"]].read(instances / row["file"]), float(row["value"])

    def gaps(values):
        """In percent; where the reference is 0, in units."""
        sign, scale = 1 if problem.maximize else -1, abs(reference) / 100 or 1
        return [sign * (reference - value) / scale + 0.0 for value in values]

    found = {}
    for name, algorithm in ALGORITHMS.items():
        runs = fg.repeat(
            problem, algorithm, SEEDS, seed=1, workers=1, max_seconds=SECONDS, target=reference
        )
        found[name] = [
            gap if feasible else float("inf")
            for gap, feasible in zip(gaps(runs.fitness.tolist()), runs.feasible, strict=True)
        ]
    limit = allowed_gap(row, problem.n)
    if row["problem"] in ("max-cut", "qubo"):
        # One long cooling or ten short ones, whichever is better here.
        values, seconds = min(
            (dwave(problem, reads) for reads in (1, 10)),
            key=lambda runs: statistics.median(gaps(runs[0])),
        )
        found[f"dwave-samplers in {statistics.median(seconds):.1f} s"] = gaps(values)
        limit = min(limit, statistics.median(gaps(values)))
    return [
        Row.of(row["file"], f"% gap, {name}", values, at_most=limit if name == "default" else None)
        for name, values in found.items()
    ]


def all_instances(instances, selection=("",)):
    rows = csv.DictReader((instances / "index.csv").read_text().splitlines())
    rows = [row for row in rows if any(name in row["file"] for name in selection)]
    with ProcessPoolExecutor(cores(), multiprocessing.get_context("spawn")) as pool:
        for measured in pool.map(measure, [instances] * len(rows), rows):
            yield from measured


def some_instances(instances):
    return all_instances(instances, SELECTION)
