"""Open paths, weights on vertices and weights on the edges of a matching, as users give them."""

import itertools
import json
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import fastga_rs as fg
from fastga_rs._cli import main

P = fg.problems
TOWNS = "name,x,y\nAsh,0,0\nBirch,10,0\nCedar,3,0\nDamson,7,0\n"


@pytest.fixture
def solve(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(problem, name, text, *options):
        (tmp_path / name).write_text(text)
        assert main(["solve", problem, name, "--seed", "1", "--json", *options]) == 0
        report = json.loads(capsys.readouterr().out)
        return report["fitness"], report["solution"]

    return run


@pytest.mark.parametrize(
    ("options", "length", "route"),
    [
        (["--start", "Ash"], 10, ["Ash", "Cedar", "Damson", "Birch"]),
        (["--end", "Ash"], 10, ["Birch", "Damson", "Cedar", "Ash"]),
        (["--start", "Cedar"], 13, ["Cedar", "Ash", "Damson", "Birch"]),
        (["--start", "Cedar", "--end", "Damson"], 16, ["Cedar", "Ash", "Birch", "Damson"]),
    ],
)
def test_a_path_has_the_ends_that_were_asked_for(solve, options, length, route):
    assert solve("tsp", "towns.csv", TOWNS, *options) == (length, route)


def test_a_path_with_free_ends_is_the_shortest_of_all(solve):
    assert solve("tsp", "towns.csv", TOWNS, "--open")[0] == 10
    assert solve("tsp", "towns.csv", TOWNS)[0] == 20


def test_a_general_algorithm_returns_the_path_in_order(backend):
    matrix = np.random.default_rng(1).integers(100, size=(9, 9))
    tour = P.Tsp(matrix)
    path = pickle.loads(pickle.dumps(tour.open_path(start=4, end=2)))
    result = fg.optimize(path, fg.OnePlusOne(), max_evaluations=300, seed=1, backend=backend)
    assert (result.x[0], result.x[-1]) == (4, 2)
    assert result.fitness == matrix[result.x[:-1], result.x[1:]].sum() == path(result.x)
    assert tour(result.x) == result.fitness + matrix[2, 4]
    assert repr(path) == "Tsp(n=9).open_path(start=4, end=2)"


def test_ends_that_make_no_sense_are_refused(tmp_path):
    tour = P.Tsp(np.ones((3, 3)))
    with pytest.raises(ValueError, match="none are called 3; the names run from 0 to 2"):
        tour.open_path(end=3)
    with pytest.raises(ValueError, match="closed tour"):
        tour.open_path(1, 1)
    fg.optimize(tour.open_path(0), max_evaluations=5, checkpoint=tmp_path / "run")
    with pytest.raises(ValueError, match="other settings"):
        fg.optimize(tour.open_path(1), max_evaluations=5, checkpoint=tmp_path / "run")


STAR = [("hub", "a"), ("hub", "b")]
COSTS = {"b": 1.5, "a": 1, "hub": 4}


def star_with_attributes():
    graph = nx.Graph(STAR)
    nx.set_node_attributes(graph, COSTS, "cost")
    return graph


@pytest.mark.parametrize(
    ("graph", "given"),
    [
        (STAR, [4, 1, 1.5]),
        (STAR, COSTS),
        (STAR, pd.Series(COSTS)),
        (STAR, pd.DataFrame({"cost": COSTS.values(), "node": list(COSTS)})),
        (star_with_attributes(), "cost"),
    ],
)
def test_vertex_weights_in_python(graph, given, backend):
    for kind, best, chosen in (
        (P.VertexCover, 2.5, ["a", "b"]),
        (P.IndependentSet, 4, ["hub"]),
        (P.Clique, 5.5, ["hub", "b"]),
    ):
        problem = kind(graph, vertex_weights=given)
        result = fg.optimize(problem, max_evaluations=2000, seed=1, backend=backend)
        assert (result.fitness, problem.decode(result.x)) == (best, chosen)


GML = "graph [\n" + "".join(f"node [ id {v} weight {w} ]\n" for v, w in ((1, 4), (2, 1), (3, 2)))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("star.clq", "p edge 3 2\nn 1 4\nn 3 2\ne 1 2\ne 1 3\n"),
        ("star.graph", "3 2 10\n4 2 3\n1 1\n2 1\n"),
        ("sizes.graph", "3 2 111\n9 4 2 1 3 1\n9 1 1 1\n9 2 1 1\n"),
        ("star.gml", GML + "edge [ source 1 target 2 ] edge [ source 1 target 3 ] ]"),
    ],
)
def test_vertex_weights_in_the_file_of_the_graph(solve, name, text):
    assert solve("vertex-cover", name, text, "--vertex-weights") == (3, [2, 3])


@pytest.mark.parametrize(
    "table",
    ["1 4\n2 1\n3 2\n7 5\n", "cost;node\n2,0;3\n4;1\n1;2\n5;7\n", "id,w\n1,4\n2,1\n3,2\n7,5"],
)
def test_vertex_weights_in_a_table_may_add_lone_vertices(solve, tmp_path, table):
    (tmp_path / "w.csv").write_text(table)
    found = solve("independent-set", "g.csv", "from,to\n1,2\n1,3\n", "--vertex-weights", "w.csv")
    assert found == (9, [1, 7])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([1, 2], "one weight for each of the 3 vertices"),
        ([1, -2, 3], "vertex 'a' has a negative weight"),
        ([1, np.nan, 3], "vertex weights"),
        ({"hub": 1, "a": 1, "B": 1}, "no weight, such as 'b'.*'B' has a weight but is not in"),
    ],
)
def test_bad_vertex_weights_are_refused(given, message):
    with pytest.raises(ValueError, match=message):
        P.VertexCover(STAR, vertex_weights=given)


def test_weights_in_a_file_are_used_only_on_request(tmp_path):
    (path := tmp_path / "g.clq").write_text("p edge 2 1\nn 1 4\ne 1 2\n")
    with pytest.warns(RuntimeWarning, match="vertex_weights=True"):
        assert P.Clique.read(path)([1, 1]) == 2
    path.write_text("p edge 2 1\nn 1 4\nn 1 5\ne 1 2\n")
    with pytest.raises(ValueError, match="another weight"):
        P.Clique.read(path, vertex_weights=True)
    path.write_text("p edge 2 1\ne 1 2\n")
    with pytest.raises(ValueError, match="has no vertex weights"):
        P.Clique.read(path, vertex_weights=True)


def test_a_matching_weighs_its_edges_only_on_request(solve):
    text = "from,to,weight\na,b,1\nb,c,2\nc,d,1\nc,b,5\n"
    assert solve("matching", "m.csv", text, "--weighted") == (5, [["b", "c"]])
    with pytest.warns(RuntimeWarning, match="weighted=True"):
        assert fg.optimize(P.Matching.read("m.csv")).fitness == 2


@pytest.mark.parametrize("kind", [P.VertexCover, P.IndependentSet, P.Clique, P.Matching])
def test_both_backends_make_the_same_run_with_weights(kind):
    rng = np.random.default_rng(1)
    rows = rng.integers(20, size=(60, 2))
    if kind is P.Matching:
        problem = kind(rows, rng.random(60), weighted=True)
    else:
        problem = kind(rows, num_vertices=20, vertex_weights=rng.random(20))
    rust, python = (
        fg.optimize(problem, problem._default_algorithm(), max_evaluations=2000, seed=1, backend=b)
        for b in ("rust", "python")
    )
    assert (list(rust.history), rust.x.tolist()) == (list(python.history), python.x.tolist())


def test_a_table_of_vertex_weights_is_not_sent_to_the_options_of_the_graph(write):
    graph = write("from,to\na,b\nb,c\n", "g.csv")
    weights = write("vertex,weight\na,1\nb,5\nc,2\nTotal,8\n", "w.csv")
    with pytest.raises(ValueError, match=r"a total.*--footer applies to the first file only"):
        P.VertexCover.read(graph, vertex_weights=weights)


def test_on_an_open_path_every_keyword_sees_the_route(backend):
    path = P.Tsp.from_coordinates(np.random.default_rng(1).random((6, 2))).open_path(2, 4)
    routes = [[2, *middle, 4] for middle in itertools.permutations([0, 1, 3, 5])]
    settings, seen = {"seed": 1, "max_evaluations": 2000, "backend": backend}, []
    ruled = fg.optimize(path, constraints=lambda x: int(x[1] != 5), keep=3, **settings)
    assert [x.tolist() for x, _ in ruled.top] == sorted((r for r in routes if r[1] == 5), key=path)[
        :3
    ]
    assert ruled.x.tolist() == ruled.top[0][0].tolist()
    kept = fg.optimize(path, fg.OnePlusOne(), keep=3, repair=seen.append, **settings)
    assert [x.tolist() for x, _ in kept.top] == sorted(routes, key=path)[:3]
    assert {(x[0], x[-1]) for x in seen} == {(2, 4)}
