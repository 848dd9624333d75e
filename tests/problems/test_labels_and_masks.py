"""What Python's containers know beside their numbers: labels, masks and stored zeros."""

import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import fastga_rs as fg

P = fg.problems
ROWS = [[0, 1, 9, 4], [1, 0, 2, 8], [9, 2, 0, 3], [4, 8, 3, 0]]


def solved(problem):
    result = fg.optimize(problem, seed=1, max_evaluations=3000)
    return result.fitness, problem.decode(result.x)


@pytest.mark.parametrize("labels", [[1, 2, 3, 4], list("abcd")])
def test_a_frame_keeps_its_labels(labels):
    matrix = pd.DataFrame(ROWS, labels, labels)
    points = pd.DataFrame([[0, 0], [1, 0], [1, 1], [0, 1]], labels)
    route = [labels[i] for i in (0, 1, 3, 2)]
    for tour in (P.Tsp(matrix), P.Tsp.read(matrix), P.Tsp(pd.DataFrame(ROWS, labels))):
        assert solved(tour.open_path(labels[0], labels[2])) == (12, route)
    for problem in (
        P.Tsp.from_coordinates(points),
        P.Tsp.from_coordinates(points.set_axis(["y", "x"], axis=1)),
        P.Qubo(-matrix),
        P.Qap(ROWS, matrix),
    ):
        assert sorted(solved(problem)[1]) == labels


def test_series_are_paired_by_their_labels():
    edges = pd.DataFrame({"from": list("abc"), "to": list("bca")}, index=[5, 6, 7])
    lengths = pd.Series([9, 2, 1], index=[7, 6, 5])
    assert solved(P.SpanningTree(edges, lengths)) == (3, [("a", "b"), ("b", "c")])
    with pytest.warns(RuntimeWarning, match="paired by position"):
        P.SpanningTree(edges, lengths.reset_index(drop=True))


def test_the_titles_of_a_frame_count_beside_num_vertices():
    frame = pd.DataFrame({"weight": [7, 8, 1], "from": [1, 2, 3], "to": [2, 3, 1]})
    cut = P.MaxCut(frame, num_vertices=6)
    assert (cut.n, solved(cut)[0]) == (6, 15)


@pytest.mark.parametrize("rows", [[(101, 102), (102, 103)], [(1, 2), (2, 3)], [(0, 50), (50, 99)]])
def test_vertices_that_no_row_names_are_not_added_in_silence(rows):
    with pytest.warns(RuntimeWarning, match=f"num_vertices={rows[1][1] + 1}"):
        P.IndependentSet(rows)
    assert P.IndependentSet(rows, num_vertices=200).n == 200
    assert solved(P.IndependentSet(dict.fromkeys(rows, 1)))[0] == 2


def test_a_stored_zero_is_an_edge_of_a_tree():
    stored = scipy.sparse.coo_array(([0, 5, 5, 5], ([0, 0, 1, 2], [1, 2, 2, 3])), shape=(4, 4))
    with pytest.warns(RuntimeWarning, match="a stored 0 is read as an edge.*no_edge=0"):
        assert solved(P.SpanningTree(stored))[0] == 10
    assert solved(P.SpanningTree(stored, no_edge=math.inf))[0] == 10
    assert solved(P.SpanningTree(stored, no_edge=0))[0] == 15
    assert stored.nnz == 4


def test_a_directed_graph_has_one_way_roads():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([("a", "b", 9), ("b", "c", 9), ("c", "a", 9), ("b", "a", 1)])
    assert solved(P.Tsp(graph))[0] == 27


def test_the_weights_of_a_networkx_graphs_vertices_are_used_or_named():
    path = nx.path_graph(3)
    nx.set_node_attributes(path, {0: 1, 1: 10, 2: 1}, "weight")
    for kind in (P.IndependentSet, P.MaxCut):
        with pytest.warns(RuntimeWarning, match="vertex_weights=True"):
            kind(path)
    assert solved(P.IndependentSet(path, vertex_weights=True)) == (10, [1])
    assert solved(P.IndependentSet(path, vertex_weights=False)) == (2, [0, 2])


MASKED = np.ma.array([1, 0, 1], mask=[1, 0, 0])


@pytest.mark.parametrize(
    "use",
    [
        lambda: P.Knapsack(MASKED, [1, 1, 1], 2),
        lambda: P.Makespan(MASKED),
        lambda: P.Qubo([MASKED] * 3),
        lambda: P.Tsp.from_coordinates(np.ma.vstack([MASKED] * 4)),
        lambda: P.MaxCut(np.ma.vstack([MASKED] * 4)),
        lambda: P.VertexCover([(0, 1), (1, 2)], vertex_weights=MASKED),
        lambda: fg.Integers(MASKED, 5),
        lambda: fg.maximize(sum, 3, x0=MASKED),
    ],
)
def test_nothing_looks_under_a_mask(use):
    with pytest.raises(ValueError, match="masked"):
        use()


def test_a_masked_fitness_or_constraint_counts_as_nan(backend):
    costs = np.ma.array([5.0, 6, 7, 8], mask=[1, 0, 0, 0])
    settings = {"seed": 1, "max_evaluations": 300, "backend": backend}
    with pytest.warns(RuntimeWarning, match="fitness was NaN"):
        assert fg.minimize(lambda i: costs[i], fg.Integers(0, 3), **settings).fitness == 6
    with pytest.warns(RuntimeWarning, match="constraint was NaN"):
        assert (
            fg.minimize(
                abs, fg.Integers(0, 3), constraints=lambda i: -costs[i : i + 1], **settings
            ).x
            == 1
        )
