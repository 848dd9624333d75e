"""Wrote v2/globe with 10a1f52, which knew a tour on the Earth by its matrix. Never run it again."""

from pathlib import Path

import numpy as np

import fastga_rs as fg

PLACES = np.random.default_rng(1).random((1100, 2)).round(6) * [160, 340] - [80, 170]
# No distance between these is near a tie of its rounding, so every processor has the same matrix.
REGION = np.random.default_rng(36).random((1100, 2)).round(6) + np.array([47, 8])
ANNEALING = fg.Annealing(fg.Moves(("reversal",), fg.Flips(1)), (50, 50))


def problems():
    tour = fg.problems.Tsp.from_coordinates(REGION, "great-circle")
    return {
        "great-circle": tour,
        "GEO": fg.problems.Tsp.from_coordinates(PLACES, "GEO"),
        "path": tour.open_path(start=3),
        "short": fg.problems.Tsp.from_coordinates(REGION[:40], "great-circle"),
    }


def run(problem, evaluations, checkpoint=None):
    return fg.optimize(
        problem, ANNEALING, max_evaluations=evaluations, seed=1, checkpoint=checkpoint
    )


def study(runs, out):
    return fg.experiment(problems(), ANNEALING, runs, max_evaluations=50, seed=1, out=out)


if __name__ == "__main__":
    (folder := Path(__file__).parent / "v2/globe").mkdir()
    for name, problem in problems().items():
        run(problem, 50, folder / f"{name}.json")
    study(1, folder / "experiment")
    (folder / "experiment/.lock").unlink(missing_ok=True)
