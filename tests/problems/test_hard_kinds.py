"""The default search on kinds of instance that single flips cannot solve, against known optima."""

import itertools
import tracemalloc

import numpy as np
import pytest
from support import trace

import fastga_rs as fg
from benches import encodings

P = fg.problems


@pytest.mark.parametrize("n", [2, 7, 16, 20])
def test_a_small_form_is_solved_and_proved_at_once(n):
    rng, points = np.random.default_rng(n), np.arange(2**n)[:, np.newaxis] >> np.arange(n) & 1
    for _ in range(3):
        weights = rng.integers(-9, 10, (n, n)) * rng.choice([0, 1, 10**6], (n, n))
        edges = np.array(list(itertools.combinations(range(n), 2)))
        for problem in P.Qubo(weights), P.MaxCut(edges, weights[tuple(edges.T)]):
            result, values = fg.optimize(problem, seed=1), problem(points)
            assert result.fitness == (values.max() if problem.maximize else values.min())
            assert (result.stop_reason, result.evaluations) == ("optimum", 2)
            assert fg.optimize(problem, max_evaluations=500).evaluations == 500


@pytest.mark.parametrize(
    "entry",
    [
        (encodings.assignment, 16, 300),
        (encodings.assignment, 12, 10**7),
        (encodings.assignment_with_inf, 10),
        (encodings.one_hot_chain, 30, 6, 10**4),
        (encodings.cardinality, 150, 30, 1000),
        (encodings.knapsacks, 40, 1, 500),
        (encodings.tied_cut, 12, 8, 10**9),
        (encodings.cover, 60, 600, 0.05, 30),
        (encodings.grid_set, 25, 100, 200),
    ],
    ids=lambda entry: f"{entry[0].__name__}{entry[1:]}",
)
@pytest.mark.parametrize("seed", [1, 2])
def test_an_encoded_job_reaches_its_optimum(entry, seed):
    problem, optimum, _ = encodings.made(entry, seed)
    result = fg.optimize(problem, target=optimum, max_evaluations=10**8, seed=seed)
    assert result.fitness == problem(result.x) == optimum


def test_a_checkpoint_keeps_the_shares_of_the_methods(tmp_path):
    problem = encodings.made((encodings.assignment, 30, 1000))[0]
    settings = {"seed": 1, "checkpoint": tmp_path / "run.json"}
    fg.optimize(problem, max_evaluations=3 * 10**6, **settings)
    resumed = fg.optimize(problem, max_evaluations=3 * 10**7, **settings)
    assert resumed.history[-1][0] > 3 * 10**6
    assert trace(resumed) == trace(fg.optimize(problem, max_evaluations=3 * 10**7, seed=1))


@pytest.mark.parametrize("metric", ["great-circle", "GEO"])
@pytest.mark.parametrize("size", [0.01, 85])
def test_distances_on_demand_are_those_of_the_matrix(metric, size):
    rng = np.random.default_rng(1)
    places = rng.uniform(-1, 1, (1000, 2)) * [size, 2 * size]
    places[:20] = places[20:40] * [-1, 1] + [0, 180]  # antipodes
    small = P.Tsp.from_coordinates(places, metric)
    large = P.Tsp.from_coordinates(np.vstack([places, places[:1]]), metric)
    tours = np.array([np.append(0, 1 + rng.permutation(999)) for _ in range(100)])
    tours[0] = np.arange(1000)
    tours[0, :40] = np.arange(40).reshape(2, 20).T.ravel()
    longer = np.column_stack([tours, np.full(100, 1000)])
    assert (large(longer) == small(tours) + (metric == "GEO")).all()
    assert large._score(longer[0]) == small._score(tours[0]) - (metric == "GEO")


def test_many_places_need_no_matrix():
    tracemalloc.start()
    places = np.random.default_rng(1).random((20_000, 2)) * [10, 10] + [-5, 175]
    problem = P.Tsp.from_coordinates(places, "great-circle")
    assert tracemalloc.get_traced_memory()[1] < 10**7
    tracemalloc.stop()
    # Beardwood, Halton and Hammersley: 0.7124 √(n A), on a square of 1,112 km.
    result = fg.optimize(problem, max_evaluations=3 * 10**6, seed=1)
    assert result.fitness == pytest.approx(0.7124 * 20_000**0.5 * 1112, rel=0.035)


@pytest.mark.parametrize("metric", [None, "GEO", "great-circle"])
def test_cities_at_one_place_are_visited_together(metric):
    rng = np.random.default_rng(1)
    places = rng.random((40, 2)) * 50
    crowded = P.Tsp.from_coordinates(places[rng.permutation(4000) % 40], metric)
    best = fg.optimize(P.Tsp.from_coordinates(places, metric), seed=1).fitness
    result = fg.optimize(crowded, max_evaluations=10**5, seed=1)
    assert result.fitness == crowded(result.x) == pytest.approx(best + 3960 * (metric == "GEO"))
    path = fg.optimize(crowded.open_path(start=5, end=6), max_evaluations=10**5, seed=1)
    assert (path.x[0], path.x[-1], sorted(path.x)) == (5, 6, list(range(4000)))
    assert path.fitness == crowded.open_path(start=5, end=6)(path.x) < 1.2 * result.fitness
