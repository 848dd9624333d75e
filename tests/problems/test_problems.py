"""The contract of every problem, and each one's definition against an outside one."""

import itertools
import pickle

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from support import MAKERS, each_problem, space_of, trace

import fastga_rs as fg
from fastga_rs import problems as P


def all_points(n):
    return np.array(list(itertools.product([False, True], repeat=n)))


def test_every_problem_has_a_maker():
    """A call of `Noisy` is random, so it has test_noisy.py instead."""
    assert {kind.__name__ for kind in MAKERS} == set(P.__all__) - {"Problem", "Noisy"}


@each_problem
def test_contract(kind, tmp_path):
    problem = MAKERS[kind](np.random.default_rng(1), 9)
    result = fg.optimize(problem, max_evaluations=2000, seed=1)
    copy = pickle.loads(pickle.dumps(problem))
    assert trace(fg.optimize(copy, max_evaluations=2000, seed=1)) == trace(result)
    assert problem.is_feasible(result.x) == result.feasible
    assert isinstance(problem.decode(result.x), list)
    problem.write(result.x, tmp_path / "solution")
    assert (tmp_path / "solution").exists()
    with pytest.raises(ValueError, match="length"):
        problem(result.x[1:])
    with pytest.raises(AttributeError):
        problem.n = 3
    if result.feasible:
        again = fg.optimize(problem, max_evaluations=2000, seed=1, target=result.fitness)
        found_at = next(at for at, fitness in result.history if fitness == result.fitness)
        assert (again.evaluations, again.stop_reason) == (found_at, "target")


@each_problem
@pytest.mark.parametrize("seed", range(3))
def test_the_default_finds_the_optimum_of_a_small_instance(kind, seed):
    problem = MAKERS[kind](np.random.default_rng(seed), 6)
    points = (
        all_points(problem.n)
        if space_of(problem) == problem.n
        else itertools.permutations(range(6))
    )
    best = (max if problem.maximize else min)(map(problem, points))
    assert problem.optimum in (None, best)
    assert fg.optimize(problem, seed=seed).fitness == best


@each_problem
@pytest.mark.parametrize("seed", range(3))
def test_incremental_fitness_does_not_drift(kind, seed):
    problem = MAKERS[kind](
        np.random.default_rng(seed), 300 if kind in (P.MaxCut, P.Knapsack) else 40
    )
    result = fg.optimize(
        problem,
        fg.Annealing(fg.PowerLaw(2.5), (20, 0.01), 5, 20_000),
        max_evaluations=200_000,
        seed=seed,
    )
    assert problem(result.x) == result.fitness


@pytest.mark.parametrize(
    ("problem", "values"),
    [
        (P.OneMax(4), [0, 1, 2, 3, 4]),
        (P.LeadingOnes(4), [0, 1, 2, 3, 4]),
        (P.Jump(5, 3), [3, 4, 5, 2, 1, 8]),
        (P.Plateau(5, 3), [3, 4, 5, 5, 5, 8]),
        (P.Trap(4), [4, 3, 2, 1, 5]),
        (P.Cliff(5, 2), [0, 1, 2, 3, 2.5, 3.5]),
        (P.TwoMax(4), [4, 3, 2, 3, 4]),
        (P.OneJumpZeroJump(4, 2), [(2, 6), (3, 1), (4, 4), (1, 3), (6, 2)]),
        (P.Unitation([1e-300, 2e-300, 1e300, 0.1]), [1e-300, 2e-300, 1e300, 0.1]),
    ],
    ids=repr,
)
def test_benchmark_functions(problem, values):
    assert [problem(np.arange(problem.n) < ones) for ones in range(problem.n + 1)] == values


def graph(seed, vertices=10, edges=18):
    made, rng = nx.gnm_random_graph(vertices, edges, seed), np.random.default_rng(seed)
    nx.set_edge_attributes(made, {edge: rng.random() - 0.2 for edge in made.edges}, "weight")
    return nx.relabel_nodes(made, lambda vertex: ("v", vertex))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("algorithm", [None, fg.OnePlusOne()], ids=repr)
def test_matching_and_spanning_tree_reach_the_optimum_of_networkx(seed, algorithm):
    made = graph(seed, 12, 9 + 3 * seed)
    with pytest.warns(RuntimeWarning, match="Matching only counts"):
        matching, tree = P.Matching(made), P.SpanningTree(made)
    result = fg.optimize(matching, algorithm, max_evaluations=300_000, seed=1)
    assert nx.is_matching(made, set(matching.decode(result.x)))
    assert result.fitness == len(nx.max_weight_matching(made, weight=None))
    result = fg.optimize(tree, algorithm, max_evaluations=300_000, seed=1)
    forest = nx.minimum_spanning_tree(made)
    assert set(map(frozenset, tree.decode(result.x))) == set(map(frozenset, forest.edges))
    assert result.fitness == pytest.approx(forest.size("weight"), abs=1e-12)


def test_vertex_problems_against_networkx():
    made = graph(1, 8, 13)
    with pytest.warns(RuntimeWarning, match="only counts.*to confirm that"):
        cover, independent, clique, cut = (
            kind(made) for kind in (P.VertexCover, P.IndependentSet, P.Clique, P.MaxCut)
        )
    keys = []
    for x in all_points(8):
        chosen = cover.decode(x)
        inside = made.subgraph(chosen).size()
        uncovered = made.subgraph(set(made) - set(chosen)).size()
        assert cut(x) == pytest.approx(nx.cut_size(made, chosen, weight="weight"), abs=1e-12)
        for problem, is_feasible in (
            (cover, not uncovered),
            (independent, not inside),
            (clique, 2 * inside == len(chosen) * (len(chosen) - 1)),
        ):
            assert problem.is_feasible(x) == is_feasible == (problem(x) == len(chosen))
        keys.append((cover(x), (uncovered, len(chosen))))
    # The one number orders points as the paper's pair does.
    assert sorted(keys) == sorted(keys, key=lambda key: key[1])


def test_loops_and_repeated_edges():
    edges = [(0, 1), (1, 0), (0, 1), (2, 2), (1, 3)]
    assert fg.optimize(P.VertexCover(edges), seed=1).x.tolist() == [False, True, True, False]
    assert fg.optimize(P.IndependentSet(edges, num_vertices=5), seed=1).x.tolist() == [
        True,
        False,
        False,
        True,
        True,
    ]
    assert P.Matching(edges).edges.tolist() == [[0, 1], [1, 3]]
    assert P.SpanningTree(edges, [5, 2, 7, 1, 1])([1, 1]) == 3
    assert P.MaxCut(edges)([0, 1, 0, 0]) == 2
    assert P.MaxCut([(0, 1, 3), (1, 0, 3)])([0, 1]) == 3
    assert P.MaxCut([(0, 1, 3), (0, 1, 3), (1, 0, 1)])([0, 1]) == 7
    assert P.VertexCover([("a", "b"), ("b", "c")]).decode([0, 1, 0]) == ["b"]


def test_qubo_in_each_form():
    matrix = np.random.default_rng(1).normal(size=(5, 5))
    named = {("abcde"[i], "abcde"[j]): value for (i, j), value in np.ndenumerate(matrix)}
    points = all_points(5)
    for form in (
        matrix,
        sparse.csr_array(matrix),
        sparse.dok_array(matrix),
        dict(np.ndenumerate(matrix)),
        named,
    ):
        assert P.Qubo(form)(points) == pytest.approx(
            ((points @ matrix) * points).sum(axis=1), abs=1e-12
        )
    assert P.Qubo(named).decode([0, 1, 0, 0, 1]) == ["b", "e"]


def test_decimals_add_up_exactly():
    knapsack = P.Knapsack([0.1, 0.2, 9], [0.1, 0.2, 0.4], 0.3)
    assert (knapsack([1, 1, 0]), knapsack.is_feasible([1, 1, 0])) == (0.3, True)
    assert knapsack([0, 0, 1]) < knapsack([0, 0, 0])
    assert P.Makespan([0.1, 0.2, 0.25])([1, 1, 0]) == 0.3
    assert P.Makespan([2**59, 1, 5])([1, 1, 0]) == 2**59 + 1


def test_max_sat():
    problem = P.MaxSat([[1, -2], [2], [], [3, -3]], [5, 7, 1, 100], hard=[[-1, 3]])
    assert [problem(x) for x in ([0, 0, 0], [0, 1, 0], [1, 1, 1])] == [8, 6, 1]
    assert problem([1, 1, 0]) > 113


@pytest.mark.parametrize("adjacent", [False, True])
def test_each_table_of_nk_reads_k_other_bits(adjacent):
    problem = P.NK(7, 4, seed=3, adjacent=adjacent)
    assert all(row[0] == i and len(set(row)) == 5 for i, row in enumerate(problem._links.tolist()))
    assert problem(all_points(7)).mean() == pytest.approx(0.5, abs=0.06)


@pytest.mark.parametrize("scale", [(1, 1), (1, np.pi), (np.pi, 1), (np.pi, 1e-7 * np.e)])
def test_qap_and_tsp_with_fractional_entries(scale):
    rng = np.random.default_rng(1)
    a, b = (rng.integers(0, 1000, (12, 12)) * factor for factor in scale)
    x, points = rng.permutation(12), rng.random((12, 2)) * scale[1]
    assert P.Qap(a, b)(x) == pytest.approx((a * b[x][:, x]).sum(), rel=1e-6)
    assert P.Tsp(b)(x) == pytest.approx(b[x, np.roll(x, -1)].sum(), rel=1e-12)
    assert P.Tsp.from_coordinates(points)(x) == pytest.approx(
        np.hypot(*(points[x] - points[np.roll(x, 1)]).T).sum(), rel=1e-11
    )


@pytest.mark.parametrize("metric", [None, "EUC_3D", "CEIL_2D", "ATT", "MAN_3D", "MAX_2D"])
def test_distances_computed_on_demand_agree(metric):
    problem = P.Tsp.from_coordinates(
        np.random.default_rng(1).random((600, 3 if "3" in str(metric) else 2)) * 999, metric
    )
    twin = fg.optimize(problem, max_evaluations=500, seed=1, backend="python")
    assert trace(fg.optimize(problem, twin.algorithm, max_evaluations=500, seed=1)) == trace(twin)
    own = fg.optimize(problem, max_evaluations=50_000, seed=1)
    assert own.fitness == problem._fitness(problem._score(own.x)) < twin.fitness


def test_an_infeasible_result_says_so(backend):
    result = fg.optimize(P.MaxSat([[1]], hard=[[2], [-2]]), max_evaluations=100, backend=backend)
    assert (result.feasible, result.success) == (False, False)
    assert "No feasible solution" in result.message
