"""Graphs, matrices and points as Python holds them."""

import itertools

import dimod
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import fastga_rs as fg
from fastga_rs import problems as P

EDGES = {(0, 1): 4, (1, 2): 2.5, (1, 3): 1}
GRAPH = nx.Graph([(u, v, {"weight": weight}) for (u, v), weight in EDGES.items()])
MATRIX = nx.to_numpy_array(GRAPH)
POINTS = np.array(list(itertools.product([0, 1], repeat=4)))


@pytest.mark.parametrize(
    "graph",
    [
        EDGES,
        GRAPH.edges,
        GRAPH.edges(data=True),
        nx.to_dict_of_dicts(GRAPH),
        {0: {1: 4}, 1: {2: 2.5, 3: 1}},
        {1: [(0, 4), (2, 2.5), (3, 1)]},
        {(u + 100, v * 7 + 94): weight for (u, v), weight in {(0, 1): 4}.items()}
        | {(101, 150): 2.5, (101, 200): 1},
        nx.to_pandas_edgelist(GRAPH),
        nx.to_pandas_edgelist(GRAPH)[["weight", "target", "source"]],
        nx.to_pandas_adjacency(GRAPH),
        pd.DataFrame(MATRIX, list("abcd"), list("abcd"))[list("dcba")],
        MATRIX,
        MATRIX.tolist(),
        np.triu(MATRIX),
        np.where(MATRIX, MATRIX, np.inf),
        sparse.csr_array(MATRIX),
    ],
    ids=lambda graph: type(graph).__name__,
)
def test_one_graph_in_every_container(graph):
    expected = [sum(w for (u, v), w in EDGES.items() if x[u] != x[v]) for x in POINTS]
    assert P.MaxCut(graph)(POINTS).tolist() == expected


def test_an_adjacency_dict_keeps_its_names_and_its_lone_vertices():
    problem = P.IndependentSet({"ab": ["cd", "ef"], "gh": []})
    assert sorted(problem.decode(fg.optimize(problem, seed=1).x)) == ["cd", "ef", "gh"]
    grid = P.VertexCover(nx.to_dict_of_lists(nx.grid_2d_graph(1, 3)))
    assert grid.decode(fg.optimize(grid, seed=1).x) == [(0, 1)]


def test_a_small_square_is_read_with_a_warning_unless_its_form_tells():
    rows = [[0, 2, 5], [2, 0, 1], [5, 1, 0]]
    with pytest.warns(RuntimeWarning, match="read as a matrix.*tuples"):
        assert P.MaxCut(np.array(rows))([1, 0, 0]) == 7
    assert P.MaxCut(list(map(tuple, rows))).n == 6
    assert P.MaxCut(sparse.coo_array(rows)).n == 3
    assert P.MaxCut([[0, 1, 5], [1, 2, 3], [0, 2, 4]])([1, 0, 0]) == 9


@pytest.mark.parametrize("kind", [P.Matching, P.IndependentSet, P.VertexCover, P.Clique])
def test_weights_that_are_not_used_are_warned_of(kind):
    for arguments in ([GRAPH], [list(EDGES), [1, 2, 3]]):
        with pytest.warns(RuntimeWarning, match="weights of the edges are ignored"):
            kind(*arguments)
    assert kind([(0, 1, 1), (1, 2, 1)]).edges.tolist() == [[0, 1], [1, 2]]


def test_an_attribute_under_another_name_is_warned_of():
    with pytest.warns(RuntimeWarning, match=r"edges\(data='length'\)"):
        P.SpanningTree(nx.Graph([(0, 1, {"length": 3})]))


def test_the_labels_of_a_dict_are_the_variables():
    problem = P.Qubo({(104, 104): -1, (100, 104): 3})
    assert (problem.variables, problem([1, 1]), problem.decode([0, 1])) == ([100, 104], 2, [104])
    assert P.Qubo({(0, 0): 1, (1, 3): 1}).n == 4


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
def test_a_dimod_model_keeps_its_energy(vartype):
    model = dimod.BQM(
        {"a": 1, "b": -2.5, 7: 0, "d": 0}, {("a", "b"): 3, ("b", 7): -1}, 4.5, vartype
    )
    problem, values = P.Qubo(model), POINTS if vartype == "BINARY" else 2 * POINTS - 1
    energies = model.energies((values, problem.variables))
    assert problem(POINTS).tolist() == energies.tolist()
    assert fg.optimize(problem, target=energies.min(), seed=1).fitness == energies.min()


def test_points():
    places = pd.DataFrame({"lon": [0, 90, 0], "name": list("abc"), "lat": [0, 0, 90]})
    quarter = np.pi / 2 * 6371.0088
    for problem in (P.Tsp(places), P.Tsp.from_coordinates(places)):
        assert problem([0, 1, 2]) == pytest.approx(3 * quarter)
        assert problem.decode([2, 0, 1]) == ["c", "a", "b"]
    assert P.Tsp.from_coordinates([(0, 179), (0, -179)], "great-circle")([0, 1]) == pytest.approx(
        4 * quarter / 90
    )
    with pytest.raises(ValueError, match="latitude comes first"):
        P.Tsp.from_coordinates([(139.7, 35.7), (0, 0)], "great-circle")
    with pytest.raises(ValueError, match="EUC_3D"):
        P.Tsp.from_coordinates([(0, 0, 0), (3, 4, 12)], "EUC_2D")
