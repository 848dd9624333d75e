"""How near the reference value each algorithm comes in two seconds on one core."""

import csv
import json
import multiprocessing
import statistics
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import fastga_rs as fg
from fastga_rs._base.checks import cores
from fastga_rs._cli.catalogue import read_instance

from . import encodings
from .harness import Row
from .solvers import SECONDS, SEEDS, peer_of

SELECTION = ("G22", "bqp500", "knapPI_3_1000", "pcb442", "tai20a", "vc-exact_001", "uf100")
# Files on which no kick always reaches the reference.
UNSETTLED = ("G39", "G63", "G81", "d1291", "fnl4461", "usa13509", "tai50a", "tho150", "frb45")
DEFAULT = {"default": None}
PAPER = {"paper's (1+1)": fg.OnePlusOne(fg.PowerLaw(1.5))}
KICKS = {
    repr(kick): fg.Tailored(kick)
    for kick in (fg.PowerLawFlips(2), fg.PowerLawFlips(1.5), fg.Flips(1), fg.Flips(4), fg.Flips(16))
}
# The gaps that these files of other families must keep to.
FAMILY_LIMITS = {"portfolio": 1, "ising3.0": 0.15, "uai_Grids": 0.15, "rail507": 4.1, "sts729": 2.6}


def allowed_gap(row, n):
    if "peer" in row:
        return next((most for name, most in FAMILY_LIMITS.items() if name in row["file"]), None)
    if row["problem"] == "tsp":
        return 1 if n <= 6000 else 3
    if row["problem"] == "max-sat":
        return 5 if float(row["value"]) else 0
    if "brock400" in row["file"]:  # built to mislead
        return None
    return {"max-cut": 0.6, "qubo": 0.01, "knapsack": 0.01, "qap": 1.5}.get(row["problem"], 0.3)


def listed(folder, selection=("",)):
    rows = csv.DictReader((folder / "index.csv").read_text().splitlines())
    return [row for row in rows if any(name in row["file"] for name in selection)]


def measure(folder, algorithms, with_peer, row):
    warnings.filterwarnings("ignore", ".* only counts")
    problem = read_instance(
        row["problem"], folder / row["file"], json.loads(row.get("options") or "{}")
    )
    return measured(problem, algorithms, with_peer, row)


def measured(problem, algorithms, with_peer, row):
    """`row` is as in an index.csv."""
    reference = float(row["value"])

    def gaps(values):
        """In percent of the value with its offset; where that is 0, in units."""
        sign, scale = 1 if problem.maximize else -1, abs(reference + float(row.get("offset") or 0))
        return [sign * (reference - value) / (scale / 100 or 1) + 0.0 for value in values]

    rows = []
    for name, algorithm in algorithms.items():
        found, seconds = [], []
        for seed in range(SEEDS):
            problem._native_cache = None  # so that each run pays for its set-up
            run = fg.optimize(problem, algorithm, max_seconds=SECONDS, target=reference, seed=seed)
            found.append(gaps([run.fitness])[0] if run.feasible else float("inf"))
            seconds.append(run.seconds)
        limit = None if algorithm else allowed_gap(row, problem.n)
        title = f"% gap, {name} in {statistics.median(seconds):.2f} s"
        rows.append(Row.of(row["file"], title, found, at_most=limit))
    if with_peer and (peer := peer_of(row["problem"], problem)):
        name, values, seconds = peer
        title = f"% gap, {name} in {statistics.median(seconds):.2f} s"
        rows.append(Row.of(row["file"], title, gaps(values)))
    if row.get("peer"):
        title = f"% gap, {row['peer']} as in the index"
        rows.append(Row.of(row["file"], title, gaps([float(row["peer_value"])])))
    return rows


def on_all_cores(folder, algorithms, with_peer, selection=("",)):
    with ProcessPoolExecutor(cores(), multiprocessing.get_context("spawn")) as pool:
        work = partial(measure, folder, algorithms, with_peer)
        for rows in pool.map(work, listed(folder, selection)):
            yield from rows


def some_instances(instances):
    return on_all_cores(instances, DEFAULT | PAPER, True, SELECTION)


def all_instances(instances):
    return on_all_cores(instances, DEFAULT, False)


def hard_instances(instances):
    return on_all_cores(instances.with_name("hard"), DEFAULT, True)


def families(instances):
    return on_all_cores(instances.with_name("families"), DEFAULT, False)


def encoded_job(name, entry):
    problem, optimum, offset = encodings.made(entry)
    return measured(
        problem, DEFAULT, False, {"file": name, "value": optimum, "offset": offset, "peer": ""}
    )


def encoded_jobs(instances):
    jobs = encodings.TUNED | {f"{name}, held out": own for name, own in encodings.HELD_OUT.items()}
    with ProcessPoolExecutor(cores(), multiprocessing.get_context("spawn")) as pool:
        for rows in pool.map(encoded_job, jobs, jobs.values()):
            yield from rows


def kicks(instances):
    return on_all_cores(instances.with_name("hard"), KICKS, False, UNSETTLED)


def islands(instances):
    """The mean time to the median fitness that one worker has after a second, over 21 seeds.

    A run that misses it in four seconds adds its time to those of the others.
    """
    folder = instances.with_name("hard")
    for row in listed(folder, UNSETTLED):
        solve = partial(fg.optimize, read_instance(row["problem"], folder / row["file"], {}))
        target = statistics.median(solve(max_seconds=1, seed=100 + s).fitness for s in range(5))
        runs = [
            [solve(target=target, max_seconds=4, seed=seed, workers=k) for k in (1, 2)]
            for seed in range(21)
        ]
        one, two = (
            sum(run.seconds for run in same) / sum(run.stop_reason == "target" for run in same)
            for same in zip(*runs, strict=True)
        )
        yield Row.of(row["file"], "speed-up of 2 workers", [one / two], at_least=1.6)
