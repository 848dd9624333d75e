"""A problem's own search keeps the promises of every run, on one island and on several."""

import json

import numpy as np
import pytest
from support import trace

import fastga_rs as fg

P = fg.problems


def problems():
    """Each with a budget that spans a round on three islands, and too hard to be solved in it."""
    rng = np.random.default_rng(0)

    def edges(n, m):
        return rng.integers(n, size=(m, 2))

    def clauses(count, length):
        return (
            rng.integers(1, 301, (count, length)) * rng.choice([-1, 1], (count, length))
        ).tolist()

    sizes = rng.integers(10**6, 10**7, 300)
    return {
        "tour": (P.Tsp.from_coordinates(rng.random((900, 2))), 900_001),
        "path": (
            P.Tsp(rng.integers(1000, size=(150, 150)), no_edge=np.inf).open_path(3, 7),
            700_001,
        ),
        "assignment": (P.Qap(*rng.integers(100, size=(2, 25, 25))), 4_000_001),
        "cut": (P.MaxCut(edges(1500, 5000)), 5_000_001),
        "cover": (P.VertexCover(edges(1500, 6000)), 120_000_001),
        "clique": (P.Clique(edges(300, 5000)), 2_000_001),
        "matching": (P.Matching(edges(500, 3000), rng.random(3000), weighted=True), 1_500_001),
        "formula": (
            P.MaxSat(clauses(600, 2), rng.integers(1, 99, 600), hard=clauses(900, 3)),
            400_001,  # a round takes seconds, and has a test of its own
        ),
        "knapsack": (P.Knapsack(sizes + 10**6, sizes, sizes.sum() // 2), 400_001),
    }


PROBLEMS = problems()
each_problem = pytest.mark.parametrize("name", PROBLEMS)
each_count = pytest.mark.parametrize("workers", [1, 3])


def finished_rounds(checkpoint):
    return json.loads(checkpoint.read_text())["content"]["state"]["numbers"][1]


@each_problem
@each_count
def test_a_run_is_the_same_however_it_is_cut_up(name, workers, tmp_path):
    problem, budget = PROBLEMS[name]
    settings = {"seed": 1, "workers": workers}
    whole = fg.optimize(problem, max_evaluations=budget, **settings)
    assert whole.algorithm.islands == workers
    assert (whole.evaluations, whole.stop_reason) == (budget, "max_evaluations")
    assert whole.feasible
    assert whole.fitness == problem(whole.x)
    counts = [count for count, _ in whole.history]
    assert counts == sorted(set(counts))

    heard = []
    paused = fg.optimize(problem, max_evaluations=budget, callback=heard.append, **settings)
    assert trace(paused) == trace(whole)
    assert [(best.evaluations, problem(best.x)) for best in heard] == list(whole.history)

    for stop in sorted({1, 2, 3, counts[-1] - 1, counts[-1], budget // 3, budget // 2, budget}):
        part = fg.optimize(problem, max_evaluations=stop, checkpoint=tmp_path / "run", **settings)
        assert part.evaluations == stop
        assert list(part.history) == [entry for entry in whole.history if entry[0] <= stop]
        assert part.fitness == problem(part.x)
    assert trace(part) == trace(whole)
    assert finished_rounds(tmp_path / "run") >= (name != "formula")

    feasible = [best for best in heard if best.feasible]
    count, fitness = (getattr(feasible[len(feasible) // 2], a) for a in ("evaluations", "fitness"))
    reached = fg.optimize(problem, target=fitness, **settings)
    assert (reached.evaluations, problem(reached.x), reached.success) == (count, fitness, True)


@pytest.mark.parametrize(("workers", "budget"), [(1, 24_000_000), (2, 48_000_000)])
def test_a_run_on_a_formula_is_the_same_across_the_end_of_a_round(workers, budget, tmp_path):
    def run(budget, name):
        settings = {"seed": 1, "workers": workers, "checkpoint": tmp_path / name}
        result = fg.optimize(PROBLEMS["formula"][0], max_evaluations=budget, **settings)
        assert finished_rounds(tmp_path / name) == 1
        state = json.loads((tmp_path / name).read_text())["content"]["state"]
        return trace(result), state["points"], state["numbers"]

    run(budget - 1_000_000, "parts")
    assert run(budget, "parts") == run(budget, "whole")


@each_problem
def test_patience_counts_from_the_last_improvement(name):
    result = fg.optimize(PROBLEMS[name][0], patience=20_000, seed=1, workers=2)
    assert result.evaluations == list(result.history)[-1][0] + 20_000


@each_problem
def test_a_run_goes_on_from_its_start(name):
    problem, budget = PROBLEMS[name]
    poor, good = (fg.optimize(problem, max_evaluations=b, seed=1) for b in (1, budget))
    result = fg.optimize(problem, x0=[poor.x, good.x], max_evaluations=budget // 10, seed=2)
    assert list(result.history)[:2] == [(1, poor.fitness), (2, good.fitness)]
    assert result.fitness == problem(result.x)


def test_a_good_start_is_improved_and_not_rebuilt():
    problem = P.Tsp.from_coordinates(np.random.default_rng(1).random((3000, 2)))
    good = fg.optimize(problem, max_evaluations=2 * 10**6, seed=1)
    spoilt = good.x.copy()
    spoilt[100:200] = spoilt[100:200][::-1]
    warm, cold = (
        fg.optimize(problem, x0=x, max_evaluations=500_000, seed=2) for x in (spoilt, None)
    )
    assert warm.fitness <= good.fitness < cold.fitness


def test_islands_add_up_their_gains():
    problem = P.Tsp.from_coordinates(np.random.default_rng(1).random((5000, 2)))
    one, two = (
        fg.optimize(problem, max_evaluations=k * 2 * 10**6, workers=k, seed=1) for k in (1, 2)
    )
    assert two.fitness < 0.9995 * one.fitness


def test_a_stored_default_keeps_its_islands(tmp_path):
    problem, path = PROBLEMS["tour"][0], tmp_path / "run"
    fg.optimize(problem, max_evaluations=1000, checkpoint=path, seed=1)
    with pytest.warns(RuntimeWarning, match="workers has no effect"):
        resumed = fg.optimize(problem, max_evaluations=5000, checkpoint=path, workers=2)
    assert trace(resumed) == trace(fg.optimize(problem, max_evaluations=5000, seed=1))


def test_repeat_makes_the_runs_of_optimize():
    problem = PROBLEMS["tour"][0]
    runs = fg.repeat(problem, runs=3, max_evaluations=50_000, seed=1, workers=2)
    alone = [fg.optimize(problem, max_evaluations=50_000, seed=int(s)).fitness for s in runs.seeds]
    assert runs.fitness.tolist() == alone


def test_a_named_algorithm_has_no_islands():
    problem = PROBLEMS["cut"][0]
    runs = (
        fg.optimize(problem, fg.Annealing(), max_evaluations=999, seed=1, workers=k) for k in (1, 2)
    )
    with pytest.warns(RuntimeWarning, match="workers has no effect"):
        assert trace(next(runs)) == trace(next(runs))


@pytest.mark.parametrize("keyword", [{"keep": 2}, {"cache": True}, {"repair": lambda x: x}])
def test_keywords_that_need_every_point_get_a_general_algorithm(keyword):
    problem = PROBLEMS["cut"][0]
    assert isinstance(fg.optimize(problem, max_evaluations=9, **keyword).algorithm, fg.Annealing)
    with pytest.raises(ValueError, match="does not combine with repair, cache or keep"):
        fg.optimize(problem, fg.Tailored(), **keyword)


def test_it_is_refused_where_there_is_none():
    with pytest.raises(ValueError, match="use IteratedLocalSearch"):
        fg.maximize(np.sum, 10, fg.Tailored())
    with pytest.raises(ValueError, match="use IteratedLocalSearch"):
        fg.optimize(P.OneMax(10), fg.Tailored())
    with pytest.raises(ValueError, match="only in Rust"):
        fg.optimize(PROBLEMS["cut"][0], fg.Tailored(), backend="python")
    with pytest.raises(TypeError, match="kick must be like"):
        fg.Tailored(fg.Sweep())
    with pytest.raises(ValueError, match="strength of a kick"):
        fg.Tailored(fg.Flips(5000))


def test_a_proof_ends_the_run_unless_a_budget_is_given():
    problem = P.Knapsack([6, 10, 12], [1, 2, 3], 5)
    proved, spent = fg.optimize(problem, seed=1), fg.optimize(problem, max_evaluations=999, seed=1)
    assert (proved.fitness, proved.stop_reason, proved.success) == (22, "optimum", True)
    assert (spent.fitness, spent.evaluations) == (22, 999)
    assert "proved that no solution is better" in spent.message
    beyond = fg.optimize(problem, target=23, seed=1)
    assert (beyond.fitness, beyond.success) == (22, False)


def test_the_general_search_waits_for_a_kick_as_long_as_the_law_says():
    # Four evaluations are the start, a step that fails, a kick and one more step. They reach the
    # peak if the kick flips all bits, or all but the one that the step then flips.
    n, runs = 4, 4000
    algorithm = fg.IteratedLocalSearch(fg.PowerLawFlips(1.5, n), fg.Flips(1), tries=1)
    peak = fg.problems.Unitation([3, 0, 0, 0, 9])
    hits = sum(
        fg.optimize(peak, algorithm, x0=np.zeros(n, bool), max_evaluations=4, seed=seed).fitness
        == 9
        for seed in range(runs)
    )
    law = np.arange(1, n + 1) ** -1.5
    chance = (law[3] + law[2] / n) / law.sum()
    assert abs(hits - runs * chance) < 3.5 * (runs * chance * (1 - chance)) ** 0.5
