"""Wrote the files under v2/, when that version was new. The tests import its cases."""

import pickle
import sys
from pathlib import Path

import fastga_rs as fg

SPACE = {
    "mask": fg.Subsets(8, (2, 5)),
    "counts": fg.Integers([0, -9], [99, 9]),
    "act": fg.Choices(["relu", None, 3]),
    "rate": fg.Reals(1e-6, 1, log=True),
    "shift": fg.Reals(-1, 1, n=2),
}
SETTINGS = {"algorithm": fg.MuPlusLambda(3, 4, fg.Sweep(2.0), 0.5), "seed": 1, "keep": 3}


def f(x):
    parts = (x["mask"][::2].sum(), x["counts"].sum(), x["act"] is None, x["rate"], x["shift"][0])
    return round(float(sum(parts)), 6)


def g(x):
    return x["counts"][0] - 40


def run(budget, **keywords):
    starts = list(fg.Optimizer(SPACE, seed=2).ask(2))
    return fg.maximize(
        f, SPACE, constraints=g, x0=starts, max_evaluations=budget, **SETTINGS, **keywords
    )


def step(optimizer, count):
    for _ in range(count):
        optimizer.tell(x := optimizer.ask(), f(x), g(x))
    return optimizer


def grid(runs, out):
    task = {"mixed": fg.Task(f, SPACE, constraints=g)}
    return fg.experiment(task, runs=runs, max_evaluations=50, seed=1, out=out)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    run(45, checkpoint=folder / "checkpoint.json")
    grid(2, folder / "experiment")
    sampler = fg.Sampler(seed=1)
    objects = (step(fg.Optimizer(SPACE, **SETTINGS), 45), SPACE, sampler.bits(70, size=3), sampler)
    (folder / "objects.pickle").write_bytes(pickle.dumps(objects))
