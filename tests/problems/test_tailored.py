"""The search of each problem, against brute force and against published optima."""

import itertools

import networkx as nx
import numpy as np
import pytest
from support import SHARED, shared_rows

import fastga_rs as fg
from fastga_rs._cli.catalogue import FILES

P = fg.problems
HARD = SHARED / "hard"


def edges(rng, n, loops=False):
    pairs = np.argwhere(np.triu(rng.random((n, n)) < rng.uniform(0.05, 0.9), int(not loops)))
    return [*map(tuple, pairs.tolist()), (0, n - 1)]


def weights(rng, count, least=0):
    kind = rng.integers(3)
    if kind == 0:
        return rng.integers(least, 4, count)
    return rng.integers(1000 * least, 1000, count) if kind == 1 else rng.uniform(least, 1, count)


def subset(kind, is_weighted):
    def make(rng):
        n = int(rng.integers(2, 14))
        given = weights(rng, n) if is_weighted else None
        return kind(edges(rng, n, loops=rng.random() < 0.2), num_vertices=n, vertex_weights=given)

    return make


def few_edges(rng):
    rows = edges(rng, int(rng.integers(2, 10)))[-13:]
    return {"graph": rows, "weights": weights(rng, len(rows), -1), "num_vertices": np.max(rows) + 1}


def formula(rng):
    n = int(rng.integers(1, 11))

    def clauses(count, shortest):
        sizes = rng.integers(shortest, 4, count)
        return [(rng.integers(1, n + 1, k) * rng.choice([-1, 1], k)).tolist() for k in sizes]

    soft = clauses(rng.integers(1, 40), rng.random() < 0.9)
    hard = clauses(rng.integers(25) * (rng.random() < 0.7), 2)
    return P.MaxSat(soft, weights(rng, len(soft)) if rng.random() < 0.7 else None, hard=hard, n=n)


def knapsack(rng):
    sizes = weights(rng, n := int(rng.integers(1, 14)))
    profits = sizes + 1 if rng.random() < 0.3 else weights(rng, n, -1)
    return P.Knapsack(profits, sizes, int(rng.random() * sizes.sum()))


def tour(rng):
    n, kind = int(rng.integers(1, 8)), rng.integers(3)
    if kind == 0:
        return P.Tsp.from_coordinates(rng.integers(0, 5, (n, 2)), "EUC_2D")
    matrix = weights(rng, n * n, -1).reshape(n, n)
    return P.Tsp(matrix + matrix.T if kind == 1 else matrix, no_edge=np.inf)


def path(rng):
    problem = tour(rng)
    ends = [*rng.permutation(problem.n).tolist(), None][:2]
    return problem.open_path(*(end if rng.random() < 0.6 else None for end in ends))


def assignment(rng):
    n = int(rng.integers(1, 8))
    a, b = rng.integers(-3, 10 ** rng.integers(1, 7), (2, n, n))
    return P.Qap(*(m + m.T if rng.random() < 0.5 else m for m in (a, b)))


MAKERS = {
    **{
        f"{kind.__name__}{' with weights' * is_weighted}": subset(kind, is_weighted)
        for kind in (P.VertexCover, P.IndependentSet, P.Clique)
        for is_weighted in (False, True)
    },
    "Matching": lambda rng: P.Matching(**few_edges(rng) | {"weights": None}),
    "Matching with weights": lambda rng: P.Matching(**few_edges(rng), weighted=True),
    "SpanningTree": lambda rng: P.SpanningTree(**few_edges(rng)),
    "MaxCut": lambda rng: P.MaxCut(**few_edges(rng)),
    "Qubo": lambda rng: P.Qubo(weights(rng, 100, -1).reshape(10, 10)),
    "MaxSat": formula,
    "Knapsack": knapsack,
    "Tsp": tour,
    "open path": path,
    "Qap": assignment,
}


def brute_force(problem):
    if isinstance(problem, P.Tsp | P.Qap):
        points = np.array(list(itertools.permutations(range(problem.n))))
    else:
        points = (np.arange(2**problem.n)[:, None] >> np.arange(problem.n)) & 1
    return (max if problem.maximize else min)(problem(points))


@pytest.mark.parametrize("kind", MAKERS)
def test_small_instances_are_solved_and_no_proof_is_wrong(kind):
    for seed in range(150):
        problem = MAKERS[kind](np.random.default_rng(seed))
        best = brute_force(problem)
        # A proof that came too early would end the run short of the target.
        result = fg.optimize(problem, patience=10**6, target=best, seed=seed, workers=1 + seed % 2)
        assert isinstance(result.algorithm, fg.Tailored)
        assert result.fitness == best, seed
        assert problem._fitness(problem._score(result.x)) == best, seed


@pytest.mark.parametrize("kind", [P.VertexCover, P.IndependentSet, P.Clique])
@pytest.mark.parametrize("is_weighted", [False, True])
def test_graphs_that_survive_the_reductions_are_solved_by_the_search(kind, is_weighted):
    searched = 0
    for seed in range(40):
        graph = nx.random_regular_graph(6 + seed % 5, 36, seed=seed)
        given = np.random.default_rng(seed).integers(5, 10, 36) if is_weighted else np.ones(36, int)
        complement = nx.complement(graph)
        best = max(given[members].sum() for members in nx.find_cliques(complement))
        best = given.sum() - best if kind is P.VertexCover else best
        rows = list((complement if kind is P.Clique else graph).edges)
        problem = kind(rows, vertex_weights=given if is_weighted else None)
        result = fg.optimize(problem, patience=10**6, seed=seed, workers=1 + seed % 2)
        assert (result.fitness, result.stop_reason) == (best, "patience"), seed
        assert problem(result.x) == best
        # The first evaluations are the random point and each island's greedy start.
        searched += list(result.history)[-1][0] > 3
    assert searched >= 30


@pytest.mark.parametrize("kind", MAKERS)
def test_a_search_that_goes_on_past_the_optimum_keeps_a_true_fitness(kind):
    for seed in range(6):
        problem = MAKERS[kind](np.random.default_rng(seed))
        result = fg.optimize(problem, max_evaluations=450_000, seed=seed)
        assert result.fitness == problem(result.x) == brute_force(problem), seed


def test_formulas_are_proved_optimal_or_unsatisfiable():
    outcomes = []
    for seed in range(200):
        problem = formula(np.random.default_rng(seed))
        result = fg.optimize(problem, patience=200_000, seed=seed)
        assert result.fitness == brute_force(problem), seed
        assert result.feasible == (result.stop_reason == "optimum"), seed
        assert result.feasible != ("hard clauses are unsatisfiable" in result.message), seed
        outcomes.append(result.feasible)
    assert 0 < sum(outcomes) < len(outcomes)


@pytest.mark.parametrize("seed", range(12))
def test_a_knapsack_ends_with_the_optimum_of_the_table_of_capacities(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 1000, 150)
    profits = [rng.integers(1, 1000, 150), sizes + 100, 3 * -(-sizes // 3), sizes][seed % 4]
    table = np.zeros(sizes.sum() // 3 + 1, int)
    for profit, size in zip(profits, sizes, strict=True):
        table[size:] = np.maximum(table[size:], table[:-size] + profit)
    result = fg.optimize(P.Knapsack(profits, sizes, len(table) - 1), patience=10**8, seed=seed)
    assert (result.fitness, result.stop_reason) == (table[-1], "optimum")


def weighted_graph(n, m, seed):
    graph, rng = nx.gnm_random_graph(n, m, seed), np.random.default_rng(seed)
    nx.set_edge_attributes(graph, {e: int(rng.integers(1, 1000)) for e in graph.edges}, "weight")
    nx.set_node_attributes(graph, {v: int(rng.integers(1, 200)) for v in graph}, "cost")
    return graph


def test_a_spanning_tree_is_kruskals_at_once():
    graph = weighted_graph(500, 4000, 1)
    result = fg.optimize(P.SpanningTree(graph), seed=1)
    assert result.fitness == nx.minimum_spanning_tree(graph).size("weight")
    assert (result.stop_reason, result.evaluations) == ("optimum", 2)


@pytest.mark.parametrize("m", [300, 1500])
def test_a_matching_is_as_heavy_as_that_of_the_blossom_algorithm(m):
    graph = weighted_graph(150, m, 1)
    best = sum(graph.edges[edge]["weight"] for edge in nx.max_weight_matching(graph))
    result = fg.optimize(P.Matching(graph, weighted=True), target=best, patience=10**8, seed=1)
    assert result.fitness == best


@pytest.mark.parametrize("m", [400, 2000, 5000])
def test_a_clique_is_as_heavy_as_that_of_branch_and_bound(m):
    graph = nx.Graph(weighted_graph(150, m, 2).edges)
    nx.set_node_attributes(graph, {v: v % 20 + 1 for v in graph}, "cost")
    best = nx.max_weight_clique(graph, "cost")[1]
    result = fg.optimize(
        P.Clique(graph, vertex_weights="cost"), target=best, patience=10**8, seed=1
    )
    assert result.fitness == best


@pytest.mark.parametrize("seed", range(5))
def test_the_cover_of_a_bipartite_graph_is_as_large_as_its_matching(seed):
    graph = nx.bipartite.gnmk_random_graph(1000, 1000, 2200 + 300 * seed, seed)
    best = len(nx.bipartite.maximum_matching(graph, range(1000))) // 2
    for problem in (P.VertexCover(graph), P.Matching(graph)):
        result = fg.optimize(problem, target=best, patience=10**8, seed=1)
        assert result.fitness == problem(result.x) == best


@pytest.mark.parametrize("ends", [None, (None, None), (0, None), (None, 5), (0, 39)])
def test_the_shortest_route_through_a_lattice_takes_only_unit_steps(ends):
    # The lattice is large enough for the k-d tree, and every point is there twice.
    points = np.tile(1000 * np.argwhere(np.ones((20, 40))), (2, 1))
    problem = P.Tsp.from_coordinates(points, "EUC_2D")
    problem, best = (problem.open_path(*ends), 799_000) if ends else (problem, 800_000)
    result = fg.optimize(problem, target=best, patience=10**8, seed=1, workers=2)
    assert result.fitness == problem(result.x) == best


# In percent, after a number of evaluations that takes well under a second.
GAPS = {
    "tsp/pr2392.tsp": (3 * 10**6, 1),
    "tsp/ftv170.atsp": (3 * 10**6, 1),
    "sat/factor-9-17-487.wcnf": (10**7, 0),
    "sat/bw_large.c.cnf": (10**7, 0),
    "qap/els19.dat": (10**7, 0),
    "maxcut/G32.txt": (10**8, 0.6),
    "graphs/C500.9.clq": (10**9, 0),
    "knapsack/knapPI_2_10000_1000_1": (10**6, 0),
}


@pytest.mark.skipif(not HARD.exists(), reason="the public instances are not here")
@pytest.mark.parametrize("name", GAPS)
def test_public_instances(name):
    rows = shared_rows("hard/index.csv")
    row, (budget, gap) = next(row for row in rows if row["file"] == name), GAPS[name]
    problem, best = FILES[row["problem"]].read(HARD / name), float(row["value"])
    result = fg.optimize(problem, max_evaluations=budget, target=best, seed=1)
    assert result.feasible
    assert abs(result.fitness - best) <= gap / 100 * abs(best)
