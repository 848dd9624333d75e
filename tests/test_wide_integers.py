"""On Windows, numpy 1 makes integers of 32 bits unless it is told otherwise."""

import numpy as np
import pytest

import fastga_rs as fg
from fastga_rs import problems as P

LARGE = 2 * 10**9
# The product of two vertex numbers then exceeds 32 bits.
N = 50_000


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("ring.csv", "from,to\n" + "".join(f"{u},{(u + 1) % N}\n" for u in range(N))),
        (
            "ring.graph",
            f"{N} {N}\n" + "".join(f"{(u - 1) % N + 1} {(u + 1) % N + 1}\n" for u in range(N)),
        ),
    ],
    ids=["edges", "metis"],
)
def test_a_graph_with_many_vertices(name, text, write):
    ring = P.MaxCut.read(write(text, name))
    assert fg.optimize(ring, x0=np.arange(N) % 2, max_evaluations=1).fitness == N


def test_what_the_user_receives_adds_up(backend):
    choices = fg.Choices([LARGE, LARGE - 1], 3)
    result = fg.maximize(np.sum, choices, max_evaluations=200, seed=1, backend=backend)
    assert result.fitness == 3 * LARGE
    runs = fg.repeat(fg.Task(lambda x: LARGE, 3), runs=3, max_evaluations=1, backend=backend)
    assert runs.fitness.sum() == 3 * LARGE
    history = fg.optimize(P.OneMax(9), seed=1, backend=backend).history
    assert history.fitness.dtype == history.evaluations.dtype == np.int64


def test_the_penalties_in_a_history(backend):
    problem = P.VertexCover([(u, u + 1) for u in range(N)])
    x0, algorithm = np.zeros(N + 1, bool), fg.OnePlusOne()
    result = fg.optimize(problem, algorithm, x0=x0, max_evaluations=1, backend=backend)
    assert result.history[0][1] == result.fitness == problem(x0) > 2**31
